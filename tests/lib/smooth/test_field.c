/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/footage.h"
#include "support/suite.h"

#include <motion/farneback.h>
#include <motion/field_filter.h>
#include <string.h>

#define N_FRAMES 10
#define SCORED 6

/* Filtered over measured error at one frame. */
static double
error_ratio (float noise, int lag, const double *times)
{
  g_autoptr (MotionScene) scene = footage_scene (1);
  g_autoptr (MotionFieldFilter) filter = motion_field_filter_new ();
  g_autoptr (MotionFarneback) farneback = motion_farneback_new ();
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

START_TEST (a_reset_forgets_the_state_and_what_waits)
{
  g_autoptr (MotionFieldFilter) filter = motion_field_filter_new ();
  g_autoptr (MotionField) old = uniform_field (32, 1, 1),
                          fresh = uniform_field (32, 2, 2);

  motion_field_unref (filter_one (filter, old, FOOTAGE_DT));
  motion_field_filter_push (filter, old, FOOTAGE_DT);
  motion_field_filter_reset (filter);

  g_autoptr (MotionField) result = filter_one (filter, fresh, FOOTAGE_DT);
  ck_assert_ptr_eq (result, fresh);
}
END_TEST

#define CELLS 48

typedef struct {
  float u[CELLS][CELLS], v[CELLS][CELLS], confidence[CELLS][CELLS];
} Cells;

/* Everything moves down by `fall` cells, and one row of cells also sideways. */
static void
draw_stripe (Cells *cells, int row, float fall)
{
  for (int y = 0; y < CELLS; y++) {
    for (int x = 0; x < CELLS; x++) {
      cells->u[y][x] = y == row ? 0.5f : 0;
      cells->v[y][x] = fall;
      cells->confidence[y][x] = 0.5f;
    }
  }
}

static MotionField *
field_of (const Cells *cells, int step_x, int step_y)
{
  MotionFieldLayout layout = { CELLS * step_x, CELLS * step_y, CELLS, CELLS,
    CELLS, step_x, step_y };

  return motion_field_new_from_planes (
      &layout, cells->u[0], cells->v[0], cells->confidence[0], NULL);
}

START_TEST (only_a_field_with_no_confidence_anywhere_is_a_cut)
{
  g_autoptr (MotionFieldFilter) filter = motion_field_filter_new ();
  bool is_cut = _i;
  static Cells cells;

  draw_stripe (&cells, 0, 0);
  g_autoptr (MotionField) before = field_of (&cells, 1, 1);
  memset (cells.confidence, 0,
      is_cut ? sizeof cells.confidence : sizeof cells.confidence[0]);
  g_autoptr (MotionField) measured = field_of (&cells, 1, 1);

  motion_field_unref (filter_one (filter, before, FOOTAGE_DT));
  g_autoptr (MotionField) result = filter_one (filter, measured, FOOTAGE_DT);
  ck_assert ((result == measured) == is_cut);
}
END_TEST

START_TEST (the_state_moves_with_the_flow_on_cells_of_any_shape)
{
  static const int steps[][2] = { { 2, 2 }, { 1, 4 }, { 4, 1 } };
  int step_x = steps[_i][0], step_y = steps[_i][1], fall = 4;
  g_autoptr (MotionFieldFilter) filter = motion_field_filter_new ();
  g_autoptr (MotionField) result = NULL;
  static Cells cells;

  for (int k = 0; k < 3; k++) {
    draw_stripe (&cells, 20 + k * fall, fall * step_y);
    g_autoptr (MotionField) field = field_of (&cells, step_x, step_y);
    motion_field_filter_push (filter, field, FOOTAGE_DT);
  }
  for (int k = 0; k < 2; k++) {
    g_clear_pointer (&result, motion_field_unref);
    ck_assert (motion_field_filter_pop (filter, NULL, &result, NULL));
  }

  const float *u = motion_field_get_plane (result, MOTION_FIELD_U);
  for (int y = 0; y < CELLS; y++)
    ck_assert_float_eq_tol (
        u[y * motion_field_get_layout (result)->stride + CELLS / 2],
        (y == 20 + fall ? 0.5 : 0), 0.01);
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, noise_is_cut_and_clean_flow_is_spared, 0, 2);
  tcase_add_test (tests, it_lets_go_where_something_new_appears);
  tcase_add_test (tests, repeats_gaps_and_new_sizes_pass_unchanged);
  tcase_add_test (tests, a_reset_forgets_the_state_and_what_waits);
  tcase_add_loop_test (
      tests, only_a_field_with_no_confidence_anywhere_is_a_cut, 0, 2);
  tcase_add_loop_test (
      tests, the_state_moves_with_the_flow_on_cells_of_any_shape, 0, 3);
}
