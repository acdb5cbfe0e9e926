/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/inverse_search/kernels.h"

#include "core/simd.h"

#include <math.h>

SIMD_INLINE void
load_sized (MotionPatch *patch, const float *source, ptrdiff_t stride,
    MotionPatchMoments *moments, int size)
{
  Vf xx = { 0 }, xy = { 0 }, yy = { 0 }, sum_x = { 0 }, sum_y = { 0 },
     sum = { 0 }, squares = { 0 }, weights = { 0 };
  const float slope_scale = patch->slope_scale;
  Vf offset = vf_set (*source);
  float totals[8];

  for (int x = 0, run = 0; x < size; x += MOTION_LANES) {
    const float *row = source + x;
    Vf above = vf_load (row - stride), centre = vf_load (row);

    SIMD_UNROLL
    for (int y = 0; y < size; y++, run++, row += stride) {
      Vf below = vf_load (row + stride);
      Vf gx = 0.5f * (vf_load (row + 1) - vf_load (row - 1)),
         gy = 0.5f * (below - above);
      Vf weight = 1 / (1 + slope_scale * (gx * gx + gy * gy)),
         value = centre - offset;

      vf_store (patch->runs[run].value, centre);
      vf_store (patch->runs[run].weight, weight);
      vf_store (patch->runs[run].gx, gx);
      vf_store (patch->runs[run].gy, gy);
      weights += weight;
      xx += weight * gx * gx;
      xy += weight * gx * gy;
      yy += weight * gy * gy;
      sum_x += weight * gx;
      sum_y += weight * gy;
      sum += weight * value;
      squares += weight * value * value;
      above = centre;
      centre = below;
    }
  }
  vf_sum4 (totals, xx, xy, yy, sum_x);
  vf_sum4 (totals + 4, sum_y, sum, squares, weights);
  patch->per_weight = 1 / totals[7];
  for (int i = 0; i < 8; i++)
    totals[i] *= patch->per_weight;
  memcpy (moments, totals, sizeof *moments);
}

/* The usual size gets its own, fully unrolled, copy. */
static void
load (MotionPatch *patch, const float *source, ptrdiff_t stride,
    MotionPatchMoments *moments)
{
  if (patch->size == MOTION_LANES)
    load_sized (patch, source, stride, moments, MOTION_LANES);
  else
    load_sized (patch, source, stride, moments, patch->size);
}

SIMD_INLINE void
match_sized (const MotionPatch *patch, const MotionPatchTarget *target,
    MotionPatchMatch *result, int size)
{
  const Vf right = vf_set (target->right), down = vf_set (target->down);
  Vf sum = { 0 }, squares = { 0 }, times_gx = { 0 }, times_gy = { 0 };
  float totals[4];

  for (int x = 0, run = 0; x < size; x += MOTION_LANES) {
    const float *row = target->source + x;
    Vf line = vf_load_between (row, right);

    SIMD_UNROLL
    for (int y = 0; y < size; y++, run++) {
      Vf next_line = vf_load_between (row += target->stride, right);
      Vf residual =
          vf_lerp (line, next_line, down) - vf_load (patch->runs[run].value);
      Vf weighted = residual * vf_load (patch->runs[run].weight);

      sum += weighted;
      squares += weighted * residual;
      times_gx += weighted * vf_load (patch->runs[run].gx);
      times_gy += weighted * vf_load (patch->runs[run].gy);
      line = next_line;
    }
  }
  vf_sum4 (totals, sum, squares, times_gx, times_gy);
  for (int i = 0; i < 4; i++)
    totals[i] *= patch->per_weight;
  memcpy (result, totals, sizeof *result);
}

static void
match (const MotionPatch *patch, const MotionPatchTarget *target,
    MotionPatchMatch *result)
{
  if (patch->size == MOTION_LANES)
    match_sized (patch, target, result, MOTION_LANES);
  else
    match_sized (patch, target, result, patch->size);
}

/* A lane for each place, and two rows of places at a time. */
static void
scan (float *costs, const float *first, const float *second, ptrdiff_t stride,
    int size)
{
  G_STATIC_ASSERT (MOTION_SCAN_SIDE == 2 * MOTION_LANES);

  for (int top = 0; top < MOTION_SCAN_SIDE; top += 2) {
    Vf sums[4] = { 0 }, squares[4] = { 0 };

    for (int y = 0; y < size; y += 2) {
      const float *row = second + (top + y) * stride;

      for (int x = 0; x < size; x++) {
        for (int k = 0; k < 4; k++) {
          Vf residual =
              vf_load (row + k / 2 * stride + k % 2 * MOTION_LANES + x) -
              first[y * stride + x];

          sums[k] += residual;
          squares[k] += residual * residual;
        }
      }
    }
    for (int k = 0; k < 4; k++)
      vf_store (costs + top * MOTION_SCAN_SIDE + k * MOTION_LANES,
          squares[k] - sums[k] * sums[k] / (0.5f * size * size));
  }
}

SIMD_INLINE Vf
between_less (const float *source, float right, float offset)
{
  return (1 - right) * vf_load (source) - offset + right * vf_load (source + 1);
}

/* Arranged so that nearly every operation is a fused multiply-add. */
static void
vote (float *sums, ptrdiff_t pitch, const float *first,
    const MotionPatchTarget *patch_target, const MotionVote *patch_vote)
{
  const MotionPatchTarget target = *patch_target;
  const MotionVote ballot = *patch_vote;
  const float up = 1 - target.down,
              steepness = sqrtf (ballot.cost * ballot.tone_scale),
              centre = steepness * ballot.tone;

  for (int x = 0; x < ballot.columns; x += MOTION_LANES) {
    const float *source = target.source + x, *own_row = first + x;
    Vf line = between_less (source, target.right, ballot.offset);
    float *row = sums + x;

    for (int y = 0; y < ballot.rows;
         y++, row += MOTION_VOTES * pitch, own_row += target.stride) {
      Vf next_line =
          between_less (source += target.stride, target.right, ballot.offset);
      Vf own = vf_load (own_row), tone = steepness * own - centre;
      Vf residual = up * line - own + target.down * next_line;
      Vf weight = 1 /
          ((ballot.cost + residual * residual) * (ballot.cost + tone * tone));

      for (int k = 0; k < MOTION_VOTE_WEIGHT; k++)
        vf_store (row + k * pitch,
            vf_load (row + k * pitch) + weight * ballot.values[k]);
      vf_store (row + MOTION_VOTE_WEIGHT * pitch,
          vf_load (row + MOTION_VOTE_WEIGHT * pitch) + weight);
      line = next_line;
    }
  }
}

static void
count_votes (float *const out[MOTION_VOTE_WEIGHT], const float *sums,
    ptrdiff_t pitch, int count)
{
  for (int x = 0; x < count; x += MOTION_LANES) {
    Vf share = 1 /
        vf_max (
            vf_load (sums + MOTION_VOTE_WEIGHT * pitch + x), vf_set (1e-30f));

    for (int k = 0; k < MOTION_VOTE_WEIGHT; k++)
      vf_store (out[k] + x, vf_load (sums + k * pitch + x) * share);
  }
}

const MotionPatchKernels motion_patch_kernels_simd = {
  .load = load,
  .match = match,
  .scan = scan,
  .vote = vote,
  .count_votes = count_votes,
};
