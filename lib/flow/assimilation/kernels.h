/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Kernels of the assimilation. Rows are rounded up to whole vectors, but what
 * lies past `count` adds nothing to a sum. An array of two rows is a vector's u
 * and v. */

#pragma once

#include "image/kernels.h"

/* A symmetric 2x2 matrix for each cell. */
typedef enum {
  MOTION_TENSOR_UU,
  MOTION_TENSOR_UV,
  MOTION_TENSOR_VV,
  MOTION_TENSOR_TERMS,
} MotionTensorTerm;

/* A sparse inverse covariance P: x' P x is the sum over cells of
 * own x^2 + right (x - x to the right)^2 + down (x - x below)^2.
 * Ties that cross the grid's edge are 0. */
typedef enum {
  MOTION_TIE_RIGHT,
  MOTION_TIE_DOWN,
  MOTION_TIE_OWN, /* Its row may be NULL, for 0. */
  MOTION_TIES,
} MotionTie;

/* A cost's derivatives at a cell. */
enum {
  MOTION_FIT_GRADIENT = 0, /* u and v. */
  MOTION_FIT_HESSIAN = 2, /* Gauss-Newton's: a tensor. */
  MOTION_FIT_TERMS = MOTION_FIT_HESSIAN + MOTION_TENSOR_TERMS,
};

typedef enum {
  MOTION_SAMPLE_VALUE,
  MOTION_SAMPLE_SLOPE_X,
  MOTION_SAMPLE_SLOPE_Y,
  MOTION_SAMPLE_INSIDE, /* Falls from 1 to 0 over the pixel past the edge. */
  MOTION_SAMPLE_TERMS,
} MotionSampleTerm;

typedef struct {
  /* The quadratic B-spline over a picture's pixels, and its exact slopes. The
   * picture is read two pixels past each edge. The row's gain and step are 1.
   */
  void (*sample) (float *const out[MOTION_SAMPLE_TERMS], const float *picture,
      const MotionWarpRow *row, int count);

  /* With r = value - reference, returns the sum of weight r^2, and sets the
   * gradient to weight r slope, and the Hessian to weight slope slope'. */
  float (*fit) (float *const out[MOTION_FIT_TERMS],
      const float *const sample[MOTION_SAMPLE_TERMS], const float *reference,
      const float *weight, int count);

  /* out = base + T x, and returns x' T x. `out` may be `base` or `x`, and
   * `base` may be NULL for 0. Nothing is added past `count`. */
  float (*apply_tensor) (float *const out[2], const float *const base[2],
      const float *const tensor[MOTION_TENSOR_TERMS], const float *const x[2],
      int count);

  /* The same for P, but `x` and the ties are read a cell further on every side,
   * so `out` cannot be `x`. */
  float (*apply_ties) (float *const out[2], const float *const base[2],
      const float *const ties[MOTION_TIES], const float *const x[2],
      ptrdiff_t stride, int count);

  /* T becomes the inverse of T + (diagonal + least) I. */
  void (*invert) (float *const tensor[MOTION_TENSOR_TERMS],
      const float *diagonal, float least, int count);

  /* Cauchy's weight: out = gain in / (1 + scale |a - b|^2). `in` may be `out`,
   * or NULL for 1, and `b` may be NULL for 0. */
  void (*attenuate) (float *out, const float *in, float gain,
      const float *const a[2], const float *const b[2], float scale, int count);

  /* The adjoint of the image kernels' `warp`: adds `gain` times each value to
   * the four cells that it would be read from. The row's gain and step are 1.
   */
  void (*scatter) (float *const planes[2], const float *const values[2],
      float gain, const MotionWarpRow *row, int count);

  /* `out` may be either factor. */
  void (*multiply) (float *out, const float *a, const float *b, int count);

  float (*dot) (const float *a, const float *b, int count);
} MotionAssimKernels;

extern const MotionAssimKernels motion_assim_kernels_simd;

const MotionAssimKernels *motion_assim_kernels (MotionCpu cpu);
