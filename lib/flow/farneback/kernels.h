/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Kernels of Farnebäck's method ("Two-frame motion estimation based on
 * polynomial expansion", 2003). Rows are rounded up to whole vectors.
 *
 * Near a pixel, a picture is f (x) = x' A x + b' x + c. If the second picture
 * is the first moved by d, then A2 = A1 and b2 = b1 - 2 A1 d, so
 *
 *   (A1 + A2) d = b1 - b2.
 *
 * The second picture is first warped by the present flow d0, which plays the
 * paper's a priori displacement. The expansion is linear, so A1 + A2 is that of
 * the pictures' sum and b1 - b2 that of their difference. With A = A1 + A2 and
 * the residual r = b1 - b2, each pixel asks for A d = r + A d0, and a window's
 * least-squares solution is
 *
 *   G d = h,  where G = sum of w A' A  and  h = sum of w A' (r + A d0).
 *
 * The flow is kept for cells of 1x1 or 2x2 pixels. One pixel of each cell is
 * expanded and adds to the sums. */

#pragma once

#include "field/field.h"
#include "image/kernels.h"

#define MOTION_MAX_POLY_RADIUS 7
#define MOTION_MAX_POLY_TAPS (2 * MOTION_MAX_POLY_RADIUS + 1)

/* The side of a block, in pixels: a vector a row. */
#define MOTION_BLOCK MOTION_LANES
#define MOTION_BLOCK_AREA (MOTION_BLOCK * MOTION_BLOCK)

/* The fit is separable. Each filter is given from its centre outwards. */
typedef struct {
  int radius;
  float smooth[MOTION_MAX_POLY_RADIUS + 1];
  float slope[MOTION_MAX_POLY_RADIUS + 1]; /* The odd one. */
  float curve[MOTION_MAX_POLY_RADIUS + 1];
} MotionPolyFilters;

/* The pictures' sum and difference, filtered down their columns. */
typedef enum {
  MOTION_SUM_SMOOTH,
  MOTION_SUM_SLOPE,
  MOTION_SUM_CURVE,
  MOTION_DIFFERENCE_SMOOTH,
  MOTION_DIFFERENCE_SLOPE,
  MOTION_FILTERED_ROWS,
} MotionFilteredRow;

/* Even pure noise gives a solution, and at a coarse level that is many pixels
 * long. So a step is taken only as far as the two pictures' slopes agree beyond
 * chance: by the mean of w b1' b2, which depends neither on contrast nor on the
 * kind of noise. */
#define MOTION_CHANCE_AGREEMENT 0.4f /* What flow fitted to noise reaches. */
#define MOTION_MAX_AGREEMENT 4.0f /* So that no one pixel decides. */
#define MOTION_BELIEF_GAIN 3.0f /* A third above chance earns a whole step. */
#define MOTION_MIN_MISFIT 0.01f /* No match is taken for exact. */

/* Each cell's share of G d = h, and of that agreement. */
typedef enum {
  MOTION_SYSTEM_G11,
  MOTION_SYSTEM_G12,
  MOTION_SYSTEM_G22,
  MOTION_SYSTEM_H1,
  MOTION_SYSTEM_H2,
  MOTION_SYSTEM_AGREEMENT,
  MOTION_SYSTEM_TERMS,
} MotionSystemTerm;

/* A pixel's weight is w = 1 / (floor + texture |A|^2 + |r|^2). */
typedef struct {
  float floor;
  float texture;
  float damping; /* Towards the present flow. */
  float per_area; /* From the window's sum to its mean. */
  float variance; /* In full-size pixels squared, for a G of 1. */
} MotionFarnebackWeights;

/* One row of cells. */
typedef struct {
  int cell; /* Pixels across a cell: 1 or 2. */
  int count;
  int y; /* Its top row of pixels. */
  const float *u; /* The flow of each cell. */
  const float *v;
  const MotionPlane *second; /* Where it leads; with an extended border. */
} MotionCellRow;

/* A vector of cells is interpolated around one whole displacement, that of its
 * leading lane, if that extrapolates none by more than this many pixels. Most
 * flow is so smooth, and then needs no gathering. */
#define MOTION_LEADING_LANE 3
#define MOTION_MAX_EXTRAPOLATION 1.0f

/* Where the cell of a filtered row has the pixel `offset` from its own. With
 * cells of 2, the odd pixels are kept `pitch` / 2 after the even ones. */
static inline ptrdiff_t
motion_filtered_index (int offset, int cell, ptrdiff_t pitch)
{
  return cell == 1 ? offset
                   : (offset & 1) * (pitch / 2) + (offset - (offset & 1)) / 2;
}

typedef struct {
  /* Writes `cell` rows of the second picture, `pitch` apart, as read along the
   * flow; outside the picture, at the nearest position. */
  void (*warp) (float *out, ptrdiff_t pitch, const MotionCellRow *row);

  /* Writes `count` cells of each MotionFilteredRow, `pitch` apart, from the
   * 2 radius + 1 rows of each picture. */
  void (*filter_columns) (float *out, ptrdiff_t pitch,
      const float *const *first, const float *const *second,
      const MotionPolyFilters *filters, int cell, int count);

  /* Finishes the expansion along the row. Replaces a row of `terms`, which are
   * `pitch` apart, and adds the change to `columns`. They are 0 past the last
   * cell, and where the flow leaves the picture. */
  void (*build) (float *terms, float *columns, ptrdiff_t pitch,
      const float *filtered, ptrdiff_t filtered_pitch, const MotionCellRow *row,
      const MotionPolyFilters *filters, const MotionFarnebackWeights *weights);

  /* Sums `columns`, which are 0 for more than `radius` past each end, across
   * the window. Writes u, v and, unless out[2] is NULL, the confidence. */
  void (*solve) (float *const out[3], const float *columns, ptrdiff_t pitch,
      int radius, const float *u, const float *v,
      const MotionFarnebackWeights *weights, int count);

  /* Of the block whose top left pixel this is. */
  float (*variance) (const float *corner, ptrdiff_t stride);

  /* The variance of the difference between a block of `first` and one of
   * `second`. That is read a fraction of a pixel `right` and `down`, and
   * `first` 1 less each, so that interpolation softens both alike. */
  float (*mismatch) (const float *first, const float *second, ptrdiff_t stride,
      float right, float down);

  /* The same without interpolation, for a vector's worth of blocks of `second`,
   * each a pixel right of the last. */
  void (*mismatch_along) (
      float *out, const float *first, const float *second, ptrdiff_t stride);
} MotionFarnebackKernels;

extern const MotionFarnebackKernels motion_farneback_kernels_simd;

const MotionFarnebackKernels *motion_farneback_kernels (MotionCpu cpu);
