/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "smooth/jitter.h"

#include <math.h>

/* Evidence fades over this time, down to this many samples. */
#define MEMORY_SECONDS 2.0
#define LEAST_SAMPLES 40.0

/* Sigmas. A larger sample is more likely a jump than noise. */
#define LARGEST_SAMPLE 5.0

/* The mean length of two standard normal numbers. */
#define RAYLEIGH_MEAN 1.2533

void
motion_jitter_advance (
    MotionJitter *jitter, double dt, double guess, double least)
{
  if (jitter->weight == 0) {
    jitter->sum = guess;
    jitter->weight = 1;
  }
  if (jitter->weight > LEAST_SAMPLES) {
    double kept =
        fmax (exp (-dt / MEMORY_SECONDS), LEAST_SAMPLES / jitter->weight);

    jitter->sum *= kept;
    jitter->weight *= kept;
  }
  jitter->sigma = fmax (jitter->sum / jitter->weight, least);
}

/* Scaled so that each coordinate has the variance of the noise. */
static double
third_difference (const MotionTrail *trail, const double z[2], double a)
{
  double b = trail->gap[0], c = trail->gap[1];
  /* Divided differences, times the product of all six time spans. */
  const double weights[4] = { b * c * (b + c), -c * (a + b) * (a + b + c),
    a * (b + c) * (a + b + c), -a * b * (a + b) };
  double x = weights[0] * z[0], y = weights[0] * z[1];
  double norm = weights[0] * weights[0];

  for (int i = 0; i < 3; i++) {
    x += weights[i + 1] * trail->z[i][0];
    y += weights[i + 1] * trail->z[i][1];
    norm += weights[i + 1] * weights[i + 1];
  }
  return norm > 0 ? sqrt ((x * x + y * y) / norm) : 0;
}

void
motion_jitter_add (MotionJitter *jitter, MotionTrail *trail, const double z[2],
    double gap, double unit)
{
  if (trail->count == 3) {
    double sample = third_difference (trail, z, gap) / (unit * RAYLEIGH_MEAN);

    jitter->sum += MIN (sample, LARGEST_SAMPLE * jitter->sigma);
    jitter->weight++;
  }

  *trail = (MotionTrail){
    .z = { { z[0], z[1] }, { trail->z[0][0], trail->z[0][1] },
        { trail->z[1][0], trail->z[1][1] } },
    .gap = { gap, trail->gap[0] },
    .count = MIN (trail->count + 1, 3),
  };
}
