/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Fits one homography to everything that is seen of a board, by iteratively
 * reweighted least squares in pixels. */

#pragma once

#include "marker/detect/projection.h"

/* Each kind has its own noise, which is estimated from its own residuals. */
typedef enum {
  MOTION_CLUE_CORNER,
  MOTION_CLUE_EDGE,
  MOTION_N_CLUE_KINDS,
} MotionClueKind;

/* The point `at` of the plane is seen on the line through `pixel` that has this
 * `normal`. A corner makes two clues. */
typedef struct {
  MotionClueKind kind;
  double at[2];
  MotionVec2 pixel;
  MotionVec2 normal; /* Of unit length; an edge's is towards its light side. */
  float weight; /* About 1 for a usual one of its kind. */

  /* The fit's. */
  float robust_weight; /* 0 for an outlier, up to 1. */
  double offset;
  double row[MOTION_WARP_SIZE + 1];
} MotionClue;

typedef struct {
  MotionHomography homography; /* Set it to a guess. */
  double information[MOTION_WARP_SIZE * MOTION_WARP_SIZE];
  double sigmas[MOTION_N_CLUE_KINDS]; /* Pixels, for a weight of 1. */
  int n_inliers[MOTION_N_CLUE_KINDS];
} MotionPlaneFit;

void motion_clues_add_corner (
    GArray *clues, const double at[2], MotionVec2 pixel);

/* With no `robust_rounds` it is plain least squares. False if the clues leave
 * the homography open. */
bool motion_plane_fit (MotionPlaneFit *fit, GArray *clues,
    const MotionCamera *camera, int robust_rounds);

/* The RMS pixels by which `homography` misses the fit's inliers. */
double motion_clues_rms (const GArray *clues,
    const MotionHomography *homography, const MotionCamera *camera);
