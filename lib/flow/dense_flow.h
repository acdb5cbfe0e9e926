/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <motion/dense_flow.h>

#include "flow/frame.h"
#include "flow/patches.h"
#include "image/field.h"

/* Working memory for dense Lucas-Kanade. It starts zeroed. */
typedef struct {
  MotionPlane levels[MOTION_MAX_LEVELS][MOTION_FIELD_PLANES];
  MotionPatches patches;
  MotionRefiner refiner;
  MotionScratch scratch;
} MotionDenseSolver;

/* Leaves the flow in `solver->levels[finest]`, in pixels of that level. */
bool motion_dense_solve (MotionDenseSolver *solver, const MotionFrame *first,
    const MotionFrame *second, int finest, const MotionDenseFlowParams *params,
    GError **error);

void motion_dense_solver_clear (MotionDenseSolver *solver);
