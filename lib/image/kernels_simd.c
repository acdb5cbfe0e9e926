/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "image/kernels.h"

#include "image/taps.h"

static void
read_u8 (float *out, const uint8_t *in, int step, int count, float gain,
    float offset)
{
  int x = 0;

  for (; step == 1 && x + MOTION_LANES <= count; x += MOTION_LANES)
    vf_store (out + x, vf_load_u8 (in + x) * gain + offset);
  /* This load ends a byte past its last sample, so it leaves the final one. */
  for (; step == 2 && x + MOTION_LANES < count; x += MOTION_LANES)
    vf_store (
        out + x, vf_from_int (vi_load_u16 (in + 2 * x) & 255) * gain + offset);
  motion_image_kernels_c.read_u8 (
      out + x, in + x * step, step, count - x, gain, offset);
}

static void
read_u16 (float *out, const uint8_t *in, int mask, int count, float gain,
    float offset)
{
  int x = 0;

  for (; x + MOTION_LANES <= count; x += MOTION_LANES)
    vf_store (
        out + x, vf_from_int (vi_load_u16 (in + 2 * x) & mask) * gain + offset);
  motion_image_kernels_c.read_u16 (
      out + x, in + 2 * x, mask, count - x, gain, offset);
}

static void
read_rgb (float *out, const uint8_t *const rgb[3], int step, int count,
    float gain, float offset)
{
  uintptr_t red = (uintptr_t) rgb[0], green = (uintptr_t) rgb[1],
            blue = (uintptr_t) rgb[2];
  bool packed = (step == 3 || step == 4) && red + blue == 2 * green &&
      (red + 1 == green || blue + 1 == green);
  const uint8_t *first = red < blue ? rgb[0] : rgb[2];
  float first_weight = red < blue ? MOTION_LUMA_RED : MOTION_LUMA_BLUE;
  float last_weight = red < blue ? MOTION_LUMA_BLUE : MOTION_LUMA_RED;
  int x = 0;

  /* The loads reach into the two pixels that follow. */
  for (; packed && x + MOTION_LANES + 2 <= count; x += MOTION_LANES) {
    Vi pixels =
        step == 3 ? vi_load_u24 (first + 3 * x) : vi_load (first + 4 * x);
    Vf luma = first_weight * vf_from_int (pixels & 255) +
        MOTION_LUMA_GREEN * vf_from_int (pixels >> 8 & 255) +
        last_weight * vf_from_int (pixels >> 16 & 255);
    vf_store (out + x, luma * gain + offset);
  }

  const uint8_t *rest[3] = { rgb[0] + x * step, rgb[1] + x * step,
    rgb[2] + x * step };
  motion_image_kernels_c.read_rgb (
      out + x, rest, step, count - x, gain, offset);
}

/* Sixteen-bit lanes hold 64 * 255, and each loads as a pair of pixels. */
typedef uint16_t Words __attribute__ ((vector_size (32)));

SIMD_INLINE Words
halve_bytes (const uint8_t *in)
{
  Words left = (Words) vi_load (in - 1), right = (Words) vi_load (in + 1);

  return (left & 255) + (right >> 8) + 3 * ((left >> 8) + (right & 255));
}

static void
halve_u8 (float *out, const uint8_t *const rows[4], int count, float gain,
    float offset)
{
  const int run = 2 * MOTION_LANES;
  const uint8_t *a = rows[0], *b = rows[1], *c = rows[2], *d = rows[3];

  if (count < run) {
    motion_image_kernels_c.halve_u8 (out, rows, count, gain, offset);
    return;
  }

  for (int start = 0; start < count; start += run) {
    int x =
        MIN (start, count - run); /* The last run overlaps the one before. */
    Vi sums = (Vi) (halve_bytes (a + 2 * x) + halve_bytes (d + 2 * x) +
        3 * (halve_bytes (b + 2 * x) + halve_bytes (c + 2 * x)));
    Vf first, second;

    vf_zip (
        vf_from_int (sums & 0xffff), vf_from_int (sums >> 16), &first, &second);
    vf_store (out + x, first * (gain / 64) + offset);
    vf_store (out + x + MOTION_LANES, second * (gain / 64) + offset);
  }
}

SIMD_INLINE void
mix_vectors (float *out, const float *const *rows, const float *weights,
    int n_rows, int x, int n_vectors)
{
  Vf sums[4] = { 0 };

  for (int i = 0; i < n_rows; i++) {
    for (int k = 0; k < n_vectors; k++)
      sums[k] += weights[i] * vf_load (rows[i] + x + k * MOTION_LANES);
  }
  for (int k = 0; k < n_vectors; k++)
    vf_store (out + x + k * MOTION_LANES, sums[k]);
}

static void
mix (float *out, const float *const *rows, const float *weights, int n_rows,
    int count)
{
  int x = 0;

  for (; x + 4 * MOTION_LANES <= count; x += 4 * MOTION_LANES)
    mix_vectors (out, rows, weights, n_rows, x, 4);
  for (; x < count; x += MOTION_LANES)
    mix_vectors (out, rows, weights, n_rows, x, 1);
}

static void
halve (float *out, const float *in, int count)
{
  for (int x = 0; x < count; x += MOTION_LANES, in += 2 * MOTION_LANES) {
    Vf a = 0.125f * (vf_load (in - 1) + vf_load (in + 2)) +
        0.375f * (vf_load (in) + vf_load (in + 1));
    Vf b = 0.125f * (vf_load (in + 7) + vf_load (in + 10)) +
        0.375f * (vf_load (in + 8) + vf_load (in + 9));
    Vf even, odd;
    vf_unzip (a, b, &even, &odd);
    vf_store (out + x, even);
  }
}

static void
enlarge (float *out, const float *in, int count)
{
  for (int x = 0; x < count; x += MOTION_LANES) {
    Vf centre = 0.75f * vf_load (in + x), a, b;
    vf_zip (centre + 0.25f * vf_load (in + x - 1),
        centre + 0.25f * vf_load (in + x + 1), &a, &b);
    vf_store (out + 2 * x, a);
    vf_store (out + 2 * x + MOTION_LANES, b);
  }
}

static void
warp (float *const *out, float *inside, const float *const *planes,
    int n_planes, const MotionWarpRow *warp_row, int count)
{
  const MotionWarpRow row = *warp_row;

  for (int i = 0; i < count; i += MOTION_LANES) {
    Vf x = row.x + (vf_lane_numbers () + (float) i) * row.step,
       y = vf_set (row.y);
    MotionTaps taps;

    if (row.u) {
      x += row.gain * vf_load (row.u + i);
      y += row.gain * vf_load (row.v + i);
    }
    Vf within =
        taps_init_clamped (&taps, x, y, row.width, row.height, row.stride);
    for (int k = 0; k < n_planes; k++)
      vf_store (out[k] + i, taps_sample (&taps, planes[k], row.stride));
    if (inside)
      vf_store (inside + i, within);
  }
}

const MotionImageKernels motion_image_kernels_simd = {
  .read_u8 = read_u8,
  .read_u16 = read_u16,
  .read_rgb = read_rgb,
  .halve_u8 = halve_u8,
  .mix = mix,
  .halve = halve,
  .enlarge = enlarge,
  .warp = warp,
};
