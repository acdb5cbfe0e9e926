/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/inverse_search/kernels.h"

#include "image/plane.h"

static void
load (MotionPatch *patch, const float *source, ptrdiff_t stride,
    MotionPatchMoments *moments)
{
  *moments = (MotionPatchMoments){ 0 };
  for (int y = 0; y < patch->size; y++) {
    for (int x = 0; x < patch->size; x++) {
      const float *pixel = source + y * stride + x;
      int run = x / MOTION_LANES * patch->size + y, lane = x % MOTION_LANES;
      float gx = patch->runs[run].gx[lane] = 0.5f * (pixel[1] - pixel[-1]);
      float gy = patch->runs[run].gy[lane] =
          0.5f * (pixel[stride] - pixel[-stride]);

      patch->runs[run].value[lane] = *pixel;
      moments->xx += gx * gx;
      moments->xy += gx * gy;
      moments->yy += gy * gy;
      moments->x += gx;
      moments->y += gy;
      moments->sum += *pixel - *source;
      moments->squares += motion_square (*pixel - *source);
    }
  }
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

      result->sum += residual;
      result->squares += residual * residual;
      result->times_gx += residual * patch->runs[run].gx[lane];
      result->times_gy += residual * patch->runs[run].gy[lane];
    }
  }
}

static void
vote (float *sums, ptrdiff_t pitch, const float *first,
    const MotionPatchTarget *target, const MotionVote *ballot)
{
  for (int y = 0; y < ballot->rows; y++, sums += MOTION_VOTES * pitch) {
    for (int x = 0; x < ballot->columns; x++) {
      float weight = 1 /
          (ballot->floor +
              motion_square (sample (target, x, y) -
                  first[y * target->stride + x] - ballot->offset));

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
  .vote = vote,
  .count_votes = count_votes,
};

const MotionPatchKernels *
motion_patch_kernels (MotionCpu cpu)
{
  return MOTION_CPU_SELECT (cpu, &kernels_c, &motion_patch_kernels_simd);
}
