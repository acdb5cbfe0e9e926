/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "image/kernels.h"

#include "image/plane.h"

static void
read_u8 (float *out, const uint8_t *in, int step, int count, float gain,
    float offset)
{
  for (int x = 0; x < count; x++)
    out[x] = in[x * step] * gain + offset;
}

static void
read_u16 (float *out, const uint8_t *in, int mask, int count, float gain,
    float offset)
{
  for (int x = 0; x < count; x++)
    out[x] = ((in[2 * x] | in[2 * x + 1] << 8) & mask) * gain + offset;
}

static void
read_rgb (float *out, const uint8_t *const rgb[3], int step, int count,
    float gain, float offset)
{
  for (int x = 0; x < count; x++) {
    float luma = MOTION_LUMA_RED * rgb[0][x * step] +
        MOTION_LUMA_GREEN * rgb[1][x * step] +
        MOTION_LUMA_BLUE * rgb[2][x * step];
    out[x] = luma * gain + offset;
  }
}

static void
halve_u8 (float *out, const uint8_t *const rows[4], int count, float gain,
    float offset)
{
  for (int x = 0; x < count; x++) {
    int sums[4];

    for (int i = 0; i < 4; i++) {
      const uint8_t *in = rows[i] + 2 * x;

      sums[i] = in[-1] + in[2] + 3 * (in[0] + in[1]);
    }
    out[x] =
        (sums[0] + sums[3] + 3 * (sums[1] + sums[2])) * (gain / 64) + offset;
  }
}

static void
mix (float *out, const float *const *rows, const float *weights, int n_rows,
    int count)
{
  for (int x = 0; x < count; x++) {
    float sum = 0;
    for (int i = 0; i < n_rows; i++)
      sum += weights[i] * rows[i][x];
    out[x] = sum;
  }
}

static void
halve (float *out, const float *in, int count)
{
  for (int x = 0; x < count; x++, in += 2)
    out[x] = 0.125f * (in[-1] + in[2]) + 0.375f * (in[0] + in[1]);
}

static void
enlarge (float *out, const float *in, int count)
{
  for (int x = 0; x < count; x++) {
    out[2 * x] = 0.75f * in[x] + 0.25f * in[x - 1];
    out[2 * x + 1] = 0.75f * in[x] + 0.25f * in[x + 1];
  }
}

static void
warp (float *const *out, float *inside, const float *const *planes,
    int n_planes, const MotionWarpRow *row, int count)
{
  for (int i = 0; i < count; i++) {
    float to_x = row->x + i * row->step + (row->u ? row->gain * row->u[i] : 0),
          to_y = row->y + (row->u ? row->gain * row->v[i] : 0);
    float x = motion_clamp (to_x, 0, row->width - 1),
          y = motion_clamp (to_y, 0, row->height - 1);
    int left = (int) x, top = (int) y;

    for (int k = 0; k < n_planes; k++)
      out[k][i] = motion_bilinear (
          planes[k] + top * row->stride + left, row->stride, x - left, y - top);
    if (inside)
      inside[i] = motion_max (1 - fabsf (to_x - x) - fabsf (to_y - y), 0);
  }
}

const MotionImageKernels motion_image_kernels_c = {
  .read_u8 = read_u8,
  .read_u16 = read_u16,
  .read_rgb = read_rgb,
  .halve_u8 = halve_u8,
  .mix = mix,
  .halve = halve,
  .enlarge = enlarge,
  .warp = warp,
};

const MotionImageKernels *
motion_image_kernels (MotionCpu cpu)
{
  return MOTION_CPU_SELECT (
      cpu, &motion_image_kernels_c, &motion_image_kernels_simd);
}
