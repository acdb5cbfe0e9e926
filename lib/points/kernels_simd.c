/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "points/kernels.h"

#include "image/taps.h"

SIMD_INLINE Vf
load_slope (const float *source, Vf right)
{
  return vf_lerp (vf_load (source + 1) - vf_load (source - 1),
      vf_load (source + 2) - vf_load (source), right);
}

static void
window_load (MotionWindow *window, const float *source, ptrdiff_t stride,
    float right_share, float down_share, const float *across,
    const float *along, MotionWindowMoments *moments)
{
  const Vf right = vf_set (right_share), down = vf_set (down_share),
           offset = vf_set (window->offset);
  const int size = window->size;
  Vf xx = { 0 }, xy = { 0 }, yy = { 0 }, sum_x = { 0 }, sum_y = { 0 };
  Vf value_x = { 0 }, value_y = { 0 }, squares = { 0 }, sum = { 0 };
  float totals[8];

  for (int x = 0, i = 0; x < size; x += MOTION_LANES) {
    const float *row = source + x;
    Vf first = vf_load_between (row, right),
       line = vf_load_between (row + stride, right),
       slope = load_slope (row, right);
    Vf above = vf_lerp (vf_load_between (row - stride, right), first, down),
       centre = vf_lerp (first, line, down);

    for (int y = 0; y < size; y++, i++, row += stride) {
      Vf next_line = vf_load_between (row + 2 * stride, right),
         next_slope = load_slope (row + stride, right);
      Vf below = vf_lerp (line, next_line, down);
      Vf weight = vf_load (across + x) * along[y], value = centre - offset;
      Vf gx = 0.5f * vf_lerp (slope, next_slope, down),
         gy = 0.5f * (below - above);

      vf_store (window->runs[i].weight, weight);
      vf_store (window->runs[i].value, value);
      vf_store (window->runs[i].gx, gx);
      vf_store (window->runs[i].gy, gy);
      above = centre;
      centre = below;
      line = next_line;
      slope = next_slope;
    }
  }

  /* A second loop, since one would run out of registers. */
  for (int i = 0; i < size * ((size + MOTION_LANES - 1) / MOTION_LANES); i++) {
    Vf weight = vf_load (window->runs[i].weight),
       value = vf_load (window->runs[i].value);
    Vf gx = vf_load (window->runs[i].gx), gy = vf_load (window->runs[i].gy);
    Vf weighted_x = weight * gx, weighted_y = weight * gy,
       weighted = weight * value;

    xx += weighted_x * gx;
    xy += weighted_x * gy;
    yy += weighted_y * gy;
    sum_x += weighted_x;
    sum_y += weighted_y;
    value_x += weighted * gx;
    value_y += weighted * gy;
    squares += weighted * value;
    sum += weighted;
  }
  vf_sum4 (totals, xx, xy, yy, sum_x);
  vf_sum4 (totals + 4, sum_y, value_x, value_y, squares);
  *moments = (MotionWindowMoments){ totals[0], totals[1], totals[2], totals[3],
    totals[4], { totals[5], totals[6], totals[7], totals[7], vf_sum (sum) } };
}

static void
window_match (const MotionWindow *window, const float *source, ptrdiff_t stride,
    float right_share, float down_share, MotionWindowMatch *match)
{
  const Vf right = vf_set (right_share), down = vf_set (down_share);
  Vf times_gx = { 0 }, times_gy = { 0 }, times_value = { 0 }, squares = { 0 },
     sum = { 0 };
  float totals[4];

  for (int x = 0, i = 0; x < window->size; x += MOTION_LANES) {
    const float *row = source + x;
    Vf line = vf_load_between (row, right);

    for (int y = 0; y < window->size; y++, i++) {
      Vf next_line = vf_load_between (row += stride, right);
      Vf value = vf_lerp (line, next_line, down) - window->offset;
      Vf weighted = vf_load (window->runs[i].weight) * value;

      times_gx += weighted * vf_load (window->runs[i].gx);
      times_gy += weighted * vf_load (window->runs[i].gy);
      times_value += weighted * vf_load (window->runs[i].value);
      squares += weighted * value;
      sum += weighted;
      line = next_line;
    }
  }
  vf_sum4 (totals, times_gx, times_gy, times_value, squares);
  *match = (MotionWindowMatch){ totals[0], totals[1], totals[2], totals[3],
    vf_sum (sum) };
}

static void
anchor_sample (float *values, const float *origin, ptrdiff_t stride,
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
          taps_sample (&taps, origin, stride) - offset);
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
gradient_products (float *products, ptrdiff_t pitch, const float *row,
    ptrdiff_t stride, int count)
{
  const float *above = row - stride, *below = row + stride;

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
    Vf score =
        (xx + yy - vf_sqrt ((xx - yy) * (xx - yy) + 4 * xy * xy)) * (0.5f / 9);
    Vf old = vf_load (best + x);

    vf_store (best_y + x,
        vf_select (vf_less (old, score), vf_set (y), vf_load (best_y + x)));
    vf_store (best + x, vf_max (score, old));
  }
}

const MotionPointKernels motion_point_kernels_simd = {
  .window_load = window_load,
  .window_match = window_match,
  .anchor_sample = anchor_sample,
  .anchor_project = anchor_project,
  .gradient_products = gradient_products,
  .corner_score = corner_score,
};
