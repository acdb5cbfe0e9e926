/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Fits a known marker to the picture. The lines fitted are its four sides and
 * those between the cells of its code, all tied together by one homography.
 * Each pass measures the edges along their normals, and solves for a warp by
 * iteratively reweighted least squares. */

#pragma once

#include "marker/detect/grid.h"

typedef struct {
  MotionMarkerCode code;
  MotionHomography homography;
  MotionVec2 corners[4]; /* They may be outside the picture. */
  double relative_rms; /* The edges' RMS residual, over their blur's width. */
  double code_offset; /* Of the code from its place in the square, in cells. */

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
