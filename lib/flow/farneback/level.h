/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Farnebäck's method at one level of a pyramid. */

#pragma once

#include "flow/farneback/kernels.h"
#include "image/blur.h"

MotionPolyFilters motion_poly_filters (int radius, float sigma);

/* `picture` needs extended borders. */
bool motion_expand (MotionPlane expansion[MOTION_EXPANSION_PLANES],
    const MotionPlane *picture, const MotionPolyFilters *filters,
    MotionScratch *scratch, int threads, GError **error);

typedef struct {
  const MotionPlane *first; /* Expansions. */
  const MotionPlane *second;
  const MotionPlane *flow; /* The u and v to improve on. */
  MotionPlane
      *result; /* Other planes of that size; they get extended borders. */
  bool with_confidence; /* As a third plane of the result. */
  MotionFarnebackWeights weights;
  const MotionBlur *gaussian; /* NULL for a box. */
  int radius;
} MotionFarnebackStep;

bool motion_farneback_step (const MotionFarnebackStep *step,
    MotionScratch *scratch, int threads, GError **error);
