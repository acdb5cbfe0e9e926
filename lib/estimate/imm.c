/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "estimate/imm.h"

#include "linalg/matrix.h"

#include <math.h>

#define COUNT MOTION_IMM_MODELS

/* The Markov chain of the modes. Up to a factor, the chance of going from i to
 * j in dt seconds is 1 if they are the same, and otherwise
 *
 *   p_ij = (1 - exp (-SWITCH_RATE dt)) / 2 * SWITCH_FALLOFF^(|i - j| - 1).
 *
 * Both are empirical: the motion changes its character about every 2 s, and
 * mostly to a neighbouring model. */
#define SWITCH_RATE 0.5
#define SWITCH_FALLOFF 0.1

/* A probability of 0 could never recover. */
#define MIN_PROBABILITY 1e-30

/* The Gaussian with a mixture's mean and covariance, for weights that sum to 1:
 *
 *   x = sum w_k x_k,   P = sum w_k (P_k + (x_k - x) (x_k - x)') */
static MotionEstimate
match_moments (const MotionEstimate *modes, const double *weights)
{
  MotionEstimate sum = { 0 };

  for (int k = 0; k < COUNT; k++) {
    for (int i = 0; i < 6; i++)
      sum.state[i] += weights[k] * modes[k].state[i];
  }
  for (int k = 0; k < COUNT; k++) {
    double apart[6];

    for (int i = 0; i < 6; i++)
      apart[i] = modes[k].state[i] - sum.state[i];
    for (int i = 0; i < 6; i++) {
      for (int j = 0; j < 6; j++)
        sum.covariance[6 * i + j] +=
            weights[k] * (modes[k].covariance[6 * i + j] + apart[i] * apart[j]);
    }
  }
  return sum;
}

/* Returns the sum that they had. */
static double
normalize (double *weights)
{
  double total = 0;

  for (int k = 0; k < COUNT; k++)
    total += weights[k];
  for (int k = 0; k < COUNT; k++)
    weights[k] /= total;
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
motion_imm_start (MotionImm *imm, const double values[3],
    const double *covariance, double rate_sigma)
{
  imm->combined = (MotionEstimate){ 0 };
  for (int i = 0; i < 3; i++) {
    imm->combined.state[i] = values[i];
    imm->combined.covariance[7 * (3 + i)] = rate_sigma * rate_sigma;
    for (int j = 0; j < 3; j++)
      imm->combined.covariance[6 * i + j] = covariance[3 * i + j];
  }
  for (int k = 0; k < COUNT; k++) {
    imm->modes[k] = imm->combined;
    imm->probabilities[k] = 1.0 / COUNT;
  }
}

void
motion_imm_extrapolate (
    double dt, const double state[6], double next[6], double jacobian[36])
{
  motion_matrix_identity (jacobian, 6);
  for (int i = 0; i < 3; i++) {
    next[i] = state[i] + dt * state[3 + i];
    next[3 + i] = state[3 + i];
    jacobian[6 * i + 3 + i] = dt;
  }
}

/* Continuous white noise acceleration: on each axis,
 *
 *   Q = density [dt^3 / 3, dt^2 / 2; dt^2 / 2, dt]. */
static void
set_process_noise (double Q[36], double density, double dt)
{
  for (int i = 0; i < 3; i++) {
    Q[7 * i] = density * dt * dt * dt / 3;
    Q[7 * i + 3] = Q[7 * i + 18] = density * dt * dt / 2;
    Q[7 * i + 21] = density * dt;
  }
}

/* Model j predicts from the mixture of all the modes i, with the mixing
 * probabilities p_ij mu_i / c_j. Their normaliser, c_j = sum_i p_ij mu_i, is
 * its predicted probability. */
bool
motion_imm_predict (MotionImm *imm, MotionKalman *kalman,
    MotionExtendedProcess process, double dt, double min_noise,
    double max_noise)
{
  const MotionImm before = *imm;
  double transition[COUNT] = { 1, -expm1 (-SWITCH_RATE * dt) / 2 };
  double ratio = pow (max_noise / min_noise, 1.0 / (COUNT - 1));
  double density = min_noise, noise[36] = { 0 };

  for (int apart = 2; apart < COUNT; apart++)
    transition[apart] = transition[apart - 1] * SWITCH_FALLOFF;
  process.Q = noise;

  for (int k = 0; k < COUNT; k++, density *= ratio) {
    double mixing[COUNT];

    for (int from = 0; from < COUNT; from++)
      mixing[from] = before.probabilities[from] * transition[ABS (k - from)];
    imm->probabilities[k] = normalize (mixing);
    imm->modes[k] = match_moments (before.modes, mixing);

    set_process_noise (noise, density, dt);
    load (kalman, &imm->modes[k]);
    if (motion_kalman_predict_extended (kalman, &process, NULL) !=
        MOTION_KALMAN_OK)
      return false;
    store (kalman, &imm->modes[k]);
  }

  normalize (imm->probabilities);
  imm->combined = match_moments (imm->modes, imm->probabilities);
  return true;
}

/* mu_j is in proportion to c_j times the likelihood of model j's innovation. */
double
motion_imm_update (MotionImm *imm, MotionKalman *kalman,
    const MotionLinearSensor *sensor, const double *z)
{
  double log_posteriors[COUNT], best = -INFINITY, least_nis = INFINITY;

  for (int k = 0; k < COUNT; k++) {
    MotionInnovation innovation;

    load (kalman, &imm->modes[k]);
    if (motion_kalman_update (kalman, sensor, z, &innovation) !=
        MOTION_KALMAN_OK)
      return INFINITY;
    store (kalman, &imm->modes[k]);
    log_posteriors[k] = innovation.log_likelihood + log (imm->probabilities[k]);
    best = fmax (best, log_posteriors[k]);
    least_nis = fmin (least_nis, innovation.nis);
  }

  for (int k = 0; k < COUNT; k++)
    imm->probabilities[k] =
        fmax (exp (log_posteriors[k] - best), MIN_PROBABILITY);
  normalize (imm->probabilities);
  imm->combined = match_moments (imm->modes, imm->probabilities);
  return least_nis;
}
