/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "chessboard.h"

#include <math.h>
#include <motion/random.h>

#define NOISE 3.0

MotionCamera
chessboard_camera (int width)
{
  return (MotionCamera){ MOTION_LENS_PINHOLE, width, width * 3 / 4, 5,
    0.9 * width, 0.905 * width, 0.51 * width, 0.365 * width,
    { -0.25, 0.08, 0.001, -0.002 } };
}

MotionTransform
chessboard_pose (int index)
{
  double x = 0.28 * sin (2.4 * index + 1), y = 0.28 * cos (1.7 * index);
  double z = 0.15 * sin (index), length = sqrt (1 + x * x + y * y + z * z);

  return (MotionTransform){ { 0.085 * sin (1.3 * index),
                                0.055 * cos (2.1 * index), 0.33 },
    { 1 / length, z / length, y / length, x / length } };
}

MotionVec2
chessboard_place (int index)
{
  int column = index % TEST_COLUMNS, row = index / TEST_COLUMNS;

  return (
      MotionVec2){ (float) (TEST_SQUARE * (column - (TEST_COLUMNS - 1) / 2.0)),
    (float) (TEST_SQUARE * ((TEST_ROWS - 1) / 2.0 - row)) };
}

/* Where a pixel's ray meets the board, in squares from its top left. */
static void
trace (const MotionCamera *camera, const MotionTransform *to_board, int x,
    int y, double at[2])
{
  const double *eye = to_board->position;
  double ray[3] = { 0, 0, 1 };

  motion_camera_unproject (camera, (double[]){ x, y }, ray);
  motion_transform_apply (to_board, ray, ray);

  double length = eye[2] / (eye[2] - ray[2]);
  at[0] = (TEST_COLUMNS + 1) / 2.0 +
      (eye[0] + length * (ray[0] - eye[0])) / TEST_SQUARE;
  at[1] = (TEST_ROWS + 1) / 2.0 -
      (eye[1] + length * (ray[1] - eye[1])) / TEST_SQUARE;
}

/* Under a Gaussian: a square wave of `count` halves, and the span of them. */
static void
blur_wave (double at, double sigma, int count, double *wave, double *span)
{
  double edge = CLAMP (round (at), 0, count);
  double step = erf ((at - edge) / (sigma * G_SQRT2));

  *span = edge == 0 ? (1 + step) / 2 : edge == count ? (1 - step) / 2 : 1;
  *wave = (edge == 0              ? *span
                  : edge == count ? -*span
                                  : step) *
      ((int) edge % 2 ? -1 : 1);
}

uint8_t *
chessboard_render (
    const MotionCamera *camera, const MotionTransform *pose, double blur)
{
  uint8_t *pixels = g_malloc ((size_t) camera->width * camera->height);
  MotionTransform to_board = motion_transform_invert (pose);
  double sigma = blur * pose->position[2] / camera->fx / TEST_SQUARE;
  MotionRandom random;

  motion_random_init (&random, 1);
  for (int i = 0; i < camera->width * camera->height; i++) {
    double at[2], wave[2], span[2];

    trace (camera, &to_board, i % camera->width, i / camera->width, at);
    blur_wave (at[0], sigma, TEST_COLUMNS + 1, &wave[0], &span[0]);
    blur_wave (at[1], sigma, TEST_ROWS + 1, &wave[1], &span[1]);
    pixels[i] = (uint8_t) (210 - 85 * (span[0] * span[1] + wave[0] * wave[1]) +
        NOISE * sqrt (12) * (motion_random_uniform (&random) - 0.5));
  }
  return pixels;
}

double
lens_distance (const MotionCamera *real, const MotionCamera *found)
{
  double sums[2] = { 0 }, squares = 0, ray[3], seen[2];
  int count = 0;

  for (int y = 0; y < real->height; y += real->height / 12) {
    for (int x = 0; x < real->width; x += real->width / 16) {
      if (!motion_camera_unproject (real, (double[]){ x, y }, ray))
        continue;
      if (!motion_camera_project (found, ray, seen))
        return INFINITY;
      sums[0] += seen[0] - x;
      sums[1] += seen[1] - y;
      squares += pow (seen[0] - x, 2) + pow (seen[1] - y, 2);
      count++;
    }
  }
  return sqrt (squares / count - pow (hypot (sums[0], sums[1]) / count, 2));
}
