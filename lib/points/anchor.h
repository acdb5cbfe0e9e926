/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Tracking from frame to frame adds up its errors. An anchor keeps a point's
 * patch as first seen, and finds it again under an affine warp and a change of
 * brightness and contrast, which has no such drift. */

#pragma once

#include <motion/results.h>

#include "points/algebra.h"
#include "points/levels.h"
#include "points/zones.h"

/* The bulk of an anchor, which only a fit reads. */
typedef struct {
  MotionAnchorPatch patch;
  /* The Cholesky factor of the fit's normal equations. */
  double normal[MOTION_ANCHOR_TERMS * MOTION_ANCHOR_TERMS];
} MotionAnchorModel;

typedef struct {
  MotionAnchorModel *model; /* The caller allocates and frees it. */
  float offset;
  float total_weight;
  float stiffness;
  MotionAffine warp; /* Where it was last found. */
  MotionTensor spread; /* The position's covariance, for a unit residual. */
  float drift; /* The track's variance about it; the caller adds to that. */
  bool is_set;
} MotionAnchor;

/* Leaves the anchor unset near the picture's edge or a zone, and on a blank
 * patch. */
void motion_anchor_set (MotionAnchor *anchor, const MotionPointKernels *kernels,
    const MotionLevel *plane, const MotionZones *zones, MotionVec2 position);

typedef enum {
  MOTION_ANCHOR_FOUND, /* And `position` is corrected. */
  MOTION_ANCHOR_AT_EDGE, /* It may yet come back. */
  MOTION_ANCHOR_MISFIT, /* The point does not look as it did. */
  MOTION_ANCHOR_OUTGROWN, /* Found, but nearly too stretched to fit. */
} MotionAnchorResult;

MotionAnchorResult motion_anchor_find (MotionAnchor *anchor,
    const MotionPointKernels *kernels, const MotionLevel *plane,
    const MotionZones *zones, MotionVec2 *position);
