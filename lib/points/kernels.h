/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Kernels of the sparse tracker. Pixels are 0 to 2^15 - 1, so that the
 * difference of two fits 16 bits, and fractions are in units of 2^-15. A
 * `source` is the top-left one of the four pixels around a window's first
 * sample, which lies `right` and `down` of it. Rows are rounded up to whole
 * vectors. */

#pragma once

#include "core/cpu.h"
#include "core/memory.h"

#define MOTION_GREY_SHIFT 7
#define MOTION_GREY_LEVEL (1 << MOTION_GREY_SHIFT) /* In a pixel's units. */
#define MOTION_FRACTION_ONE 32768.0f

#define MOTION_SHORT_LANES (2 * MOTION_LANES)
#define MOTION_WINDOW_PITCH 32

/* A vector's worth of a window's row. The last three are times the weight. */
typedef struct {
  _Alignas(32) int16_t weight[MOTION_SHORT_LANES];
  int16_t value[MOTION_SHORT_LANES]; /* Less the window's offset. */
  int16_t gx[MOTION_SHORT_LANES]; /* Differences across two pixels. */
  int16_t gy[MOTION_SHORT_LANES];
} MotionWindowRun;

/* A weighted square of a picture. (x, y) is in run x / 16 * size + y. */
typedef struct {
  MotionWindowRun
      runs[MOTION_WINDOW_PITCH * MOTION_WINDOW_PITCH / MOTION_SHORT_LANES];
  int size;
  int16_t offset; /* Near the mean, so that sums of squares stay precise. */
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

/* A corner's score is the smaller eigenvalue less 2.5% of both together. The
 * steps of a strong, slanted edge would otherwise pass for corners. */
#define MOTION_CORNER_TRACE 0.95f

typedef struct {
  /* To pixels, from bytes or from grey levels of 0 to 255. The first reads and
   * writes exactly `count`. */
  void (*widen) (int16_t *out, const uint8_t *in, int count);
  void (*quantize) (int16_t *out, const float *in, int count);

  /* Filters by [1 3 3 1] / 8 down the four rows from `in`, into `mixed`, and
   * then along them: out[x] is centred on 2x + 0.5. Both are used from -1. */
  void (*halve) (int16_t *out, const int16_t *in, ptrdiff_t stride,
      int16_t *mixed, int count);

  /* Fills a window whose size and offset are set. The weights are the products
   * of `across`, which is 0 past the size, and `along`. Reads a pixel more on
   * every side for the gradients. */
  void (*window_load) (MotionWindow *window, const int16_t *source,
      ptrdiff_t stride, int16_t right, int16_t down, const int16_t *across,
      const int16_t *along, MotionWindowMoments *moments);
  void (*window_match) (const MotionWindow *window, const int16_t *source,
      ptrdiff_t stride, int16_t right, int16_t down, MotionWindowMatch *match);

  /* Samples a patch, less `offset`. No position is negative. */
  void (*anchor_sample) (float *values, const int16_t *origin, ptrdiff_t stride,
      const MotionAffine *warp, float offset);

  /* Weighted sums of `values` times gx, gx u, gx v, gy, gy u, gy v, the patch's
   * value, 1, and themselves. */
  void (*anchor_project) (float sums[MOTION_ANCHOR_TERMS + 1],
      const MotionAnchorPatch *patch, const float *values);

  /* Products of the Sobel gradients along the middle row: xx, xy and yy,
   * `pitch` apart.
   */
  void (*gradient_products) (
      float *products, ptrdiff_t pitch, const float *const rows[3], int count);

  /* The corner score of the products' mean over 3x3. Where it beats
   * `best`, it is stored there, and `y` in `best_y`. Spoils `sums`, which has
   * the layout of a row of products; all have a vector to spare at each end. */
  void (*corner_score) (float *best, float *best_y, float y,
      const float *const products[3], float *sums, ptrdiff_t pitch, int count);
} MotionPointKernels;

extern const MotionPointKernels motion_point_kernels_simd;

const MotionPointKernels *motion_point_kernels (MotionCpu cpu);
