/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/inverse_search/kernels.h"

#include "image/plane.h"

static void
load (MotionPatch *patch, const float *source, ptrdiff_t stride,
    MotionPatchMoments *moments)
{
  MotionPatchMoments sums = { 0 };
  float weights = 0;

  for (int y = 0; y < patch->size; y++) {
    for (int x = 0; x < patch->size; x++) {
      const float *pixel = source + y * stride + x;
      int run = x / MOTION_LANES * patch->size + y, lane = x % MOTION_LANES;
      float gx = patch->runs[run].gx[lane] = 0.5f * (pixel[1] - pixel[-1]);
      float gy = patch->runs[run].gy[lane] =
          0.5f * (pixel[stride] - pixel[-stride]);
      float weight = patch->runs[run].weight[lane] =
          1 / (1 + patch->slope_scale * (gx * gx + gy * gy));

      patch->runs[run].value[lane] = *pixel;
      weights += weight;
      sums.xx += weight * gx * gx;
      sums.xy += weight * gx * gy;
      sums.yy += weight * gy * gy;
      sums.x += weight * gx;
      sums.y += weight * gy;
      sums.value += weight * (*pixel - *source);
      sums.square += weight * motion_square (*pixel - *source);
    }
  }

  float share = patch->per_weight = 1 / weights;
  *moments = (MotionPatchMoments){ share * sums.xx, share * sums.xy,
    share * sums.yy, share * sums.x, share * sums.y, share * sums.value,
    share * sums.square };
}

static float
sample (const MotionPatchTarget *target, int x, int y)
{
  return motion_bilinear (target->source + y * target->stride + x,
      target->stride, target->right, target->down);
}

static void
match (const MotionPatch *patch, const MotionPatchTarget *target,
    MotionPatchMatch *result)
{
  *result = (MotionPatchMatch){ 0 };
  for (int y = 0; y < patch->size; y++) {
    for (int x = 0; x < patch->size; x++) {
      int run = x / MOTION_LANES * patch->size + y, lane = x % MOTION_LANES;
      float residual = sample (target, x, y) - patch->runs[run].value[lane];
      float weighted =
          residual * patch->runs[run].weight[lane] * patch->per_weight;

      result->value += weighted;
      result->square += weighted * residual;
      result->times_gx += weighted * patch->runs[run].gx[lane];
      result->times_gy += weighted * patch->runs[run].gy[lane];
    }
  }
}

static void
scan (float *costs, const float *first, const float *second, ptrdiff_t stride,
    int size)
{
  for (int i = 0; i < MOTION_SCAN_SIDE * MOTION_SCAN_SIDE; i++) {
    const float *place =
        second + i / MOTION_SCAN_SIDE * stride + i % MOTION_SCAN_SIDE;
    float sum = 0, squares = 0;

    for (int y = 0; y < size; y += 2) {
      for (int x = 0; x < size; x++) {
        float residual = place[y * stride + x] - first[y * stride + x];

        sum += residual;
        squares += residual * residual;
      }
    }
    costs[i] = squares - sum * sum / (0.5f * size * size);
  }
}

static void
vote (float *sums, ptrdiff_t pitch, const float *first,
    const MotionPatchTarget *target, const MotionVote *ballot)
{
  for (int y = 0; y < ballot->rows; y++, sums += MOTION_VOTES * pitch) {
    for (int x = 0; x < ballot->columns; x++) {
      float own = first[y * target->stride + x],
            residual = sample (target, x, y) - own - ballot->offset;
      float weight = 1 /
          (ballot->cost * (ballot->cost + residual * residual) *
              (1 + ballot->tone_scale * motion_square (own - ballot->tone)));

      for (int k = 0; k < MOTION_VOTE_WEIGHT; k++)
        sums[k * pitch + x] += weight * ballot->values[k];
      sums[MOTION_VOTE_WEIGHT * pitch + x] += weight;
    }
  }
}

static void
count_votes (float *const out[MOTION_VOTE_WEIGHT], const float *sums,
    ptrdiff_t pitch, int count)
{
  for (int x = 0; x < count; x++) {
    float share = 1 / motion_max (sums[MOTION_VOTE_WEIGHT * pitch + x], 1e-30f);

    for (int k = 0; k < MOTION_VOTE_WEIGHT; k++)
      out[k][x] = sums[k * pitch + x] * share;
  }
}

static const MotionPatchKernels kernels_c = {
  .load = load,
  .match = match,
  .scan = scan,
  .vote = vote,
  .count_votes = count_votes,
};

const MotionPatchKernels *
motion_patch_kernels (MotionCpu cpu)
{
  return MOTION_CPU_SELECT (cpu, &kernels_c, &motion_patch_kernels_simd);
}
