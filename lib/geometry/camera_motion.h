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
