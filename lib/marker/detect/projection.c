/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "marker/detect/projection.h"

bool
motion_homography_from_corners (MotionHomography *homography,
    const MotionCamera *camera, const MotionVec2 corners[4])
{
  double rays[4 * 3];

  for (int i = 0; i < 4; i++) {
    if (!motion_camera_unproject (
            camera, (double[]){ corners[i].x, corners[i].y }, rays + 3 * i))
      return false;
  }
  return motion_homography_from_rays (homography, rays);
}

bool
motion_homography_project (const MotionHomography *homography,
    const MotionCamera *camera, double u, double v, double pixel[2])
{
  const double *m = homography->matrix;
  const double ray[3] = { m[0] * u + m[1] * v + m[2],
    m[3] * u + m[4] * v + m[5], m[6] * u + m[7] * v + m[8] };

  return motion_camera_project (camera, ray, pixel);
}

bool
motion_homography_get_corners (const MotionHomography *homography,
    const MotionCamera *camera, MotionVec2 corners[4])
{
  for (int i = 0; i < 4; i++) {
    double pixel[2];

    if (!motion_homography_project (homography, camera,
            motion_square_corners[i][0], motion_square_corners[i][1], pixel))
      return false;
    corners[i] = (MotionVec2){ (float) pixel[0], (float) pixel[1] };
  }
  return true;
}
