/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Eight-lane vectors for the *_simd.c files. Operators come from the compiler's
 * vector extensions; these helpers cover the rest, as one AVX2 register or two
 * NEON ones. Loads and stores need no alignment. */

#pragma once

#include "core/memory.h"

#include <string.h>

typedef float Vf __attribute__ ((vector_size (32)));
typedef int32_t Vi __attribute__ ((vector_size (32)));
typedef int16_t Vs __attribute__ ((vector_size (32))); /* Sixteen lanes. */

#define SIMD_INLINE static inline __attribute__ ((always_inline))

/* For a short loop of fixed length, whose vectors must stay in registers. */
#define SIMD_UNROLL _Pragma ("GCC unroll 8")

SIMD_INLINE Vf
vf_load (const float *source)
{
  Vf value;

  memcpy (&value, source, sizeof value);
  return value;
}

SIMD_INLINE void
vf_store (float *target, Vf value)
{
  memcpy (target, &value, sizeof value);
}

SIMD_INLINE Vi
vi_load (const void *source)
{
  Vi value;

  memcpy (&value, source, sizeof value);
  return value;
}

SIMD_INLINE void
vi_store (void *target, Vi value)
{
  memcpy (target, &value, sizeof value);
}

SIMD_INLINE Vs
vs_load (const int16_t *source)
{
  return (Vs) vi_load (source);
}

SIMD_INLINE void
vs_store (int16_t *target, Vs value)
{
  memcpy (target, &value, sizeof value);
}

SIMD_INLINE Vs
vs_set (int16_t value)
{
  return (Vs){ 0 } + value;
}

SIMD_INLINE Vf
vf_set (float value)
{
  return (Vf){ value, value, value, value, value, value, value, value };
}

SIMD_INLINE Vf
vf_lane_numbers (void)
{
  return (Vf){ 0, 1, 2, 3, 4, 5, 6, 7 };
}

SIMD_INLINE Vf
vf_from_int (Vi value)
{
  return __builtin_convertvector(value, Vf);
}

SIMD_INLINE Vi
vf_truncate (Vf value)
{
  return __builtin_convertvector(value, Vi);
}

SIMD_INLINE Vf
vf_abs (Vf value)
{
  return (Vf) ((Vi) value & INT32_MAX);
}

/* `value` where `mask` is set, and 0 elsewhere. */
SIMD_INLINE Vf
vf_keep (Vi mask, Vf value)
{
  return (Vf) (mask & (Vi) value);
}

SIMD_INLINE Vf
vf_lerp (Vf a, Vf b, Vf share_of_b)
{
  return a + (b - a) * share_of_b;
}

/* Between each of eight values and the one after it. */
SIMD_INLINE Vf
vf_load_between (const float *source, Vf share_of_next)
{
  return vf_lerp (vf_load (source), vf_load (source + 1), share_of_next);
}

#ifdef __x86_64__
#include "core/simd_avx2.h"
#else
#include "core/simd_neon.h"
#endif

/* NaN gives `low`, so the result is always safe to index with. */
SIMD_INLINE Vf
vf_clamp (Vf value, float low, float high)
{
  return vf_min (vf_max (value, vf_set (low)), vf_set (high));
}

/* Set in the first `count` lanes; `count` may be anything. */
SIMD_INLINE Vi
vi_first_lanes (int count)
{
  return vf_less (vf_lane_numbers (), vf_set ((float) count));
}
