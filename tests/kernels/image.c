/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "harness.h"

#include "image/kernels.h"

KERNEL_CHECK (image_read_u8, 1e-5)
{
  int step = (int) kernel_uniform (run, 1, 4);
  const uint8_t *in = kernel_bytes (run, (run->width - 1) * step + 1);
  float *out = kernel_floats (run, run->width, 0, 0);

  KERNEL_CALL (motion_image_kernels (run->cpu)->read_u8 (
      out, in, step, run->width, 1.16f, -18.6f));
}

KERNEL_CHECK (image_read_u16, 1e-5)
{
  const uint8_t *in = kernel_bytes (run, 2 * run->width);
  float *out = kernel_floats (run, run->width, 0, 0);

  KERNEL_CALL (motion_image_kernels (run->cpu)->read_u16 (
      out, in, 0xffc0, run->width, 0.004f, -18.6f));
}

KERNEL_CHECK (image_read_rgb, 1e-5)
{
  int step = (int) kernel_uniform (run, 3, 5);
  int red = kernel_uniform (run, 0, 1) < 0.5f ? 0 : 2;
  const uint8_t *in = kernel_bytes (run, (run->width - 1) * step + 3);
  const uint8_t *rgb[3] = { in + red, in + 1, in + 2 - red };
  float *out = kernel_floats (run, run->width, 0, 0);

  KERNEL_CALL (motion_image_kernels (run->cpu)->read_rgb (
      out, rgb, step, run->width, 1, 0));
}

KERNEL_CHECK (image_halve_u8, 1e-5)
{
  const uint8_t *rows[4];
  float *out = kernel_floats (run, run->width, 0, 0);

  for (int i = 0; i < 4; i++)
    rows[i] = kernel_bytes (run, 2 * run->width + 2) + 1;
  KERNEL_CALL (motion_image_kernels (run->cpu)->halve_u8 (
      out, rows, run->width, 1.16f, -18.6f));
}

KERNEL_CHECK (image_mix, 1e-5)
{
  const float *in = kernel_floats (run, 5 * run->stride, 0, 255);
  const float *weights = kernel_floats (run, 5, 0, 1);
  float *out = kernel_row (run, run->width, 0, 0);
  const float *rows[5];

  for (int i = 0; i < 5; i++)
    rows[i] = in + i * run->stride;
  KERNEL_CALL (
      motion_image_kernels (run->cpu)->mix (out, rows, weights, 5, run->width));
}

KERNEL_CHECK (image_halve, 1e-5)
{
  const float *in = kernel_floats (run, 2 * run->stride, 0, 255) + 1;
  float *out = kernel_row (run, run->width, 0, 0);

  KERNEL_CALL (motion_image_kernels (run->cpu)->halve (out, in, run->width));
}

KERNEL_CHECK (image_enlarge, 1e-5)
{
  const float *in = kernel_floats (run, run->stride, 0, 255) + 1;
  float *out = kernel_padded (run, 2 * run->width, 14, 0, 0);

  KERNEL_CALL (motion_image_kernels (run->cpu)->enlarge (out, in, run->width));
}

KERNEL_CHECK (image_warp, 1e-3)
{
  const int height = 5;
  /* Smooth motion has a path of its own. */
  float low = kernel_uniform (run, -9, 3),
        spread = kernel_uniform (run, 0, 1) < 0.5f ? 0.01f : 12;
  const float *plane =
      kernel_floats (run, (height + 1) * run->stride, 100, 255);
  MotionWarpRow row = { kernel_row (run, run->width, low, low + spread),
    kernel_row (run, run->width, -0.4f, spread - 0.4f), 0.5f, 1, 2, 1,
    run->width, height, run->stride };
  float *out = kernel_row (run, run->width, 0, 0),
        *inside = kernel_row (run, run->width, 0, 0);

  KERNEL_CALL (motion_image_kernels (run->cpu)->warp (
      &out, inside, &plane, 1, &row, run->width));
}
