/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/footage.h"
#include "support/suite.h"

#include <motion/farneback.h>
#include <motion/field_filter.h>

#define N_FRAMES 10
#define SCORED 6

G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionFieldFilter, motion_field_filter_free)

/* Filtered over measured error at one frame. */
static double
error_ratio (float noise, int lag, const double *times)
{
  g_autoptr (MotionScene) scene = footage_scene (1);
  g_autoptr (MotionFieldFilter) filter = motion_field_filter_new ();
  MotionFarneback *farneback = motion_farneback_new ();
  double measured = 0, filtered = 0;
  static Picture picture;

  for (int frame = 0; frame <= SCORED + lag; frame++) {
    MotionImage image = footage_render (&picture, scene, times[frame], noise);
    g_autoptr (MotionField) field = NULL, result = NULL;

    ck_assert (
        motion_farneback_process (farneback, &image, NULL, &field, NULL));
    motion_field_filter_push (
        filter, field, frame > 0 ? times[frame] - times[frame - 1] : 0);
    ck_assert (
        frame < lag || motion_field_filter_pop (filter, NULL, &result, NULL));
    if (frame == SCORED)
      measured = footage_flow_error (
          field, scene, times[SCORED - 1], times[SCORED], NULL);
    if (frame == SCORED + lag)
      filtered = footage_flow_error (
          result, scene, times[SCORED - 1], times[SCORED], NULL);
  }
  motion_farneback_free (farneback);
  return filtered / measured;
}

START_TEST (noise_is_cut_and_clean_flow_is_spared)
{
  static const double times[][N_FRAMES] = {
    { 0, 0.03, 0.06, 0.09, 0.12, 0.15, 0.18, 0.21, 0.24, 0.27 },
    { 0, 0.03, 0.09, 0.11, 0.15, 0.17, 0.23, 0.26, 0.28, 0.33 },
  };
  double causal = error_ratio (12, 0, times[_i]),
         ahead = error_ratio (12, 3, times[_i]);

  ck_assert_double_lt (causal, 0.9);
  ck_assert_double_lt (ahead, causal);
  ck_assert_double_lt (error_ratio (0, 0, times[_i]), 1.03);
}
END_TEST

static MotionField *
uniform_field (int side, float u, float u_in_middle)
{
  g_autofree MotionVec2 *vectors = g_new0 (MotionVec2, side * side);

  for (int i = 0; i < side * side; i++)
    vectors[i].x =
        abs (i % side - side / 2) < 4 && abs (i / side - side / 2) < 4
        ? u_in_middle
        : u;
  return motion_field_new_from_vectors (vectors, side, side, NULL);
}

static MotionField *
filter_one (MotionFieldFilter *filter, MotionField *field, double dt)
{
  MotionField *result;

  motion_field_filter_push (filter, field, dt);
  ck_assert (motion_field_filter_pop (filter, NULL, &result, NULL));
  return result;
}

START_TEST (it_lets_go_where_something_new_appears)
{
  g_autoptr (MotionFieldFilter) filter = motion_field_filter_new ();
  g_autoptr (MotionField) steady = uniform_field (96, 1, 1),
                          hidden = uniform_field (96, 1, -5);

  for (int i = 0; i < 10; i++)
    motion_field_unref (filter_one (filter, steady, FOOTAGE_DT));

  g_autoptr (MotionField) result = filter_one (filter, hidden, FOOTAGE_DT);
  ck_assert_float_eq_tol (
      motion_field_sample (result, 48, 48, NULL).x, -5, 0.05);
  ck_assert_float_eq_tol (
      motion_field_sample (result, 10, 10, NULL).x, 1, 0.01);
}
END_TEST

START_TEST (repeats_gaps_and_new_sizes_pass_unchanged)
{
  g_autoptr (MotionFieldFilter) filter = motion_field_filter_new ();
  g_autoptr (MotionField) moving = uniform_field (32, 1, 1),
                          still = uniform_field (32, 0, 0),
                          smaller = uniform_field (16, 2, 2);
  g_autoptr (MotionField) first = filter_one (filter, moving, FOOTAGE_DT),
                          repeat = filter_one (filter, still, 0),
                          resized = filter_one (filter, smaller, FOOTAGE_DT);

  ck_assert (first == moving && repeat == still && resized == smaller);
  ck_assert_ptr_null (filter_one (filter, NULL, FOOTAGE_DT));
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, noise_is_cut_and_clean_flow_is_spared, 0, 2);
  tcase_add_test (tests, it_lets_go_where_something_new_appears);
  tcase_add_test (tests, repeats_gaps_and_new_sizes_pass_unchanged);
}
