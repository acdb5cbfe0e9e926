/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "harness.h"

#include "flow/assimilation/kernels.h"

#define HEIGHT 5

static void
make_rows (KernelRun *run, float **rows, int count, float low, float high)
{
  for (int i = 0; i < count; i++)
    rows[i] = kernel_row (run, run->width, low, high);
}

/* A row with one above and one below it. */
static float *
make_stencil_row (KernelRun *run, float low, float high)
{
  return kernel_floats (run, 3 * run->stride, low, high) + run->stride + 1;
}

/* Smooth motion has a path of its own. */
static MotionWarpRow
make_warp_row (KernelRun *run)
{
  float low = kernel_uniform (run, -9, 3),
        spread = kernel_uniform (run, 0, 1) < 0.5f ? 0.01f : 12;
  MotionWarpRow row = { NULL, NULL, 1, 0, 2, 1, run->width, HEIGHT,
    run->stride };

  row.u = kernel_row (run, run->width, low, low + spread);
  row.v =
      kernel_row (run, run->width, -3.4f + (spread < 1 ? 3 : 0), spread - 0.4f);
  return row;
}

KERNEL_CHECK (assim_sample, 2e-3)
{
  const float *picture =
      kernel_floats (run, (HEIGHT + 4) * run->stride, 0, 10) + 2 * run->stride +
      2;
  MotionWarpRow row = make_warp_row (run);
  float *out[MOTION_SAMPLE_TERMS];

  make_rows (run, out, MOTION_SAMPLE_TERMS, 0, 0);
  KERNEL_CALL (
      motion_assim_kernels (run->cpu)->sample (out, picture, &row, run->width));
}

KERNEL_CHECK (assim_fit, 1e-4)
{
  float *out[MOTION_FIT_TERMS], *sample[MOTION_SAMPLE_TERMS],
      *cost = kernel_results (run, 1);
  const float *reference = kernel_row (run, run->width, -5, 5),
              *weight = kernel_row (run, run->width, 0, 1);

  make_rows (run, out, MOTION_FIT_TERMS, 0, 0);
  make_rows (run, sample, MOTION_SAMPLE_TERMS, -5, 5);
  KERNEL_CALL (*cost = motion_assim_kernels (run->cpu)->fit (out,
                   (const float *const *) sample, reference, weight,
                   run->width));
}

KERNEL_CHECK (assim_apply_tensor, 1e-4)
{
  float *out[2], *x[2], *base[2], *tensor[MOTION_TENSOR_TERMS],
      *sum = kernel_results (run, 1);

  make_rows (run, out, 2, 0, 0);
  make_rows (run, x, 2, -2, 2);
  make_rows (run, base, 2, -2, 2);
  make_rows (run, tensor, MOTION_TENSOR_TERMS, 0, 3);
  KERNEL_CALL (*sum = motion_assim_kernels (run->cpu)->apply_tensor (out,
                   run->width % 2 ? (const float *const *) base : NULL,
                   (const float *const *) tensor, (const float *const *) x,
                   run->width));
}

KERNEL_CHECK (assim_apply_ties, 1e-4)
{
  float *out[2], *base[2], *sum = kernel_results (run, 1);
  const float *x[2], *ties[MOTION_TIES] = { NULL };

  make_rows (run, out, 2, 0, 0);
  make_rows (run, base, 2, -2, 2);
  for (int i = 0; i < 2; i++)
    x[i] = make_stencil_row (run, -2, 2);
  for (int i = 0; i < (run->width % 3 ? MOTION_TIES : MOTION_TIE_OWN); i++)
    ties[i] = make_stencil_row (run, 0, 3);
  KERNEL_CALL (*sum = motion_assim_kernels (run->cpu)->apply_ties (out,
                   run->width % 2 ? (const float *const *) base : NULL, ties, x,
                   run->stride, run->width));
}

KERNEL_CHECK (assim_invert, 1e-4)
{
  float *tensor[MOTION_TENSOR_TERMS];
  const float *diagonal = kernel_row (run, run->width, 0, 3);

  make_rows (run, tensor, MOTION_TENSOR_TERMS, 0, 3);
  KERNEL_CALL (motion_assim_kernels (run->cpu)->invert (
      tensor, diagonal, 0.5f, run->width));
}

KERNEL_CHECK (assim_attenuate, 1e-5)
{
  float *out = kernel_row (run, run->width, 0, 0), *a[2], *b[2];
  const float *in = kernel_row (run, run->width, -2, 2);

  make_rows (run, a, 2, -2, 2);
  make_rows (run, b, 2, -2, 2);
  KERNEL_CALL (motion_assim_kernels (run->cpu)->attenuate (out,
      run->width % 2 ? in : NULL, 3, (const float *const *) a,
      run->width % 3 ? (const float *const *) b : NULL, 5, run->width));
}

KERNEL_CHECK (assim_scatter, 1e-3)
{
  MotionWarpRow row = make_warp_row (run);
  float *planes[2], *values[2];

  for (int i = 0; i < 2; i++)
    planes[i] = kernel_floats (run, (HEIGHT + 1) * run->stride, -1, 1);
  make_rows (run, values, 2, -1, 1);
  KERNEL_CALL (motion_assim_kernels (run->cpu)->scatter (
      planes, (const float *const *) values, -0.5f, &row, run->width));
}

KERNEL_CHECK (assim_multiply, 1e-6)
{
  float *rows[3];

  make_rows (run, rows, 3, -2, 2);
  KERNEL_CALL (motion_assim_kernels (run->cpu)->multiply (
      rows[0], rows[1], rows[2], run->width));
}

KERNEL_CHECK (assim_dot, 1e-4)
{
  float *rows[2], *sum = kernel_results (run, 1);

  make_rows (run, rows, 2, -1, 1);
  KERNEL_CALL (*sum = motion_assim_kernels (run->cpu)->dot (
                   rows[0], rows[1], run->width));
}
