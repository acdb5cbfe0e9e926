/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "egomotion/kernels.h"

#include "core/simd.h"

SIMD_INLINE void
add_samples (const MotionTile *tile, int i, Vf value, Vf *totals)
{
  totals[MOTION_TILE_GX] += value * vf_load (tile->gx + i);
  totals[MOTION_TILE_GY] += value * vf_load (tile->gy + i);
  totals[MOTION_TILE_VALUE] += value * vf_load (tile->value + i);
  totals[MOTION_TILE_ONE] += value;
  totals[MOTION_TILE_ITSELF] += value * value;
}

SIMD_INLINE void
sum_five (float sums[5], const Vf totals[5])
{
  vf_sum4 (sums, totals[0], totals[1], totals[2], totals[3]);
  sums[4] = vf_sum (totals[4]);
}

static void
load_simd (MotionTile *tile, const float *source, ptrdiff_t stride,
    float moments[MOTION_TILE_MOMENTS], float sums[MOTION_TILE_SUMS])
{
  Vf products[MOTION_TILE_MOMENTS] = { 0 }, totals[MOTION_TILE_SUMS] = { 0 };
  Vf offset = vf_set (tile->offset);
  int side = tile->side;

  for (int v = 0, i = 0; v < side; v++) {
    for (int u = 0; u < side; u += MOTION_LANES, i += MOTION_LANES) {
      const float *pixels = source + v * stride + u;
      Vf gx = (vf_load (pixels + 1) - vf_load (pixels - 1)) * 0.5f;
      Vf gy = (vf_load (pixels + stride) - vf_load (pixels - stride)) * 0.5f;
      Vf value = vf_load (pixels) - offset;

      vf_store (tile->value + i, value);
      vf_store (tile->gx + i, gx);
      vf_store (tile->gy + i, gy);
      products[MOTION_TILE_XX] += gx * gx;
      products[MOTION_TILE_XY] += gx * gy;
      products[MOTION_TILE_YY] += gy * gy;
      products[MOTION_TILE_X] += gx;
      products[MOTION_TILE_Y] += gy;
      add_samples (tile, i, value, totals);
    }
  }
  sum_five (moments, products);
  sum_five (sums, totals);
}

static void
match_simd (const MotionTile *tile, const float *source, ptrdiff_t stride,
    float right, float down, float sums[MOTION_TILE_SUMS])
{
  Vf totals[MOTION_TILE_SUMS] = { 0 };

  for (int u = 0; u < tile->side; u += MOTION_LANES) {
    Vf above = vf_load_between (source + u, vf_set (right));

    for (int v = 0; v < tile->side; v++) {
      Vf below =
          vf_load_between (source + (v + 1) * stride + u, vf_set (right));

      add_samples (tile, v * tile->side + u,
          vf_lerp (above, below, vf_set (down)) - tile->offset, totals);
      above = below;
    }
  }
  sum_five (sums, totals);
}

static void
match_warped_simd (const MotionTile *tile, const MotionPlane *plane,
    const float warp[6], float sums[MOTION_TILE_SUMS])
{
  Vf totals[MOTION_TILE_SUMS] = { 0 };

  for (int u = 0; u < tile->side; u += MOTION_LANES) {
    Vf columns = vf_lane_numbers () + (float) u;
    Vf top_x = warp[0] * columns + warp[2], top_y = warp[3] * columns + warp[5];

    for (int v = 0; v < tile->side; v++) {
      Vf x = vf_clamp (top_x + warp[1] * (float) v, 0, plane->width - 1);
      Vf y = vf_clamp (top_y + warp[4] * (float) v, 0, plane->height - 1);
      Vf right = x - vf_floor (x), a, b, c, d;
      int32_t index[MOTION_LANES];

      vi_store (
          index, vf_truncate (y) * (int32_t) plane->stride + vf_truncate (x));
      vf_gather_pairs (plane->data, index, &a, &b);
      vf_gather_pairs (plane->data + plane->stride, index, &c, &d);
      add_samples (tile, v * tile->side + u,
          vf_lerp (
              vf_lerp (a, b, right), vf_lerp (c, d, right), y - vf_floor (y)) -
              tile->offset,
          totals);
    }
  }
  sum_five (sums, totals);
}

const MotionTileKernels motion_tile_kernels_simd = { load_simd, match_simd,
  match_warped_simd };
