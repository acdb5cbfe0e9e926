/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "stabilize/view.h"

#include "geometry/camera_motion.h"
#include "linalg/matrix.h"

#include <math.h>
#include <string.h>

/* No hand moves a picture further between frames, nor turns or distorts it
 * more. Such a step is a failed measurement, and would make the views singular.
 */
#define MAX_SHIFT 1.0
#define MAX_DISTORTION 0.25

static void
to_matrix (const MotionView *view, double h[9])
{
  const double *m = view->modes;

  h[0] = 1 + m[MOTION_VIEW_SCALE] + m[MOTION_VIEW_STRETCH];
  h[1] = m[MOTION_VIEW_SHEAR] - m[MOTION_VIEW_ROLL];
  h[2] = m[MOTION_VIEW_X];
  h[3] = m[MOTION_VIEW_SHEAR] + m[MOTION_VIEW_ROLL];
  h[4] = 1 + m[MOTION_VIEW_SCALE] - m[MOTION_VIEW_STRETCH];
  h[5] = m[MOTION_VIEW_Y];
  h[6] = m[MOTION_VIEW_KEYSTONE_X];
  h[7] = m[MOTION_VIEW_KEYSTONE_Y];
  h[8] = 1;
}

static MotionView
from_matrix (const double h[9])
{
  MotionView view = { {
      [MOTION_VIEW_X] = h[2],
      [MOTION_VIEW_Y] = h[5],
      [MOTION_VIEW_ROLL] = (h[3] - h[1]) / 2,
      [MOTION_VIEW_SCALE] = (h[0] + h[4]) / 2 - h[8],
      [MOTION_VIEW_STRETCH] = (h[0] - h[4]) / 2,
      [MOTION_VIEW_SHEAR] = (h[3] + h[1]) / 2,
      [MOTION_VIEW_KEYSTONE_X] = h[6],
      [MOTION_VIEW_KEYSTONE_Y] = h[7],
  } };

  return motion_view_scale (&view, 1 / h[8]);
}

MotionViewport
motion_viewport (int width, int height, double pixel_aspect)
{
  double diagonal = hypot (width * pixel_aspect, height);

  return (MotionViewport){ width, height,
    { width * pixel_aspect / diagonal, height / diagonal } };
}

MotionView
motion_view_from_pixels (
    const double homography[9], const MotionViewport *viewport)
{
  const double scale[2] = { 2 * viewport->half[0] / viewport->width,
    2 * viewport->half[1] / viewport->height };
  double origin[2], h[9];

  motion_viewport_locate (viewport, (MotionVec2){ 0 }, origin);
  memcpy (h, homography, sizeof h);
  motion_warp_change_frame (h, scale, origin);
  return from_matrix (h);
}

MotionView
motion_view_chain (const MotionView *first, const MotionView *second)
{
  double a[9], b[9], product[9];

  to_matrix (first, a);
  to_matrix (second, b);
  motion_warp_chain (product, a, b);
  return from_matrix (product);
}

MotionView
motion_view_invert (const MotionView *view)
{
  double h[9], adjugate[9];

  to_matrix (view, h);
  motion_warp_adjugate (adjugate, h);
  return from_matrix (adjugate);
}

MotionView
motion_view_scale (const MotionView *view, double factor)
{
  MotionView scaled;

  for (int i = 0; i < MOTION_VIEW_MODES; i++)
    scaled.modes[i] = view->modes[i] * factor;
  return scaled;
}

double
motion_view_size (const MotionView *view)
{
  return sqrt (motion_dot (view->modes, view->modes, MOTION_VIEW_MODES));
}

bool
motion_view_limit_mode (MotionView *view, int mode, double limit)
{
  double value = view->modes[mode];

  if (fabs (value) <= limit)
    return false;
  view->modes[mode] = isnan (value) ? 0 : copysign (limit, value);
  return true;
}

bool
motion_view_limit_step (MotionView *step)
{
  bool changed = false;

  for (int i = 0; i < MOTION_VIEW_MODES; i++)
    changed |= motion_view_limit_mode (
        step, i, i <= MOTION_VIEW_Y ? MAX_SHIFT : MAX_DISTORTION);
  return changed;
}

void
motion_view_apply (const MotionView *view, const double point[2],
    double result[2], MotionView slopes[2])
{
  double h[9], u = point[0], v = point[1];

  to_matrix (view, h);

  double w = 1 / (h[6] * u + h[7] * v + 1);
  double x = result[0] = (h[0] * u + h[1] * v + h[2]) * w;
  double y = result[1] = (h[3] * u + h[4] * v + h[5]) * w;

  if (!slopes)
    return;
  u *= w;
  v *= w;
  slopes[0] = (MotionView){ { w, 0, -v, u, u, v, -x * u, -x * v } };
  slopes[1] = (MotionView){ { 0, w, u, v, -v, u, -y * u, -y * v } };
}
