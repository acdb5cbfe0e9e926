/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The flow methods' test for a scene cut, along a homography. */

#pragma once

#include "egomotion/cells.h"
#include "image/frame.h"

/* Working memory. It starts zeroed. */
typedef struct {
  MotionPlane flow[2];
  MotionPlane known[MOTION_MAX_LEVELS];
} MotionCutTest;

void motion_cut_test_clear (MotionCutTest *test);

/* Sets whether the frames of `pair` are unrelated, apart from what it excludes,
 * even allowing for `h`, which is in the coordinates of `grid`. */
bool motion_cut_test_run (MotionCutTest *test, const MotionFrame *first,
    const MotionFrame *second, const MotionFramePair *pair,
    const MotionCells *grid, const double h[9], bool *is_cut, GError **error);
