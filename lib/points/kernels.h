/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Kernels of the sparse tracker. A `source` is the top-left one of the four
 * pixels around a window's first sample, which lies `right` and `down` of it.
 * Rows are rounded up to whole vectors. */

#pragma once

#include "core/cpu.h"
#include "core/memory.h"

#define MOTION_WINDOW_PITCH 32

/* A vector's worth of a window's row. */
typedef struct {
  _Alignas(32) float weight[MOTION_LANES];
  float value[MOTION_LANES]; /* Less the window's offset. */
  float gx[MOTION_LANES];
  float gy[MOTION_LANES];
} MotionWindowRun;

/* A weighted square of a picture. (x, y) is in run x / 8 * size + y. */
typedef struct {
  MotionWindowRun
      runs[MOTION_WINDOW_PITCH * MOTION_WINDOW_PITCH / MOTION_LANES];
  float
      offset; /* Near the mean, so that sums of squares keep their precision. */
  int size;
} MotionWindow;

/* Weighted sums over a window, of a picture's values less the offset. */
typedef struct {
  float times_gx;
  float times_gy;
  float times_value;
  float squares;
  float sum;
} MotionWindowMatch;

typedef struct {
  float xx; /* Of the gradients' products. */
  float xy;
  float yy;
  float x;
  float y;
  MotionWindowMatch self;
} MotionWindowMoments;

/* The patch of the affine fit: 15 by 15, in rows of 16. */
#define MOTION_ANCHOR_RADIUS 7
#define MOTION_ANCHOR_ROWS (2 * MOTION_ANCHOR_RADIUS + 1)
#define MOTION_ANCHOR_PITCH 16
#define MOTION_ANCHOR_AREA (MOTION_ANCHOR_ROWS * MOTION_ANCHOR_PITCH)
#define MOTION_ANCHOR_TERMS 8

/* By distance from the centre, along one axis; 0 in the spare column. */
#define MOTION_ANCHOR_WEIGHT(offset) (1 - (offset) * (offset) * (1 / 64.0f))

typedef struct {
  float value[MOTION_ANCHOR_AREA];
  float gx[MOTION_ANCHOR_AREA];
  float gy[MOTION_ANCHOR_AREA];
} MotionAnchorPatch;

/* Takes (u, v) to (x + xu u + xv v, y + yu u + yv v). */
typedef struct {
  float x, xu, xv;
  float y, yu, yv;
} MotionAffine;

typedef struct {
  /* Fills a window whose size and offset are set. The weights are the products
   * of `across`, which is 0 past the size, and `along`. Reads a pixel more on
   * every side for the gradients. */
  void (*window_load) (MotionWindow *window, const float *source,
      ptrdiff_t stride, float right, float down, const float *across,
      const float *along, MotionWindowMoments *moments);
  void (*window_match) (const MotionWindow *window, const float *source,
      ptrdiff_t stride, float right, float down, MotionWindowMatch *match);

  /* Samples a patch, less `offset`. No position is negative. */
  void (*anchor_sample) (float *values, const float *origin, ptrdiff_t stride,
      const MotionAffine *warp, float offset);

  /* Weighted sums of `values` times gx, gx u, gx v, gy, gy u, gy v, the patch's
   * value, 1, and themselves. */
  void (*anchor_project) (float sums[MOTION_ANCHOR_TERMS + 1],
      const MotionAnchorPatch *patch, const float *values);

  /* Products of the Sobel gradients along a row: xx, xy and yy, `pitch` apart.
   */
  void (*gradient_products) (float *products, ptrdiff_t pitch, const float *row,
      ptrdiff_t stride, int count);

  /* The smaller eigenvalue of the products' mean over 3x3. Where it beats
   * `best`, it is stored there, and `y` in `best_y`. Spoils `sums`, which has
   * the layout of a row of products; all have a vector to spare at each end. */
  void (*corner_score) (float *best, float *best_y, float y,
      const float *const products[3], float *sums, ptrdiff_t pitch, int count);
} MotionPointKernels;

extern const MotionPointKernels motion_point_kernels_simd;

const MotionPointKernels *motion_point_kernels (MotionCpu cpu);
