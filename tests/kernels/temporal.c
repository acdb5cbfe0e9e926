/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "harness.h"

#include "flow/assimilation/kernels.h"
#include "smooth/field/kernels.h"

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

KERNEL_CHECK (field_update, 1e-4)
{
  MotionFieldNoise noise = { 0.001f, 0.1f, run->width % 3 ? 0 : 0.5f, 0.005f,
    0.1f, 0.1f };
  MotionPriorRow priors[2] = { { .gain = 1 }, { .gain = 0.5f } };
  const float *measured[3];
  float *out[3];

  for (int i = 0; i < 3; i++) {
    float low = i == MOTION_FIELD_CONFIDENCE ? 0 : -3,
          high = i == MOTION_FIELD_CONFIDENCE ? 1 : 3;

    measured[i] = kernel_row (run, run->width, low, high);
    priors[0].planes[i] = kernel_row (run, run->width, low, high);
    priors[1].planes[i] = kernel_row (run, run->width, low, high);
    out[i] = kernel_row (run, run->width, 0, 0);
  }
  for (int i = 0; i < 2; i++) {
    priors[i].inside = kernel_row (run, run->width, 0, 1);
    priors[i].drift[0] = kernel_row (run, run->width, -1, 1);
    priors[i].drift[1] = kernel_row (run, run->width, -1, 1);
  }
  KERNEL_CALL (motion_field_kernels (run->cpu)->update (
      out, measured, priors, 1 + run->width % 2, &noise, run->width));
}
