/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracker/appearance/kernels.h"

#include "core/scalar.h"

#include <string.h>

const float motion_direction_cos[MOTION_DIRECTIONS] = { 1, 0.9238795f,
  0.7071068f, 0.3826834f, 0, -0.3826834f, -0.7071068f, -0.9238795f };
const float motion_direction_sin[MOTION_DIRECTIONS] = { 0, 0.3826834f,
  0.7071068f, 0.9238795f, 1, 0.9238795f, 0.7071068f, 0.3826834f };

static void
multiply (float *restrict out, const float *a, const float *b, int rows,
    int inner, int columns)
{
  memset (out, 0, sizeof (float) * rows * columns);
  for (int y = 0; y < rows; y++, out += columns, a += inner)
    for (int k = 0; k < inner; k++)
      /* The mask changes nothing, but lets the compiler use whole vectors. */
      for (int x = 0; x < (columns & ~7); x++)
        out[x] += a[k] * b[k * columns + x];
}

static void
correlate (float *out, const float *filter, const float *sample,
    int frequencies, int channels)
{
  for (int k = 0; k < frequencies; k++) {
    const float *f = filter + 2 * k * channels, *s = sample + 2 * k * channels;
    float real = 0, imaginary = 0;

    for (int c = 0; c < channels; c++) {
      real += f[c] * s[c] + f[channels + c] * s[channels + c];
      imaginary += f[c] * s[channels + c] - f[channels + c] * s[c];
    }
    out[2 * k] = real;
    out[2 * k + 1] = imaginary;
  }
}

static float
fade (float value, float keep)
{
  return keep * value + MOTION_FADE_GUARD - MOTION_FADE_GUARD;
}

static void
accumulate (float *sum, float keep, const float *sample, const float *factors,
    int frequencies, int channels)
{
  for (int k = 0; k < frequencies; k++, factors += 2) {
    float *real = sum + 2 * k * channels, *imaginary = real + channels;
    const float *s = sample + 2 * k * channels;

    for (int c = 0; c < channels; c++) {
      real[c] = fade (real[c], keep) + factors[0] * s[c] -
          factors[1] * s[channels + c];
      imaginary[c] = fade (imaginary[c], keep) + factors[0] * s[channels + c] +
          factors[1] * s[c];
    }
  }
}

static float
interpolate (const float *in, float place, int last)
{
  place = motion_clamp (place, 0, last);
  int left = (int) place;

  return motion_lerp (in[left], in[left + 1], place - left);
}

static void
resample (float *out, const float *in, const float *places, float spread,
    int last, int count)
{
  for (int x = 0; x < count; x++)
    out[x] = 0.5f *
        (interpolate (in, places[x] - spread, last) +
            interpolate (in, places[x] + spread, last));
}

static void
bin_gradients (float *out, const float *row, ptrdiff_t stride, int cells)
{
  memset (out, 0, sizeof (float) * cells * MOTION_GRADIENT_CHANNELS);
  for (int cell = 0; cell < cells; cell++, out += MOTION_GRADIENT_CHANNELS) {
    for (int i = 0; i < 2 * MOTION_CELL; i++) {
      const float *pixel = row + cell * MOTION_CELL + i;
      float dx = pixel[1] - pixel[-1], dy = pixel[stride] - pixel[-stride];
      float least = MOTION_DIRECTION_REACH * sqrtf (dx * dx + dy * dy);

      for (int k = 0; k < MOTION_DIRECTIONS; k++) {
        float along =
            dx * motion_direction_cos[k] + dy * motion_direction_sin[k];
        float vote =
            motion_cell_tent (i) * motion_max (fabsf (along) - least, 0);
        out[k] += vote;
        out[MOTION_DIRECTIONS + k] += copysignf (vote, along);
      }
    }
  }
}

static void
normalize (float *out, int step, const float *sums, const float *above,
    const float *below, int cells)
{
  for (int i = 0; i < cells; i++) {
    const float gains[] = { above[i], above[i + 1], below[i], below[i + 1] };

    for (int c = 0; c < MOTION_GRADIENT_CHANNELS; c++) {
      float total = 0;
      for (int k = 0; k < 4; k++)
        total +=
            motion_clamp (sums[i * MOTION_GRADIENT_CHANNELS + c] * gains[k],
                -MOTION_GRADIENT_CLIP, MOTION_GRADIENT_CLIP);
      out[i * step + c] = total;
    }
  }
}

const MotionAppearanceKernels motion_appearance_kernels_c = {
  .multiply = multiply,
  .correlate = correlate,
  .accumulate = accumulate,
  .resample = resample,
  .bin_gradients = bin_gradients,
  .normalize = normalize,
};

const MotionAppearanceKernels *
motion_appearance_kernels (MotionCpu cpu)
{
  return MOTION_CPU_SELECT (
      cpu, &motion_appearance_kernels_c, &motion_appearance_kernels_simd);
}
