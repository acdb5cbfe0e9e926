/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Kernels of the variational refinement. Rows are rounded up to whole vectors,
 * and a stencil reads one pixel further on every side. */

#pragma once

#include "core/cpu.h"

#define MOTION_TILE_COLUMNS 256 /* The widest row that is solved at once. */
#define MOTION_TILE_PITCH (MOTION_TILE_COLUMNS + 32)

/* For each pixel: A (u, v) + the sum over its edges of w ((u, v) - the
 * neighbour's) = b, where A is symmetric. */
typedef enum {
  MOTION_TERM_U,
  MOTION_TERM_V,
  MOTION_TERM_RIGHT, /* The edges' weights. */
  MOTION_TERM_DOWN,
  MOTION_TERM_A11,
  MOTION_TERM_A12,
  MOTION_TERM_A22,
  MOTION_TERM_B1,
  MOTION_TERM_B2,
  MOTION_TERMS,
} MotionTerm;

/* A row of equations with its even and odd columns apart, so that one colour of
 * a chessboard fills whole vectors. Each array starts with a vector of zeros,
 * and has one to spare at its end.
 */
typedef struct {
  float terms[2][MOTION_TERMS][MOTION_TILE_PITCH / 2];
} MotionEquationRow;

#define MOTION_EQUATION_START 8

/* A penalty r^2 / sqrt (r^2 + softness^2) is linear for large r. */
typedef struct {
  float brightness; /* Weights of the two constancy terms. */
  float gradient;
  float brightness_floor; /* Squared slopes, below which a term fades. */
  float gradient_floor;
  float data_softness; /* Squared pixels. */
  float smoothness;
  float smoothness_softness;
  float edge_scale; /* Per squared grey level: loosens ties across edges. */
  float edge_floor; /* The share of a tie that no edge can take away. */
  float damping; /* Towards the present flow. */
} MotionRefineWeights;

typedef struct {
  const float *first; /* The earlier picture; these three have `stride`. */
  const float *u;
  const float *v;
  ptrdiff_t stride;
  const float *warped; /* The later one; these two have MOTION_TILE_PITCH. */
  const float *trust; /* From 0 to 1: how far the pictures count. */
} MotionRefineRow;

typedef struct {
  /* The A and b terms, linearised about the present flow, into `terms`. */
  void (*data_terms) (float terms[MOTION_TERMS][MOTION_TILE_PITCH],
      const MotionRefineRow *row, const MotionRefineWeights *weights,
      int count);

  /* The other four. */
  void (*edge_terms) (float terms[MOTION_TERMS][MOTION_TILE_PITCH],
      const MotionRefineRow *row, const MotionRefineWeights *weights,
      int count);

  /* Between a row and its even and odd columns; `pairs` is half its length. */
  void (*split) (float *even, float *odd, const float *row, int pairs);
  void (*join) (float *row, const float *even, const float *odd, int pairs);

  /* Over-relaxes the columns of one parity. Reads row[-1] and row[1]. */
  void (*relax) (MotionEquationRow *row, int parity, float omega, int pairs);
} MotionRefineKernels;

extern const MotionRefineKernels motion_refine_kernels_simd;

const MotionRefineKernels *motion_refine_kernels (MotionCpu cpu);
