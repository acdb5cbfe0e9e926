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
