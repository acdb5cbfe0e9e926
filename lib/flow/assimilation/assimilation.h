/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "flow/assimilation/window.h"
#include "flow/inverse_search/dense_flow.h"

struct MotionAssimilation {
  MotionFrame frames[3]; /* The latest last. */
  MotionDenseSolver solver;
  MotionFieldPool *pool;
  double repeated_time; /* Seconds spent on repeats of the latest picture. */

  /* One result for each frame not yet popped, oldest first. Those still in the
   * window have no field yet; they are in the order of its steps. */
  GQueue results;
  MotionAssimWindow window; /* Its params are the latest frame's. */

  MotionAssimStep *latest; /* What the next step evolves from, or NULL. */
  double latest_dt;
  GPtrArray *steps; /* Every step there is: those not in use are reused. */
};
