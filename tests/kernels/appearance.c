/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "harness.h"

#include "tracker/appearance/kernels.h"

#define KERNELS motion_appearance_kernels (run->cpu)

static int
some_vectors (KernelRun *run)
{
  return 8 * (int) kernel_uniform (run, 1, 8);
}

static int
some_cells (const KernelRun *run)
{
  return 1 + (run->width - 1) % MOTION_MAX_CELLS;
}

KERNEL_CHECK (appearance_multiply, 1e-4)
{
  int rows = some_cells (run), inner = (int) kernel_uniform (run, 1, 100);
  int columns = some_vectors (run);
  const float *a = kernel_floats (run, rows * inner, -1, 1);
  const float *b = kernel_floats (run, inner * columns, -1, 1);
  float *out = kernel_floats (run, rows * columns, -1, 1);

  KERNEL_CALL (KERNELS->multiply (out, a, b, rows, inner, columns));
}

KERNEL_CHECK (appearance_correlate, 1e-4)
{
  int channels = some_vectors (run);
  const float *filter = kernel_floats (run, 2 * run->width * channels, -1, 1);
  const float *sample = kernel_floats (run, 2 * run->width * channels, -1, 1);
  float *out = kernel_floats (run, 2 * run->width, -1, 1);

  KERNEL_CALL (KERNELS->correlate (out, filter, sample, run->width, channels));
}

KERNEL_CHECK (appearance_accumulate, 1e-5)
{
  int channels = some_vectors (run);
  const float *sample = kernel_floats (run, 2 * run->width * channels, -1, 1);
  const float *factors = kernel_floats (run, 2 * run->width, -1, 1);
  float *sum = kernel_floats (run, 2 * run->width * channels, -1, 1);

  KERNEL_CALL (
      KERNELS->accumulate (sum, 0.9f, sample, factors, run->width, channels));
}

KERNEL_CHECK (appearance_resample, 1e-4)
{
  float spread = kernel_uniform (run, -2, 2);
  const float *in = kernel_floats (run, run->width + 1, 0, 255);
  const float *places = kernel_floats (run, run->stride, -9, run->width + 9);
  float *out = kernel_row (run, run->width, 0, 0);

  KERNEL_CALL (KERNELS->resample (
      out, in, places, spread < 0 ? 0 : spread, run->width - 1, run->width));
}

KERNEL_CHECK (appearance_bin_gradients, 1e-3)
{
  int cells = some_cells (run), stride = MOTION_CELL * cells + 10;
  const float *rows = kernel_floats (run, 3 * stride, 0, 255);
  float *out = kernel_floats (run, cells * MOTION_GRADIENT_CHANNELS, -1, 1);

  KERNEL_CALL (KERNELS->bin_gradients (out, rows + stride + 1, stride, cells));
}

KERNEL_CHECK (appearance_normalize, 1e-5)
{
  const int step = MOTION_GRADIENT_CHANNELS + 8;
  const float *sums =
      kernel_floats (run, run->width * MOTION_GRADIENT_CHANNELS, -50, 50);
  const float *above = kernel_floats (run, run->width + 1, 0, 0.01f);
  const float *below = kernel_floats (run, run->width + 1, 0, 0.01f);
  float *out = kernel_floats (run, run->width * step, -1, 1);

  KERNEL_CALL (KERNELS->normalize (out, step, sums, above, below, run->width));
}
