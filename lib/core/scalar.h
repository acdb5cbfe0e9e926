/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Small float helpers that, unlike fminf and floorf, always compile inline. */

#pragma once

#include <math.h>

static inline float
motion_min (float a, float b)
{
  return a < b ? a : b;
}

static inline float
motion_max (float a, float b)
{
  return a > b ? a : b;
}

/* NaN gives `low`, so the result is always safe to index with. */
static inline float
motion_clamp (float value, float low, float high)
{
  return motion_min (motion_max (value, low), high);
}

static inline float
motion_lerp (float a, float b, float share_of_b)
{
  return a + (b - a) * share_of_b;
}

static inline float
motion_square (float value)
{
  return value * value;
}

/* `value` must fit an int. */
static inline int
motion_floor (float value)
{
  int whole = (int) value;

  return whole - (value < (float) whole);
}
