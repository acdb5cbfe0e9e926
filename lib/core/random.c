/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <motion/random.h>

#include <math.h>

static uint64_t
rotate_left (uint64_t bits, int count)
{
  return bits << count | bits >> (64 - count);
}

void
motion_random_init (MotionRandom *random, uint64_t seed)
{
  g_return_if_fail (random != NULL);

  *random = (MotionRandom){ 0 };
  /* SplitMix64, so that neighbouring seeds give unrelated states. */
  for (int i = 0; i < 4; i++) {
    uint64_t mixed = seed += 0x9e3779b97f4a7c15u;
    mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9u;
    mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111ebu;
    random->state[i] = mixed ^ mixed >> 31;
  }
}

uint64_t
motion_random_bits (MotionRandom *random)
{
  uint64_t *s = random->state;
  uint64_t result = rotate_left (s[0] + s[3], 23) + s[0];
  uint64_t shifted = s[1] << 17;

  s[2] ^= s[0];
  s[3] ^= s[1];
  s[1] ^= s[2];
  s[0] ^= s[3];
  s[2] ^= shifted;
  s[3] = rotate_left (s[3], 45);
  return result;
}

double
motion_random_uniform (MotionRandom *random)
{
  return (double) (motion_random_bits (random) >> 11) * 0x1p-53;
}

/* Marsaglia's polar method, which gives two values at a time. */
double
motion_random_normal (MotionRandom *random)
{
  double x, y, square;

  if (random->has_spare) {
    random->has_spare = false;
    return random->spare_normal;
  }

  do {
    x = 2 * motion_random_uniform (random) - 1;
    y = 2 * motion_random_uniform (random) - 1;
    square = x * x + y * y;
  } while (square >= 1 || square == 0);

  double scale = sqrt (-2 * log (square) / square);
  random->spare_normal = y * scale;
  random->has_spare = true;
  return x * scale;
}
