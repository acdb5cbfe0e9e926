/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "marker/pose/orientation.h"

#include "estimate/imm.h"
#include "linalg/matrix.h"
#include "linalg/rotation.h"

/* Upright and facing the camera: half a turn about x. */
static const double facing[4] = { 1, 0, 0, 0 };

void
motion_orientation_to_quaternion (const MotionOrientationModel *model,
    const double angles[3], double quaternion[4], double jacobian[9])
{
  if (model->kind == MOTION_POSE_MODEL_EULER) {
    motion_quaternion_turn_euler (quaternion, angles, facing, jacobian);
  } else {
    motion_quaternion_turn (quaternion, angles, model->nominal);
    motion_rotation_left_jacobian (jacobian, angles);
  }
}

void
motion_orientation_from_quaternion (const MotionOrientationModel *model,
    const double quaternion[4], const double near[3], double angles[3])
{
  if (model->kind == MOTION_POSE_MODEL_EULER) {
    double relative[4];

    /* Half a turn is its own inverse. */
    motion_quaternion_multiply (relative, facing, quaternion);
    motion_quaternion_to_euler (angles, relative, near);
  } else {
    motion_quaternion_difference (angles, model->nominal, quaternion);
  }
}

/* With q and q' for the nominal quaternions, and J for the left Jacobian,
 *
 *   exp (a') q' = exp (w dt) exp (a) q
 *   da' / da = inverse (J (a')) R (w dt) J (a)
 *   da' / dw = inverse (J (a')) J (w dt) dt */
void
motion_orientation_predict (const MotionOrientationModel *from,
    const MotionOrientationModel *to, double dt, const double state[6],
    double next[6], double jacobian[36])
{
  motion_imm_extrapolate (dt, state, next, jacobian);
  if (from->kind == MOTION_POSE_MODEL_EULER)
    return;

  const double turn[3] = { dt * state[3], dt * state[4], dt * state[5] };
  double quaternion[4], step[4], before[9], rotation[9], during[9], after[9];
  double carried[9], by_angles[9], by_rates[9];

  motion_orientation_to_quaternion (from, state, quaternion, before);
  motion_quaternion_from_vector (step, turn);
  motion_quaternion_multiply (quaternion, step, quaternion);
  motion_quaternion_difference (next, to->nominal, quaternion);

  motion_quaternion_to_matrix (rotation, step);
  motion_rotation_left_jacobian (during, turn);
  motion_rotation_inverse_left_jacobian (after, next);
  motion_matrix_multiply (carried, rotation, before, 3, 3, 3);
  motion_matrix_multiply (by_angles, after, carried, 3, 3, 3);
  motion_matrix_multiply (by_rates, after, during, 3, 3, 3);
  for (int i = 0; i < 9; i++) {
    jacobian[6 * (i / 3) + i % 3] = by_angles[i];
    jacobian[6 * (i / 3) + 3 + i % 3] = dt * by_rates[i];
  }
}
