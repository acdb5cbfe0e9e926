/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Farnebäck's method at one level of a pyramid. */

#pragma once

#include "flow/farneback/kernels.h"

/* All its planes have extended borders. */
typedef struct {
  const MotionFarnebackKernels *kernels;
  const MotionPlane *first; /* The pictures. */
  const MotionPlane *second;
  MotionPlane *flow; /* The u and v of each cell, in the level's pixels. */
  int cell; /* Pixels across a cell: 1 or 2. */
  int radius; /* Of the window, in pixels; at least `cell`. */
  bool gaussian; /* Or a box. */
  MotionPolyFilters filters;
  MotionFarnebackWeights weights;
} MotionFarnebackLevel;

MotionPolyFilters motion_poly_filters (int radius, float sigma);

/* Improves on the level's flow. `result` is two other planes, or three with the
 * confidence, which get the flow's size and extended borders. */
bool motion_farneback_iterate (const MotionFarnebackLevel *level,
    MotionPlane *result, bool with_confidence, MotionScratch *scratch,
    int threads, GError **error);
