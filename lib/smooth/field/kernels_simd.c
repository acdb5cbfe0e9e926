/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "smooth/field/kernels.h"

#include "core/simd.h"

typedef struct {
  Vf u, v, variance, inside;
} Estimate;

SIMD_INLINE Vf
variance_of (Vf confidence, const MotionFieldNoise *noise)
{
  return noise->least +
      noise->scale * (1 - confidence) / (confidence + MOTION_CONFIDENCE_OFFSET);
}

SIMD_INLINE Vf
median_of_three (Vf a, Vf b, Vf c)
{
  return vf_max (vf_min (a, b), vf_min (vf_max (a, b), c));
}

SIMD_INLINE void
update_with (float *const out[3], const float *const measured[3],
    const MotionPriorRow *priors, MotionFieldNoise noise, int count,
    int n_priors)
{
  for (int x = 0; x < count; x += MOTION_LANES) {
    Vf u = vf_load (measured[0] + x), v = vf_load (measured[1] + x),
       total = { 0 }, sum_u = { 0 }, sum_v = { 0 };
    Estimate all[3] = { { u, v,
        noise.fixed > 0 ? vf_set (noise.least + noise.fixed)
                        : variance_of (vf_load (measured[2] + x), &noise),
        vf_set (1) } };

    SIMD_UNROLL
    for (int i = 0; i < n_priors; i++) {
      const MotionPriorRow *prior = &priors[i];
      Vf du = vf_load (prior->drift[0] + x), dv = vf_load (prior->drift[1] + x),
         inside = vf_load (prior->inside + x);

      all[i + 1] = (Estimate){
        vf_lerp (u, prior->gain * vf_load (prior->planes[0] + x) + du, inside),
        vf_lerp (v, prior->gain * vf_load (prior->planes[1] + x) + dv, inside),
        variance_of (vf_load (prior->planes[2] + x), &noise) + noise.process +
            noise.drift_share * (du * du + dv * dv),
        inside
      };
    }
    if (n_priors == 2) {
      u = median_of_three (u, all[1].u, all[2].u);
      v = median_of_three (v, all[1].v, all[2].v);
    }

    SIMD_UNROLL
    for (int i = 0; i <= n_priors; i++) {
      Vf off_u = all[i].u - u, off_v = all[i].v - v;
      Vf weight = all[i].inside /
          (all[i].variance + noise.surprise * (off_u * off_u + off_v * off_v));

      total += weight;
      sum_u += weight * off_u;
      sum_v += weight * off_v;
    }

    Vf variance = 1 / total,
       excess = vf_max (variance - noise.least, vf_set (0));
    vf_store (out[0] + x, u + sum_u * variance);
    vf_store (out[1] + x, v + sum_v * variance);
    vf_store (out[2] + x,
        vf_max ((noise.scale - MOTION_CONFIDENCE_OFFSET * excess) /
                (noise.scale + excess),
            vf_set (MOTION_MIN_CONFIDENCE)));
  }
}

static void
update (float *const out[3], const float *const measured[3],
    const MotionPriorRow *priors, int n_priors, const MotionFieldNoise *noise,
    int count)
{
  if (n_priors == 1)
    update_with (out, measured, priors, *noise, count, 1);
  else
    update_with (out, measured, priors, *noise, count, 2);
}

const MotionFieldKernels motion_field_kernels_simd = { .update = update };
