/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Variational refinement: brings a flow field nearer to the minimum of a data
 * term and a smoothness term, by warping and over-relaxation. */

#pragma once

#include "flow/refine_kernels.h"
#include "image/plane.h"

/* Two pictures of one size, with extended borders. */
typedef struct {
  const MotionPlane *first;
  const MotionPlane *second;
  const MotionPlane *first_known; /* From 0 to 1; NULL if all pixels are. */
  const MotionPlane *second_known;
  float noise; /* Their deviation, in grey levels. */
  float contrast; /* A typical step from one pixel to the next. */
} MotionPair;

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
