/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "harness.h"

#include "flow/assimilation/kernels.h"

KERNEL_CHECK (assim_observe, 1e-3)
{
  MotionObservedRow row = {
    .stride = run->stride, .floor = 4, .slope_share = 0.05f
  };
  float *fit[MOTION_FIT_TERMS], *cost = kernel_results (run, 1);

  row.first = kernel_floats (run, 3 * run->stride, 0, 50) + run->stride + 1;
  row.second = kernel_floats (run, 3 * run->stride, 0, 50) + run->stride + 1;
  row.offset = kernel_row (run, run->width, -3, 3);
  row.weight = kernel_row (run, run->width, 0, 1);
  if (run->width % 2) {
    row.u = kernel_row (run, run->width, -2, 2);
    row.v = kernel_row (run, run->width, -2, 2);
  }
  for (int i = 0; i < MOTION_FIT_TERMS; i++)
    fit[i] = kernel_row (run, run->width, 0, 0);
  KERNEL_CALL (*cost = motion_assim_kernels (run->cpu)->observe (
                   fit, &row, run->width));
}

KERNEL_CHECK (assim_curve, 1e-5)
{
  const float *fit[MOTION_FIT_TERMS], *u = kernel_row (run, run->width, -2, 2),
                                      *v = kernel_row (run, run->width, -2, 2);
  float *out[2];

  for (int i = 0; i < MOTION_FIT_TERMS; i++)
    fit[i] = kernel_row (run, run->width, -3, 3);
  for (int i = 0; i < 2; i++)
    out[i] = kernel_row (run, run->width, 0, 0);
  KERNEL_CALL (
      motion_assim_kernels (run->cpu)->curve (out, fit, u, v, run->width));
}

KERNEL_CHECK (assim_dot, 1e-4)
{
  const float *a = kernel_row (run, run->width, -1, 1),
              *b = kernel_row (run, run->width, -1, 1);
  float *sum = kernel_results (run, 1);

  KERNEL_CALL (*sum = motion_assim_kernels (run->cpu)->dot (a, b, run->width));
}
