/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/suite.h"

#include <motion/kalman.h>
#include <motion/particle_filter.h>

static MotionParticleFilter *
make_filter (int particles, int state_size, MotionResampling resampling,
    double resample_below, uint64_t seed)
{
  MotionParticleFilterParams params = { particles, state_size, resampling,
    resample_below, seed };
  MotionParticleFilter *filter = motion_particle_filter_new (&params, NULL);

  ck_assert_ptr_nonnull (filter);
  return filter;
}

/* A position and a velocity, with unit noise on both and on the measurement. */

static double
draw_standard (double *state, MotionRandom *random, void *unused)
{
  state[0] = motion_random_normal (random);
  state[1] = motion_random_normal (random);
  return 0;
}

/* Draws the position's noise `*widening` times as wide as the model's. */
static double
draw_linear (double *state, MotionRandom *random, void *widening)
{
  double wide = *(double *) widening, unit = motion_random_normal (random);

  state[0] += state[1] + wide * unit;
  state[1] += motion_random_normal (random);
  return 0.5 * unit * unit * (1 - wide * wide);
}

static double
weigh_position (const double *state, void *measured)
{
  return -0.5 * pow (*(double *) measured - state[0], 2);
}

START_TEST (agrees_with_the_kalman_filter_on_a_linear_model)
{
  static const double A[] = { 1, 1, 0, 1 }, Q[] = { 1, 0, 0, 1 },
                      H[] = { 1, 0 }, R[] = { 1 };
  g_autoptr (MotionParticleFilter) filter =
      make_filter (50000, 2, _i % 2, 0.5, 1);
  g_autoptr (MotionKalman) kalman = motion_kalman_new (2, 1, NULL);
  double widening = _i < 2 ? 1 : 2.5, truth[2] = { 0 }, mean[2], covariance[4];
  double mean_error = 0, covariance_error = 0;
  MotionRandom world;

  motion_random_init (&world, 2);
  motion_particle_filter_start (filter, draw_standard, NULL);
  for (int step = 0; step < 20; step++) {
    draw_linear (truth, &world, &(double){ 1 });
    double measured = truth[0] + motion_random_normal (&world);

    motion_particle_filter_predict (filter, draw_linear, &widening);
    ck_assert (
        motion_particle_filter_update (filter, weigh_position, &measured));
    motion_particle_filter_estimate (filter, mean, covariance);
    motion_kalman_predict (kalman, &(MotionLinearProcess){ A, Q }, NULL);
    motion_kalman_update (
        kalman, &(MotionLinearSensor){ 1, H, R }, &measured, NULL);

    for (int k = 0; k < 2; k++)
      mean_error += fabs (mean[k] - motion_kalman_get_state (kalman)[k]) / 40;
    for (int k = 0; k < 4; k++)
      covariance_error +=
          fabs (covariance[k] - motion_kalman_get_covariance (kalman)[k]) / 80;
  }

  /* The posterior's standard deviations are about 1. */
  ck_assert_double_lt (mean_error, 0.03);
  ck_assert_double_lt (covariance_error, 0.04);
}
END_TEST

static double
draw_growth (double *state, MotionRandom *random, void *step)
{
  double x = *state;
  int n = *(int *) step;

  *state = (n ? x / 2 + 25 * x / (1 + x * x) + 8 * cos (1.2 * n) : 0) +
      sqrt (10) * motion_random_normal (random);
  return 0;
}

static double
weigh_growth (const double *state, void *measured)
{
  return -0.5 * pow (*(double *) measured - *state * *state / 20, 2);
}

static double
growth_error (int particles, int runs, uint64_t seed)
{
  g_autoptr (MotionParticleFilter) filter =
      make_filter (particles, 1, MOTION_RESAMPLING_SYSTEMATIC, 1, seed);
  MotionRandom world;
  double sum = 0;

  motion_random_init (&world, 1000);
  for (int run = 0; run < runs; run++) {
    double truth = 0, estimate;
    int n = 0;

    draw_growth (&truth, &world, &n);
    motion_particle_filter_start (filter, draw_growth, &n);
    for (n = 1; n <= 50; n++) {
      draw_growth (&truth, &world, &n);
      double measured = truth * truth / 20 + motion_random_normal (&world);

      motion_particle_filter_predict (filter, draw_growth, &n);
      motion_particle_filter_update (filter, weigh_growth, &measured);
      motion_particle_filter_estimate (filter, &estimate, NULL);
      sum += pow (estimate - truth, 2);
    }
  }
  return sqrt (sum / (runs * 50));
}

/* The figures are an independent implementation's. */
START_TEST (has_the_known_error_on_the_growth_model)
{
  ck_assert_double_eq_tol (growth_error (50, 200, 1), 5.6, 0.35);
  ck_assert_double_eq_tol (growth_error (1000, 200, 1), 4.6, 0.25);
}
END_TEST

START_TEST (a_seed_gives_one_result)
{
  ck_assert_double_eq (growth_error (50, 2, 7), growth_error (50, 2, 7));
  ck_assert_double_ne (growth_error (50, 2, 7), growth_error (50, 2, 8));
}
END_TEST

/* Four particles whose states are their numbers, weighed from a table. */

static double
draw_number (double *state, MotionRandom *random, void *counter)
{
  *state = (*(int *) counter)++;
  return 0;
}

static double
stay (double *state, MotionRandom *random, void *unused)
{
  return 0;
}

static double
weigh_from_table (const double *state, void *logs)
{
  return ((double *) logs)[(int) *state];
}

static bool
weigh_four (MotionParticleFilter *filter, double *logs)
{
  motion_particle_filter_start (filter, draw_number, &(int){ 0 });
  return motion_particle_filter_update (filter, weigh_from_table, logs);
}

/* A particle of weight w has 4 w children on average. Their variance is
 * binomial, or for systematic resampling that of rounding 4 w up or down. */
START_TEST (resampling_has_the_right_mean_and_variance)
{
  const double weights[] = { 0.1, 0.6, 0.3, 0 };
  const int trials = 20000;
  g_autoptr (MotionParticleFilter) filter = make_filter (4, 1, _i, 1, 3);
  double logs[4], sums[4] = { 0 }, squares[4] = { 0 };

  for (int k = 0; k < 4; k++)
    logs[k] = log (weights[k]);
  for (int trial = 0; trial < trials; trial++) {
    int children[4] = { 0 };

    weigh_four (filter, logs);
    motion_particle_filter_predict (filter, stay, NULL);
    for (int i = 0; i < 4; i++)
      children[(int) motion_particle_filter_get_states (filter)[i]]++;
    for (int k = 0; k < 4; k++) {
      sums[k] += children[k];
      squares[k] += pow (children[k] - 4 * weights[k], 2);
    }
  }

  for (int k = 0; k < 4; k++) {
    double odd = fmod (4 * weights[k], 1);
    ck_assert_double_eq_tol (sums[k] / trials, 4 * weights[k], 0.025);
    ck_assert_double_eq_tol (squares[k] / trials,
        _i == MOTION_RESAMPLING_SYSTEMATIC ? odd * (1 - odd)
                                           : 4 * weights[k] * (1 - weights[k]),
        0.03);
  }
  ck_assert_double_eq (sums[3], 0);
}
END_TEST

START_TEST (resamples_only_below_the_threshold)
{
  g_autoptr (MotionParticleFilter) filter =
      make_filter (4, 1, MOTION_RESAMPLING_SYSTEMATIC, 0.6, 0);

  weigh_four (filter, (double[]){ 0, 0, 0, -INFINITY });
  motion_particle_filter_predict (filter, stay, NULL);
  ck_assert_double_eq_tol (
      motion_particle_filter_get_effective_size (filter), 3, 1e-9);

  weigh_four (filter, (double[]){ 0, 0, NAN, INFINITY });
  ck_assert_double_eq_tol (
      motion_particle_filter_get_effective_size (filter), 2, 1e-9);
  motion_particle_filter_predict (filter, stay, NULL);
  ck_assert_double_eq_tol (
      motion_particle_filter_get_effective_size (filter), 4, 1e-9);
}
END_TEST

START_TEST (weights_too_small_for_a_double_still_count)
{
  g_autoptr (MotionParticleFilter) filter =
      make_filter (4, 1, MOTION_RESAMPLING_SYSTEMATIC, 0, 0);
  double mean;

  ck_assert (weigh_four (filter, (double[]){ -1e6, -2e6, -3e6, -4e6 }));
  motion_particle_filter_estimate (filter, &mean, NULL);
  ck_assert_double_eq (mean, 0);

  motion_particle_filter_update (
      filter, weigh_from_table, (double[]){ -4e6, -3e6, -2e6, -1e6 });
  motion_particle_filter_estimate (filter, &mean, NULL);
  ck_assert_double_eq_tol (mean, 1.5, 1e-9);
}
END_TEST

START_TEST (goes_on_when_every_weight_vanishes)
{
  g_autoptr (MotionParticleFilter) filter =
      make_filter (4, 1, MOTION_RESAMPLING_SYSTEMATIC, 0.5, 0);

  ck_assert (
      !weigh_four (filter, (double[]){ -INFINITY, NAN, -INFINITY, NAN }));
  for (int i = 0; i < 4; i++)
    ck_assert_double_eq (motion_particle_filter_get_weights (filter)[i], 0.25);

  ck_assert (motion_particle_filter_update (
      filter, weigh_from_table, (double[]){ 0, 0, log (2), 0 }));
  ck_assert_double_eq_tol (
      motion_particle_filter_get_weights (filter)[2], 0.4, 1e-9);
}
END_TEST

START_TEST (bad_params_are_named)
{
  static const struct {
    MotionParticleFilterParams params;
    const char *name;
  } cases[] = {
    { { 0, 1 }, "particles" },
    { { G_MAXINT, 1 }, "particles" },
    { { 1, 0 }, "state_size" },
    { { 1, 1, 2 }, "resampling" },
    { { 1, 1, 0, NAN }, "resample_below" },
  };
  GError *error = NULL;

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    ck_assert_ptr_null (motion_particle_filter_new (&cases[i].params, &error));
    assert_error_mentions (&error, cases[i].name);
  }
}
END_TEST

START_TEST (a_reset_filter_is_as_new)
{
  g_autoptr (MotionParticleFilter) filter = make_filter (100, 2, _i, 1, 5);
  double means[2][2];

  for (int run = 0; run < 2; run++) {
    for (int step = 0; step < 3; step++) {
      motion_particle_filter_predict (filter, draw_linear, &(double){ 1 });
      motion_particle_filter_update (filter, weigh_position, &(double){ 2 });
    }
    motion_particle_filter_estimate (filter, means[run], NULL);
    motion_particle_filter_reset (filter);
  }
  ck_assert_double_gt (means[0][0], 1);
  ck_assert_mem_eq (means[0], means[1], sizeof means[0]);
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, a_reset_filter_is_as_new, 0, 2);
  tcase_add_loop_test (
      tests, agrees_with_the_kalman_filter_on_a_linear_model, 0, 4);
  tcase_add_test (tests, has_the_known_error_on_the_growth_model);
  tcase_add_test (tests, a_seed_gives_one_result);
  tcase_add_loop_test (tests, resampling_has_the_right_mean_and_variance, 0, 2);
  tcase_add_test (tests, resamples_only_below_the_threshold);
  tcase_add_test (tests, weights_too_small_for_a_double_still_count);
  tcase_add_test (tests, goes_on_when_every_weight_vanishes);
  tcase_add_test (tests, bad_params_are_named);
}
