/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Tracking from frame to frame adds up its errors. An anchor keeps a point's
 * patch as first seen, and finds it again under an affine warp and a change of
 * brightness and contrast, which has no such drift. */

#pragma once

#include <motion/results.h>

#include "points/kernels.h"
#include "image/plane.h"

typedef struct {
  MotionAnchorPatch patch;
  double normal[MOTION_ANCHOR_TERMS *
      MOTION_ANCHOR_TERMS]; /* Its Cholesky factor. */
  float offset;
  float total_weight;
  float stiffness;
  MotionAffine warp; /* Where it was last found. */
  bool is_set;
} MotionAnchor;

/* Leaves the anchor unset near the picture's edge, and on a blank patch. */
void motion_anchor_set (MotionAnchor *anchor, const MotionPointKernels *kernels,
    const MotionPlane *plane, MotionVec2 position);

typedef enum {
  MOTION_ANCHOR_FOUND, /* And `position` is corrected. */
  MOTION_ANCHOR_AT_EDGE, /* It may yet come back. */
  MOTION_ANCHOR_STALE, /* The point no longer looks as it did. */
} MotionAnchorResult;

MotionAnchorResult motion_anchor_find (MotionAnchor *anchor,
    const MotionPointKernels *kernels, const MotionPlane *plane,
    MotionVec2 *position);
