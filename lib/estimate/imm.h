/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The interacting multiple model (IMM) estimator of Blom and Bar-Shalom (1988),
 * for three values and their rates. The models share one process and differ in
 * its noise, from calm to violent. */

#pragma once

#include <motion/kalman.h>

/* With ekfpose's default range of noise, neighbours differ by a factor of 7 in
 * standard deviation. */
#define MOTION_IMM_MODELS 7

typedef struct {
  double state[6];
  double covariance[36];
} MotionEstimate;

/* A plain value. Its steps borrow a MotionKalman of 6 states to work in. After
 * a failure of either step, it must be started again. */
typedef struct {
  MotionEstimate modes[MOTION_IMM_MODELS]; /* Given that each model holds. */
  double probabilities[MOTION_IMM_MODELS]; /* That it does. */
  MotionEstimate combined;
} MotionImm;

/* `covariance` is 3 x 3. The rates start at zero. */
void motion_imm_start (MotionImm *imm, const double values[3],
    const double *covariance, double rate_sigma);

/* `process` needs no Q. The models' noises, which are spectral densities of
 * acceleration, run from the least to the most in equal ratios. */
bool motion_imm_predict (MotionImm *imm, MotionKalman *kalman,
    MotionExtendedProcess process, double dt, double min_noise,
    double max_noise);

/* Returns the least normalised innovation squared (NIS) of any model, for the
 * caller to gate by; infinity on failure. */
double motion_imm_update (MotionImm *imm, MotionKalman *kalman,
    const MotionLinearSensor *sensor, const double *z);

/* The constant-velocity process and its Jacobian. */
void motion_imm_extrapolate (
    double dt, const double state[6], double next[6], double jacobian[36]);
