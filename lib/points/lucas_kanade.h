/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One point from one frame to the next. */

#pragma once

#include <motion/results.h>

#include "points/kernels.h"
#include "image/pyramid.h"

typedef struct {
  int size;
  float total;
  float weights[MOTION_WINDOW_PITCH]; /* Along one axis. */
} MotionWindowShape;

typedef struct {
  const MotionPointKernels *kernels;
  float noise; /* At full size, in grey levels. */
  MotionWindowShape fine; /* At full size. */
  MotionWindowShape coarse; /* At the other levels. */
} MotionLucasKanade;

typedef struct {
  MotionVec2 position;
  float likeness; /* The windows' correlation, up to 1; -1 if it was lost. */
} MotionMatch;

MotionLucasKanade motion_lucas_kanade (int window_size, float noise);

/* Finds `point` of `from` in `to`, from `guess` at level `top` downwards. It
 * allows for a change of brightness and contrast. */
MotionMatch motion_lucas_kanade_track (const MotionLucasKanade *method,
    const MotionPyramid *from, const MotionPyramid *to, int top,
    MotionVec2 point, MotionVec2 guess);
