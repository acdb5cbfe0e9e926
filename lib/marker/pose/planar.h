/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The pose of a square from one picture, by weighted least squares on its
 * homography:
 *
 *   chi2 (pose) = r' W r,
 *
 * where r is the warp from the outline's homography to the pose's, and W is the
 * outline's information. It has two minima (Schweighofer and Pinz 2006, "Robust
 * pose estimation from a planar target"). Changes of a pose are six numbers: a
 * shift, then a rotation vector, both in the camera's frame. */

#pragma once

#include "marker/detect/outline.h"

typedef struct {
  MotionTransform pose;
  double chi2; /* With 8 - 6 = 2 degrees of freedom. */
} MotionPlanarFit;

/* What an outline says of the pose, linearised at `pose`: the best estimate is
 * `offset` away from there. */
typedef struct {
  MotionTransform pose;
  double offset[6];
  double covariance[2][9]; /* Of the position, and of the rotation. */
} MotionPoseMeasurement;

/* The two poses that fit, mirrored about the line of sight, the better first.
 * Where there is only one, both are the same. */
bool motion_planar_solve (
    const MotionOutline *outline, MotionPlanarFit fits[2]);

/* `expected` is the orientation predicted for the marker, with its covariance,
 * or NULL. Facing the camera, a square's outline changes only with the square
 * of its tilt, and noise passes for degrees of it unless the measurement is
 * linearised near the prediction. */
bool motion_planar_measure (const MotionOutline *outline,
    const MotionPlanarFit *fit, const double *expected,
    const double *covariance, MotionPoseMeasurement *measurement);

/* The warp r with seen (I + r) ~ H (pose), and its Jacobian (8 x 6). */
bool motion_planar_residual (const MotionHomography *seen,
    const MotionTransform *pose, double warp[MOTION_WARP_SIZE],
    double *jacobian);
void motion_planar_perturb (MotionTransform *pose, const double change[6]);
