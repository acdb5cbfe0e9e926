/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Variational refinement: brings a flow field nearer to the minimum of a data
 * term and a smoothness term, by warping and over-relaxation. */

#pragma once

#include "flow/variational/kernels.h"
#include "image/frame.h"

/* It starts zeroed. */
typedef struct {
  MotionPlane spare[2];
  MotionScratch scratch;
} MotionRefiner;

/* Warps `passes` times, and relaxes `sweeps` times after each. `flow` has
 * extended borders, before and after; its memory may be exchanged with the
 * refiner's. */
bool motion_refine (MotionRefiner *refiner, const MotionPair *pair,
    const MotionRefineWeights *weights, int passes, int sweeps,
    MotionPlane flow[2], int threads, GError **error);

void motion_refiner_clear (MotionRefiner *refiner);
