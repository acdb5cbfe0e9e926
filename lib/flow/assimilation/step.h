/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Sets a step up from its first guess. */

#pragma once

#include "flow/assimilation/window.h"

/* What is measured of a step before it is assimilated. */
typedef struct {
  MotionPair pair;
  MotionPlane *field; /* The guess: MOTION_FIELD_PLANES, which get spoilt. */
  double dt; /* Seconds. */
  float time_ratio; /* To the step before, or 1. */
  bool hole_lasts; /* Both pictures lack some pixels, but not all. */
} MotionAssimGuess;

/* `previous` is the step before, of the same size, or NULL. The step starts at
 * its guess, except where pixels are missing: there it starts at the previous
 * step's flow, evolved. */
bool motion_step_start (MotionAssimStep *step, const MotionAssimStep *previous,
    const MotionAssimGuess *guess, MotionAssimWindow *window, GError **error);

/* Improves a step whose later picture has holes, from the flow across them:
 * `bridge` takes the step's earlier picture to the one after next, as in
 * `pair`, and the step is `share` of that time. */
bool motion_step_bridge (MotionAssimStep *step,
    const MotionPlane bridge[MOTION_FIELD_PLANES], const MotionPair *pair,
    float share, MotionAssimWindow *window, GError **error);

/* flow = gain (E x + detail), on the field's grid. */
void motion_step_get_flow (const MotionAssimStep *step, MotionPlane flow[2],
    float gain, MotionGridWork *work);

void motion_step_clear (MotionAssimStep *step);
void motion_assim_work_clear (MotionAssimWork *work);
