/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "markers.h"

#include <math.h>

#define CELLS (TEST_MARKER_BITS + 2)
#define GROUND 120.0

/* Of the Gaussian blur, in pixels. */
#define BLUR 0.7

Stage
stage_default (void)
{
  Stage stage = {
    .side = 0.05, .margin = 1, .black = 40, .white = 210, .noise = 3
  };

  motion_camera_from_fov (&stage.camera, 320, 240, 60, NULL);
  motion_random_init (&stage.random, 1);
  return stage;
}

MotionTransform
marker_pose (double x, double y, double z, double rx, double ry, double rz)
{
  const double half = G_PI / 360;
  double sx = sin (rx * half), sy = sin (ry * half), sz = sin (rz * half);
  double cx = cos (rx * half), cy = cos (ry * half), cz = cos (rz * half);

  return (MotionTransform){ { x, y, z },
    { cx * cy * cz - sx * sy * sz, -(cx * cy * sz + sx * sy * cz),
        cx * sy * cz - sx * cy * sz, -(sx * cy * cz + cx * sy * sz) } };
}

/* Of any length. Most stages have an ideal lens, which needs no iteration. */
static bool
find_ray (const MotionCamera *camera, double x, double y, double ray[3])
{
  bool ideal = camera->model == MOTION_LENS_PINHOLE;

  for (int i = 0; i < camera->n_distortion; i++)
    ideal &= camera->distortion[i] == 0;
  ray[0] = (x - camera->cx) / camera->fx;
  ray[1] = (y - camera->cy) / camera->fy;
  ray[2] = 1;
  return ideal || motion_camera_unproject (camera, (double[]){ x, y }, ray);
}

/* Where a pixel's ray meets the marker's plane, in cells from its top left. */
static bool
trace (const Stage *stage, const MotionTransform *to_marker, double x, double y,
    double cells[2])
{
  const double *eye = to_marker->position;
  double ray[3];

  if (!find_ray (&stage->camera, x, y, ray))
    return false;
  motion_transform_apply (to_marker, ray, ray);

  double length = eye[2] / (eye[2] - ray[2]);
  cells[0] =
      CELLS * (0.5 + (eye[0] + length * (ray[0] - eye[0])) / stage->side);
  cells[1] =
      CELLS * (0.5 - (eye[1] + length * (ray[1] - eye[1])) / stage->side);
  return eye[2] > 0 && length > 0;
}

static bool
is_black (int column, int row)
{
  if (MIN (column, row) < 0 || MAX (column, row) >= CELLS)
    return false;
  return MIN (column, row) == 0 || MAX (column, row) == CELLS - 1 ||
      !(TEST_MARKER_CODE >> ((row - 1) * TEST_MARKER_BITS + column - 1) & 1);
}

/* How much of a Gaussian around `at` lies between `low` and `high`. */
static double
cover (double low, double high, double at, double sigma)
{
  if (at < low - 4 * sigma || at > high + 4 * sigma)
    return 0;
  return (erf ((high - at) / (sigma * G_SQRT2)) -
             erf ((low - at) / (sigma * G_SQRT2))) /
      2;
}

static double
shade (const Stage *stage, const MotionTransform *to_marker, int x, int y,
    double behind)
{
  double at[2], right[2], below[2], sigma[2], card = 1, ink = 0;

  if (!trace (stage, to_marker, x, y, at) ||
      fmax (fabs (at[0] - CELLS / 2.0), fabs (at[1] - CELLS / 2.0)) >
          CELLS / 2.0 + stage->margin + 1 ||
      !trace (stage, to_marker, x + 1, y, right) ||
      !trace (stage, to_marker, x, y + 1, below))
    return behind;

  for (int i = 0; i < 2; i++) {
    sigma[i] = BLUR * hypot (right[i] - at[i], below[i] - at[i]);
    card *= cover (-stage->margin, CELLS + stage->margin, at[i], sigma[i]);
  }
  for (int row = (int) at[1] - 1; row <= at[1] + 1; row++) {
    for (int column = (int) at[0] - 1; column <= at[0] + 1; column++) {
      if (is_black (column, row))
        ink += cover (column - stage->spread * !is_black (column - 1, row),
                   column + 1 + stage->spread * !is_black (column + 1, row),
                   at[0], sigma[0]) *
            cover (row - stage->spread * !is_black (column, row - 1),
                row + 1 + stage->spread * !is_black (column, row + 1), at[1],
                sigma[1]);
    }
  }
  return behind + card * (stage->white - behind) +
      ink * (stage->black - stage->white);
}

uint8_t *
stage_render (Stage *stage, const MotionTransform *poses, int count)
{
  int width = stage->camera.width, height = stage->camera.height;
  uint8_t *pixels = g_malloc ((size_t) width * height);

  memset (pixels, (int) GROUND, (size_t) width * height);
  for (int k = 0; k < count; k++) {
    MotionTransform to_marker = motion_transform_invert (&poses[k]);
    MotionVec2 a = stage_corner (stage, &poses[k], 0);
    MotionVec2 b = stage_corner (stage, &poses[k], 2);
    int x0 = (int) (a.x + b.x) / 2, y0 = (int) (a.y + b.y) / 2;
    int reach = (int) (1.1 * hypotf (a.x - b.x, a.y - b.y));

    for (int y = MAX (y0 - reach, 0); y < MIN (y0 + reach, height); y++) {
      for (int x = MAX (x0 - reach, 0); x < MIN (x0 + reach, width); x++) {
        double value = shade (stage, &to_marker, x, y, pixels[y * width + x]);
        pixels[y * width + x] = (uint8_t) lround (CLAMP (value, 0, 255));
      }
    }
  }
  for (int i = 0; i < width * height; i++) {
    double value = pixels[i] +
        stage->noise * sqrt (12) *
            (motion_random_uniform (&stage->random) - 0.5);
    pixels[i] = (uint8_t) (CLAMP (value, 0, 255) + 0.5);
  }
  return pixels;
}

MotionVec2
stage_corner (const Stage *stage, const MotionTransform *pose, int corner)
{
  double half = stage->side / 2, pixel[2] = { 0 };
  double point[3] = { corner == 1 || corner == 2 ? half : -half,
    corner < 2 ? half : -half };

  motion_transform_apply (pose, point, point);
  motion_camera_project (&stage->camera, point, pixel);
  return (MotionVec2){ (float) pixel[0], (float) pixel[1] };
}

double
millimetres_between (const MotionTransform *a, const MotionTransform *b)
{
  double square = 0;

  for (int i = 0; i < 3; i++)
    square += pow (a->position[i] - b->position[i], 2);
  return 1000 * sqrt (square);
}

double
degrees_between (const MotionTransform *a, const MotionTransform *b)
{
  double dot = 0;

  for (int i = 0; i < 4; i++)
    dot += a->quaternion[i] * b->quaternion[i];
  return acos (MIN (1, fabs (dot))) * 360 / G_PI;
}
