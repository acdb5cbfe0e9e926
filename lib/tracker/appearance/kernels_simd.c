/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracker/appearance/kernels.h"

#include "core/simd.h"

/* Twelve sums and their inputs fill AVX2's registers. */
#define BLOCK_ROWS 4
#define BLOCK_VECTORS 3

SIMD_INLINE void
multiply_block (float *out, const float *a, const float *b, int inner,
    int columns, int rows, int vectors)
{
  Vf sums[BLOCK_ROWS][BLOCK_VECTORS] = { 0 };

  for (int k = 0; k < inner; k++, b += columns)
    for (int y = 0; y < rows; y++)
      for (int v = 0; v < vectors; v++)
        sums[y][v] += a[y * inner + k] * vf_load (b + v * MOTION_LANES);
  for (int y = 0; y < rows; y++)
    for (int v = 0; v < vectors; v++)
      vf_store (out + y * columns + v * MOTION_LANES, sums[y][v]);
}

SIMD_INLINE void
multiply_strip (float *out, const float *a, const float *b, int rows, int inner,
    int columns, int vectors)
{
  int y = 0;

  for (; y + BLOCK_ROWS <= rows; y += BLOCK_ROWS)
    multiply_block (out + y * columns, a + y * inner, b, inner, columns,
        BLOCK_ROWS, vectors);
  for (; y < rows; y++)
    multiply_block (
        out + y * columns, a + y * inner, b, inner, columns, 1, vectors);
}

static void
multiply (float *out, const float *a, const float *b, int rows, int inner,
    int columns)
{
  const int block = BLOCK_VECTORS * MOTION_LANES;
  int x = 0;

  for (; x + block <= columns; x += block)
    multiply_strip (out + x, a, b + x, rows, inner, columns, BLOCK_VECTORS);
  for (; x < columns; x += MOTION_LANES)
    multiply_strip (out + x, a, b + x, rows, inner, columns, 1);
}

static void
correlate (float *out, const float *filter, const float *sample,
    int frequencies, int channels)
{
  for (int k = 0; k < frequencies; k++) {
    const float *f = filter + 2 * k * channels, *s = sample + 2 * k * channels;
    Vf real = { 0 }, imaginary = { 0 };

    for (int c = 0; c < channels; c += MOTION_LANES) {
      Vf f_real = vf_load (f + c), f_imaginary = vf_load (f + channels + c);
      Vf s_real = vf_load (s + c), s_imaginary = vf_load (s + channels + c);

      real += f_real * s_real + f_imaginary * s_imaginary;
      imaginary += f_real * s_imaginary - f_imaginary * s_real;
    }
    out[2 * k] = vf_sum (real);
    out[2 * k + 1] = vf_sum (imaginary);
  }
}

SIMD_INLINE Vf
load_faded (const float *source, float keep)
{
  return keep * vf_load (source) + MOTION_FADE_GUARD - MOTION_FADE_GUARD;
}

static void
accumulate (float *sum, float keep, const float *sample, const float *factors,
    int frequencies, int channels)
{
  for (int k = 0; k < frequencies; k++) {
    float *real = sum + 2 * k * channels, *imaginary = real + channels;
    const float *s = sample + 2 * k * channels;
    Vf a = vf_set (factors[2 * k]), b = vf_set (factors[2 * k + 1]);

    for (int c = 0; c < channels; c += MOTION_LANES) {
      Vf s_real = vf_load (s + c), s_imaginary = vf_load (s + channels + c);

      vf_store (
          real + c, load_faded (real + c, keep) + a * s_real - b * s_imaginary);
      vf_store (imaginary + c,
          load_faded (imaginary + c, keep) + a * s_imaginary + b * s_real);
    }
  }
}

SIMD_INLINE Vf
interpolate (const float *in, Vf places, int last)
{
  int32_t index[MOTION_LANES];
  Vf left, right;

  places = vf_clamp (places, 0, last);
  Vi whole = vf_truncate (places);
  memcpy (index, &whole, sizeof index);
  vf_gather_pairs (in, index, &left, &right);
  return vf_lerp (left, right, places - vf_from_int (whole));
}

static void
resample (float *out, const float *in, const float *places, float spread,
    int last, int count)
{
  for (int x = 0; x < count; x += MOTION_LANES) {
    Vf middle = vf_load (places + x);
    Vf value = interpolate (in, middle - spread, last);

    if (spread > 0)
      value = 0.5f * (value + interpolate (in, middle + spread, last));
    vf_store (out + x, value);
  }
}

/* The gradients are found eight pixels at a time; then each pixel votes for
 * eight directions at a time. */
static void
bin_gradients (float *out, const float *row, ptrdiff_t stride, int cells)
{
  enum {
    ROOM = MOTION_CELL * MOTION_MAX_CELLS + MOTION_LANES
  };
  float dx[ROOM], dy[ROOM], least[ROOM];
  Vf cosines = vf_load (motion_direction_cos),
     sines = vf_load (motion_direction_sin);
  Vf rising = { 0 }, signed_rising = { 0 };

  for (int x = 0; x < MOTION_CELL * (cells + 1); x += MOTION_LANES) {
    Vf across = vf_load (row + x + 1) - vf_load (row + x - 1);
    Vf down = vf_load (row + x + stride) - vf_load (row + x - stride);

    vf_store (dx + x, across);
    vf_store (dy + x, down);
    vf_store (least + x,
        MOTION_DIRECTION_REACH * vf_sqrt (across * across + down * down));
  }

  /* Four pixels end one cell's tent and begin the next one's. */
  for (int cell = 0; cell <= cells; cell++) {
    Vf sum = rising, signed_sum = signed_rising;

    rising = signed_rising = vf_set (0);
    for (int i = 0, x = cell * MOTION_CELL; i < MOTION_CELL; i++, x++) {
      Vf along = dx[x] * cosines + dy[x] * sines;
      Vf vote = vf_max (vf_abs (along) - least[x], vf_set (0));
      Vf signed_vote = (Vf) ((Vi) vote | ((Vi) along & INT32_MIN));

      rising += motion_cell_tent (i) * vote;
      signed_rising += motion_cell_tent (i) * signed_vote;
      sum += motion_cell_tent (MOTION_CELL + i) * vote;
      signed_sum += motion_cell_tent (MOTION_CELL + i) * signed_vote;
    }
    if (cell > 0) {
      vf_store (out, sum);
      vf_store (out + MOTION_DIRECTIONS, signed_sum);
      out += MOTION_GRADIENT_CHANNELS;
    }
  }
}

static void
normalize (float *out, int step, const float *sums, const float *above,
    const float *below, int cells)
{
  for (int i = 0; i < cells; i++) {
    const float gains[] = { above[i], above[i + 1], below[i], below[i + 1] };

    for (int c = 0; c < MOTION_GRADIENT_CHANNELS; c += MOTION_LANES) {
      Vf sum = vf_load (sums + i * MOTION_GRADIENT_CHANNELS + c), total = { 0 };

      for (int k = 0; k < 4; k++)
        total += vf_clamp (
            sum * gains[k], -MOTION_GRADIENT_CLIP, MOTION_GRADIENT_CLIP);
      vf_store (out + i * step + c, total);
    }
  }
}

const MotionAppearanceKernels motion_appearance_kernels_simd = {
  .multiply = multiply,
  .correlate = correlate,
  .accumulate = accumulate,
  .resample = resample,
  .bin_gradients = bin_gradients,
  .normalize = normalize,
};
