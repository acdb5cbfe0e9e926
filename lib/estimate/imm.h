/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Three values and their rates, estimated by several Kalman filters at once
 * whose process noises run from calm to violent. Each counts by how well it has
 * been predicting (interacting multiple models). */

#pragma once

#include <motion/kalman.h>

#define MOTION_BANK_FILTERS 7

typedef struct {
  double state[6];
  double covariance[36];
} MotionEstimate;

/* A plain value. Its steps borrow a MotionKalman of 6 states to work in. */
typedef struct {
  MotionEstimate filters[MOTION_BANK_FILTERS];
  double shares[MOTION_BANK_FILTERS];
  MotionEstimate blend;
} MotionBank;

/* `covariance` is 3 x 3. The rates start at zero. */
void motion_bank_start (MotionBank *bank, const double values[3],
    const double *covariance, double rate_sigma);

/* `process` needs no Q. The noises are spectral densities of acceleration.
 * After a failure of either step, the bank must be started again. */
bool motion_bank_predict (MotionBank *bank, MotionKalman *kalman,
    MotionExtendedProcess process, double dt, double min_noise,
    double max_noise);

/* False too if the measurement is outside the gate of every filter. */
bool motion_bank_update (MotionBank *bank, MotionKalman *kalman,
    const MotionLinearSensor *sensor, const double *z, double gate);
