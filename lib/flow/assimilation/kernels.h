/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Kernels of the assimilation. Rows are rounded up to whole vectors, but what
 * lies past `count` adds nothing to a sum. */

#pragma once

#include "core/cpu.h"

/* The observation cost near the present flow: its gradient, and the
 * Gauss-Newton approximation of its second derivative. */
typedef enum {
  MOTION_FIT_G1,
  MOTION_FIT_G2,
  MOTION_FIT_H11,
  MOTION_FIT_H12,
  MOTION_FIT_H22,
  MOTION_FIT_TERMS,
} MotionFitTerm;

/* The residual is r = second - first - offset, plus the slope times (u, v) if
 * those are given. Its cost is weight (sqrt (1 + r^2 / s) - 1), where s is
 * `floor` plus `slope_share` of the first picture's squared slope. */
typedef struct {
  const float *first; /* These two are read a pixel further on every side. */
  const float *second;
  ptrdiff_t stride;
  const float *offset;
  const float *weight;
  const float *u;
  const float *v;
  float floor;
  float slope_share;
} MotionObservedRow;

typedef struct {
  /* Returns the row's cost. */
  float (*observe) (float *const fit[MOTION_FIT_TERMS],
      const MotionObservedRow *row, int count);

  /* out = H (u, v), for the H in `fit`. */
  void (*curve) (float *const out[2], const float *const fit[MOTION_FIT_TERMS],
      const float *u, const float *v, int count);

  float (*dot) (const float *a, const float *b, int count);
} MotionAssimKernels;

extern const MotionAssimKernels motion_assim_kernels_simd;

const MotionAssimKernels *motion_assim_kernels (MotionCpu cpu);
