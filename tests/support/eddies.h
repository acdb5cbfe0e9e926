/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Soft clouds in a slowly changing flow without divergence, of about a pixel a
 * frame. Both are sums of waves, so nothing is interpolated. For C and C++. */

#pragma once

#include <math.h>
#include <motion/results.h>
#include <motion/random.h>

#define EDDIES_FLOW_WAVES 8
#define EDDIES_CLOUD_WAVES 24

/* cos (x px + y py + phase + rate frame) */
typedef struct {
  float x, y, phase, rate;
} EddiesWave;

typedef struct {
  EddiesWave flow[EDDIES_FLOW_WAVES];
  EddiesWave clouds[EDDIES_CLOUD_WAVES];
} Eddies;

static inline EddiesWave
eddies_wave (MotionRandom *random, double frequency, double rate)
{
  EddiesWave wave;

  wave.x = (float) (frequency * motion_random_normal (random));
  wave.y = (float) (frequency * motion_random_normal (random));
  wave.phase = (float) (2 * G_PI * motion_random_uniform (random));
  wave.rate = (float) (rate * motion_random_normal (random));
  return wave;
}

static inline Eddies
eddies_make (uint64_t seed)
{
  MotionRandom random;
  Eddies eddies;

  motion_random_init (&random, seed);
  for (int i = 0; i < EDDIES_FLOW_WAVES; i++)
    eddies.flow[i] = eddies_wave (&random, 0.04, 0.03);
  for (int i = 0; i < EDDIES_CLOUD_WAVES; i++)
    eddies.clouds[i] = eddies_wave (&random, i % 2 ? 0.25 : 0.1, 0);
  return eddies;
}

static inline float
eddies_cosine (const EddiesWave *wave, MotionVec2 at, float frame)
{
  return cosf (
      wave->x * at.x + wave->y * at.y + wave->phase + wave->rate * frame);
}

/* How far what is `at` a place in a frame has come since the frame before. */
static inline MotionVec2
eddies_arrival (const Eddies *eddies, MotionVec2 at, int frame)
{
  MotionVec2 step = { 0, 0 };

  for (int i = 0; i < EDDIES_FLOW_WAVES; i++) {
    const EddiesWave *wave = &eddies->flow[i];
    float size = 0.5f * eddies_cosine (wave, at, (float) frame) /
        sqrtf (wave->x * wave->x + wave->y * wave->y);

    step.x += size * wave->y;
    step.y -= size * wave->x;
  }
  return step;
}

/* The flow from `at` in the frame before, by fixed-point iteration. */
static inline MotionVec2
eddies_flow (const Eddies *eddies, MotionVec2 at, int frame)
{
  MotionVec2 step = { 0, 0 };

  for (int i = 0; i < 4; i++) {
    MotionVec2 end = { at.x + step.x, at.y + step.y };

    step = eddies_arrival (eddies, end, frame);
  }
  return step;
}

static inline float
eddies_brightness (const Eddies *eddies, MotionVec2 at, int frame)
{
  float sum = 128;

  for (; frame > 0; frame--) {
    MotionVec2 step = eddies_arrival (eddies, at, frame);

    at.x -= step.x;
    at.y -= step.y;
  }
  for (int i = 0; i < EDDIES_CLOUD_WAVES; i++)
    sum += (i % 2 ? 4.0f : 8.0f) * eddies_cosine (&eddies->clouds[i], at, 0);
  return sum;
}
