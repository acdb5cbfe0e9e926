/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "smooth/field/kernels.h"

typedef struct {
  float u, v, variance, inside;
} Estimate;

static float
variance_of (float confidence, const MotionFieldNoise *noise)
{
  return noise->least +
      noise->scale * (1 - confidence) / (confidence + MOTION_CONFIDENCE_OFFSET);
}

static float
median_of_three (float a, float b, float c)
{
  return motion_clamp (c, motion_min (a, b), motion_max (a, b));
}

/* Where it is from outside, it must not sway the median either. */
static Estimate
predict (const MotionPriorRow *prior, int x, Estimate measured,
    const MotionFieldNoise *noise)
{
  float du = prior->drift[0][x], dv = prior->drift[1][x],
        inside = prior->inside[x];

  return (Estimate){ motion_lerp (measured.u,
                         prior->gain * prior->planes[0][x] + du, inside),
    motion_lerp (measured.v, prior->gain * prior->planes[1][x] + dv, inside),
    variance_of (prior->planes[2][x], noise) + noise->process +
        noise->drift_share * (du * du + dv * dv),
    inside };
}

static void
update (float *const out[3], const float *const measured[3],
    const MotionPriorRow *priors, int n_priors, const MotionFieldNoise *noise,
    int count)
{
  for (int x = 0; x < count; x++) {
    Estimate all[3] = { { measured[0][x], measured[1][x],
        noise->fixed > 0 ? noise->least + noise->fixed
                         : variance_of (measured[2][x], noise),
        1 } };
    float total = 0, sum_u = 0, sum_v = 0;

    for (int i = 0; i < n_priors; i++)
      all[i + 1] = predict (&priors[i], x, all[0], noise);

    float u = n_priors == 2 ? median_of_three (all[0].u, all[1].u, all[2].u)
                            : all[0].u;
    float v = n_priors == 2 ? median_of_three (all[0].v, all[1].v, all[2].v)
                            : all[0].v;
    for (const Estimate *e = all; e <= all + n_priors; e++) {
      float weight = e->inside /
          (e->variance +
              noise->surprise *
                  (motion_square (e->u - u) + motion_square (e->v - v)));

      total += weight;
      sum_u += weight * (e->u - u);
      sum_v += weight * (e->v - v);
    }

    float excess = motion_max (1 / total - noise->least, 0);
    out[0][x] = u + sum_u / total;
    out[1][x] = v + sum_v / total;
    out[2][x] = motion_max ((noise->scale - MOTION_CONFIDENCE_OFFSET * excess) /
            (noise->scale + excess),
        MOTION_MIN_CONFIDENCE);
  }
}

static const MotionFieldKernels kernels_c = { .update = update };

const MotionFieldKernels *
motion_field_kernels (MotionCpu cpu)
{
  return MOTION_CPU_SELECT (cpu, &kernels_c, &motion_field_kernels_simd);
}
