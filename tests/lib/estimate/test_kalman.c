/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/suite.h"

#include "estimate/kinematic.h"
#include "linalg/matrix.h"

#include <motion/random.h>
#include <motion/smoother.h>
#include <string.h>

#define RUNS 400
#define STEPS 30

/* The mean of RUNS chi-square numbers is within four sigmas of its own mean. */
static void
assert_chi_square (double sum, int degrees)
{
  ck_assert_double_eq_tol (sum / RUNS, degrees, 4 * sqrt (2. * degrees / RUNS));
}

static double
nees (const double *x, const double *P, const double *truth, int n)
{
  double factor[16], error[4];

  memcpy (factor, P, sizeof (double) * n * n);
  for (int i = 0; i < n; i++)
    error[i] = x[i] - truth[i];
  ck_assert (motion_cholesky (factor, n));
  motion_cholesky_whiten (factor, n, error);
  return motion_dot (error, error, n);
}

static double
filter_nees (MotionKalman *kalman, const double *truth, int n)
{
  return nees (motion_kalman_get_state (kalman),
      motion_kalman_get_covariance (kalman), truth, n);
}

START_TEST (the_linear_filter_and_smoother_know_their_errors)
{
  const double A[] = { 1, 1, 0, 1 }, B[] = { 0.5, 1 }, H[] = { 1, 0 };
  const double Q[] = { 0.01, 0, 0, 0.04 }, R = 4, u = -0.3;
  const MotionLinearProcess process = { A, Q, B, 1 };
  const MotionLinearSensor sensor = { 1, H, &R };
  double sum_nees[STEPS] = { 0 }, sum_nis[STEPS] = { 0 }, sum_smoothed = 0;
  MotionRandom random;

  motion_random_init (&random, 1);
  for (int run = 0; run < RUNS; run++) {
    g_autoptr (MotionKalman) kalman = motion_kalman_new (2, 1, NULL);
    g_autoptr (MotionSmoother) smoother = motion_smoother_new (2, 10, NULL);
    double truth[STEPS + 1][2] = { 0 }, x[2], P[4];

    for (int i = 0; i < 2; i++)
      truth[0][i] = motion_random_normal (&random);
    for (int step = 0; step < STEPS; step++) {
      double *now = truth[step + 1];
      MotionInnovation fit;

      motion_matrix_multiply (now, A, truth[step], 2, 2, 1);
      for (int i = 0; i < 2; i++)
        now[i] += B[i] * u + sqrt (Q[3 * i]) * motion_random_normal (&random);

      double z = now[0] + sqrt (R) * motion_random_normal (&random);
      motion_kalman_predict (kalman, &process, &u);
      motion_kalman_update (kalman, &sensor, &z, &fit);
      motion_smoother_add (smoother, kalman);
      sum_nis[step] += fit.nis;
      sum_nees[step] += filter_nees (kalman, now, 2);
    }
    ck_assert (motion_smoother_get (smoother, 10, x, P));
    ck_assert_double_lt (P[0], motion_kalman_get_covariance (kalman)[0] / 2);
    sum_smoothed += nees (x, P, truth[STEPS - 10], 2);
  }
  for (int step = 0; step < STEPS; step++) {
    assert_chi_square (sum_nees[step], 2);
    assert_chi_square (sum_nis[step], 1);
  }
  assert_chi_square (sum_smoothed, 2);
}
END_TEST

/* A vehicle at x, y with a heading. The input and the noise are in its speed
 * and its rate of turn. */
static bool
drive (const double *x, const double *u, double *next, double *A, double *W,
    void *unused)
{
  next[0] = x[0] + u[0] * cos (x[2]);
  next[1] = x[1] + u[0] * sin (x[2]);
  next[2] = x[2] + u[1];
  motion_matrix_identity (A, 3);
  A[2] = -u[0] * sin (x[2]);
  A[5] = u[0] * cos (x[2]);
  W[0] = cos (x[2]);
  W[2] = sin (x[2]);
  W[5] = 1;
  return true;
}

/* Range, with noise in proportion to it, and bearing. */
static bool
sight (const double *x, double *expected, double *H, double *V, void *unused)
{
  double range = hypot (x[0], x[1]);

  expected[0] = V[0] = range;
  expected[1] = atan2 (x[1], x[0]);
  H[0] = x[0] / range;
  H[1] = x[1] / range;
  H[3] = -H[1] / range;
  H[4] = H[0] / range;
  V[3] = 1;
  return range > 0;
}

static void
wrap_bearing (
    const double *z, const double *expected, double *difference, void *unused)
{
  difference[0] = z[0] - expected[0];
  difference[1] = remainder (z[1] - expected[1], 2 * G_PI);
}

/* It drives along the line where the bearing jumps from pi to -pi. */
START_TEST (the_extended_filter_knows_its_errors)
{
  const double sigma = 0.01, noise[] = { sigma * sigma, 0, 0, sigma * sigma };
  const MotionExtendedProcess process = { drive, 2, noise };
  const MotionExtendedSensor sensor = { 2, sight, wrap_bearing, 2, noise };
  const double u[] = { 0.5, 0 }, start[] = { -30, 0, 0 };
  double sum_nees[STEPS] = { 0 }, sum_nis[STEPS] = { 0 };
  MotionRandom random;

  motion_random_init (&random, 2);
  for (int run = 0; run < RUNS; run++) {
    g_autoptr (MotionKalman) kalman = motion_kalman_new (3, 2, NULL);
    double truth[3], unused[2][9];

    for (int i = 0; i < 3; i++) {
      truth[i] = start[i] + 0.03 * motion_random_normal (&random);
      motion_kalman_get_state (kalman)[i] = start[i];
      motion_kalman_get_covariance (kalman)[4 * i] = 0.03 * 0.03;
    }
    for (int step = 0; step < STEPS; step++) {
      double real_u[2], z[2];
      MotionInnovation fit;

      for (int i = 0; i < 2; i++)
        real_u[i] = u[i] + sigma * motion_random_normal (&random);
      drive (truth, real_u, truth, unused[0], unused[1], NULL);
      sight (truth, z, unused[0], unused[1], NULL);
      z[0] *= 1 + sigma * motion_random_normal (&random);
      z[1] =
          remainder (z[1] + sigma * motion_random_normal (&random), 2 * G_PI);

      motion_kalman_predict_extended (kalman, &process, u);
      motion_kalman_update_extended (kalman, &sensor, z, &fit);
      sum_nis[step] += fit.nis;
      sum_nees[step] += filter_nees (kalman, truth, 3);
    }
  }
  for (int step = 0; step < STEPS; step++) {
    assert_chi_square (sum_nees[step], 3);
    assert_chi_square (sum_nis[step], 2);
  }
}
END_TEST

/* A vague start, a sharp sensor and almost no process noise: the short form of
 * the update loses definiteness here on the first step. */
START_TEST (a_million_steps_leave_the_covariance_positive_definite)
{
  const double A[] = { 1, 0.01, 0, 1 }, Q[] = { 0, 0, 0, 1e-14 };
  const double H[] = { 1, 0 }, R = 1e-10;
  const MotionLinearProcess process = { A, Q };
  const MotionLinearSensor sensor = { 1, H, &R };
  g_autoptr (MotionKalman) kalman = motion_kalman_new (2, 1, NULL);
  double *P = motion_kalman_get_covariance (kalman);
  int faults = 0;

  P[0] = 1e10;
  for (int step = 0; step < 1000000; step++) {
    double z = 0.03 * step;

    faults +=
        motion_kalman_predict (kalman, &process, NULL) != MOTION_KALMAN_OK;
    faults +=
        motion_kalman_update (kalman, &sensor, &z, NULL) != MOTION_KALMAN_OK;
    faults += P[1] != P[2] ||
        !motion_cholesky ((double[]){ P[0], P[1], P[2], P[3] }, 2);
  }
  ck_assert_int_eq (faults, 0);
  ck_assert_double_eq_tol (motion_kalman_get_state (kalman)[1], 3, 1e-6);
}
END_TEST

START_TEST (a_refused_step_changes_nothing)
{
  const double H[] = { 1, 0, 0 }, R = 3, bad_R = -2, far = 7, nan = NAN;
  const double huge[9] = { 1e200 }, zeros[9] = { 0 };
  g_autoptr (MotionKalman) kalman = motion_kalman_new (3, 2, NULL);
  MotionLinearSensor sensor = { 1, H, &R, 12 };
  MotionInnovation fit;
  GError *error = NULL;

  ck_assert_int_eq (
      motion_kalman_update (kalman, &sensor, &far, &fit), MOTION_KALMAN_GATED);
  ck_assert_double_eq (fit.nis, 12.25);
  sensor.gate = -1;
  ck_assert_int_eq (
      motion_kalman_update (kalman, &sensor, zeros, &fit), MOTION_KALMAN_GATED);
  sensor.gate = 0;
  ck_assert_int_eq (
      motion_kalman_update (kalman, &sensor, &nan, &fit), MOTION_KALMAN_FAILED);
  ck_assert_double_infinite (fit.nis);
  sensor.R = &bad_R;
  ck_assert_int_eq (
      motion_kalman_update (kalman, &sensor, &far, NULL), MOTION_KALMAN_FAILED);
  ck_assert_int_eq (motion_kalman_predict (
                        kalman, &(MotionLinearProcess){ huge, zeros }, NULL),
      MOTION_KALMAN_FAILED);
  ck_assert_int_eq (
      motion_kalman_update_extended (kalman,
          &(MotionExtendedSensor){ 2, sight, NULL, 2, zeros }, zeros, NULL),
      MOTION_KALMAN_FAILED);

  for (int i = 0; i < 9; i++) {
    ck_assert_double_eq (motion_kalman_get_state (kalman)[i / 3], 0);
    ck_assert_double_eq (motion_kalman_get_covariance (kalman)[i], i % 4 == 0);
  }
  ck_assert (!motion_kalman_new (0, 1, &error));
  assert_error_mentions (&error, "1 to 256");
  ck_assert (!motion_smoother_new (2, -1, &error));
  assert_error_mentions (&error, "lag");
}
END_TEST

/* By Simpson's rule, so that Q does not repeat the formula under test. */
static void
discretise (int n, double dt, double q, double *A, double *Q)
{
  const int parts = 1000;

  memset (Q, 0, sizeof (double) * n * n);
  for (int k = 0; k <= parts; k++) {
    double t = dt * k / parts, terms[] = { 1, t, t * t / 2 };
    double weight = k == 0 || k == parts ? 1 : k % 2 ? 4 : 2;

    for (int i = 0; i < n; i++) {
      for (int j = 0; j < n; j++) {
        A[i * n + j] = j >= i ? terms[j - i] : 0;
        Q[i * n + j] +=
            q * terms[n - 1 - i] * terms[n - 1 - j] * weight * dt / parts / 3;
      }
    }
  }
}

START_TEST (the_kinematic_filter_is_the_general_one)
{
  const int n = _i;
  g_autoptr (MotionKalman) kalman = motion_kalman_new (n, 1, NULL);
  g_autoptr (MotionSmoother) smoother = motion_smoother_new (n, STEPS, NULL);
  MotionKinematic predicted[STEPS + 1], estimates[STEPS + 1] = { 0 };
  double dt[STEPS + 1], A[9], Q[9], x[3], P[9];
  MotionRandom random;

  motion_random_init (&random, 3);
  for (int i = 0; i < n; i++)
    estimates[0].P[i][i] = 1;
  motion_smoother_add (smoother, kalman);
  for (int step = 1; step <= STEPS; step++) {
    const double R = 0.5, z[] = { 0, motion_random_normal (&random) };

    dt[step] = motion_random_uniform (&random);
    discretise (n, dt[step], 2, A, Q);
    motion_kalman_predict (kalman, &(MotionLinearProcess){ A, Q }, NULL);
    motion_kinematic_predict (
        &predicted[step], &estimates[step - 1], n, dt[step], 2);
    estimates[step] = predicted[step];
    for (int measured = 0; measured < step % 3; measured++) {
      const double H[3] = { measured == 0, measured == 1 };

      motion_kalman_update (
          kalman, &(MotionLinearSensor){ 1, H, &R }, &z[1], NULL);
      motion_kinematic_update (&estimates[step], n, measured, z, R);
    }
    motion_smoother_add (smoother, kalman);
  }

  for (int step = STEPS; step > 0; step--) {
    ck_assert (motion_smoother_get (smoother, STEPS - step, x, P));
    for (int i = 0; i < n; i++) {
      ck_assert_double_eq_tol (estimates[step].mean[i][1], x[i], 1e-9);
      for (int j = 0; j < n; j++)
        ck_assert_double_eq_tol (estimates[step].P[i][j], P[i * n + j], 1e-9);
    }
    motion_kinematic_smooth (
        &estimates[step - 1], n, dt[step], &predicted[step], &estimates[step]);
  }
}
END_TEST

START_TEST (a_reset_forgets_the_past_and_so_does_the_smoother)
{
  const double one = 1, z = 3;
  const MotionLinearProcess process = { &one, &one };
  const MotionLinearSensor sensor = { 1, &one, &one };
  g_autoptr (MotionKalman) kalman = motion_kalman_new (1, 1, NULL);
  g_autoptr (MotionSmoother) smoother = motion_smoother_new (1, 1, NULL);
  double first;

  /* P = 1 + 1, so the gain is 2 / 3. */
  for (int run = 0; run < 2; run++) {
    motion_kalman_predict (kalman, &process, NULL);
    motion_kalman_update (kalman, &sensor, &z, NULL);
    motion_smoother_add (smoother, kalman);
    ck_assert_double_eq_tol (*motion_kalman_get_state (kalman), 2, 1e-12);
    motion_kalman_reset (kalman);
  }
  ck_assert (motion_smoother_get (smoother, 1, &first, NULL));
  ck_assert_double_eq_tol (first, 2, 1e-12);
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, a_reset_forgets_the_past_and_so_does_the_smoother);
  tcase_add_test (tests, the_linear_filter_and_smoother_know_their_errors);
  tcase_add_test (tests, the_extended_filter_knows_its_errors);
  tcase_add_test (
      tests, a_million_steps_leave_the_covariance_positive_definite);
  tcase_add_test (tests, a_refused_step_changes_nothing);
  tcase_add_loop_test (tests, the_kinematic_filter_is_the_general_one, 2, 4);
}
