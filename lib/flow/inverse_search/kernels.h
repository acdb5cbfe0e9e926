/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Kernels of dense Lucas-Kanade. A patch's side is a whole number of vectors.
 */

#pragma once

#include "core/cpu.h"
#include "core/memory.h"

#define MOTION_MAX_PATCH 24

/* A square of the earlier picture, laid out like a MotionWindow. */
typedef struct {
  struct {
    _Alignas(32) float value[MOTION_LANES];
    float gx[MOTION_LANES];
    float gy[MOTION_LANES];
  } runs[MOTION_MAX_PATCH * MOTION_MAX_PATCH / MOTION_LANES];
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

/* Sums over a patch. */
typedef struct {
  float xx, xy, yy, x, y; /* Of its gradients and their products. */
  float sum, squares; /* Of its values, less the first. */
} MotionPatchMoments;

typedef struct {
  float sum, squares, times_gx, times_gy; /* Of the later less the earlier. */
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
  float floor; /* Squared grey levels. */
  int columns;
  int rows;
} MotionVote;

typedef struct {
  /* Fills a patch whose size is set. Reads a pixel further on every side. */
  void (*load) (MotionPatch *patch, const float *source, ptrdiff_t stride,
      MotionPatchMoments *moments);
  void (*match) (const MotionPatch *patch, const MotionPatchTarget *target,
      MotionPatchMatch *match);

  /* Weighs each pixel by 1 / (floor + its squared residual), and adds that
   * times each value, then itself, to the sums. A row of sums is MOTION_VOTES
   * arrays, `pitch` apart. `first` has the target's stride. */
  void (*vote) (float *sums, ptrdiff_t pitch, const float *first,
      const MotionPatchTarget *target, const MotionVote *vote);

  /* Divides a row of sums by its weights. */
  void (*count_votes) (float *const out[MOTION_VOTE_WEIGHT], const float *sums,
      ptrdiff_t pitch, int count);
} MotionPatchKernels;

extern const MotionPatchKernels motion_patch_kernels_simd;

const MotionPatchKernels *motion_patch_kernels (MotionCpu cpu);
