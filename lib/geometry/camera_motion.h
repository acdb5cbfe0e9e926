/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Homographies between two pictures: nine numbers by rows, with 1 last. */

#pragma once

#include <motion/camera_motion.h>

static inline MotionCameraMotion
motion_camera_motion_none (void)
{
  return (MotionCameraMotion){ .homography = { 1, 0, 0, 0, 1, 0, 0, 0, 1 },
    .model = MOTION_WARP_NONE };
}

static inline MotionVec2
motion_warp_point (const double h[9], MotionVec2 p)
{
  double per_depth = 1 / (h[6] * p.x + h[7] * p.y + h[8]);

  return (MotionVec2){ (float) ((h[0] * p.x + h[1] * p.y + h[2]) * per_depth),
    (float) ((h[3] * p.x + h[4] * p.y + h[5]) * per_depth) };
}

/* `first`, and then `second`. Neither this nor the next brings the last entry
 * to 1, or works in place. */
static inline void
motion_warp_chain (double h[9], const double first[9], const double second[9])
{
  for (int i = 0; i < 9; i++) {
    const double *row = second + i / 3 * 3, *column = first + i % 3;

    h[i] = row[0] * column[0] + row[1] * column[3] + row[2] * column[6];
  }
}

/* The inverse times the determinant: the inverse warp, which has no scale. */
static inline void
motion_warp_adjugate (double adjugate[9], const double h[9])
{
  for (int row = 0; row < 3; row++) {
    for (int column = 0; column < 3; column++) {
      int r1 = (row + 1) % 3 * 3, r2 = (row + 2) % 3 * 3, c1 = (column + 1) % 3,
          c2 = (column + 2) % 3;

      adjugate[3 * column + row] =
          h[r1 + c1] * h[r2 + c2] - h[r1 + c2] * h[r2 + c1];
    }
  }
}

/* The same two with 1 last. `out` may be an input. */
void motion_warp_compose (
    double out[9], const double first[9], const double second[9]);
void motion_warp_invert (double out[9], const double h[9]);

static inline double
motion_warp_determinant (const double h[9])
{
  return (h[0] - h[2] * h[6]) * (h[4] - h[5] * h[7]) -
      (h[1] - h[2] * h[7]) * (h[3] - h[5] * h[6]);
}

/* The 2x2 derivative at `p`, by rows. */
void motion_warp_jacobian (const double h[9], MotionVec2 p, double jacobian[4]);

/* In place: the same warp in the coordinates x' = scale x + offset. */
void motion_warp_change_frame (
    double h[9], const double scale[2], const double offset[2]);
