/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/camera.h"

#include "core/params.h"
#include "linalg/matrix.h"
#include "linalg/rotation.h"

#include <math.h>
#include <motion/image.h>

/* Indices of OpenCV's pinhole coefficients. */
enum {
  K1,
  K2,
  P1,
  P2,
  K3,
  K4,
  K5,
  K6,
  S1,
  S2,
  S3,
  S4,
  TILT_X,
  TILT_Y
};

/* Far beyond any real camera, and far from overflow. */
#define MAX_MAGNITUDE 1e9
#define MIN_FOCAL_LENGTH 1e-3

#define NEWTON_STEPS 50

/* A calibration of square pixels may have fx and fy a percent or two apart, so
 * only a larger difference shows that they were not square. The ratio is then
 * taken to be right to a percent. */
#define MAX_SQUARE_MISMATCH 0.05
#define PIXEL_ASPECT_TOLERANCE 0.01

/* More than squeezing any usual picture into one row or column gives. */
#define MAX_PIXEL_ASPECT 1e5

/* The radially distorted radius, over the ideal one, by OpenCV's rational
 * model. For a fisheye the ideal radius is the angle from the axis, and the
 * model is Kannala and Brandt's (2006). */
static double
radial_gain (const MotionCamera *camera, double square)
{
  const double *d = camera->distortion;

  if (camera->model == MOTION_LENS_FISHEYE)
    return 1 +
        square * (d[0] + square * (d[1] + square * (d[2] + square * d[3])));
  return (1 + square * (d[K1] + square * (d[K2] + square * d[K3]))) /
      (1 + square * (d[K4] + square * (d[K5] + square * d[K6])));
}

/* A polynomial fitted inside the picture turns round somewhere outside it, and
 * would put far points back in view. */
static bool
is_monotonic (const MotionCamera *camera, double square)
{
  static const double shares[] = { 0.3, 0.55, 0.8, 0.999, 1 };
  double last = 0;

  for (size_t i = 0; i < G_N_ELEMENTS (shares); i++) {
    double radius =
        shares[i] * radial_gain (camera, square * shares[i] * shares[i]);

    if (!(radius > last))
      return false;
    last = radius;
  }
  return true;
}

/* Onto a sensor that is not square to the axis. */
static void
tilt (const double *d, double point[2])
{
  double cos_x = cos (d[TILT_X]), sin_x = sin (d[TILT_X]);
  double cos_y = cos (d[TILT_Y]), sin_y = sin (d[TILT_Y]);
  double depth = sin_y * point[0] + cos_y * (cos_x - sin_x * point[1]);

  point[1] = (cos_y * point[1] - sin_x * sin_y * point[0]) / depth;
  point[0] = cos_x * point[0] / depth;
}

/* `ideal` is x / z and y / z or, for a fisheye, the same direction with the
 * angle from the axis as its length. */
static bool
distort (const MotionCamera *camera, const double ideal[2], double out[2])
{
  const double *d = camera->distortion;
  double x = ideal[0], y = ideal[1], square = x * x + y * y;
  double gain = radial_gain (camera, square);

  out[0] = x * gain;
  out[1] = y * gain;
  if (camera->model == MOTION_LENS_PINHOLE) {
    out[0] += 2 * d[P1] * x * y + d[P2] * (square + 2 * x * x) +
        square * (d[S1] + square * d[S2]);
    out[1] += 2 * d[P2] * x * y + d[P1] * (square + 2 * y * y) +
        square * (d[S3] + square * d[S4]);
    if (d[TILT_X] != 0 || d[TILT_Y] != 0)
      tilt (d, out);
  }
  return is_monotonic (camera, square);
}

bool
motion_camera_project (
    const MotionCamera *camera, const double point[3], double pixel[2])
{
  g_return_val_if_fail (camera && point && pixel, false);

  double scale = point[2] > 0 ? 1 / point[2] : NAN, seen[2];

  if (camera->model == MOTION_LENS_FISHEYE) {
    double radius = sqrt (motion_dot (point, point, 2));

    if (radius > 0)
      scale = atan2 (radius, point[2]) / radius;
  }
  if (!distort (camera, (double[]){ scale * point[0], scale * point[1] }, seen))
    return false;
  pixel[0] = camera->fx * seen[0] + camera->cx;
  pixel[1] = camera->fy * seen[1] + camera->cy;
  return fabs (pixel[0]) < MAX_MAGNITUDE && fabs (pixel[1]) < MAX_MAGNITUDE;
}

/* One Newton step, halved until it brings `seen` nearer to `goal`. */
static bool
newton_step (const MotionCamera *camera, const double goal[2], double ideal[2],
    double seen[2])
{
  const double nudge = 1e-7;
  double dx = goal[0] - seen[0], dy = goal[1] - seen[1], by_x[2], by_y[2];

  distort (camera, (double[]){ ideal[0] + nudge, ideal[1] }, by_x);
  distort (camera, (double[]){ ideal[0], ideal[1] + nudge }, by_y);
  for (int i = 0; i < 2; i++) {
    by_x[i] -= seen[i];
    by_y[i] -= seen[i];
  }

  double scale = nudge / (by_x[0] * by_y[1] - by_x[1] * by_y[0]);
  for (int halvings = 0; halvings < 20; halvings++, scale /= 2) {
    double next[2] = { ideal[0] + scale * (dx * by_y[1] - dy * by_y[0]),
      ideal[1] + scale * (dy * by_x[0] - dx * by_x[1]) };

    if (distort (camera, next, seen) &&
        hypot (goal[0] - seen[0], goal[1] - seen[1]) < hypot (dx, dy)) {
      ideal[0] = next[0];
      ideal[1] = next[1];
      return true;
    }
  }
  return false;
}

bool
motion_camera_unproject (
    const MotionCamera *camera, const double pixel[2], double ray[3])
{
  g_return_val_if_fail (camera && pixel && ray, false);

  const double goal[2] = { (pixel[0] - camera->cx) / camera->fx,
    (pixel[1] - camera->cy) / camera->fy };
  double tolerance = 1e-11 * (1 + hypot (goal[0], goal[1]));
  double ideal[2] = { 0 }, seen[2] = { 0 };

  if (!isfinite (tolerance))
    return false;
  for (int step = 0; hypot (goal[0] - seen[0], goal[1] - seen[1]) > tolerance;
       step++) {
    if (step == NEWTON_STEPS || !newton_step (camera, goal, ideal, seen))
      return false;
  }

  double radius = hypot (ideal[0], ideal[1]);
  double angle = camera->model == MOTION_LENS_FISHEYE ? radius : atan (radius);
  for (int i = 0; i < 2; i++)
    ray[i] = radius > 0 ? ideal[i] * sin (angle) / radius : 0;
  ray[2] = cos (angle);
  return angle < G_PI;
}

static bool
check_numbers (const char *name, const double *values, int count, double least,
    GError **error)
{
  for (int i = 0; i < count; i++) {
    if (!motion_check_range (name, values[i], least, MAX_MAGNITUDE, error))
      return false;
  }
  return true;
}

static bool
check_ranges (const MotionCamera *camera, GError **error)
{
  return motion_check_range ("The camera's lens model", camera->model,
             MOTION_LENS_PINHOLE, MOTION_LENS_FISHEYE, error) &&
      check_numbers ("The camera's focal length",
          (double[]){ camera->fx, camera->fy }, 2, MIN_FOCAL_LENGTH, error) &&
      check_numbers ("The camera's principal point",
          (double[]){ camera->cx, camera->cy }, 2, -MAX_MAGNITUDE, error) &&
      motion_check_range ("The number of distortion coefficients",
          camera->n_distortion, 0,
          camera->model == MOTION_LENS_FISHEYE ? 4 : MOTION_MAX_DISTORTION,
          error) &&
      check_numbers ("A distortion coefficient", camera->distortion,
          MOTION_MAX_DISTORTION, -MAX_MAGNITUDE, error);
}

/* Programs written for 1.0 expect MOTION_ERROR_INVALID. */
bool
motion_camera_check (const MotionCamera *camera, GError **error)
{
  g_autoptr (GError) fault = NULL;

  if (check_ranges (camera, &fault))
    return true;
  g_set_error_literal (
      error, MOTION_ERROR, MOTION_ERROR_INVALID, fault->message);
  return false;
}

bool
motion_camera_from_fov (
    MotionCamera *camera, int width, int height, double degrees, GError **error)
{
  g_return_val_if_fail (camera != NULL, false);

  if (!motion_check_frame_size (width, height, error))
    return false;
  if (!(degrees > 0 && degrees < 180)) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
        "A field of view must be between 0 and 180 degrees, not %g", degrees);
    return false;
  }

  double focal = width / 2.0 / tan (degrees * G_PI / 360);
  *camera = (MotionCamera){ .width = width,
    .height = height,
    .n_distortion = 5,
    .fx = focal,
    .fy = focal,
    .cx = (width - 1) / 2.0,
    .cy = (height - 1) / 2.0 };
  return true;
}

/* Sizes get rounded: 854x480 stands for 16:9. */
static bool
has_shape (
    const MotionCamera *camera, double width, int height, double tolerance)
{
  double scale_x = width / camera->width;
  double scale_y = (double) height / camera->height;

  return fabs (scale_x - scale_y) <= tolerance * scale_x + 1.0 / camera->height;
}

/* Whether scaling alone can have made the video of the camera's picture. */
static bool
shows_same_view (
    const MotionCamera *camera, int width, int height, double pixel_aspect)
{
  const double rounding = 0.002;
  double own_aspect = camera->fy / camera->fx, displayed = width * pixel_aspect;

  if (has_shape (camera, width, height, rounding))
    return true;
  if (fabs (own_aspect - 1) > MAX_SQUARE_MISMATCH)
    return has_shape (
        camera, displayed / own_aspect, height, PIXEL_ASPECT_TOLERANCE);
  return has_shape (camera, displayed, height, rounding);
}

bool
motion_camera_resize_anamorphic (MotionCamera *camera, int width, int height,
    double pixel_aspect, GError **error)
{
  g_return_val_if_fail (camera != NULL, false);

  if (!motion_check_frame_size (width, height, error) ||
      !motion_check_range ("The pixel-aspect-ratio", pixel_aspect,
          1 / MAX_PIXEL_ASPECT, MAX_PIXEL_ASPECT, error))
    return false;

  if (camera->width > 0 && camera->height > 0 &&
      (width != camera->width || height != camera->height)) {
    double scale_x = (double) width / camera->width;
    double scale_y = (double) height / camera->height;

    if (!shows_same_view (camera, width, height, pixel_aspect)) {
      g_autofree char *shown = pixel_aspect == 1
          ? NULL
          : g_strdup_printf (
                ", shown as %.0fx%d", width * pixel_aspect, height);

      g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
          "The calibration is for %dx%d, but the video is %dx%d%s, which is "
          "another shape; calibrate in the mode that the camera runs in",
          camera->width, camera->height, width, height, shown ? shown : "");
      return false;
    }
    camera->fx *= scale_x;
    camera->fy *= scale_y;
    camera->cx = (camera->cx + 0.5) * scale_x - 0.5;
    camera->cy = (camera->cy + 0.5) * scale_y - 0.5;
  }
  camera->width = width;
  camera->height = height;
  return true;
}

bool
motion_camera_resize (
    MotionCamera *camera, int width, int height, GError **error)
{
  return motion_camera_resize_anamorphic (camera, width, height, 1, error);
}

void
motion_transform_apply (
    const MotionTransform *transform, const double point[3], double out[3])
{
  g_return_if_fail (transform && point && out);

  motion_quaternion_rotate (out, transform->quaternion, point);
  for (int i = 0; i < 3; i++)
    out[i] += transform->position[i];
}

MotionTransform
motion_transform_invert (const MotionTransform *transform)
{
  MotionTransform inverse = { .quaternion = { 0, 0, 0, 1 } };

  g_return_val_if_fail (transform != NULL, inverse);

  motion_quaternion_conjugate (inverse.quaternion, transform->quaternion);
  motion_quaternion_rotate (
      inverse.position, inverse.quaternion, transform->position);
  for (int i = 0; i < 3; i++)
    inverse.position[i] = -inverse.position[i];
  return inverse;
}
