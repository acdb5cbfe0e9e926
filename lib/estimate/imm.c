/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "estimate/imm.h"

#include <math.h>

#define COUNT MOTION_BANK_FILTERS

/* How often the motion changes its character, per second, and how much rarer
 * each further step along the bank is. */
#define SWITCH_RATE 0.5
#define SWITCH_FALLOFF 0.1

/* No filter is ever ruled out. */
#define MIN_SHARE 1e-30

/* `shares` sum to 1. */
static MotionEstimate
blend (const MotionEstimate *filters, const double *shares)
{
  MotionEstimate sum = { 0 };

  for (int k = 0; k < COUNT; k++) {
    for (int i = 0; i < 6; i++)
      sum.state[i] += shares[k] * filters[k].state[i];
  }
  for (int k = 0; k < COUNT; k++) {
    double apart[6];

    for (int i = 0; i < 6; i++)
      apart[i] = filters[k].state[i] - sum.state[i];
    for (int i = 0; i < 6; i++) {
      for (int j = 0; j < 6; j++)
        sum.covariance[6 * i + j] += shares[k] *
            (filters[k].covariance[6 * i + j] + apart[i] * apart[j]);
    }
  }
  return sum;
}

/* Returns the sum that they had. */
static double
normalize (double *shares)
{
  double total = 0;

  for (int k = 0; k < COUNT; k++)
    total += shares[k];
  for (int k = 0; k < COUNT; k++)
    shares[k] /= total;
  return total;
}

static void
load (MotionKalman *kalman, const MotionEstimate *estimate)
{
  memcpy (motion_kalman_get_state (kalman), estimate->state,
      sizeof estimate->state);
  memcpy (motion_kalman_get_covariance (kalman), estimate->covariance,
      sizeof estimate->covariance);
}

static void
store (MotionKalman *kalman, MotionEstimate *estimate)
{
  memcpy (estimate->state, motion_kalman_get_state (kalman),
      sizeof estimate->state);
  memcpy (estimate->covariance, motion_kalman_get_covariance (kalman),
      sizeof estimate->covariance);
}

void
motion_bank_start (MotionBank *bank, const double values[3],
    const double *covariance, double rate_sigma)
{
  bank->blend = (MotionEstimate){ 0 };
  for (int i = 0; i < 3; i++) {
    bank->blend.state[i] = values[i];
    bank->blend.covariance[7 * (3 + i)] = rate_sigma * rate_sigma;
    for (int j = 0; j < 3; j++)
      bank->blend.covariance[6 * i + j] = covariance[3 * i + j];
  }
  for (int k = 0; k < COUNT; k++) {
    bank->filters[k] = bank->blend;
    bank->shares[k] = 1.0 / COUNT;
  }
}

bool
motion_bank_predict (MotionBank *bank, MotionKalman *kalman,
    MotionExtendedProcess process, double dt, double min_noise,
    double max_noise)
{
  const MotionBank before = *bank;
  double chances[COUNT] = { 1, -expm1 (-SWITCH_RATE * dt) / 2 };
  double ratio = pow (max_noise / min_noise, 1.0 / (COUNT - 1));
  double density = min_noise, noise[36] = { 0 };

  for (int apart = 2; apart < COUNT; apart++)
    chances[apart] = chances[apart - 1] * SWITCH_FALLOFF;
  process.Q = noise;

  for (int k = 0; k < COUNT; k++, density *= ratio) {
    double sources[COUNT];

    for (int from = 0; from < COUNT; from++)
      sources[from] = before.shares[from] * chances[ABS (k - from)];
    bank->shares[k] = normalize (sources);
    bank->filters[k] = blend (before.filters, sources);

    for (int i = 0; i < 3; i++) {
      noise[7 * i] = density * dt * dt * dt / 3;
      noise[7 * i + 3] = noise[7 * i + 18] = density * dt * dt / 2;
      noise[7 * i + 21] = density * dt;
    }
    load (kalman, &bank->filters[k]);
    if (motion_kalman_predict_extended (kalman, &process, NULL) !=
        MOTION_KALMAN_OK)
      return false;
    store (kalman, &bank->filters[k]);
  }

  normalize (bank->shares);
  bank->blend = blend (bank->filters, bank->shares);
  return true;
}

bool
motion_bank_update (MotionBank *bank, MotionKalman *kalman,
    const MotionLinearSensor *sensor, const double *z, double gate)
{
  double scores[COUNT], best = -INFINITY, nearest = INFINITY;

  for (int k = 0; k < COUNT; k++) {
    MotionInnovation innovation;

    load (kalman, &bank->filters[k]);
    if (motion_kalman_update (kalman, sensor, z, &innovation) !=
        MOTION_KALMAN_OK)
      return false;
    store (kalman, &bank->filters[k]);
    scores[k] = innovation.log_likelihood + log (bank->shares[k]);
    best = fmax (best, scores[k]);
    nearest = fmin (nearest, innovation.nis);
  }

  for (int k = 0; k < COUNT; k++)
    bank->shares[k] = fmax (exp (scores[k] - best), MIN_SHARE);
  normalize (bank->shares);
  bank->blend = blend (bank->filters, bank->shares);
  return nearest <= gate;
}
