/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "core/cpu.h"
#include "field/field.h"

/* Keeps the variance that a confidence of 0 stands for finite. */
#define MOTION_CONFIDENCE_OFFSET 0.05f

/* Variances are in pixels squared. A confidence c stands for
 * least + scale (1 - c) / (c + MOTION_CONFIDENCE_OFFSET). */
typedef struct {
  float least;
  float scale;
  float fixed; /* If above 0, the measurement's, whatever its confidence. */
  float process; /* What a step adds to a prior's variance, */
  float drift_share; /* besides this share of the squared drift. */
  float surprise; /* The share of its squared miss that any estimate adds. */
} MotionFieldNoise;

/* The field before or after, brought to the measured field's cells. */
typedef struct {
  float *planes[3]; /* u, v and confidence. */
  float *inside; /* 0 where it came from outside the picture. */
  float *drift[2]; /* The change that the surroundings share. */
  float gain; /* From its time step to the measured one. */
} MotionPriorRow;

typedef struct {
  /* The Kalman update, as a mean weighted by inverse variance, of a row that it
   * rounds up to whole vectors. With one prior, disagreement is measured from
   * the measurement, so a real change is followed at once. With two, it is
   * measured from the median, so both sides together can overrule a wrong
   * measurement. */
  void (*update) (float *const out[3], const float *const measured[3],
      const MotionPriorRow *priors, int n_priors, const MotionFieldNoise *noise,
      int count);
} MotionFieldKernels;

extern const MotionFieldKernels motion_field_kernels_simd;

const MotionFieldKernels *motion_field_kernels (MotionCpu cpu);
