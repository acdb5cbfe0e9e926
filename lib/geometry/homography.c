/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "geometry/homography.h"

#include "geometry/camera_motion.h"
#include "linalg/matrix.h"
#include "linalg/rotation.h"

#include <math.h>

const double motion_square_corners[4][2] = { { -1, 1 }, { 1, 1 }, { 1, -1 },
  { -1, -1 } };

bool
motion_homography_from_rays (
    MotionHomography *homography, const double rays[4 * 3])
{
  double depths[4], normal[3];

  /* The corners form a parallelogram, d0 r0 + d2 r2 = d1 r1 + d3 r3, when each
   * depth is the triple product of the other three rays (Cramer's rule). */
  for (int i = 0; i < 4; i++) {
    motion_cross (normal, rays + 3 * ((i + 1) % 4), rays + 3 * ((i + 2) % 4));
    depths[i] = motion_dot (normal, rays + 3 * ((i + 3) % 4), 3);
    if (!(depths[i] > 0))
      return false;
  }

  *homography = (MotionHomography){ 0 };
  for (int i = 0; i < 4; i++) {
    for (int row = 0; row < 3; row++) {
      double *out = homography->matrix + 3 * row;
      double coordinate = rays[3 * i + row] * depths[i] / depths[0];

      out[0] += coordinate * motion_square_corners[i][0];
      out[1] += coordinate * motion_square_corners[i][1];
      out[2] += coordinate;
    }
  }
  return true;
}

MotionHomography
motion_homography_from_pose (const MotionTransform *pose)
{
  MotionHomography homography;

  motion_quaternion_to_matrix (homography.matrix, pose->quaternion);
  for (int row = 0; row < 3; row++)
    homography.matrix[3 * row + 2] = pose->position[row];
  return homography;
}

double
motion_homography_adjugate (
    const MotionHomography *homography, double adjugate[9])
{
  const double *h = homography->matrix;

  motion_warp_adjugate (adjugate, h);
  return adjugate[0] * h[0] + adjugate[1] * h[3] + adjugate[2] * h[6];
}

void
motion_homography_warp (
    MotionHomography *homography, const double warp[MOTION_WARP_SIZE])
{
  MotionHomography before = *homography;
  double step[9];

  motion_matrix_identity (step, 3);
  for (int i = 0; i < MOTION_WARP_SIZE; i++)
    step[i] += warp[i];
  motion_matrix_multiply (homography->matrix, before.matrix, step, 3, 3, 3);
}

MotionHomography
motion_homography_part (const MotionHomography *homography, double u, double v,
    double half_width, double half_height)
{
  const double placing[9] = { half_width, 0, u, 0, half_height, v, 0, 0, 1 };
  MotionHomography part;

  motion_matrix_multiply (part.matrix, homography->matrix, placing, 3, 3, 3);
  return part;
}

/* Of a half side, in radians, from a homography's three columns. */
static double
apparent_size (const double columns[9])
{
  double across[6];

  motion_cross (across, columns, columns + 6);
  motion_cross (across + 3, columns + 3, columns + 6);
  return sqrt (motion_dot (across, across, 6) / 2) /
      motion_dot (columns + 6, columns + 6, 3);
}

double
motion_homography_distance (
    const MotionHomography *a, const MotionHomography *b)
{
  double first[9], second[9], normal[3];

  motion_matrix_transpose (first, a->matrix, 3, 3);
  motion_matrix_transpose (second, b->matrix, 3, 3);
  motion_cross (normal, first + 6, second + 6);

  double angle = atan2 (sqrt (motion_dot (normal, normal, 3)),
      motion_dot (first + 6, second + 6, 3));
  return angle / apparent_size (first) +
      fabs (log (apparent_size (first) / apparent_size (second)));
}
