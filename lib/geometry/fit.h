/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Robust fits of a warp to correspondences, by iteratively reweighted least
 * squares. Coordinates are pixels from the picture's centre. */

#pragma once

#include "geometry/camera_motion.h"

#define MOTION_FIT_TERMS 8

/* The squared Mahalanobis distance at which agreement is a half. */
#define MOTION_HALF_AGREEMENT 4.0f

typedef struct {
  float xx;
  float xy;
  float yy;
} MotionSymmetric2;

typedef struct {
  MotionVec2 from;
  MotionVec2 to;
  /* The inverse covariance of `to`. It is singular on a straight edge. */
  MotionSymmetric2 information;
  float vote; /* Its say, from 0 to 1. */
} MotionCorrespondence;

/* The normal equations for the entries of H - I. */
typedef struct {
  double matrix[MOTION_FIT_TERMS * MOTION_FIT_TERMS];
  double vector[MOTION_FIT_TERMS];
  MotionVec2 corner; /* Half the picture's size. */
} MotionFit;

/* inverse (inverse (information) + tolerance^2 I): what is left of it where a
 * warp is only expected to hold to `tolerance` pixels. */
static inline MotionSymmetric2
motion_information_within (MotionSymmetric2 information, float tolerance)
{
  float variance = tolerance * tolerance;
  float determinant = variance *
      (information.xx * information.yy - information.xy * information.xy);
  float scale =
      1 / (1 + variance * (information.xx + information.yy + determinant));

  return (MotionSymmetric2){ (information.xx + determinant) * scale,
    information.xy * scale, (information.yy + determinant) * scale };
}

/* Copies correspondences, with their information cut to `tolerance`. */
void motion_correspondences_loosen (MotionCorrespondence *out,
    const MotionCorrespondence *in, int count, float tolerance);

/* Sets how well each agrees with `h`, from 0 to 1, and returns the sum of the
 * agreements times the votes. */
float motion_fit_agreement (const double h[9],
    const MotionCorrespondence *pairs, int count, float *agreement);

/* Weighs each by its vote and the square of its agreement, which makes the
 * Geman-McClure estimator. `agreement` may be NULL for plain least squares. */
void motion_fit_init (MotionFit *fit, MotionVec2 corner,
    const MotionCorrespondence *pairs, int count, const float *agreement);

/* The root mean square distance between where two warps put the corners. */
double motion_fit_distance (
    const MotionFit *fit, const double a[9], const double b[9]);

/* False, with `h` unchanged, unless the best warp of that model is one that a
 * camera could make. `deviation`, which may be NULL, receives the standard
 * deviation in pixels of where it puts the picture's corners. */
bool motion_fit_solve (const MotionFit *fit, MotionWarpModel model, double h[9],
    double *deviation);
