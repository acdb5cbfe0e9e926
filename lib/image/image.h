/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <motion/image.h>

#include "image/kernels.h"

/* The stored value of a channel at a pixel: 0 to 2^depth - 1. */
static inline int
motion_image_sample (
    const MotionImage *image, const MotionChannel *channel, int x, int y)
{
  const uint8_t *sample = channel->data +
      (y >> channel->y_shift) * channel->stride +
      (x >> channel->x_shift) * channel->step;

  if (image->depth == 8)
    return sample[0];
  return (sample[0] | sample[1] << 8) >> image->shift &
      ((1 << image->depth) - 1);
}

/* Writes the brightness of exactly `count` pixels from (x, y), all inside the
 * picture. Black is 0 and white 255 in every format and range. */
void motion_image_read_luma (const MotionImage *image,
    const MotionImageKernels *kernels, int x, int y, int count, float *luma);

/* Whether brightness is a plane of bytes, as in nearly all decoded video. */
static inline bool
motion_image_has_byte_plane (const MotionImage *image)
{
  return image->model != MOTION_COLOR_RGB && image->depth == 8 &&
      image->channels->step == 1;
}

/* Writes row `y` of such a picture's brightness at half size, as a pyramid has
 * it, without converting the full-size pixels. */
void motion_image_halve_luma (const MotionImage *image,
    const MotionImageKernels *kernels, int y, float *luma);
