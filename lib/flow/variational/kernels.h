/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Kernels of the variational refinement. Rows are rounded up to pairs of
 * vectors, and a stencil reads one pixel further on every side. */

#pragma once

#include "core/cpu.h"

#define MOTION_TILE_COLUMNS 256 /* The widest row that is solved at once. */
#define MOTION_TILE_PITCH (MOTION_TILE_COLUMNS + 32)

/* For each pixel, with x = (u, v), a symmetric A, and a weight w on each edge:
 *
 *   A x + the sum of w (x - the neighbour's) = b.
 *
 * With G = omega (A + the sum of w)^-1, a step of over-relaxation is
 *
 *   x <- (1 - omega) x + G (b + the sum of w times the neighbour's x). */
typedef enum {
  MOTION_TERM_U,
  MOTION_TERM_V,
  MOTION_TERM_RIGHT, /* The edges' weights. */
  MOTION_TERM_DOWN,
  MOTION_TERM_G11,
  MOTION_TERM_G12,
  MOTION_TERM_G22,
  MOTION_TERM_B1,
  MOTION_TERM_B2,
  MOTION_TERMS,
} MotionTerm;

/* Near 2, since smoothness outweighs the data in most pixels. */
#define MOTION_OMEGA 1.9f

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
  bool is_tied_down; /* Whether it and the next row are both in the picture. */
  const float *warped[3]; /* The later picture: above, here and below. */
  const float *trust; /* From 0 to 1: how far the later picture counts. */
  const float *known; /* The same for the earlier; NULL for 1. */
} MotionRefineRow;

/* The columns from `count` to the end of the last vectors get equations that
 * leave them as they are, and tie them to nothing. */
typedef struct {
  /* The first four terms. */
  void (*edge_terms) (MotionEquationRow *equations, const MotionRefineRow *row,
      const MotionRefineWeights *weights, int count);

  /* Then the rest, linearised about the present flow. */
  void (*data_terms) (MotionEquationRow *equations,
      const MotionEquationRow *above, const MotionRefineRow *row,
      const MotionRefineWeights *weights, int count);

  /* Over-relaxes the columns of one parity; `pairs` is half the row's length.
   */
  void (*relax) (MotionEquationRow *row, const MotionEquationRow *above,
      const MotionEquationRow *below, int parity, int pairs);

  /* Puts even and odd columns back in order, in whole vectors of pairs. */
  void (*join) (float *row, const float *even, const float *odd, int pairs);
} MotionRefineKernels;

extern const MotionRefineKernels motion_refine_kernels_simd;

const MotionRefineKernels *motion_refine_kernels (MotionCpu cpu);
