/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/assimilation/kernels.h"

#include <math.h>

static float
observe (
    float *const fit[MOTION_FIT_TERMS], const MotionObservedRow *row, int count)
{
  float cost = 0;

  for (int i = 0; i < count; i++) {
    const float *a = row->first + i, *b = row->second + i;
    float ax = 0.5f * (a[1] - a[-1]),
          ay = 0.5f * (a[row->stride] - a[-row->stride]);
    float x = 0.5f * ax + 0.25f * (b[1] - b[-1]),
          y = 0.5f * ay + 0.25f * (b[row->stride] - b[-row->stride]);
    float residual =
        *b - *a - row->offset[i] + (row->u ? x * row->u[i] + y * row->v[i] : 0);
    float per_scale = 1 / (row->floor + row->slope_share * (ax * ax + ay * ay));
    float root = sqrtf (1 + residual * residual * per_scale),
          weight = row->weight[i] * per_scale / root;

    cost += row->weight[i] * (root - 1);
    fit[MOTION_FIT_G1][i] = weight * x * residual;
    fit[MOTION_FIT_G2][i] = weight * y * residual;
    fit[MOTION_FIT_H11][i] = weight * x * x;
    fit[MOTION_FIT_H12][i] = weight * x * y;
    fit[MOTION_FIT_H22][i] = weight * y * y;
  }
  return cost;
}

static void
curve (float *const out[2], const float *const fit[MOTION_FIT_TERMS],
    const float *u, const float *v, int count)
{
  for (int i = 0; i < count; i++) {
    out[0][i] = fit[MOTION_FIT_H11][i] * u[i] + fit[MOTION_FIT_H12][i] * v[i];
    out[1][i] = fit[MOTION_FIT_H12][i] * u[i] + fit[MOTION_FIT_H22][i] * v[i];
  }
}

static float
dot (const float *a, const float *b, int count)
{
  float sum = 0;

  for (int i = 0; i < count; i++)
    sum += a[i] * b[i];
  return sum;
}

static const MotionAssimKernels kernels_c = {
  .observe = observe, .curve = curve, .dot = dot
};

const MotionAssimKernels *
motion_assim_kernels (MotionCpu cpu)
{
  return MOTION_CPU_SELECT (cpu, &kernels_c, &motion_assim_kernels_simd);
}
