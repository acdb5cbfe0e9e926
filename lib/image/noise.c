/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "image/noise.h"

#include "core/select.h"
#include "image/image.h"

#include <math.h>

#define STRIPS_ACROSS 10
#define STRIPS_DOWN 16
#define STRIP_LENGTH 34

/* For Gaussian noise, the mean magnitude of the filter below over its standard
 * deviation, and the lower quartile of a strip's mean over the true mean. */
#define FILTER_GAIN (6 * 0.7979f)
#define QUARTILE_BIAS 0.87f

/* The second difference along both axes, which is blind to edges that follow
 * either axis and to smooth shading (Immerkaer, 1996). */
static float
strip_roughness (const MotionImage *image, int x, int y, int length)
{
  float rows[3][STRIP_LENGTH], across[STRIP_LENGTH], sum = 0;

  for (int i = 0; i < 3; i++)
    motion_image_read_luma (
        image, motion_image_kernels (motion_cpu ()), x, y + i, length, rows[i]);
  for (int i = 0; i < length; i++)
    across[i] = rows[0][i] - 2 * rows[1][i] + rows[2][i];
  for (int i = 2; i < length; i++)
    sum += fabsf (across[i - 2] - 2 * across[i - 1] + across[i]);
  return sum / (length - 2);
}

float
motion_image_noise (const MotionImage *image)
{
  float rounding = 255.0f / ((1 << image->depth) - 1) / sqrtf (12);
  float strips[STRIPS_ACROSS * STRIPS_DOWN];
  int length = MIN (STRIP_LENGTH, image->width), count = 0;

  if (image->width < 3 || image->height < 3)
    return rounding;

  for (int row = 0; row < STRIPS_DOWN; row++) {
    for (int column = 0; column < STRIPS_ACROSS; column++) {
      int x = (image->width - length) * column / (STRIPS_ACROSS - 1);
      int y = (image->height - 3) * (row * STRIPS_ACROSS + column) /
          (STRIPS_DOWN * STRIPS_ACROSS - 1);
      strips[count] = strip_roughness (image, x, y, length);
      /* Black bars and clipped highlights say nothing of the rest. */
      count += strips[count] > rounding / 16;
    }
  }
  if (count < STRIPS_DOWN)
    return rounding;

  return fmaxf (
      motion_select (strips, count, count / 4) / (FILTER_GAIN * QUARTILE_BIAS),
      rounding);
}
