/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* An orientation as three angles that a Kalman filter can hold, and how the two
 * motion models predict them. Turns are in the camera's frame. */

#pragma once

#include <motion/marker.h>

/* What the angles a mean.
 *
 * QUATERNION: the orientation is exp (a) nominal, and a stays small: the error
 * state of a multiplicative EKF (Sola 2017, "Quaternion kinematics for the
 * error-state Kalman filter"). The rates are the angular velocity.
 *
 * EULER: turns about the marker's x, y and z, in that order, from upright and
 * facing the camera. The rates are their derivatives. */
typedef struct {
  MotionPoseModel kind;
  double nominal[4];
} MotionOrientationModel;

/* `jacobian` takes a small change of `angles` to the turn that it makes. */
void motion_orientation_to_quaternion (const MotionOrientationModel *model,
    const double angles[3], double quaternion[4], double jacobian[9]);

/* Of all the angles for this orientation, those nearest to `near`. */
void motion_orientation_from_quaternion (const MotionOrientationModel *model,
    const double quaternion[4], const double near[3], double angles[3]);

/* Predicts `state`, three angles and three rates. They are about the nominal
 * quaternion of `from`, and `next` about that of `to`. */
void motion_orientation_predict (const MotionOrientationModel *from,
    const MotionOrientationModel *to, double dt, const double state[6],
    double next[6], double jacobian[36]);
