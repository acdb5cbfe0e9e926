/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "linalg/rotation.h"

#include "linalg/matrix.h"

#include <math.h>
#include <string.h>

void
motion_cross (double out[3], const double a[3], const double b[3])
{
  const double product[3] = { a[1] * b[2] - a[2] * b[1],
    a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0] };

  memcpy (out, product, sizeof product);
}

void
motion_cross_matrix (double out[9], const double a[3])
{
  const double m[9] = { 0, -a[2], a[1], a[2], 0, -a[0], -a[1], a[0], 0 };

  memcpy (out, m, sizeof m);
}

void
motion_quaternion_multiply (double out[4], const double a[4], const double b[4])
{
  double product[4];

  motion_cross (product, a, b);
  for (int i = 0; i < 3; i++)
    product[i] += a[3] * b[i] + b[3] * a[i];
  product[3] = a[3] * b[3] - motion_dot (a, b, 3);
  memcpy (out, product, sizeof product);
}

void
motion_quaternion_conjugate (double out[4], const double q[4])
{
  for (int i = 0; i < 3; i++)
    out[i] = -q[i];
  out[3] = q[3];
}

void
motion_quaternion_normalize (double q[4])
{
  double length = sqrt (motion_dot (q, q, 4));
  bool has_direction = isfinite (length) && length > 0;

  for (int i = 0; i < 4; i++)
    q[i] = has_direction ? q[i] / length : i == 3;
}

void
motion_quaternion_rotate (double out[3], const double q[4], const double v[3])
{
  double once[3], twice[3];

  motion_cross (once, q, v);
  motion_cross (twice, q, once);
  for (int i = 0; i < 3; i++)
    out[i] = v[i] + 2 * (q[3] * once[i] + twice[i]);
}

void
motion_quaternion_from_vector (double out[4], const double vector[3])
{
  double angle = sqrt (motion_dot (vector, vector, 3));
  double scale = angle > 0 ? sin (angle / 2) / angle : 0.5;

  for (int i = 0; i < 3; i++)
    out[i] = scale * vector[i];
  out[3] = cos (angle / 2);
}

void
motion_quaternion_to_vector (double out[3], const double q[4])
{
  double sine = sqrt (motion_dot (q, q, 3));
  double scale = sine > 0 ? 2 * atan2 (sine, fabs (q[3])) / sine : 2;

  scale = copysign (scale, q[3]);
  for (int i = 0; i < 3; i++)
    out[i] = scale * q[i];
}

/* Each row of `outer` is the quaternion times four times one of its own parts.
 * The row of the largest part is the best conditioned. */
void
motion_quaternion_from_matrix (double out[4], const double m[9])
{
  const double outer[4][4] = {
    { 1 + m[0] - m[4] - m[8], m[1] + m[3], m[2] + m[6], m[7] - m[5] },
    { m[1] + m[3], 1 - m[0] + m[4] - m[8], m[5] + m[7], m[2] - m[6] },
    { m[2] + m[6], m[5] + m[7], 1 - m[0] - m[4] + m[8], m[3] - m[1] },
    { m[7] - m[5], m[2] - m[6], m[3] - m[1], 1 + m[0] + m[4] + m[8] },
  };
  int best = 3;

  for (int i = 0; i < 3; i++)
    if (outer[i][i] > outer[best][best])
      best = i;
  memcpy (out, outer[best], sizeof outer[best]);
  motion_quaternion_normalize (out);
}

void
motion_quaternion_to_matrix (double out[9], const double q[4])
{
  double x = q[0], y = q[1], z = q[2], w = q[3];

  out[0] = 1 - 2 * (y * y + z * z);
  out[1] = 2 * (x * y - z * w);
  out[2] = 2 * (x * z + y * w);
  out[3] = 2 * (x * y + z * w);
  out[4] = 1 - 2 * (x * x + z * z);
  out[5] = 2 * (y * z - x * w);
  out[6] = 2 * (x * z - y * w);
  out[7] = 2 * (y * z + x * w);
  out[8] = 1 - 2 * (x * x + y * y);
}

double
motion_quaternion_angle (const double a[4], const double b[4])
{
  double step[4];

  motion_quaternion_conjugate (step, a);
  motion_quaternion_multiply (step, step, b);
  return 2 * atan2 (sqrt (motion_dot (step, step, 3)), fabs (step[3]));
}

void
motion_quaternion_align_sign (double quaternion[4], const double like[4])
{
  double agreement = motion_dot (quaternion, like, 4);

  /* With nothing to go by, the largest part is positive. */
  if (agreement == 0) {
    for (int i = 0; i < 4; i++) {
      if (fabs (quaternion[i]) > fabs (agreement))
        agreement = quaternion[i];
    }
  }
  for (int i = 0; agreement < 0 && i < 4; i++)
    quaternion[i] = -quaternion[i];
}

void
motion_quaternion_turn (
    double out[4], const double turn[3], const double quaternion[4])
{
  double step[4];

  motion_quaternion_from_vector (step, turn);
  motion_quaternion_multiply (out, step, quaternion);
  motion_quaternion_normalize (out);
}

void
motion_quaternion_difference (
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

/* J = I + (1 - cos t) / t^2 [v] + (t - sin t) / t^3 [v]^2, where t = |v|. Near
 * 0 the quotients cancel badly, and their limits stand in. */
void
motion_rotation_left_jacobian (double out[9], const double v[3])
{
  double square = motion_dot (v, v, 3), angle = sqrt (square);

  if (angle < 1e-4)
    cross_series (out, v, 1.0 / 2, 1.0 / 6);
  else
    cross_series (out, v, (1 - cos (angle)) / square,
        (angle - sin (angle)) / (square * angle));
}

/* I - [v] / 2 + (1 - (t / 2) cot (t / 2)) / t^2 [v]^2 */
void
motion_rotation_inverse_left_jacobian (double out[9], const double v[3])
{
  double square = motion_dot (v, v, 3), half = sqrt (square) / 2;

  cross_series (
      out, v, -0.5, half < 1e-4 ? 1.0 / 12 : (1 - half / tan (half)) / square);
}

void
motion_quaternion_turn_euler (double out[4], const double angles[3],
    const double q[4], double jacobian[9])
{
  memmove (out, q, 4 * sizeof *out);
  for (int i = 0; i < 3; i++) {
    double axis[3] = { i == 0, i == 1, i == 2 }, turn[3];

    motion_quaternion_rotate (axis, out, axis);
    for (int row = 0; row < 3; row++) {
      jacobian[3 * row + i] = axis[row];
      turn[row] = angles[i] * axis[row];
    }
    motion_quaternion_turn (out, turn, out);
  }
}

/* Adds whole turns to bring `angles` nearest to `near`, and returns the squared
 * distance that remains. */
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
motion_quaternion_to_euler (
    double angles[3], const double q[4], const double near[3])
{
  double m[9];

  motion_quaternion_to_matrix (m, q);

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
