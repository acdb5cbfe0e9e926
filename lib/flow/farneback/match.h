/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Matches one block of the first picture in the second. */

#pragma once

#include "flow/farneback/kernels.h"
#include "points/algebra.h"

/* A sharp pattern is aliased, so its true match costs up to this share of its
 * variance between pixels. Matches that differ by less are equal. */
#define MOTION_TIE_SHARE 0.25f

typedef struct {
  const MotionFarnebackKernels *kernels;
  const MotionPlane *first; /* Both with extended borders. */
  const MotionPlane *second;
  int x; /* The block's top left corner. */
  int y;
} MotionBlockMatcher;

typedef struct {
  MotionVec2 vector;
  float cost; /* The variance of the difference; infinite out of view. */
} MotionBlockMatch;

MotionBlockMatch motion_match_at (
    const MotionBlockMatcher *matcher, MotionVec2 vector);

/* A better match within a pixel each way, or else the same one. */
MotionBlockMatch motion_match_refine (
    const MotionBlockMatcher *matcher, MotionBlockMatch match);

/* These search around `centre`, and give an infinite cost if they find nothing.
 */

/* Within 4 pixels, the nearest of the matches that are as good as the best and
 * under `limit`. `variance` is the block's. */
MotionBlockMatch motion_match_nearest (const MotionBlockMatcher *matcher,
    MotionVec2 centre, float variance, float limit);

/* Within 8 pixels, the best match if no other comes close. */
MotionBlockMatch motion_match_unique (
    const MotionBlockMatcher *matcher, MotionVec2 centre, float variance);
