/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracker/appearance/fourier.h"

#define RADIANS_PER_CELL (2 * (float) G_PI / MOTION_GRID)

/* The windowed wave of a frequency at a sample, as cosine and sine. */
static MotionVec2
wave (MotionFourierAxis axis, int frequency, int sample)
{
  float place = (sample - (axis.count - 1) / 2.0f) * axis.spacing;
  float fall = motion_clamp (
      (fabsf (place) - axis.flat) / (axis.reach - axis.flat), 0, 1);
  float window = 0.5f + 0.5f * cosf ((float) G_PI * fall);
  float angle = RADIANS_PER_CELL * frequency * place;

  return (MotionVec2){ window * cosf (angle), window * sinf (angle) };
}

/* The inverse's matrices are the forward ones, transposed and scaled. */
void
motion_fourier_init (MotionFourier *fourier, MotionFourierKind kind,
    MotionFourierAxis across, MotionFourierAxis down)
{
  bool forward = kind == MOTION_FOURIER_FORWARD;
  int per_part = forward ? down.count : 1;
  int per_sample = forward ? 1 : 2 * MOTION_BAND;

  fourier->kind = kind;
  fourier->columns = across.count;
  fourier->rows = down.count;

  for (int k = 0; k < MOTION_BAND; k++) {
    float gain = forward ? 1 : (k ? 2.0f : 1) / (MOTION_GRID * MOTION_GRID);

    for (int y = 0; y < down.count; y++) {
      float *entry = fourier->down + 2 * k * per_part + y * per_sample;
      MotionVec2 value = wave (down, k, y);

      entry[0] = gain * value.x;
      entry[per_part] = -gain * value.y;
    }
  }

  /* One channel is multiplied from the other side, which transposes again. */
  per_part = kind == MOTION_FOURIER_INVERSE ? 1 : 2 * across.count;
  per_sample = kind == MOTION_FOURIER_INVERSE ? 2 * MOTION_BAND_ACROSS : 1;
  for (int k = 0; k < MOTION_BAND_ACROSS; k++) {
    for (int x = 0; x < across.count; x++) {
      float *real = fourier->across + 2 * k * per_part + x * per_sample;
      float *imaginary = real + across.count * per_sample;
      MotionVec2 value = wave (across, k - (MOTION_BAND - 1), x);

      real[0] = imaginary[per_part] = value.x;
      real[per_part] = -value.y;
      imaginary[0] = value.y;
    }
  }
}

/* Between the two products, `space` has a real and an imaginary row of samples
 * for each frequency down. */
void
motion_fourier_run (const MotionFourier *fourier,
    const MotionAppearanceKernels *kernels, float *out, const float *in,
    float *space)
{
  const int parts = 2 * MOTION_BAND_ACROSS, band = parts * MOTION_CHANNELS;
  int columns = fourier->columns, row = columns * MOTION_CHANNELS;

  switch (fourier->kind) {
    case MOTION_FOURIER_FORWARD:
      kernels->multiply (
          space, fourier->down, in, 2 * MOTION_BAND, fourier->rows, row);
      for (int k = 0; k < MOTION_BAND; k++)
        kernels->multiply (out + k * band, fourier->across, space + 2 * k * row,
            parts, 2 * columns, MOTION_CHANNELS);
      break;
    case MOTION_FOURIER_INVERSE:
      for (int k = 0; k < MOTION_BAND; k++)
        kernels->multiply (space + 2 * k * row, fourier->across, in + k * band,
            2 * columns, parts, MOTION_CHANNELS);
      kernels->multiply (
          out, fourier->down, space, fourier->rows, 2 * MOTION_BAND, row);
      break;
    case MOTION_FOURIER_INVERSE_MONO:
      kernels->multiply (
          space, in, fourier->across, MOTION_BAND, parts, 2 * columns);
      kernels->multiply (
          out, fourier->down, space, fourier->rows, 2 * MOTION_BAND, columns);
      break;
  }
}

void
motion_fourier_shift (MotionMonoSpectrum factors, MotionVec2 point)
{
  MotionVec2 across[MOTION_BAND_ACROSS];

  for (int k = 0; k < MOTION_BAND_ACROSS; k++) {
    float angle = RADIANS_PER_CELL * (k - (MOTION_BAND - 1)) * point.x;
    across[k] = (MotionVec2){ cosf (angle), sinf (angle) };
  }
  for (int down = 0; down < MOTION_BAND; down++) {
    float angle = RADIANS_PER_CELL * down * point.y;
    float real = cosf (angle), imaginary = sinf (angle);

    for (int k = 0; k < MOTION_BAND_ACROSS; k++) {
      *factors++ = real * across[k].x - imaginary * across[k].y;
      *factors++ = real * across[k].y + imaginary * across[k].x;
    }
  }
}
