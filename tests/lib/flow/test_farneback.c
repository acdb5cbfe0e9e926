/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What is Farnebäck's own. test_dense.c has what all dense methods must do. */

#include "support/decisions.h"
#include "support/footage.h"
#include "support/patterns.h"
#include "support/suite.h"

#include "flow/farneback/level.h"

#include <motion/farneback.h>

#define STEP 0.1 /* Seconds: about four pixels. */
#define EDGE 20 /* Pixels, in which things leave the picture. */

static Picture picture;

static MotionField *
flow_into (MotionFarneback *flow, MotionImage image)
{
  MotionField *field;

  ck_assert (motion_farneback_process (flow, &image, NULL, &field, NULL));
  return field;
}

START_TEST (a_reset_makes_the_next_image_the_first)
{
  g_autoptr (MotionScene) scene = footage_scene (1);
  g_autoptr (MotionFarneback) flow = motion_farneback_new ();
  MotionField *fields[2][3];

  for (int run = 0; run < 2; run++) {
    for (int k = 0; k < 3; k++)
      fields[run][k] =
          flow_into (flow, footage_render (&picture, scene, k * STEP, 1));
    ck_assert_ptr_null (fields[run][0]);
    motion_farneback_reset (flow);
  }
  for (int k = 1; k < 3; k++) {
    ck_assert (fields_are_identical (fields[0][k], fields[1][k]));
    motion_field_unref (fields[0][k]);
    motion_field_unref (fields[1][k]);
  }
}
END_TEST

START_TEST (a_cut_is_logged)
{
  g_autoptr (MotionScene) before = footage_scene (2), after = footage_scene (1);
  g_autoptr (MotionFarneback) flow = motion_farneback_new ();
  g_autoptr (Decisions) decisions = decisions_listen ();

  for (int k = 0; k < 2; k++)
    motion_field_unref (
        flow_into (flow, footage_render (&picture, before, k * STEP, 1)));
  ck_assert_ptr_null (strstr (decisions->str, "scene cut"));
  motion_field_unref (flow_into (flow, footage_render (&picture, after, 0, 1)));
  assert_decided (decisions, "scene cut");
}
END_TEST

/* f = x' A x + b' x + c, whose expansion is exact, moved by `shift`. */
static void
draw_quadratic (MotionPlane *plane, int side, MotionVec2 shift)
{
  ck_assert (motion_plane_resize (plane, side, side, NULL));
  for (int row = 0; row < side; row++) {
    for (int column = 0; column < side; column++) {
      float x = column - shift.x - 5, y = row - shift.y - 7;

      motion_plane_row (plane, row)[column] =
          9 + 3 * x - 2 * y + 0.5f * x * x + 1.25f * y * y + 2 * 0.25f * x * y;
    }
  }
  motion_plane_extend (plane);
}

START_TEST (one_iteration_finds_the_shift_of_a_quadratic)
{
  const MotionVec2 shift = { 1.3f, -0.6f };
  int side = 48, cell = 1 + _i % 2, middle = side / 2 / cell;
  MotionPlane pictures[2] = { 0 }, flow[2] = { 0 }, result[2] = { 0 };
  MotionScratch scratch = { 0 };
  MotionFarnebackLevel level = { motion_farneback_kernels (motion_cpu ()),
    &pictures[0], &pictures[1], flow, cell, .radius = 4, .gaussian = _i >= 4,
    .filters = motion_poly_filters (1 + _i, 1.3f),
    .weights = {
        .floor = 0.01f, .texture = 0.3f, .damping = 1e-6f, .per_area = 1 } };

  draw_quadratic (&pictures[0], side, (MotionVec2){ 0 });
  draw_quadratic (&pictures[1], side, shift);
  ck_assert (motion_planes_resize (flow, 2, side / cell, side / cell, NULL));
  motion_plane_fill (&flow[0], -0.4f);
  ck_assert (
      motion_farneback_iterate (&level, result, false, &scratch, 1, NULL));
  ck_assert_float_eq_tol (
      motion_plane_row (&result[0], middle)[middle], shift.x, 0.005);
  ck_assert_float_eq_tol (
      motion_plane_row (&result[1], middle)[middle], shift.y, 0.005);
  motion_planes_clear (pictures, 2);
  motion_planes_clear (flow, 2);
  motion_planes_clear (result, 2);
  motion_scratch_clear (&scratch);
}
END_TEST

static double
shift_error (Pattern pattern, float period, MotionVec2 shift)
{
  g_autoptr (MotionFarneback) flow = motion_farneback_new ();

  flow_into (flow, draw_pattern (pattern, period, (MotionVec2){ 0 }, 1));

  g_autoptr (MotionField) field =
      flow_into (flow, draw_pattern (pattern, period, shift, 2));
  return mean_error (field, shift,
      (MotionRect){
          EDGE, EDGE, FOOTAGE_WIDTH - 2 * EDGE, FOOTAGE_HEIGHT - 2 * EDGE });
}

static const struct {
  Pattern pattern;
  MotionVec2 shift; /* Periods. */
  double tolerance; /* Pixels. Along a stripe, only noise sets the motion. */
} repeats[] = {
  { mesh, { -0.3f, 0.15f }, 0.1 },
  { wire, { 0.2f, 0.3f }, 0.2 },
  { brick, { 0.35f, -0.15f }, 0.3 },
  { fence, { 0.3f, 0 }, 1 },
  { blinds, { 0, -0.25f }, 1 },
};

START_TEST (a_repeating_pattern_takes_the_smallest_of_its_matches)
{
  static const float periods[] = { 5, 6.4f, 8, 11.4f, 15, 21, 30 };

  for (size_t i = 0; i < G_N_ELEMENTS (periods); i++) {
    float samples = periods[i] * SUBPIXELS;
    double error = shift_error (repeats[_i].pattern, periods[i],
        (MotionVec2){ roundf (repeats[_i].shift.x * samples) / SUBPIXELS,
            roundf (repeats[_i].shift.y * samples) / SUBPIXELS });

    ck_assert_msg (error < repeats[_i].tolerance, "%g px off at a period of %g",
        error, periods[i]);
  }
}
END_TEST

START_TEST (white_noise_is_followed_near_and_far)
{
  static const MotionVec2 shifts[] = { { 3, 1 }, { 1 / 3.0f, -2 / 3.0f },
    { -7, 4 }, { 13, -10 } };

  ck_assert_double_lt (shift_error (speckle, 1, shifts[_i]), 0.15);
}
END_TEST

START_TEST (a_pattern_moves_by_whole_periods_if_its_surroundings_do)
{
  ck_assert_double_lt (
      shift_error (mesh_on_a_wall, 11.4f, (MotionVec2){ 14, -9 }), 0.3);
}
END_TEST

START_TEST (a_still_pattern_stays_still_when_its_surroundings_move)
{
  g_autoptr (MotionScene) scene = footage_scene (1);
  g_autoptr (MotionFarneback) flow = motion_farneback_new ();
  g_autoptr (MotionField) field = NULL;

  for (int k = 0; k < 2; k++) {
    MotionImage image = footage_render (&picture, scene, 2 * k * STEP, 1);

    for (int y = 70; y < 170; y++) {
      for (int x = 110; x < 210; x++)
        picture.pixels[y][x] = lroundf (40 + 170 * mesh (x / 7.0f, y / 7.0f));
    }
    field = flow_into (flow, image);
  }
  ck_assert_double_lt (
      mean_error (field, (MotionVec2){ 0 }, (MotionRect){ 120, 80, 80, 80 }),
      0.3);
}
END_TEST

START_TEST (a_small_fast_thing_is_found)
{
  static const MotionVec2 steps[] = { { 26, 0 }, { -18, 13 }, { 5, -22 } };
  const MotionVec2 from = { 128, 96 }, step = steps[_i], still = { 0 };
  g_autoptr (MotionFarneback) flow = motion_farneback_new ();

  flow_into (flow, draw_square (from, 36, still, 1));

  g_autoptr (MotionField) field = flow_into (flow,
      draw_square (
          (MotionVec2){ from.x + step.x, from.y + step.y }, 36, still, 2));
  ck_assert_double_lt (
      mean_error (field, step, (MotionRect){ 136, 104, 20, 20 }), 1);
  ck_assert_double_lt (
      mean_error (field, still, (MotionRect){ 20, 20, 70, 200 }), 0.1);
}
END_TEST

/* Under a sanitizer, this also finds reads outside the planes. */
START_TEST (any_size_and_change_of_settings_gives_a_finite_field)
{
  static const int sides[] = { 1, 2, 7, 9, 31, 129, 161 },
                   windows[] = { 11, 3, 9, 101, 14 };
  static const float scales[] = { 0.5f, 0.25f, 0.8f };
  MotionFarneback *flows[G_N_ELEMENTS (sides)]; /* One for each width. */
  MotionFarnebackParams params = motion_farneback_params_default ();

  for (size_t k = 0; k < G_N_ELEMENTS (flows); k++)
    flows[k] = motion_farneback_new ();
  for (int i = 0; i < 7 * 6; i++) {
    MotionImage image = draw_square (
        (MotionVec2){ 9 * (i % 3), 0 }, 40, (MotionVec2){ -5 * i, 2 * i }, i);

    image.height = sides[i / 6];
    params.downscale = i % 6 < 4 ? 1 : 1 << i % 4;
    params.levels = i % 4 * 3 % 7;
    params.pyramid_scale = scales[i % 3];
    params.window_size = windows[i % 5];
    params.poly_n = 3 + 2 * (i % 7);
    params.gaussian = i % 2;
    for (size_t k = 0; k < G_N_ELEMENTS (flows); k++) {
      g_autoptr (MotionField) field = NULL;

      image.width = sides[k];
      ck_assert (
          motion_farneback_process (flows[k], &image, &params, &field, NULL));
      ck_assert ((field == NULL) == (i % 6 == 0));
      ck_assert (!field ||
          isfinite (motion_field_summarize (field).mean_magnitude +
              field_mean_confidence (field)));
    }
  }
  for (size_t k = 0; k < G_N_ELEMENTS (flows); k++)
    motion_farneback_free (flows[k]);
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, one_iteration_finds_the_shift_of_a_quadratic, 0,
      MOTION_MAX_POLY_RADIUS);
  tcase_add_loop_test (tests,
      a_repeating_pattern_takes_the_smallest_of_its_matches, 0,
      G_N_ELEMENTS (repeats));
  tcase_add_loop_test (tests, white_noise_is_followed_near_and_far, 0, 4);
  tcase_add_test (
      tests, a_pattern_moves_by_whole_periods_if_its_surroundings_do);
  tcase_add_test (
      tests, a_still_pattern_stays_still_when_its_surroundings_move);
  tcase_add_loop_test (tests, a_small_fast_thing_is_found, 0, 3);
  tcase_add_test (tests, any_size_and_change_of_settings_gives_a_finite_field);
  tcase_add_test (tests, a_cut_is_logged);
  tcase_add_test (tests, a_reset_makes_the_next_image_the_first);
}
