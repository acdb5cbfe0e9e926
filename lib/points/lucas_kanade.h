/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One window from one frame to another, by Lucas and Kanade's method. It allows
 * for a change of brightness and contrast. */

#pragma once

#include "points/algebra.h"
#include "points/window.h"

/* Under this, two windows do not show the same thing. */
#define MOTION_MIN_LIKENESS 0.6f

typedef struct {
  const MotionPointKernels *kernels;
  const MotionLevels *from;
  const MotionLevels *to;
  const MotionZones *zones;
  MotionWindowShape shape; /* At full size. */
  MotionWindowShape coarse_shape; /* As large, but flatter. */
  float noise; /* Its deviation at full size, in grey levels. */
} MotionLucasKanade;

/* Lengths are in pixels of the full picture, whatever the level. */
typedef struct {
  MotionVec2 shift;
  MotionTensor information; /* The inverse of the shift's covariance. */
  float correlation; /* Of the windows; -1 if there was nothing to match. */
  float likeness; /* The correlation, less what noise takes from it. */
  bool is_faint; /* In some direction, the window has little more than noise. */
  bool is_distinct; /* The window fixes the shift well without a prior. */
} MotionMatch;

/* The shift's standard deviation in its least certain direction. */
float motion_match_sigma (const MotionMatch *match);

/* Only by a clear margin, so that of equal matches the first is kept. */
bool motion_match_is_better (
    const MotionMatch *match, const MotionMatch *other);

/* Searches one level from each of `count` shifts, the likeliest first. */
MotionMatch motion_lucas_kanade_search (const MotionLucasKanade *method,
    MotionVec2 point, int level, const MotionVec2 *guesses, int count);

/* Brings a shift from level `top` down to level `bottom`. */
MotionMatch motion_lucas_kanade_descend (const MotionLucasKanade *method,
    MotionVec2 point, int top, int bottom, MotionVec2 guess);

/* Searches at full size, with a coarser level's match as a Gaussian prior
 * (Simoncelli, Adelson and Heeger, 1991). Where blur, noise or an edge leaves
 * the window uncertain, the wider one thus decides. */
MotionMatch motion_lucas_kanade_refine (const MotionLucasKanade *method,
    MotionVec2 point, const MotionMatch *coarse);
