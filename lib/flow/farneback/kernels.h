/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Kernels of Farnebäck's method. Rows are rounded up to whole vectors.
 *
 * Near a pixel, the picture is c + bx x + by y + axx x^2 + ayy y^2 + 2 axy x y.
 * The coefficients are kept two to a word, as the upper halves of floats: that
 * halves the memory, and their error of 1 in 500 is independent of contrast. */

#pragma once

#include "field/field.h"
#include "image/kernels.h"

#define MOTION_MAX_POLY_RADIUS 7

/* The planes of an expansion: (bx, by), (axx, ayy) and (axy, nothing). */
#define MOTION_EXPANSION_PLANES 3

/* The fit is separable. Each filter is given from its centre outwards. */
typedef struct {
  int radius;
  float smooth[MOTION_MAX_POLY_RADIUS + 1];
  float slope[MOTION_MAX_POLY_RADIUS + 1]; /* The odd one. */
  float curve[MOTION_MAX_POLY_RADIUS + 1];
} MotionPolyFilters;

#define MOTION_SHARED_READ_SPREAD 0.5f /* Pixels. */
#define MOTION_SHARED_READ_LANE 3

/* Even pure noise gives a solution, and at a coarse level that is many pixels
 * long. So a step is taken only as far as the two pictures' slopes agree beyond
 * chance, which depends neither on contrast nor on the kind of noise. */
#define MOTION_CHANCE_AGREEMENT 0.4f
#define MOTION_MAX_AGREEMENT 4.0f
#define MOTION_BELIEF_GAIN 3.0f
#define MOTION_MIN_MISFIT 0.01f

/* Each pixel's share of G d = h, and of that agreement. */
typedef enum {
  MOTION_SYSTEM_G11,
  MOTION_SYSTEM_G12,
  MOTION_SYSTEM_G22,
  MOTION_SYSTEM_H1,
  MOTION_SYSTEM_H2,
  MOTION_SYSTEM_AGREEMENT,
  MOTION_SYSTEM_TERMS,
} MotionSystemTerm;

/* A pixel's weight is 1 / (floor + texture |A|^2 + |residual|^2). */
typedef struct {
  float floor;
  float texture;
  float damping; /* Towards the present flow. */
  float per_area; /* From the window's sum to its mean. */
  float gain; /* For the vectors written. */
  float variance; /* In full-size pixels squared, for a G of 1. */
} MotionFarnebackWeights;

typedef struct {
  /* Three rows, `pitch` apart: the column filters smooth, slope and curve. */
  void (*expand_columns) (float *out, ptrdiff_t pitch, const float *row,
      ptrdiff_t stride, const MotionPolyFilters *filters, int count);
  void (*expand_row) (float *const out[MOTION_EXPANSION_PLANES],
      const float *columns, ptrdiff_t pitch, const MotionPolyFilters *filters,
      int count);

  /* Replaces a row of `terms`, which are `pitch` apart, and adds the change to
   * `columns`; past `count` they become 0. `first` are rows and `second`
   * planes.
   *
   * The method allows for reading `second` a little off the present flow. So
   * eight pixels whose vectors are all near their fourth's are read at that
   * one, between pixels; others at the nearest pixel, as in the paper. */
  void (*build) (float *terms, float *columns, ptrdiff_t pitch,
      const float *const first[MOTION_EXPANSION_PLANES],
      const float *const second[MOTION_EXPANSION_PLANES],
      const MotionWarpRow *row, const MotionFarnebackWeights *weights,
      int count);

  /* Sums `columns`, which are 0 for more than `radius` past each end, across
   * the window. Writes u, v and, unless out[2] is NULL, the confidence. */
  void (*solve) (float *const out[3], const float *columns, ptrdiff_t pitch,
      int radius, const float *u, const float *v,
      const MotionFarnebackWeights *weights, int count);
} MotionFarnebackKernels;

extern const MotionFarnebackKernels motion_farneback_kernels_simd;

const MotionFarnebackKernels *motion_farneback_kernels (MotionCpu cpu);
