/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "points/kernels.h"

#include "image/taps.h"

static void
widen (int16_t *out, const uint8_t *in, int count)
{
  int x = 0;

  for (; x + MOTION_SHORT_LANES <= count; x += MOTION_SHORT_LANES)
    vs_store (out + x, vs_load_u8 (in + x) << MOTION_GREY_SHIFT);
  for (; x < count; x++)
    out[x] = (int16_t) (in[x] << MOTION_GREY_SHIFT);
}

SIMD_INLINE Vi
load_quantized (const float *in)
{
  return vf_truncate (
      vf_clamp (vf_load (in), 0, 255) * MOTION_GREY_LEVEL + 0.5f);
}

static void
quantize (int16_t *out, const float *in, int count)
{
  for (int x = 0; x < count; x += MOTION_SHORT_LANES)
    vs_store (out + x,
        vs_pack (
            load_quantized (in + x), load_quantized (in + x + MOTION_LANES)));
}

SIMD_INLINE Vi
halve_along (const int16_t *in)
{
  const Vs rising = (Vs) ((Vi){ 0 } + 0x30001),
           falling = (Vs) ((Vi){ 0 } + 0x10003);

  return (vs_dot_pairs (vs_load (in - 1), rising) +
             vs_dot_pairs (vs_load (in + 1), falling)) >>
      3;
}

static void
halve (int16_t *out, const int16_t *in, ptrdiff_t stride, int16_t *mixed,
    int count)
{
  for (int x = -MOTION_SHORT_LANES; x <= 2 * count; x += MOTION_SHORT_LANES) {
    Vs inner = vs_average (
           vs_load (in + stride + x), vs_load (in + 2 * stride + x)),
       outer = vs_average (vs_load (in + x), vs_load (in + 3 * stride + x));

    vs_store (mixed + x, vs_average (inner, vs_average (inner, outer)));
  }
  for (int x = 0; x < count; x += MOTION_SHORT_LANES)
    vs_store (out + x,
        vs_pack (halve_along (mixed + 2 * x),
            halve_along (mixed + 2 * x + MOTION_SHORT_LANES)));
}

SIMD_INLINE Vs
between (Vs a, Vs b, Vs share_of_b)
{
  return a + vs_scale (b - a, share_of_b);
}

SIMD_INLINE Vs
load_between (const int16_t *source, Vs right)
{
  return between (vs_load (source), vs_load (source + 1), right);
}

/* A window's sum of these would overflow an integer. */
SIMD_INLINE Vf
products (Vs a, Vs b)
{
  return vf_from_int (vs_dot_pairs (a, b));
}

static void
window_load (MotionWindow *window, const int16_t *source, ptrdiff_t stride,
    int16_t right_share, int16_t down_share, const int16_t *across,
    const int16_t *along, MotionWindowMoments *moments)
{
  const Vs right = vs_set (right_share), down = vs_set (down_share),
           offset = vs_set (window->offset), one = vs_set (1);
  const int size = window->size;
  MotionWindowRun plain[G_N_ELEMENTS (window->runs)];
  int n_runs = 0;

  for (int x = 0; x < size; x += MOTION_SHORT_LANES) {
    const int16_t *row = source + x;
    Vs first = load_between (row, right),
       line = load_between (row + stride, right),
       before = load_between (row - 1, right),
       after = load_between (row + 1, right);
    Vs above = between (load_between (row - stride, right), first, down),
       centre = between (first, line, down);

    for (int y = 0; y < size; y++, n_runs++) {
      row += stride;
      Vs next_line = load_between (row + stride, right),
         next_before = load_between (row - 1, right),
         next_after = load_between (row + 1, right);
      Vs below = between (line, next_line, down);

      vs_store (window->runs[n_runs].weight,
          vs_scale (vs_load (across + x), vs_set (along[y])));
      vs_store (plain[n_runs].value, centre - offset);
      vs_store (plain[n_runs].gx,
          between (after, next_after, down) -
              between (before, next_before, down));
      vs_store (plain[n_runs].gy, below - above);
      above = centre;
      centre = below;
      line = next_line;
      before = next_before;
      after = next_after;
    }
  }

  /* A second loop, since one would run out of registers. */
  Vf xx = { 0 }, xy = { 0 }, yy = { 0 }, value_x = { 0 }, value_y = { 0 },
     squares = { 0 };
  Vi sum_x = { 0 }, sum_y = { 0 }, sum = { 0 };
  float totals[8];

  for (int i = 0; i < n_runs; i++) {
    MotionWindowRun *run = &window->runs[i];
    Vs weight = vs_load (run->weight), value = vs_load (plain[i].value),
       gx = vs_load (plain[i].gx), gy = vs_load (plain[i].gy);
    Vs weighted_x = vs_scale (gx, weight), weighted_y = vs_scale (gy, weight),
       weighted = vs_scale (value, weight);

    vs_store (run->value, weighted);
    vs_store (run->gx, weighted_x);
    vs_store (run->gy, weighted_y);
    xx += products (weighted_x, gx);
    xy += products (weighted_x, gy);
    yy += products (weighted_y, gy);
    value_x += products (weighted_x, value);
    value_y += products (weighted_y, value);
    squares += products (weighted, value);
    sum_x += vs_dot_pairs (weighted_x, one);
    sum_y += vs_dot_pairs (weighted_y, one);
    sum += vs_dot_pairs (weighted, one);
  }
  vf_sum4 (totals, xx, xy, yy, vf_from_int (sum_x));
  vf_sum4 (totals + 4, vf_from_int (sum_y), value_x, value_y, squares);
  *moments = (MotionWindowMoments){
    totals[0], totals[1], totals[2], totals[3], totals[4],
    { totals[5], totals[6], totals[7], totals[7], vf_sum (vf_from_int (sum)) }
  };
}

static void
window_match (const MotionWindow *window, const int16_t *source,
    ptrdiff_t stride, int16_t right_share, int16_t down_share,
    MotionWindowMatch *match)
{
  const Vs right = vs_set (right_share), down = vs_set (down_share),
           offset = vs_set (window->offset), one = vs_set (1);
  const MotionWindowRun *run = window->runs;
  Vf times_gx = { 0 }, times_gy = { 0 }, times_value = { 0 }, squares = { 0 };
  Vi sum = { 0 };
  float totals[4];

  for (int x = 0; x < window->size; x += MOTION_SHORT_LANES) {
    const int16_t *row = source + x;
    Vs line = load_between (row, right);

    for (int y = 0; y < window->size; y++, run++) {
      Vs next_line = load_between (row += stride, right);
      Vs value = between (line, next_line, down) - offset;
      Vs weighted = vs_scale (value, vs_load (run->weight));

      times_gx += products (value, vs_load (run->gx));
      times_gy += products (value, vs_load (run->gy));
      times_value += products (value, vs_load (run->value));
      squares += products (value, weighted);
      sum += vs_dot_pairs (weighted, one);
      line = next_line;
    }
  }
  vf_sum4 (totals, times_gx, times_gy, times_value, squares);
  *match = (MotionWindowMatch){ totals[0], totals[1], totals[2], totals[3],
    vf_sum (vf_from_int (sum)) };
}

/* Between the pixel at each tap and the next, which one load fetches. */
SIMD_INLINE Vf
sample_line (const MotionTaps *taps, const int16_t *origin)
{
  Vi left, right;

  if (taps->in_a_row) {
    left = vi_load_u16 (origin + taps->index[0]);
    right = vi_load_u16 (origin + taps->index[0] + 1);
  } else {
    int32_t pairs[MOTION_LANES];

    SIMD_UNROLL
    for (int i = 0; i < MOTION_LANES; i++)
      memcpy (&pairs[i], origin + taps->index[i], sizeof *pairs);
    left = vi_load (pairs) & 0xffff;
    right = vi_load (pairs) >> 16;
  }
  return vf_lerp (vf_from_int (left), vf_from_int (right), taps->right);
}

static void
anchor_sample (float *values, const int16_t *origin, ptrdiff_t stride,
    const MotionAffine *warp, float offset)
{
  const MotionAffine w = *warp;

  for (int column = 0; column < MOTION_ANCHOR_PITCH; column += MOTION_LANES) {
    Vf u = vf_lane_numbers () + (float) (column - MOTION_ANCHOR_RADIUS);

    for (int row = 0; row < MOTION_ANCHOR_ROWS; row++) {
      float v = row - MOTION_ANCHOR_RADIUS;
      MotionTaps taps;

      taps_init (
          &taps, w.x + w.xu * u + w.xv * v, w.y + w.yu * u + w.yv * v, stride);
      vf_store (values + row * MOTION_ANCHOR_PITCH + column,
          vf_lerp (sample_line (&taps, origin),
              sample_line (&taps, origin + stride), taps.down) -
              offset);
    }
  }
}

static void
anchor_project (float sums[MOTION_ANCHOR_TERMS + 1],
    const MotionAnchorPatch *patch, const float *values)
{
  Vf total[MOTION_ANCHOR_TERMS + 1] = { 0 };

  for (int column = 0; column < MOTION_ANCHOR_PITCH; column += MOTION_LANES) {
    Vf u = vf_lane_numbers () + (float) (column - MOTION_ANCHOR_RADIUS),
       across = MOTION_ANCHOR_WEIGHT (u);

    for (int row = 0; row < MOTION_ANCHOR_ROWS; row++) {
      int i = row * MOTION_ANCHOR_PITCH + column;
      float v = row - MOTION_ANCHOR_RADIUS;
      Vf value = vf_load (values + i),
         weighted = across * MOTION_ANCHOR_WEIGHT (v) * value;
      Vf x = weighted * vf_load (patch->gx + i),
         y = weighted * vf_load (patch->gy + i);

      total[0] += x;
      total[1] += x * u;
      total[2] += x * v;
      total[3] += y;
      total[4] += y * u;
      total[5] += y * v;
      total[6] += weighted * vf_load (patch->value + i);
      total[7] += weighted;
      total[8] += weighted * value;
    }
  }
  vf_sum4 (sums, total[0], total[1], total[2], total[3]);
  vf_sum4 (sums + 4, total[4], total[5], total[6], total[7]);
  sums[8] = vf_sum (total[8]);
}

static void
gradient_products (
    float *products, ptrdiff_t pitch, const float *const rows[3], int count)
{
  const float *above = rows[0], *row = rows[1], *below = rows[2];

  for (int x = 0; x < count; x += MOTION_LANES) {
    Vf falling = vf_load (below + x + 1) - vf_load (above + x - 1),
       rising = vf_load (above + x + 1) - vf_load (below + x - 1);
    Vf gx = 0.125f * (falling + rising) +
        0.25f * (vf_load (row + x + 1) - vf_load (row + x - 1));
    Vf gy = 0.125f * (falling - rising) +
        0.25f * (vf_load (below + x) - vf_load (above + x));

    vf_store (products + x, gx * gx);
    vf_store (products + pitch + x, gx * gy);
    vf_store (products + 2 * pitch + x, gy * gy);
  }
}

SIMD_INLINE Vf
sum_of_three (const float *centre)
{
  return vf_load (centre - 1) + vf_load (centre) + vf_load (centre + 1);
}

static void
corner_score (float *best, float *best_y, float y,
    const float *const products[3], float *sums, ptrdiff_t pitch, int count)
{
  const float *above = products[0], *row = products[1], *below = products[2];

  for (int k = 0; k < 3; k++) {
    for (ptrdiff_t i = k * pitch - MOTION_LANES; i <= k * pitch + count;
         i += MOTION_LANES)
      vf_store (sums + i,
          vf_load (above + i) + vf_load (row + i) + vf_load (below + i));
  }
  for (int x = 0; x < count; x += MOTION_LANES) {
    Vf xx = sum_of_three (sums + x), xy = sum_of_three (sums + pitch + x),
       yy = sum_of_three (sums + 2 * pitch + x);
    Vf score = (MOTION_CORNER_TRACE * (xx + yy) -
                   vf_sqrt ((xx - yy) * (xx - yy) + 4 * xy * xy)) *
        (0.5f / 9);
    Vf old = vf_load (best + x);

    vf_store (best_y + x,
        vf_select (vf_less (old, score), vf_set (y), vf_load (best_y + x)));
    vf_store (best + x, vf_max (score, old));
  }
}

const MotionPointKernels motion_point_kernels_simd = {
  .widen = widen,
  .quantize = quantize,
  .halve = halve,
  .window_load = window_load,
  .window_match = window_match,
  .anchor_sample = anchor_sample,
  .anchor_project = anchor_project,
  .gradient_products = gradient_products,
  .corner_score = corner_score,
};
