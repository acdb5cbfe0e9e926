/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The AArch64 half of simd.h. simd_avx2.h describes the functions. */

#pragma once

#include <arm_neon.h>

typedef union {
  Vf whole;
  float32x4_t half[2];
} Halves;

#define LOW(vector) (((Halves){ .whole = (Vf) (vector) }).half[0])
#define HIGH(vector) (((Halves){ .whole = (Vf) (vector) }).half[1])
#define JOIN(low, high) \
  (((Halves){ .half = { (float32x4_t) (low), (float32x4_t) (high) } }).whole)

SIMD_INLINE Vf
vf_min (Vf a, Vf b)
{
  return JOIN (
      vminnmq_f32 (LOW (a), LOW (b)), vminnmq_f32 (HIGH (a), HIGH (b)));
}

SIMD_INLINE Vf
vf_max (Vf a, Vf b)
{
  return JOIN (
      vmaxnmq_f32 (LOW (a), LOW (b)), vmaxnmq_f32 (HIGH (a), HIGH (b)));
}

SIMD_INLINE Vf
vf_sqrt (Vf value)
{
  return JOIN (vsqrtq_f32 (LOW (value)), vsqrtq_f32 (HIGH (value)));
}

SIMD_INLINE Vf
vf_floor (Vf value)
{
  return JOIN (vrndmq_f32 (LOW (value)), vrndmq_f32 (HIGH (value)));
}

SIMD_INLINE Vi
vf_less (Vf a, Vf b)
{
  return (Vi) JOIN (
      vcltq_f32 (LOW (a), LOW (b)), vcltq_f32 (HIGH (a), HIGH (b)));
}

SIMD_INLINE Vf
vf_select (Vi mask, Vf if_set, Vf if_clear)
{
  return (Vf) ((mask & (Vi) if_set) | (~mask & (Vi) if_clear));
}

SIMD_INLINE bool
vi_any (Vi bits)
{
  return vmaxvq_u32 ((uint32x4_t) LOW (bits) | (uint32x4_t) HIGH (bits)) != 0;
}

SIMD_INLINE float
vf_sum (Vf value)
{
  return vaddvq_f32 (LOW (value) + HIGH (value));
}

SIMD_INLINE void
vf_sum4 (float sums[4], Vf a, Vf b, Vf c, Vf d)
{
  float32x4_t ab = vpaddq_f32 (LOW (a) + HIGH (a), LOW (b) + HIGH (b));
  float32x4_t cd = vpaddq_f32 (LOW (c) + HIGH (c), LOW (d) + HIGH (d));

  vst1q_f32 (sums, vpaddq_f32 (ab, cd));
}

SIMD_INLINE float32x4_t
prefix_sum_of_four (float32x4_t value)
{
  value += vextq_f32 (vdupq_n_f32 (0), value, 3);
  return value + vextq_f32 (vdupq_n_f32 (0), value, 2);
}

SIMD_INLINE Vf
vf_prefix_sum (Vf value)
{
  float32x4_t low = prefix_sum_of_four (LOW (value));

  return JOIN (
      low, prefix_sum_of_four (HIGH (value)) + vdupq_laneq_f32 (low, 3));
}

SIMD_INLINE void
vf_unzip (Vf a, Vf b, Vf *even, Vf *odd)
{
  *even = JOIN (vuzp1q_f32 (LOW (a), HIGH (a)), vuzp1q_f32 (LOW (b), HIGH (b)));
  *odd = JOIN (vuzp2q_f32 (LOW (a), HIGH (a)), vuzp2q_f32 (LOW (b), HIGH (b)));
}

SIMD_INLINE void
vf_zip (Vf even, Vf odd, Vf *a, Vf *b)
{
  *a = JOIN (
      vzip1q_f32 (LOW (even), LOW (odd)), vzip2q_f32 (LOW (even), LOW (odd)));
  *b = JOIN (vzip1q_f32 (HIGH (even), HIGH (odd)),
      vzip2q_f32 (HIGH (even), HIGH (odd)));
}

SIMD_INLINE Vi
widen_u16 (uint16x8_t words)
{
  return (Vi) JOIN (vmovl_u16 (vget_low_u16 (words)), vmovl_high_u16 (words));
}

SIMD_INLINE Vf
vf_load_u8 (const uint8_t *source)
{
  return vf_from_int (widen_u16 (vmovl_u8 (vld1_u8 (source))));
}

SIMD_INLINE Vi
vi_load_u16 (const void *source)
{
  return widen_u16 ((uint16x8_t) vld1q_u8 (source));
}

SIMD_INLINE Vi
vi_load_u24 (const uint8_t *source)
{
  uint8x16_t spread = { 0, 1, 2, 255, 3, 4, 5, 255, 6, 7, 8, 255, 9, 10, 11,
    255 };

  return (Vi) JOIN (vqtbl1q_u8 (vld1q_u8 (source), spread),
      vqtbl1q_u8 (vld1q_u8 (source + 12), spread));
}

SIMD_INLINE uint16x8_t
narrow_u16 (Vi value)
{
  return vuzp1q_u16 ((uint16x8_t) LOW (value), (uint16x8_t) HIGH (value));
}

SIMD_INLINE void
vi_store_u16 (void *target, Vi value)
{
  vst1q_u8 (target, (uint8x16_t) narrow_u16 (value));
}

SIMD_INLINE void
vi_store_u8 (uint8_t *target, Vi value)
{
  vst1_u8 (target, vmovn_u16 (narrow_u16 (value)));
}

SIMD_INLINE uint8x16_t
pick_bytes (Vi value, uint8x16_t index)
{
  uint8x16x2_t bytes = { { (uint8x16_t) LOW (value),
      (uint8x16_t) HIGH (value) } };

  return vqtbl2q_u8 (bytes, index);
}

SIMD_INLINE void
vi_store_u24 (uint8_t *target, Vi value)
{
  uint8x16_t head = { 0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 16, 17, 18, 20 };
  uint8x16_t tail = { 21, 22, 24, 25, 26, 28, 29, 30 };

  vst1q_u8 (target, pick_bytes (value, head));
  vst1_u8 (target + 16, vget_low_u8 (pick_bytes (value, tail)));
}

SIMD_INLINE Vf
vf_permute (Vf value, Vi index)
{
  /* Lane i is the bytes 4i to 4i + 3. */
  Vi bytes = index * 0x04040404 + 0x03020100;

  return JOIN (pick_bytes ((Vi) value, (uint8x16_t) LOW (bytes)),
      pick_bytes ((Vi) value, (uint8x16_t) HIGH (bytes)));
}

SIMD_INLINE float32x4_t
load_two_pairs (const float *a, const float *b)
{
  return vcombine_f32 (vld1_f32 (a), vld1_f32 (b));
}

SIMD_INLINE void
vf_gather_pairs (const float *base, const int32_t index[8], Vf *left, Vf *right)
{
  vf_unzip (JOIN (load_two_pairs (base + index[0], base + index[1]),
                load_two_pairs (base + index[2], base + index[3])),
      JOIN (load_two_pairs (base + index[4], base + index[5]),
          load_two_pairs (base + index[6], base + index[7])),
      left, right);
}

#define LOW_S16(vector) ((int16x8_t) LOW (vector))
#define HIGH_S16(vector) ((int16x8_t) HIGH (vector))

SIMD_INLINE Vs
vs_load_u8 (const uint8_t *source)
{
  uint8x16_t bytes = vld1q_u8 (source);

  return (Vs) JOIN (vmovl_u8 (vget_low_u8 (bytes)), vmovl_high_u8 (bytes));
}

SIMD_INLINE Vs
vs_scale (Vs a, Vs b)
{
  return (Vs) JOIN (vqrdmulhq_s16 (LOW_S16 (a), LOW_S16 (b)),
      vqrdmulhq_s16 (HIGH_S16 (a), HIGH_S16 (b)));
}

SIMD_INLINE Vs
vs_average (Vs a, Vs b)
{
  return (Vs) JOIN (vrhaddq_s16 (LOW_S16 (a), LOW_S16 (b)),
      vrhaddq_s16 (HIGH_S16 (a), HIGH_S16 (b)));
}

SIMD_INLINE int32x4_t
dot_four_pairs (int16x8_t a, int16x8_t b)
{
  return vpaddq_s32 (
      vmull_s16 (vget_low_s16 (a), vget_low_s16 (b)), vmull_high_s16 (a, b));
}

SIMD_INLINE Vi
vs_dot_pairs (Vs a, Vs b)
{
  return (Vi) JOIN (dot_four_pairs (LOW_S16 (a), LOW_S16 (b)),
      dot_four_pairs (HIGH_S16 (a), HIGH_S16 (b)));
}

SIMD_INLINE int16x8_t
narrow_s16 (Vi value)
{
  return vqmovn_high_s32 (
      vqmovn_s32 ((int32x4_t) LOW (value)), (int32x4_t) HIGH (value));
}

SIMD_INLINE Vs
vs_pack (Vi a, Vi b)
{
  return (Vs) JOIN (narrow_s16 (a), narrow_s16 (b));
}
