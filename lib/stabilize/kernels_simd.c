/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "stabilize/kernels.h"

#include "core/simd.h"

/* Shifts of the top slot would overflow a signed lane. */
typedef uint32_t Pixels __attribute__ ((vector_size (32)));

/* A layout whose first two fields are constants where it is used. */
typedef struct {
  int step;
  int bits; /* In a slot: 8 or 16. */
  MotionWarpLayout layout;
} Packing;

SIMD_INLINE int
count_slots (Packing packing)
{
  return packing.step * 8 / packing.bits;
}

SIMD_INLINE bool
is_warped (Packing packing, int slot)
{
  return count_slots (packing) == 1 || (packing.layout.slots >> slot & 1);
}

SIMD_INLINE uint32_t
largest_sample (Packing packing)
{
  return packing.bits == 8 ? 255 : (1u << packing.layout.depth) - 1;
}

SIMD_INLINE int
lowest_bit (Packing packing, int slot)
{
  return slot * packing.bits + (packing.bits == 8 ? 0 : packing.layout.shift);
}

/* The bits of a pixel that belong to other slots. */
SIMD_INLINE uint32_t
foreign_bits (Packing packing)
{
  uint32_t bits = 0;

  for (int slot = 0; slot < count_slots (packing); slot++)
    if (!is_warped (packing, slot))
      bits |= ((1u << packing.bits) - 1) << slot * packing.bits;
  return bits;
}

/* Vectors start before this pixel. The last pixel's foreign slots may lie past
 * the row, and three-byte pixels are loaded with four bytes more. */
SIMD_INLINE int
vector_limit (Packing packing)
{
  int spare = packing.step == 3 ? 2 : foreign_bits (packing) != 0;

  return packing.layout.width - MOTION_LANES + 1 - spare;
}

SIMD_INLINE Pixels
load_pixels (const uint8_t *row, int x, Packing packing)
{
  const uint8_t *source = row + (ptrdiff_t) x * packing.step;

  return (Pixels) (packing.step == 2 ? vi_load_u16 (source)
          : packing.step == 3        ? vi_load_u24 (source)
                                     : vi_load (source));
}

SIMD_INLINE Vf
load_samples (const uint8_t *row, int x, int slot, Packing packing)
{
  if (packing.step == 1)
    return vf_load_u8 (row + x);
  return vf_from_int (
      (Vi) (load_pixels (row, x, packing) >> lowest_bit (packing, slot) &
          largest_sample (packing)));
}

SIMD_INLINE void
store_pixels (uint8_t *row, int x, Pixels pixels, Packing packing)
{
  uint8_t *target = row + (ptrdiff_t) x * packing.step;

  if (packing.step == 1)
    vi_store_u8 (target, (Vi) pixels);
  else if (packing.step == 2)
    vi_store_u16 (target, (Vi) pixels);
  else if (packing.step == 3)
    vi_store_u24 (target, (Vi) pixels);
  else
    vi_store (target, (Vi) pixels);
}

SIMD_INLINE void
cubic_weights (Vf weights[4], Vf t)
{
  Vf rest = 1 - t, bend = t * rest * -0.5f;

  weights[0] = bend * rest;
  weights[3] = bend * t;
  weights[1] = rest - 2 * weights[0] + weights[3];
  weights[2] = t - 2 * weights[3] + weights[0];
}

SIMD_INLINE void
cross_packed (float *const *lines, Packing packing,
    const MotionWarpCrossing *runs, int n_runs)
{
  int limit = vector_limit (packing);
  float *out[MOTION_WARP_MAX_SLOTS];

  memcpy (out, lines, sizeof out);
  for (int r = 0; r < n_runs; r++) {
    const MotionWarpCrossing run = runs[r];
    Vf down = run.down + run.slope * vf_lane_numbers ();
    int x = run.first;

    for (int end = MIN (run.end, limit); x < end; x += MOTION_LANES) {
      Vf weights[4], sums[MOTION_WARP_MAX_SLOTS];

      cubic_weights (weights, down);
      down += run.slope * MOTION_LANES;
      SIMD_UNROLL
      for (int slot = 0; slot < count_slots (packing); slot++) {
        sums[slot] = weights[0] * load_samples (run.rows[0], x, slot, packing);
        SIMD_UNROLL
        for (int i = 1; i < 4; i++)
          sums[slot] +=
              weights[i] * load_samples (run.rows[i], x, slot, packing);
      }
      SIMD_UNROLL
      for (int slot = 0; slot < count_slots (packing); slot++)
        if (is_warped (packing, slot))
          vf_store (out[slot] + x, sums[slot]);
    }
    if (x < run.end) {
      MotionWarpLayout layout = packing.layout;
      MotionWarpCrossing rest = runs[r];

      rest.first = x;
      rest.down = down[0];
      motion_warp_kernels_c.cross (lines, &layout, &rest, 1);
    }
  }
}

/* The four taps around each of line[columns]. Where the picture is enlarged,
 * each tap's eight columns lie within one vector. */
SIMD_INLINE void
load_taps (Vf taps[4], const float *line, Vi columns, bool enlarges)
{
  if (enlarges) {
    SIMD_UNROLL
    for (int i = 0; i < 4; i++)
      taps[i] = vf_permute (vf_load (line + i - 1), columns);
  } else {
    int32_t index[MOTION_LANES];

    vi_store (index, columns);
    vf_gather_pairs (line - 1, index, &taps[0], &taps[1]);
    vf_gather_pairs (line + 1, index, &taps[2], &taps[3]);
  }
}

/* Leaves in `run` what remains of it. */
SIMD_INLINE void
resample_span (uint8_t *row, Packing packing, float *const *lines,
    MotionWarpSpan *run, bool enlarges)
{
  const Vi offsets = (Vi){ 0, 1, 2, 3, 4, 5, 6, 7 } * run->step;
  const uint32_t foreign = foreign_bits (packing);
  const int end = MIN (run->end, vector_limit (packing));
  const int32_t stride = run->step * MOTION_LANES;
  int32_t x = run->x;
  int i = run->first;

  for (; i < end; i += MOTION_LANES, x += stride) {
    Vi places = offsets + (x & (MOTION_WARP_ONE - 1));
    Pixels pixels = { 0 };
    Vf weights[4], taps[4];

    cubic_weights (weights,
        vf_from_int (places & (MOTION_WARP_ONE - 1)) / MOTION_WARP_ONE);
    if (foreign)
      pixels = load_pixels (row, i, packing) & foreign;
    SIMD_UNROLL
    for (int slot = 0; slot < count_slots (packing); slot++) {
      if (!is_warped (packing, slot))
        continue;
      load_taps (taps, lines[slot] + (x >> MOTION_WARP_FRACTION_BITS),
          places >> MOTION_WARP_FRACTION_BITS, enlarges);

      Vf sum = 0.5f + weights[0] * taps[0] + weights[1] * taps[1] +
          weights[2] * taps[2] + weights[3] * taps[3];
      pixels |= (Pixels) vf_truncate (
                    vf_clamp (sum, 0, (float) largest_sample (packing)))
          << lowest_bit (packing, slot);
    }
    store_pixels (row, i, pixels, packing);
  }
  run->first = i;
  run->x = x;
}

SIMD_INLINE void
resample_packed (uint8_t *row, Packing packing, float *const *lines,
    const MotionWarpSpan *runs, int n_runs)
{
  float *in[MOTION_WARP_MAX_SLOTS];

  memcpy (in, lines, sizeof in);
  for (int r = 0; r < n_runs; r++) {
    MotionWarpSpan run = runs[r];

    if (run.step <= MOTION_WARP_ONE)
      resample_span (row, packing, in, &run, true);
    else
      resample_span (row, packing, in, &run, false);
    if (run.first < run.end) {
      MotionWarpLayout layout = packing.layout;
      MotionWarpSpan rest = run;

      motion_warp_kernels_c.resample (row, &layout, lines, &rest, 1);
    }
  }
}

/* Calls function (target, packing, ...), compiled for the layout's packing.
 * Pixels that do not fit a lane go to plain C. */
#define DISPATCH(function, target, layout, ...)                               \
  do {                                                                        \
    bool words = (layout)->depth > 8;                                         \
                                                                              \
    if (!words && (layout)->step == 1)                                        \
      function##_packed (target, (Packing){ 1, 8, *(layout) }, __VA_ARGS__);  \
    else if (!words && (layout)->step == 2)                                   \
      function##_packed (target, (Packing){ 2, 8, *(layout) }, __VA_ARGS__);  \
    else if (!words && (layout)->step == 3)                                   \
      function##_packed (target, (Packing){ 3, 8, *(layout) }, __VA_ARGS__);  \
    else if (!words && (layout)->step == 4)                                   \
      function##_packed (target, (Packing){ 4, 8, *(layout) }, __VA_ARGS__);  \
    else if (words && (layout)->step == 2)                                    \
      function##_packed (target, (Packing){ 2, 16, *(layout) }, __VA_ARGS__); \
    else if (words && (layout)->step == 4)                                    \
      function##_packed (target, (Packing){ 4, 16, *(layout) }, __VA_ARGS__); \
    else                                                                      \
      motion_warp_kernels_c.function (target, layout, __VA_ARGS__);           \
  } while (0)

static void
cross (float *const *lines, const MotionWarpLayout *layout,
    const MotionWarpCrossing *runs, int n_runs)
{
  DISPATCH (cross, lines, layout, runs, n_runs);
}

static void
resample (uint8_t *row, const MotionWarpLayout *layout, float *const *lines,
    const MotionWarpSpan *runs, int n_runs)
{
  DISPATCH (resample, row, layout, lines, runs, n_runs);
}

const MotionWarpKernels motion_warp_kernels_simd = {
  .cross = cross,
  .resample = resample,
};
