/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <motion/core.h>

G_BEGIN_DECLS

/* A seeded generator (xoshiro256++): one seed gives one sequence of bits on
 * every machine. It owns no memory, and its fields are private. */
typedef struct {
  uint64_t state[4];
  double spare_normal;
  uint64_t has_spare;
  uint64_t reserved[2];
} MotionRandom;

/* One seed gives one sequence, on every machine. */
MOTION_API void motion_random_init (MotionRandom *random, uint64_t seed);

/* 64 uniform bits. */
MOTION_API uint64_t motion_random_bits (MotionRandom *random);

/* In [0, 1). */
MOTION_API double motion_random_uniform (MotionRandom *random);

/* Mean 0, standard deviation 1. */
MOTION_API double motion_random_normal (MotionRandom *random);

G_END_DECLS
