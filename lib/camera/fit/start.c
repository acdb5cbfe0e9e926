/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/fit/start.h"

#include "linalg/matrix.h"
#include "linalg/rotation.h"

#include <math.h>

/* Focal lengths to try, in half diagonals: from a full circle to a degree. The
 * adjustment converges from much further off than one step. */
#define SHORTEST_FOCAL 0.35
#define FOCAL_STEP 1.5
#define N_FOCALS 15

/* From the homography of a board that lies about the axis. Its Jacobian gives
 * the distance and the tilt, and its perspective only the tilt's sign (Collins
 * and Bartoli 2014, "Infinitesimal plane-based pose estimation"). */
static MotionTransform
decompose (const double h[9], double radius)
{
  double u[3] = { h[0] - h[2] * h[6], h[3] - h[5] * h[6] };
  double v[3] = { h[1] - h[2] * h[7], h[4] - h[5] * h[7] }, w[3];
  double uu = motion_dot (u, u, 2), vv = motion_dot (v, v, 2);
  double uv = motion_dot (u, v, 2);
  double largest = (uu + vv) / 2 + hypot ((uu - vv) / 2, uv);

  u[2] = sqrt (fmax (largest - uu, 0));
  v[2] = copysign (sqrt (fmax (largest - vv, 0)), -uv);
  if (u[2] * h[6] + v[2] * h[7] < 0) {
    u[2] = -u[2];
    v[2] = -v[2];
  }
  for (int i = 0; i < 3; i++) {
    u[i] /= sqrt (largest);
    v[i] /= sqrt (largest);
  }
  motion_cross (w, u, v);

  double depth = radius / sqrt (largest);
  MotionTransform pose = { { h[2] * depth, h[5] * depth, depth } };
  motion_quaternion_from_matrix (pose.quaternion,
      (double[]){ u[0], v[0], w[0], u[1], v[1], w[1], u[2], v[2], w[2] });
  return pose;
}

/* `rays` has room for five numbers a corner. */
static bool
find_pose (
    MotionBundle *bundle, const MotionCamera *camera, int index, double *rays)
{
  const MotionKeptView *view = &bundle->set->views[index];
  MotionTransform *pose = &bundle->views[index].pose;
  double *points = rays + 3 * view->count;
  double mean[3] = { 0 }, back[4], ray[3], h[9];

  for (int i = 0; i < view->count; i++) {
    MotionVec2 pixel = view->corners[i].pixel;

    if (!motion_camera_unproject (
            camera, (double[]){ pixel.x, pixel.y }, rays + 3 * i))
      return false;
    for (int k = 0; k < 3; k++)
      mean[k] += rays[3 * i + k];
  }

  /* Turn to face the board, which a fisheye may see beside or behind it. */
  double turn[4] = { mean[1], -mean[0], 0,
    mean[2] + sqrt (motion_dot (mean, mean, 3)) };
  motion_quaternion_normalize (turn);
  for (int i = 0; i < view->count; i++) {
    motion_quaternion_rotate (ray, turn, rays + 3 * i);
    points[2 * i] = ray[0] / ray[2];
    points[2 * i + 1] = ray[1] / ray[2];
  }
  if (!motion_kept_view_fit_homography (view, points, h))
    return false;

  *pose = decompose (h, view->radius / bundle->unit);
  motion_quaternion_conjugate (back, turn);
  motion_quaternion_rotate (pose->position, back, pose->position);
  motion_quaternion_multiply (pose->quaternion, back, pose->quaternion);
  return motion_matrix_is_finite (pose->position, 3);
}

bool
motion_bundle_start (MotionBundle *bundle, const MotionViews *set)
{
  MotionBundle trial = { set, .model = MOTION_LENS_FISHEYE,
    .shared = { [MOTION_SHARED_CX] = (set->width - 1) / 2.0,
        [MOTION_SHARED_CY] = (set->height - 1) / 2.0 } };
  int most = 0;

  for (int i = 0; i < set->count; i++) {
    trial.unit = fmax (trial.unit, set->views[i].radius);
    most = MAX (most, set->views[i].count);
  }

  double *rays = g_new (double, 5 * most);
  bundle->noise = INFINITY;
  for (int step = 0; step < N_FOCALS; step++) {
    bool posed = true;

    trial.shared[MOTION_SHARED_FX] = trial.shared[MOTION_SHARED_FY] =
        SHORTEST_FOCAL * pow (FOCAL_STEP, step) *
        hypot (set->width, set->height) / 2;

    MotionCamera camera = motion_bundle_get_camera (&trial);
    for (int i = 0; posed && i < set->count; i++)
      posed = find_pose (&trial, &camera, i, rays);
    if (!posed)
      continue;
    motion_bundle_measure_noise (&trial);
    if (trial.noise < bundle->noise)
      *bundle = trial;
  }
  g_free (rays);
  return isfinite (bundle->noise);
}
