/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "harness.h"

#include "smooth/field/kernels.h"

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
