/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "geometry/camera_motion.h"

#include "linalg/matrix.h"

#include <math.h>

void
motion_warp_jacobian (const double h[9], MotionVec2 p, double jacobian[4])
{
  double depth = h[6] * p.x + h[7] * p.y + h[8];

  for (int row = 0; row < 2; row++) {
    const double *r = h + 3 * row;
    double to = (r[0] * p.x + r[1] * p.y + r[2]) / depth;

    jacobian[2 * row] = (r[0] - to * h[6]) / depth;
    jacobian[2 * row + 1] = (r[1] - to * h[7]) / depth;
  }
}

/* H' = I + S (H - I) inverse (S), which keeps the identity exact. */
void
motion_warp_change_frame (
    double h[9], const double scale[2], const double offset[2])
{
  const double to_new[9] = { scale[0], 0, offset[0], 0, scale[1], offset[1], 0,
    0, 1 };
  const double to_old[9] = { 1 / scale[0], 0, -offset[0] / scale[0], 0,
    1 / scale[1], -offset[1] / scale[1], 0, 0, 1 };
  double product[9];

  for (int i = 0; i < 9; i += 4)
    h[i] -= 1;
  motion_matrix_multiply (product, h, to_old, 3, 3, 3);
  motion_matrix_multiply (h, to_new, product, 3, 3, 3);
  for (int i = 0; i < 9; i += 4)
    h[i] += 1;
  for (int i = 0; i < 9; i++)
    h[i] /= h[8];
}

const char *
motion_warp_model_name (MotionWarpModel model)
{
  static const char *const names[] = { "homography", "affine", "similarity",
    "translation", "none" };

  g_return_val_if_fail ((unsigned) model < G_N_ELEMENTS (names), "none");

  return names[model];
}

MotionVec2
motion_camera_motion_apply (const MotionCameraMotion *motion, MotionVec2 point)
{
  g_return_val_if_fail (motion != NULL, point);

  return motion_warp_point (motion->homography, point);
}

MotionCameraMotionSummary
motion_camera_motion_summarize (
    const MotionCameraMotion *motion, int width, int height)
{
  g_return_val_if_fail (motion != NULL, (MotionCameraMotionSummary){ 0 });

  const double *h = motion->homography;
  MotionVec2 centre = { (width - 1) / 2.0f, (height - 1) / 2.0f };
  double ray[3], j[4];

  motion_matrix_multiply (ray, h, (double[]){ centre.x, centre.y, 1 }, 3, 3, 1);
  motion_warp_jacobian (h, centre, j);
  return (MotionCameraMotionSummary){ .dx = ray[0] / ray[2] - centre.x,
    .dy = ray[1] / ray[2] - centre.y,
    .angle = atan2 (j[2] - j[1], j[0] + j[3]),
    .scale = hypot (j[2] - j[1], j[0] + j[3]) / 2 };
}

MotionCameraMotion
motion_camera_motion_scaled (
    const MotionCameraMotion *motion, double scale_x, double scale_y)
{
  g_return_val_if_fail (motion != NULL && scale_x > 0 && scale_y > 0,
      motion_camera_motion_none ());

  MotionCameraMotion scaled = *motion;

  motion_warp_change_frame (scaled.homography, (double[]){ scale_x, scale_y },
      (double[]){ (scale_x - 1) / 2, (scale_y - 1) / 2 });
  if (scaled.model == MOTION_WARP_SIMILARITY && scale_x != scale_y)
    scaled.model = MOTION_WARP_AFFINE;
  return scaled;
}
