/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/assimilation/kernels.h"

#include "core/simd.h"

static float
observe (float *const fit[MOTION_FIT_TERMS],
    const MotionObservedRow *observed_row, int count)
{
  const MotionObservedRow row = *observed_row;
  Vf cost = { 0 };

  for (int i = 0; i < count; i += MOTION_LANES) {
    const float *a = row.first + i, *b = row.second + i;
    Vf ax = 0.5f * (vf_load (a + 1) - vf_load (a - 1)),
       ay = 0.5f * (vf_load (a + row.stride) - vf_load (a - row.stride));
    Vf x = 0.5f * ax + 0.25f * (vf_load (b + 1) - vf_load (b - 1)),
       y = 0.5f * ay +
        0.25f * (vf_load (b + row.stride) - vf_load (b - row.stride));
    Vf residual = vf_load (b) - vf_load (a) - vf_load (row.offset + i);

    if (row.u)
      residual += x * vf_load (row.u + i) + y * vf_load (row.v + i);

    Vf per_scale = 1 / (row.floor + row.slope_share * (ax * ax + ay * ay)),
       trust = vf_load (row.weight + i);
    Vf root = vf_sqrt (1 + residual * residual * per_scale),
       weight = trust * per_scale / root;

    cost += vf_keep (vi_first_lanes (count - i), trust * (root - 1));
    vf_store (fit[MOTION_FIT_G1] + i, weight * x * residual);
    vf_store (fit[MOTION_FIT_G2] + i, weight * y * residual);
    vf_store (fit[MOTION_FIT_H11] + i, weight * x * x);
    vf_store (fit[MOTION_FIT_H12] + i, weight * x * y);
    vf_store (fit[MOTION_FIT_H22] + i, weight * y * y);
  }
  return vf_sum (cost);
}

static void
curve (float *const out[2], const float *const fit[MOTION_FIT_TERMS],
    const float *u, const float *v, int count)
{
  for (int i = 0; i < count; i += MOTION_LANES) {
    Vf du = vf_load (u + i), dv = vf_load (v + i),
       h12 = vf_load (fit[MOTION_FIT_H12] + i);

    vf_store (out[0] + i, vf_load (fit[MOTION_FIT_H11] + i) * du + h12 * dv);
    vf_store (out[1] + i, h12 * du + vf_load (fit[MOTION_FIT_H22] + i) * dv);
  }
}

static float
dot (const float *a, const float *b, int count)
{
  Vf sum = { 0 };
  int i = 0;

  for (; i + MOTION_LANES < count; i += MOTION_LANES)
    sum += vf_load (a + i) * vf_load (b + i);
  return vf_sum (sum +
      vf_keep (vi_first_lanes (count - i), vf_load (a + i) * vf_load (b + i)));
}

const MotionAssimKernels motion_assim_kernels_simd = {
  .observe = observe, .curve = curve, .dot = dot
};
