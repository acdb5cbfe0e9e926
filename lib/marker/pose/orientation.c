/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "marker/pose/orientation.h"

#include "linalg/matrix.h"
#include "linalg/rotation.h"

#include <math.h>

/* Upright and facing the camera: half a turn about x. */
static const double facing[4] = { 1, 0, 0, 0 };

void
motion_rotation_turn (
    double out[4], const double turn[3], const double quaternion[4])
{
  double step[4];

  motion_quaternion_from_vector (step, turn);
  motion_quaternion_multiply (out, step, quaternion);
  motion_quaternion_normalize (out);
}

void
motion_rotation_between (
    double turn[3], const double from[4], const double to[4])
{
  double step[4];

  motion_quaternion_conjugate (step, from);
  motion_quaternion_multiply (step, to, step);
  motion_quaternion_to_vector (turn, step);
}

/* I + first [v] + second [v]^2, where [v] is the cross product's matrix. */
static void
cross_series (double out[9], const double v[3], double first, double second)
{
  double cross[9];

  motion_cross_matrix (cross, v);
  motion_matrix_multiply (out, cross, cross, 3, 3, 3);
  for (int i = 0; i < 9; i++)
    out[i] = (i % 4 == 0) + first * cross[i] + second * out[i];
}

/* From a change of the rotation vector `v` to the turn that it makes. */
static void
turn_slope (double out[9], const double v[3])
{
  double square = motion_dot (v, v, 3), angle = sqrt (square);

  if (angle < 1e-4)
    cross_series (out, v, 1.0 / 2, 1.0 / 6);
  else
    cross_series (out, v, (1 - cos (angle)) / square,
        (angle - sin (angle)) / (square * angle));
}

static void
inverse_turn_slope (double out[9], const double v[3])
{
  double square = motion_dot (v, v, 3), half = sqrt (square) / 2;

  cross_series (
      out, v, -0.5, half < 1e-4 ? 1.0 / 12 : (1 - half / tan (half)) / square);
}

void
motion_chart_to_quaternion (const MotionChart *chart, const double angles[3],
    double quaternion[4], double slope[9])
{
  if (chart->model == MOTION_POSE_MODEL_QUATERNION) {
    motion_rotation_turn (quaternion, angles, chart->anchor);
    turn_slope (slope, angles);
    return;
  }

  memcpy (quaternion, facing, sizeof facing);
  for (int i = 0; i < 3; i++) {
    double axis[3] = { i == 0, i == 1, i == 2 }, turn[3];

    motion_quaternion_rotate (axis, quaternion, axis);
    for (int row = 0; row < 3; row++) {
      slope[3 * row + i] = axis[row];
      turn[row] = angles[i] * axis[row];
    }
    motion_rotation_turn (quaternion, turn, quaternion);
  }
}

/* Returns the squared distance that remains. */
static double
wrap_near (double angles[3], const double near[3])
{
  double square = 0;

  for (int i = 0; i < 3; i++) {
    double residual = remainder (angles[i] - near[i], 2 * G_PI);

    angles[i] = near[i] + residual;
    square += residual * residual;
  }
  return square;
}

void
motion_chart_from_quaternion (const MotionChart *chart,
    const double quaternion[4], const double near[3], double angles[3])
{
  if (chart->model == MOTION_POSE_MODEL_QUATERNION) {
    motion_rotation_between (angles, chart->anchor, quaternion);
    return;
  }

  double relative[4], m[9];
  motion_quaternion_multiply (relative, facing, quaternion);
  motion_quaternion_to_matrix (m, relative);

  /* In gimbal lock the first angle is free, and the third makes up for it. */
  double cos_y = hypot (m[5], m[8]);
  double x = cos_y > 1e-9 ? atan2 (-m[5], m[8]) : near[0];
  double y = atan2 (m[2], cos_y);
  double z =
      atan2 (cos (x) * m[3] + sin (x) * m[6], cos (x) * m[4] + sin (x) * m[7]);
  double first[3] = { x, y, z }, second[3] = { x + G_PI, G_PI - y, z + G_PI };

  memcpy (angles,
      wrap_near (first, near) <= wrap_near (second, near) ? first : second,
      sizeof first);
}

void
motion_advance_linearly (
    double dt, const double state[6], double next[6], double jacobian[36])
{
  motion_matrix_identity (jacobian, 6);
  for (int i = 0; i < 3; i++) {
    next[i] = state[i] + dt * state[3 + i];
    next[3 + i] = state[3 + i];
    jacobian[6 * i + 3 + i] = dt;
  }
}

void
motion_chart_advance (const MotionChart *from, const MotionChart *to, double dt,
    const double state[6], double next[6], double jacobian[36])
{
  motion_advance_linearly (dt, state, next, jacobian);
  if (from->model == MOTION_POSE_MODEL_EULER)
    return;

  const double turn[3] = { dt * state[3], dt * state[4], dt * state[5] };
  double quaternion[4], step[4], before[9], rotation[9], during[9], after[9];
  double carried[9], by_angles[9], by_rates[9];

  motion_chart_to_quaternion (from, state, quaternion, before);
  motion_quaternion_from_vector (step, turn);
  motion_quaternion_multiply (quaternion, step, quaternion);
  motion_rotation_between (next, to->anchor, quaternion);

  motion_quaternion_to_matrix (rotation, step);
  turn_slope (during, turn);
  inverse_turn_slope (after, next);
  motion_matrix_multiply (carried, rotation, before, 3, 3, 3);
  motion_matrix_multiply (by_angles, after, carried, 3, 3, 3);
  motion_matrix_multiply (by_rates, after, during, 3, 3, 3);
  for (int i = 0; i < 9; i++) {
    jacobian[6 * (i / 3) + i % 3] = by_angles[i];
    jacobian[6 * (i / 3) + 3 + i % 3] = dt * by_rates[i];
  }
}
