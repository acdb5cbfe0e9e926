/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Fits a known marker to the picture. The lines fitted are its four sides and
 * those between the cells of its code, all tied together by one homography. */

#pragma once

#include "marker/detect/grid.h"

typedef struct {
  MotionMarkerCode code;
  MotionHomography homography;
  MotionVec2 corners[4]; /* They may be outside the picture. */
  double roughness; /* The edges' scatter about the fit, over their blur. */
  double
      misprint; /* How far the code is out of place in its square, in cells. */

  /* The inverse covariance of a motion_homography_warp. */
  double information[MOTION_WARP_SIZE * MOTION_WARP_SIZE];
} MotionOutline;

/* `guess` must be right to about half a cell. False unless the marker is there,
 * mostly in view, with its code legible. */
bool motion_outline_fit (MotionOutline *outline, const MotionImage *image,
    const MotionCamera *camera, const MotionMarkerCode *code,
    const MotionHomography *guess);

/* The same for a `guess` that may be shifted by up to half the marker. */
bool motion_outline_fit_near (MotionOutline *outline, const MotionImage *image,
    const MotionCamera *camera, const MotionMarkerCode *code,
    const MotionHomography *guess);
