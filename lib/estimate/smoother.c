/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <motion/smoother.h>

#include "core/memory.h"
#include "estimate/kalman.h"
#include "linalg/matrix.h"

#include <string.h>

/* An estimate is a state followed by its covariance. */
typedef struct {
  double *filtered;
  double *predicted;
  double *gain; /* Carries this step's revision to the one before. */
} Step;

struct MotionSmoother {
  int n;
  int capacity;
  int count;
  int newest;
  uint64_t n_predictions; /* The filter's, at the newest step. */
  double *numbers; /* The steps, and one more as working memory. */
};

static size_t
estimate_size (int n)
{
  return n + n * n;
}

static size_t
step_size (int n)
{
  return 2 * estimate_size (n) + n * n;
}

static Step
step_in_slot (const MotionSmoother *smoother, int slot)
{
  double *start = smoother->numbers + slot * step_size (smoother->n);
  size_t size = estimate_size (smoother->n);

  return (Step){ start, start + size, start + 2 * size };
}

static Step
step_back (const MotionSmoother *smoother, int steps_back)
{
  return step_in_slot (smoother,
      (smoother->newest + smoother->capacity - steps_back) %
          smoother->capacity);
}

MotionSmoother *
motion_smoother_new (int n_states, int lag, GError **error)
{
  if (n_states < 1 || n_states > MOTION_KALMAN_MAX_SIZE || lag < 0 ||
      lag > MOTION_SMOOTHER_MAX_LAG) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
        "A smoother has 1 to %d states and a lag of 0 to %d, not %d and %d",
        MOTION_KALMAN_MAX_SIZE, MOTION_SMOOTHER_MAX_LAG, n_states, lag);
    return NULL;
  }

  MotionSmoother smoother = { .n = n_states, .capacity = lag + 1 };

  smoother.numbers = motion_alloc (
      smoother.capacity + 1, step_size (n_states) * sizeof (double), error);
  return smoother.numbers ? g_memdup2 (&smoother, sizeof smoother) : NULL;
}

void
motion_smoother_free (MotionSmoother *smoother)
{
  if (smoother)
    motion_free (smoother->numbers);
  g_free (smoother);
}

void
motion_smoother_reset (MotionSmoother *smoother)
{
  g_return_if_fail (smoother);
  smoother->count = 0;
}

static void
store (double *estimate, const double *x, const double *P, int n)
{
  memcpy (estimate, x, sizeof (double) * n);
  memcpy (estimate + n, P, sizeof (double) * n * n);
}

void
motion_smoother_add (MotionSmoother *smoother, const MotionKalman *kalman)
{
  g_return_if_fail (smoother && kalman && kalman->n == smoother->n);

  int n = smoother->n;
  bool follows = kalman->n_predictions == smoother->n_predictions + 1;

  smoother->n_predictions = kalman->n_predictions;
  smoother->newest = (smoother->newest + 1) % smoother->capacity;
  smoother->count = MIN (smoother->count + 1, smoother->capacity);

  Step step = step_back (smoother, 0);
  double *factor = step_in_slot (smoother, smoother->capacity).gain;

  store (step.filtered, kalman->x, kalman->P, n);
  store (step.predicted, kalman->predicted_x, kalman->predicted_P, n);
  memcpy (factor, kalman->predicted_P, sizeof (double) * n * n);
  if (follows && motion_cholesky (factor, n)) {
    motion_matrix_transpose (step.gain, kalman->AP, n, n);
    for (int i = 0; i < n; i++)
      motion_cholesky_solve (factor, n, step.gain + i * n);
  } else {
    memset (step.gain, 0, sizeof (double) * n * n);
  }
}

bool
motion_smoother_get (
    MotionSmoother *smoother, int steps_back, double *state, double *covariance)
{
  g_return_val_if_fail (smoother && state, false);

  if (steps_back < 0 || steps_back >= smoother->count)
    return false;

  int n = smoother->n;
  size_t size = covariance ? estimate_size (n) : (size_t) n;
  Step work = step_in_slot (smoother, smoother->capacity);
  double *smoothed = work.filtered, *revision = work.predicted;

  memcpy (smoothed, step_back (smoother, 0).filtered, sizeof (double) * size);
  for (int back = 0; back < steps_back; back++) {
    Step later = step_back (smoother, back);

    for (size_t i = 0; i < size; i++)
      revision[i] = smoothed[i] - later.predicted[i];
    memcpy (smoothed, step_back (smoother, back + 1).filtered,
        sizeof (double) * size);
    for (int i = 0; i < n; i++)
      smoothed[i] += motion_dot (later.gain + i * n, revision, n);
    if (covariance)
      motion_matrix_add_sandwich (
          smoothed + n, later.gain, revision + n, n, n, work.gain);
  }

  memcpy (state, smoothed, sizeof (double) * n);
  if (covariance)
    memcpy (covariance, smoothed + n, sizeof (double) * n * n);
  return true;
}
