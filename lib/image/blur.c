/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "image/blur.h"

MotionBlur
motion_blur_gaussian (float sigma, int radius)
{
  MotionBlur blur = { MIN (
      radius > 0 ? radius : (int) (3 * sigma + 0.5f), MOTION_MAX_BLUR_RADIUS) };
  float sum = 0;

  for (int i = 0; i <= 2 * blur.radius; i++)
    sum += blur.weights[i] = i == blur.radius
        ? 1
        : expf (-0.5f * motion_square ((i - blur.radius) / sigma));
  for (int i = 0; i <= 2 * blur.radius; i++)
    blur.weights[i] /= sum;
  return blur;
}

void
motion_blur_row (const MotionImageKernels *kernels, float *out,
    const float *row, const float *weights, int radius, int count)
{
  const float *taps[MOTION_MAX_BLUR_TAPS];

  for (int i = 0; i <= 2 * radius; i++)
    taps[i] = row + i - radius;
  kernels->mix (out, taps, weights, 2 * radius + 1, count);
}

static int
mirror (int index, int size)
{
  while (index < 0 || index >= size)
    index = index < 0 ? -1 - index : 2 * size - 1 - index;
  return index;
}

void
motion_plane_blur (MotionPlane *target, const MotionPlane *source,
    const MotionBlur *blur, float gain, void *scratch)
{
  const MotionImageKernels *kernels = motion_image_kernels (motion_cpu ());
  float *mixed = (float *) scratch + MOTION_BLUR_MARGIN,
        weights[MOTION_MAX_BLUR_TAPS];
  int radius = blur->radius, width = source->width;
  const float *rows[MOTION_MAX_BLUR_TAPS];

  for (int i = 0; i <= 2 * radius; i++)
    weights[i] = gain * blur->weights[i];

  for (int y = 0; y < source->height; y++) {
    for (int i = 0; i <= 2 * radius; i++)
      rows[i] =
          motion_plane_row (source, mirror (y + i - radius, source->height));
    kernels->mix (mixed, rows, weights, 2 * radius + 1, width);
    for (int i = 0; i < radius; i++) {
      mixed[-1 - i] = mixed[mirror (-1 - i, width)];
      mixed[width + i] = mixed[mirror (width + i, width)];
    }
    motion_blur_row (kernels, motion_plane_row (target, y), mixed,
        blur->weights, radius, width);
  }
}
