/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Dense inverse search where going from coarse to fine is not enough. */

#include "support/decisions.h"
#include "support/footage.h"
#include "support/patterns.h"
#include "support/suite.h"

#include <math.h>
#include <motion/dense_flow.h>

#define EDGE 20 /* Pixels, in which things leave the picture. */

static MotionField *
process (MotionDenseFlow *flow, MotionImage image, int downscale)
{
  MotionDenseFlowParams params = motion_dense_flow_params_default ();
  MotionField *field;

  params.downscale = downscale;
  ck_assert (motion_dense_flow_process (flow, &image, &params, &field, NULL));
  return field;
}

static double
shift_error (Pattern pattern, float period, MotionVec2 shift, int downscale)
{
  g_autoptr (MotionDenseFlow) flow = motion_dense_flow_new ();

  process (
      flow, draw_pattern (pattern, period, (MotionVec2){ 0 }, 1), downscale);

  g_autoptr (MotionField) field =
      process (flow, draw_pattern (pattern, period, shift, 2), downscale);
  return mean_error (field, shift,
      (MotionRect){
          EDGE, EDGE, FOOTAGE_WIDTH - 2 * EDGE, FOOTAGE_HEIGHT - 2 * EDGE });
}

static const struct {
  Pattern pattern;
  MotionVec2 shift; /* Periods. Motion along a stripe cannot be seen. */
} repeats[] = {
  { mesh, { 0.27f, 0.1f } },
  { wire, { -0.15f, 0.25f } },
  { brick, { 0.3f, -0.2f } },
  { fence, { -0.3f, 0 } },
  { blinds, { 0, 0.25f } },
};

START_TEST (a_repeating_pattern_takes_the_smallest_of_its_matches)
{
  static const float periods[] = { 7.7f, 8.4f, 11.4f, 15.3f, 17, 23, 31 };

  for (size_t i = 0; i < G_N_ELEMENTS (periods); i++) {
    float period = periods[i];
    MotionVec2 shift = { roundf (repeats[_i].shift.x * period * SUBPIXELS) /
          SUBPIXELS,
      roundf (repeats[_i].shift.y * period * SUBPIXELS) / SUBPIXELS };
    double error = shift_error (repeats[_i].pattern, period, shift, 2);

    ck_assert_msg (error < 0.3, "%g px off at a period of %g", error, period);
  }
}
END_TEST

/* Its coarse levels are faint too, but right. */
START_TEST (white_noise_is_followed_near_and_far)
{
  static const MotionVec2 shifts[] = { { 3, 1 }, { -7, 4 }, { 13, -10 } };

  ck_assert_double_lt (shift_error (speckle, 1, shifts[_i / 2], 2 << _i % 2),
      0.15 * (2 << _i % 2));
}
END_TEST

START_TEST (a_pattern_moves_by_whole_periods_if_its_surroundings_do)
{
  ck_assert_double_lt (
      shift_error (mesh_on_a_wall, 11.4f, (MotionVec2){ 14, -9 }, 2), 0.3);
}
END_TEST

START_TEST (a_small_fast_thing_is_found)
{
  static const MotionVec2 steps[] = { { 26, 0 }, { -12, 13 }, { 5, -14 } };
  const MotionVec2 from = { 140, 100 }, step = steps[_i], still = { 0 };
  g_autoptr (MotionDenseFlow) flow = motion_dense_flow_new ();

  process (flow, draw_square (from, 48, still, 1), 2);

  g_autoptr (MotionField) field = process (flow,
      draw_square (
          (MotionVec2){ from.x + step.x, from.y + step.y }, 48, still, 2),
      2);
  ck_assert_double_lt (
      mean_error (field, step, (MotionRect){ 152, 112, 24, 24 }), 1);
  ck_assert_double_lt (
      mean_error (field, still, (MotionRect){ 20, 20, 70, 200 }), 0.1);
}
END_TEST

/* The strip of wall that a square is about to cover, seen by a camera that
 * moves by `jolt` at the last moment. The frames are given by their times. */
static double
covered_error (const int *times, int count, MotionVec2 jolt)
{
  g_autoptr (MotionDenseFlow) flow = motion_dense_flow_new ();
  g_autoptr (MotionField) field = NULL;

  for (int i = 0; i < count; i++) {
    motion_field_unref (field);
    field = process (flow,
        draw_square ((MotionVec2){ 60 + 12 * times[i], 60 }, 120,
            i == count - 1 ? jolt : (MotionVec2){ 0 }, i),
        2);
  }
  return mean_error (field, jolt, (MotionRect){ 192, 70, 12, 100 });
}

START_TEST (what_is_about_to_be_covered_is_matched_in_the_picture_before)
{
  const MotionVec2 jolt = { _i * 3, _i * -2 };
  double from_two = covered_error ((int[]){ 1, 2 }, 2, jolt),
         from_three = covered_error ((int[]){ 0, 1, 2 }, 3, jolt);

  ck_assert_double_lt (from_three, from_two / 2);
}
END_TEST

START_TEST (a_repeated_picture_foretells_nothing)
{
  g_autoptr (Decisions) decisions = decisions_listen ();

  covered_error ((int[]){ 1, 1, 2 }, 3, (MotionVec2){ 0 });
  for (int pair = 0; pair < 2; pair++)
    assert_decided (decisions, " 0 matched only the picture before");
}
END_TEST

/* Under a sanitizer, this also finds reads outside the planes. */
START_TEST (any_size_and_change_of_settings_gives_a_finite_field)
{
  static const int sides[] = { 1, 2, 7, 9, 23, 47, 130 };
  MotionDenseFlow *flows[G_N_ELEMENTS (sides)]; /* One for each width. */
  MotionDenseFlowParams params = motion_dense_flow_params_default ();

  for (size_t k = 0; k < G_N_ELEMENTS (flows); k++)
    flows[k] = motion_dense_flow_new ();
  for (int i = 0; i < 7 * 9; i++) {
    MotionImage image = draw_square (
        (MotionVec2){ 9 * (i % 3), 0 }, 40, (MotionVec2){ -5 * i, 2 * i }, i);

    image.height = sides[i / 9];
    params.downscale = 1 << i / 4 % 4;
    params.window_size = 8 * (1 + i / 8 % 3);
    params.patch_step = 1 + i / 4 % 8;
    for (size_t k = 0; k < G_N_ELEMENTS (flows); k++) {
      g_autoptr (MotionField) field = NULL;

      image.width = sides[k];
      ck_assert (
          motion_dense_flow_process (flows[k], &image, &params, &field, NULL));
      ck_assert ((field == NULL) == (i % 9 == 0));
      ck_assert (
          !field || isfinite (motion_field_summarize (field).mean_magnitude));
    }
  }
  for (size_t k = 0; k < G_N_ELEMENTS (flows); k++)
    motion_dense_flow_free (flows[k]);
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests,
      a_repeating_pattern_takes_the_smallest_of_its_matches, 0,
      G_N_ELEMENTS (repeats));
  tcase_add_loop_test (tests, white_noise_is_followed_near_and_far, 0, 6);
  tcase_add_test (
      tests, a_pattern_moves_by_whole_periods_if_its_surroundings_do);
  tcase_add_loop_test (tests, a_small_fast_thing_is_found, 0, 3);
  tcase_add_loop_test (tests,
      what_is_about_to_be_covered_is_matched_in_the_picture_before, 0, 2);
  tcase_add_test (tests, a_repeated_picture_foretells_nothing);
  tcase_add_test (tests, any_size_and_change_of_settings_gives_a_finite_field);
}
