/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The x86-64 half of simd.h. simd_neon.h has the same functions. */

#pragma once

#include <immintrin.h>

SIMD_INLINE Vf
vf_min (Vf a, Vf b)
{
  return _mm256_min_ps (a, b);
}

/* `b` where `a` is NaN. */
SIMD_INLINE Vf
vf_max (Vf a, Vf b)
{
  return _mm256_max_ps (a, b);
}

SIMD_INLINE Vf
vf_sqrt (Vf value)
{
  return _mm256_sqrt_ps (value);
}

SIMD_INLINE Vf
vf_floor (Vf value)
{
  return _mm256_floor_ps (value);
}

SIMD_INLINE Vi
vf_less (Vf a, Vf b)
{
  return a < b;
}

SIMD_INLINE Vf
vf_select (Vi mask, Vf if_set, Vf if_clear)
{
  return _mm256_blendv_ps (if_clear, if_set, (__m256) mask);
}

SIMD_INLINE bool
vi_any (Vi bits)
{
  return !_mm256_testz_si256 ((__m256i) bits, (__m256i) bits);
}

SIMD_INLINE float
vf_sum (Vf value)
{
  __m128 four =
      _mm256_castps256_ps128 (value) + _mm256_extractf128_ps (value, 1);
  __m128 two = four + _mm_movehl_ps (four, four);

  return two[0] + two[1];
}

/* Four sums for little more than the price of one. */
SIMD_INLINE void
vf_sum4 (float sums[4], Vf a, Vf b, Vf c, Vf d)
{
  Vf ab = _mm256_unpacklo_ps (a, b) + _mm256_unpackhi_ps (a, b);
  Vf cd = _mm256_unpacklo_ps (c, d) + _mm256_unpackhi_ps (c, d);
  Vf all = _mm256_shuffle_ps (ab, cd, 0x44) + _mm256_shuffle_ps (ab, cd, 0xee);

  _mm_storeu_ps (
      sums, _mm256_castps256_ps128 (all) + _mm256_extractf128_ps (all, 1));
}

/* Each lane plus those before it. */
SIMD_INLINE Vf
vf_prefix_sum (Vf value)
{
  value += (Vf) _mm256_slli_si256 ((__m256i) value, 4);
  value += (Vf) _mm256_slli_si256 ((__m256i) value, 8);
  return value +
      _mm256_permute_ps (_mm256_permute2f128_ps (value, value, 0x08), 0xff);
}

/* Splits the sixteen values of `a` then `b` by the parity of their place. */
SIMD_INLINE void
vf_unzip (Vf a, Vf b, Vf *even, Vf *odd)
{
  *even = (Vf) _mm256_permute4x64_pd (
      (__m256d) _mm256_shuffle_ps (a, b, 0x88), 0xd8);
  *odd = (Vf) _mm256_permute4x64_pd (
      (__m256d) _mm256_shuffle_ps (a, b, 0xdd), 0xd8);
}

SIMD_INLINE void
vf_zip (Vf even, Vf odd, Vf *a, Vf *b)
{
  Vf low = _mm256_unpacklo_ps (even, odd),
     high = _mm256_unpackhi_ps (even, odd);

  *a = _mm256_permute2f128_ps (low, high, 0x20);
  *b = _mm256_permute2f128_ps (low, high, 0x31);
}

SIMD_INLINE Vf
vf_load_u8 (const uint8_t *source)
{
  return vf_from_int (
      (Vi) _mm256_cvtepu8_epi32 (_mm_loadl_epi64 ((const void *) source)));
}

SIMD_INLINE Vi
vi_load_u16 (const void *source)
{
  return (Vi) _mm256_cvtepu16_epi32 (_mm_loadu_si128 (source));
}

/* Eight three-byte pixels, one in the low bytes of each lane. Reads 28 bytes.
 */
SIMD_INLINE Vi
vi_load_u24 (const uint8_t *source)
{
  __m128i spread =
      _mm_setr_epi8 (0, 1, 2, -1, 3, 4, 5, -1, 6, 7, 8, -1, 9, 10, 11, -1);
  __m256i bytes =
      _mm256_loadu2_m128i ((const void *) (source + 12), (const void *) source);

  return (Vi) _mm256_shuffle_epi8 (bytes, _mm256_broadcastsi128_si256 (spread));
}

/* These store the low one, two or three bytes of each lane, whose other bytes
 * must be 0, and nothing after them. */
SIMD_INLINE void
vi_store_u16 (void *target, Vi value)
{
  _mm_storeu_si128 (target,
      _mm_packus_epi32 (_mm256_castsi256_si128 ((__m256i) value),
          _mm256_extracti128_si256 ((__m256i) value, 1)));
}

SIMD_INLINE void
vi_store_u8 (uint8_t *target, Vi value)
{
  __m128i words;

  vi_store_u16 (&words, value);
  _mm_storel_epi64 ((void *) target, _mm_packus_epi16 (words, words));
}

SIMD_INLINE void
vi_store_u24 (uint8_t *target, Vi value)
{
  __m128i pack =
      _mm_setr_epi8 (0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, -1, -1, -1, -1);
  __m256i bytes = _mm256_permutevar8x32_epi32 (
      _mm256_shuffle_epi8 ((__m256i) value, _mm256_broadcastsi128_si256 (pack)),
      _mm256_setr_epi32 (0, 1, 2, 4, 5, 6, 7, 7));

  _mm_storeu_si128 ((void *) target, _mm256_castsi256_si128 (bytes));
  _mm_storel_epi64 (
      (void *) (target + 16), _mm256_extracti128_si256 (bytes, 1));
}

/* value[index], for indices from 0 to 7. */
SIMD_INLINE Vf
vf_permute (Vf value, Vi index)
{
  return _mm256_permutevar8x32_ps (value, (__m256i) index);
}

SIMD_INLINE __m128
load_two_pairs (const float *a, const float *b)
{
  return _mm_loadh_pi (
      (__m128) _mm_loadl_epi64 ((const void *) a), (const void *) b);
}

/* base[index] and base[index + 1]. Plain loads beat the gather instruction on
 * AMD, and on Intel since the Downfall microcode. */
SIMD_INLINE void
vf_gather_pairs (const float *base, const int32_t index[8], Vf *left, Vf *right)
{
  Vf a = _mm256_set_m128 (load_two_pairs (base + index[4], base + index[5]),
      load_two_pairs (base + index[0], base + index[1]));
  Vf b = _mm256_set_m128 (load_two_pairs (base + index[6], base + index[7]),
      load_two_pairs (base + index[2], base + index[3]));

  *left = _mm256_shuffle_ps (a, b, 0x88);
  *right = _mm256_shuffle_ps (a, b, 0xdd);
}

SIMD_INLINE Vs
vs_load_u8 (const uint8_t *source)
{
  return (Vs) _mm256_cvtepu8_epi16 (_mm_loadu_si128 ((const void *) source));
}

/* (a b + 2^14) >> 15: `a` times a fraction. They may not both be -2^15. */
SIMD_INLINE Vs
vs_scale (Vs a, Vs b)
{
  return (Vs) _mm256_mulhrs_epi16 ((__m256i) a, (__m256i) b);
}

/* (a + b + 1) >> 1, where neither is negative. */
SIMD_INLINE Vs
vs_average (Vs a, Vs b)
{
  return (Vs) _mm256_avg_epu16 ((__m256i) a, (__m256i) b);
}

/* Lane i is a[2i] b[2i] + a[2i + 1] b[2i + 1]. */
SIMD_INLINE Vi
vs_dot_pairs (Vs a, Vs b)
{
  return (Vi) _mm256_madd_epi16 ((__m256i) a, (__m256i) b);
}

/* The lanes of `a` then `b`, saturated. */
SIMD_INLINE Vs
vs_pack (Vi a, Vi b)
{
  return (Vs) _mm256_permute4x64_epi64 (
      _mm256_packs_epi32 ((__m256i) a, (__m256i) b), 0xd8);
}
