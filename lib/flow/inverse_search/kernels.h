/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Kernels of dense Lucas-Kanade. A patch's side is a whole number of vectors.
 */

#pragma once

#include "core/cpu.h"
#include "core/memory.h"

#define MOTION_MAX_PATCH 24
#define MOTION_SCAN_SIDE 16

/* A square of the earlier picture, in runs down each column of vectors. A pixel
 * with gradient g weighs 1 / (1 + slope_scale |g|^2), so that one strong edge
 * does not outvote the texture beside it. */
typedef struct {
  struct {
    _Alignas(32) float value[MOTION_LANES];
    float weight[MOTION_LANES];
    float gx[MOTION_LANES];
    float gy[MOTION_LANES];
  } runs[MOTION_MAX_PATCH * MOTION_MAX_PATCH / MOTION_LANES];
  float per_weight; /* 1 / the sum of the weights. */
  float slope_scale;
  int size;
} MotionPatch;

/* A position in the later picture: `right` and `down` from the pixel `source`.
 */
typedef struct {
  const float *source;
  ptrdiff_t stride;
  float right;
  float down;
} MotionPatchTarget;

/* Weighted means over a patch. */
typedef struct {
  float xx, xy, yy, x, y; /* Of its gradients and their products. */
  float value, square; /* Of its values, less the first. */
} MotionPatchMoments;

typedef struct {
  float value, square, times_gx, times_gy; /* Of the later less the earlier. */
} MotionPatchMatch;

typedef enum {
  MOTION_VOTE_U,
  MOTION_VOTE_V,
  MOTION_VOTE_CONFIDENCE,
  MOTION_VOTE_WEIGHT,
  MOTION_VOTES,
} MotionVoteSum;

typedef struct {
  float values[MOTION_VOTE_WEIGHT];
  float offset; /* The change of brightness to allow for. */
  float cost; /* c, above 0. */
  float tone;
  float tone_scale; /* s. */
  int columns;
  int rows;
} MotionVote;

typedef struct {
  /* Fills a patch whose size and slope_scale are set. Reads a pixel further on
   * every side. */
  void (*load) (MotionPatch *patch, const float *source, ptrdiff_t stride,
      MotionPatchMoments *moments);
  void (*match) (const MotionPatch *patch, const MotionPatchTarget *target,
      MotionPatchMatch *match);

  /* The unweighted sum of squared deviations of the residual in even rows, with
   * the square at `first` laid on each of MOTION_SCAN_SIDE squared pixels from
   * `second`.
   */
  void (*scan) (float *costs, const float *first, const float *second,
      ptrdiff_t stride, int size);

  /* Weighs each pixel as in blend.h, and adds that times each value, then
   * itself, to the sums. A row of sums is MOTION_VOTES arrays, `pitch` apart.
   * `first` has the target's stride. */
  void (*vote) (float *sums, ptrdiff_t pitch, const float *first,
      const MotionPatchTarget *target, const MotionVote *vote);

  /* Divides a row of sums by its weights. */
  void (*count_votes) (float *const out[MOTION_VOTE_WEIGHT], const float *sums,
      ptrdiff_t pitch, int count);
} MotionPatchKernels;

extern const MotionPatchKernels motion_patch_kernels_simd;

const MotionPatchKernels *motion_patch_kernels (MotionCpu cpu);
