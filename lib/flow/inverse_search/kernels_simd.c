/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/inverse_search/kernels.h"

#include "core/simd.h"

SIMD_INLINE void
load_sized (MotionPatch *patch, const float *source, ptrdiff_t stride,
    MotionPatchMoments *moments, int size)
{
  Vf xx = { 0 }, xy = { 0 }, yy = { 0 }, sum_x = { 0 }, sum_y = { 0 },
     sum = { 0 }, squares = { 0 };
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

      vf_store (patch->runs[run].value, centre);
      vf_store (patch->runs[run].gx, gx);
      vf_store (patch->runs[run].gy, gy);
      xx += gx * gx;
      xy += gx * gy;
      yy += gy * gy;
      sum_x += gx;
      sum_y += gy;
      sum += centre - offset;
      squares += (centre - offset) * (centre - offset);
      above = centre;
      centre = below;
    }
  }
  vf_sum4 (totals, xx, xy, yy, sum_x);
  vf_sum4 (totals + 4, sum_y, sum, squares, squares);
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

      sum += residual;
      squares += residual * residual;
      times_gx += residual * vf_load (patch->runs[run].gx);
      times_gy += residual * vf_load (patch->runs[run].gy);
      line = next_line;
    }
  }
  vf_sum4 (totals, sum, squares, times_gx, times_gy);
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

static void
vote (float *sums, ptrdiff_t pitch, const float *first,
    const MotionPatchTarget *patch_target, const MotionVote *patch_vote)
{
  const MotionPatchTarget target = *patch_target;
  const MotionVote ballot = *patch_vote;
  const Vf right = vf_set (target.right), down = vf_set (target.down);

  for (int x = 0; x < ballot.columns; x += MOTION_LANES) {
    Vf line = vf_load_between (target.source + x, right);
    float *row = sums + x;

    for (int y = 0; y < ballot.rows; y++, row += MOTION_VOTES * pitch) {
      Vf next_line =
          vf_load_between (target.source + (y + 1) * target.stride + x, right);
      Vf residual = vf_lerp (line, next_line, down) -
          vf_load (first + y * target.stride + x) - ballot.offset;
      Vf weight = 1 / (ballot.floor + residual * residual);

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
  .vote = vote,
  .count_votes = count_votes,
};
