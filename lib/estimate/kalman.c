/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "estimate/kalman.h"

#include "core/memory.h"
#include "linalg/matrix.h"

#include <math.h>
#include <string.h>

static void
copy (double *to, const double *from, int count)
{
  memcpy (to, from, sizeof (double) * count);
}

static double *
zeroed (double *numbers, int count)
{
  return memset (numbers, 0, sizeof (double) * count);
}

MotionKalman *
motion_kalman_new (int n_states, int max_measurements, GError **error)
{
  int size = MAX (n_states, max_measurements);

  if (n_states < 1 || max_measurements < 1 || size > MOTION_KALMAN_MAX_SIZE) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
        "A Kalman filter has 1 to %d states and measurements, not %d and %d",
        MOTION_KALMAN_MAX_SIZE, n_states, max_measurements);
    return NULL;
  }

  MotionKalman kalman = { .n = n_states, .max_size = size };
  double **vectors[] = { &kalman.x, &kalman.predicted_x, &kalman.next_x,
    &kalman.expected, &kalman.residual };
  double **matrices[] = { &kalman.P, &kalman.predicted_P, &kalman.AP,
    &kalman.next_P, &kalman.jacobian, &kalman.noise_jacobian, &kalman.noise,
    &kalman.S, &kalman.K, &kalman.kept, &kalman.product };
  double *next = motion_alloc (
      (G_N_ELEMENTS (vectors) + G_N_ELEMENTS (matrices) * size) * size,
      sizeof (double), error);

  if (!next)
    return NULL;
  for (size_t i = 0; i < G_N_ELEMENTS (vectors); i++, next += size)
    *vectors[i] = next;
  for (size_t i = 0; i < G_N_ELEMENTS (matrices); i++, next += size * size)
    *matrices[i] = next;
  motion_kalman_reset (&kalman);
  return g_memdup2 (&kalman, sizeof kalman);
}

void
motion_kalman_reset (MotionKalman *kalman)
{
  g_return_if_fail (kalman);

  zeroed (kalman->x, kalman->n);
  motion_matrix_identity (kalman->P, kalman->n);
  /* A smoother links two steps only if this rose by exactly 1 between them. */
  kalman->n_predictions += 2;
}

void
motion_kalman_free (MotionKalman *kalman)
{
  if (kalman)
    motion_free (kalman->x);
  g_free (kalman);
}

double *
motion_kalman_get_state (MotionKalman *kalman)
{
  g_return_val_if_fail (kalman, NULL);
  return kalman->x;
}

double *
motion_kalman_get_covariance (MotionKalman *kalman)
{
  g_return_val_if_fail (kalman, NULL);
  return kalman->P;
}

static bool
accept_next (MotionKalman *kalman)
{
  int n = kalman->n;

  if (!motion_matrix_is_finite (kalman->next_x, n) ||
      !motion_matrix_is_finite (kalman->next_P, n * n))
    return false;
  copy (kalman->x, kalman->next_x, n);
  copy (kalman->P, kalman->next_P, n * n);
  return true;
}

/* The covariance that noise of covariance `source` adds to `size` values. */
static const double *
map_noise (MotionKalman *kalman, const double *source, int n_noises, int size)
{
  if (n_noises == 0)
    return source;
  motion_matrix_add_sandwich (zeroed (kalman->noise, size * size),
      kalman->noise_jacobian, source, size, n_noises, kalman->product);
  return kalman->noise;
}

/* next_x holds the predicted state. */
static MotionKalmanResult
finish_prediction (MotionKalman *kalman, const double *A, const double *Q)
{
  int n = kalman->n;

  copy (kalman->next_P, Q, n * n);
  motion_matrix_add_sandwich (
      kalman->next_P, A, kalman->P, n, n, kalman->product);
  if (!accept_next (kalman))
    return MOTION_KALMAN_FAILED;

  copy (kalman->predicted_x, kalman->x, n);
  copy (kalman->predicted_P, kalman->P, n * n);
  copy (kalman->AP, kalman->product, n * n);
  kalman->n_predictions++;
  return MOTION_KALMAN_OK;
}

MotionKalmanResult
motion_kalman_predict (
    MotionKalman *kalman, const MotionLinearProcess *process, const double *u)
{
  g_return_val_if_fail (
      kalman && process && process->A && process->Q, MOTION_KALMAN_FAILED);
  g_return_val_if_fail (
      process->n_controls <= 0 || (process->B && u), MOTION_KALMAN_FAILED);

  int n = kalman->n, n_controls = process->n_controls;

  motion_matrix_multiply (kalman->next_x, process->A, kalman->x, n, n, 1);
  for (int i = 0; i < n && n_controls > 0; i++)
    kalman->next_x[i] +=
        motion_dot (process->B + i * n_controls, u, n_controls);
  return finish_prediction (kalman, process->A, process->Q);
}

static bool
fits (const MotionKalman *kalman, int size, int least)
{
  return size >= least && size <= kalman->max_size;
}

static double *
noise_jacobian (MotionKalman *kalman, int size, int n_noises)
{
  return n_noises ? zeroed (kalman->noise_jacobian, size * n_noises) : NULL;
}

MotionKalmanResult
motion_kalman_predict_extended (
    MotionKalman *kalman, const MotionExtendedProcess *process, const double *u)
{
  g_return_val_if_fail (
      kalman && process && process->f && process->Q, MOTION_KALMAN_FAILED);
  g_return_val_if_fail (
      fits (kalman, process->n_noises, 0), MOTION_KALMAN_FAILED);

  int n = kalman->n;

  if (!process->f (kalman->x, u, zeroed (kalman->next_x, n),
          zeroed (kalman->jacobian, n * n),
          noise_jacobian (kalman, n, process->n_noises), process->user_data))
    return MOTION_KALMAN_FAILED;
  return finish_prediction (kalman, kalman->jacobian,
      map_noise (kalman, process->Q, process->n_noises, n));
}

/* Leaves the Cholesky factor of the innovation's covariance in S, and H P in
 * `product`. */
static bool
score (MotionKalman *kalman, int m, const double *H, const double *R,
    MotionInnovation *innovation)
{
  double *whitened = kalman->expected;

  copy (kalman->S, R, m * m);
  motion_matrix_add_sandwich (
      kalman->S, H, kalman->P, m, kalman->n, kalman->product);
  if (!motion_cholesky (kalman->S, m))
    return false;

  copy (whitened, kalman->residual, m);
  motion_cholesky_whiten (kalman->S, m, whitened);
  innovation->nis = motion_dot (whitened, whitened, m);
  innovation->log_likelihood = -0.5 *
      (innovation->nis + motion_cholesky_log_determinant (kalman->S, m) +
          m * log (2 * G_PI));
  return isfinite (innovation->nis);
}

/* Joseph's form, (I - K H) P (I - K H)' + K R K', is a sum of two covariances
 * whatever rounding does to K. */
static bool
correct (MotionKalman *kalman, int m, const double *H, const double *R)
{
  int n = kalman->n;
  double *K = kalman->K, *kept = kalman->kept;

  motion_matrix_transpose (K, kalman->product, m, n);
  for (int i = 0; i < n; i++) {
    motion_cholesky_solve (kalman->S, m, K + i * m);
    kalman->next_x[i] =
        kalman->x[i] + motion_dot (K + i * m, kalman->residual, m);
  }

  motion_matrix_multiply (kept, K, H, n, m, n);
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++)
      kept[i * n + j] = (i == j) - kept[i * n + j];
  zeroed (kalman->next_P, n * n);
  motion_matrix_add_sandwich (
      kalman->next_P, kept, kalman->P, n, n, kalman->product);
  motion_matrix_add_sandwich (kalman->next_P, K, R, n, m, kalman->product);
  return accept_next (kalman);
}

static MotionKalmanResult
fail_update (MotionInnovation *innovation)
{
  if (innovation)
    *innovation = (MotionInnovation){ INFINITY, -INFINITY };
  return MOTION_KALMAN_FAILED;
}

/* `residual` holds the innovation. */
static MotionKalmanResult
finish_update (MotionKalman *kalman, int m, const double *H, const double *R,
    double gate, MotionInnovation *innovation)
{
  MotionInnovation fit = { 0 };

  if (!score (kalman, m, H, R, &fit))
    return fail_update (innovation);
  if (innovation)
    *innovation = fit;
  if (gate != 0 && fit.nis > gate)
    return MOTION_KALMAN_GATED;
  return correct (kalman, m, H, R) ? MOTION_KALMAN_OK
                                   : fail_update (innovation);
}

MotionKalmanResult
motion_kalman_update (MotionKalman *kalman, const MotionLinearSensor *sensor,
    const double *z, MotionInnovation *innovation)
{
  g_return_val_if_fail (kalman && sensor && sensor->H && sensor->R && z,
      fail_update (innovation));
  g_return_val_if_fail (
      fits (kalman, sensor->n_measurements, 1), fail_update (innovation));

  int n = kalman->n, m = sensor->n_measurements;

  for (int i = 0; i < m; i++)
    kalman->residual[i] = z[i] - motion_dot (sensor->H + i * n, kalman->x, n);
  return finish_update (
      kalman, m, sensor->H, sensor->R, sensor->gate, innovation);
}

MotionKalmanResult
motion_kalman_update_extended (MotionKalman *kalman,
    const MotionExtendedSensor *sensor, const double *z,
    MotionInnovation *innovation)
{
  g_return_val_if_fail (kalman && sensor && sensor->h && sensor->R && z,
      fail_update (innovation));
  g_return_val_if_fail (fits (kalman, sensor->n_measurements, 1) &&
          fits (kalman, sensor->n_noises, 0),
      fail_update (innovation));

  int m = sensor->n_measurements;

  if (!sensor->h (kalman->x, zeroed (kalman->expected, m),
          zeroed (kalman->jacobian, m * kalman->n),
          noise_jacobian (kalman, m, sensor->n_noises), sensor->user_data))
    return fail_update (innovation);

  for (int i = 0; i < m; i++)
    kalman->residual[i] = z[i] - kalman->expected[i];
  if (sensor->residual)
    sensor->residual (z, kalman->expected, kalman->residual, sensor->user_data);
  return finish_update (kalman, m, kalman->jacobian,
      map_noise (kalman, sensor->R, sensor->n_noises, m), sensor->gate,
      innovation);
}
