/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <motion/dense_flow.h>

#include "field/field.h"
#include "flow/inverse_search/grid.h"
#include "flow/variational/refine.h"

/* Working memory for dense Lucas-Kanade. It starts zeroed. */
typedef struct {
  MotionPlane levels[MOTION_MAX_LEVELS][MOTION_FIELD_PLANES];
  MotionPatchGrid grids[MOTION_MAX_LEVELS];
  MotionPatchGrid last_grids[MOTION_MAX_LEVELS]; /* Of the pair before. */
  MotionRefiner refiner;
  MotionScratch scratch; /* Only ever holds finite floats. */
  MotionScratch patch_scratch;
} MotionDenseSolver;

/* `levels` counts from full size; 0 chooses from the frame's size. */
int motion_dense_top_level (const MotionFrame *frame, int levels, int finest);

/* Leaves the flow in `solver->levels[finest]`, in pixels of that level. */
bool motion_dense_solve (MotionDenseSolver *solver, const MotionFrame *first,
    const MotionFrame *second, int finest, const MotionDenseFlowParams *params,
    GError **error);

void motion_dense_solver_clear (MotionDenseSolver *solver);
