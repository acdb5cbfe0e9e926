/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "geometry/camera_motion.h"

#include "linalg/matrix.h"

#include <math.h>

/* Far beyond any picture, and yet safe to multiply as floats. */
#define LARGEST_ENTRY 1e9

/* `out` may be `h`, whose last entry is divided last. */
static void
normalize (double out[9], const double h[9])
{
  for (int i = 0; i < 9; i++)
    out[i] = h[i] / h[8];
}

void
motion_warp_compose (
    double out[9], const double first[9], const double second[9])
{
  double product[9];

  motion_warp_chain (product, first, second);
  normalize (out, product);
}

void
motion_warp_invert (double out[9], const double h[9])
{
  double adjugate[9];

  motion_warp_adjugate (adjugate, h);
  normalize (out, adjugate);
}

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
  normalize (h, h);
}

const char *
motion_warp_model_name (MotionWarpModel model)
{
  static const char *const names[] = { "homography", "affine", "similarity",
    "translation", "none" };

  g_return_val_if_fail ((unsigned) model < G_N_ELEMENTS (names), "none");

  return names[model];
}

static const char *
find_fault (const MotionCameraMotion *motion)
{
  const double *h = motion->homography;

  for (int i = 0; i < 9; i++) {
    if (!(fabs (h[i]) <= LARGEST_ENTRY))
      return "a homography with an entry that is not a number, or is past the "
             "limit of " G_STRINGIFY (LARGEST_ENTRY);
  }
  if (h[8] != 1)
    return "a homography that does not end with 1";
  if (motion_warp_determinant (h) == 0)
    return "a homography with no inverse";
  if ((unsigned) motion->model > MOTION_WARP_NONE)
    return "an unknown model";
  if (!(motion->confidence >= 0 && motion->confidence <= 1))
    return "a confidence outside 0 to 1";
  if (motion->model == MOTION_WARP_NONE ? motion->confidence > 0 : motion->cut)
    return motion->cut ? "a cut, and yet a model or a confidence"
                       : "a confidence, and yet no model";
  return NULL;
}

bool
motion_camera_motion_check (const MotionCameraMotion *motion, GError **error)
{
  g_return_val_if_fail (motion != NULL, false);

  const char *fault = find_fault (motion);

  if (fault)
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
        "the camera's motion has %s", fault);
  return !fault;
}

MotionVec2
motion_camera_motion_apply (const MotionCameraMotion *motion, MotionVec2 point)
{
  g_return_val_if_fail (motion != NULL, point);

  return motion_warp_point (motion->homography, point);
}

void
motion_camera_motion_summarize (const MotionCameraMotion *motion, int width,
    int height, MotionCameraMotionSummary *summary)
{
  g_return_if_fail (motion != NULL && summary != NULL);

  const double *h = motion->homography;
  MotionVec2 centre = { (width - 1) / 2.0f, (height - 1) / 2.0f };
  double ray[3], j[4];

  motion_matrix_multiply (ray, h, (double[]){ centre.x, centre.y, 1 }, 3, 3, 1);
  motion_warp_jacobian (h, centre, j);
  /* A homography from a file may send the centre to infinity. */
  if (!motion_matrix_is_finite (j, 4))
    *summary = (MotionCameraMotionSummary){ .scale = 1 };
  else
    *summary = (MotionCameraMotionSummary){ .dx = ray[0] / ray[2] - centre.x,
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

  if (scale_x == 1 && scale_y == 1)
    return scaled;
  motion_warp_change_frame (scaled.homography, (double[]){ scale_x, scale_y },
      (double[]){ (scale_x - 1) / 2, (scale_y - 1) / 2 });
  if (scaled.model == MOTION_WARP_SIMILARITY && scale_x != scale_y)
    scaled.model = MOTION_WARP_AFFINE;
  return scaled;
}
