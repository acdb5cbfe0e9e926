/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What every dense method must do, each with several settings. */

#include "support/footage.h"
#include "support/suite.h"

#include <motion/dense_flow.h>
#include <motion/farneback.h>
#include <motion/point_carrier.h>
#include <string.h>

#define STEP 0.1 /* Seconds: about four pixels. */

typedef struct {
  bool is_farneback;
  bool is_variant; /* A Gaussian window, or textbook Lucas-Kanade. */
  int downscale;
  int window_size; /* These two are left at their defaults where 0. */
  float pyramid_scale;

  float error; /* The most to allow, in pixels. */
} Method;

static const Method methods[] = {
  { true, .downscale = 1, .error = 0.45 },
  { false, .downscale = 2, .error = 0.45 },
  { false, .downscale = 1, .error = 0.3 },
  { false, .downscale = 4, .error = 0.8 },
  { false, .downscale = 2, .window_size = 16, .error = 0.7 },
  { false, .downscale = 2, .is_variant = true, .error = 0.55 },
  { true, .downscale = 2, .error = 0.7 },
  { true, .downscale = 1, .window_size = 21, .error = 0.6 },
  { true, .downscale = 1, .pyramid_scale = 0.7f, .error = 0.45 },
  { true, .downscale = 1, .is_variant = true, .error = 0.45 },
};

static Picture pictures[3];

/* The flow into the last of `count` images. */
static MotionField *
find_flow (
    const Method *method, const MotionImage *images, int count, int threads)
{
  MotionFarnebackParams farneback_params = motion_farneback_params_default ();
  MotionDenseFlowParams dense_params = motion_dense_flow_params_default ();
  MotionFarneback *farneback = motion_farneback_new ();
  MotionDenseFlow *dense = motion_dense_flow_new ();
  MotionField *field = NULL;

  farneback_params.downscale = dense_params.downscale = method->downscale;
  farneback_params.threads = dense_params.threads = threads;
  farneback_params.gaussian = method->is_variant;
  if (method->window_size > 0)
    farneback_params.window_size = dense_params.window_size =
        method->window_size;
  if (method->pyramid_scale > 0)
    farneback_params.pyramid_scale = method->pyramid_scale;
  if (method->is_variant) {
    dense_params.patch_step = 1;
    dense_params.refinement = 0;
  }

  for (int i = 0; i < count; i++) {
    motion_field_unref (field);
    ck_assert (method->is_farneback
            ? motion_farneback_process (
                  farneback, &images[i], &farneback_params, &field, NULL)
            : motion_dense_flow_process (
                  dense, &images[i], &dense_params, &field, NULL));
    ck_assert ((field != NULL) == (i > 0));
  }
  motion_farneback_free (farneback);
  motion_dense_flow_free (dense);
  return field;
}

/* The same numbers in 16 bits have a 257th of the contrast. */
static void
read_as_16_bits (MotionImage *image, int slot)
{
  static uint16_t words[G_N_ELEMENTS (pictures)]
                       [FOOTAGE_HEIGHT * FOOTAGE_WIDTH];

  for (size_t i = 0; i < G_N_ELEMENTS (words[slot]); i++)
    words[slot][i] = GUINT16_TO_LE (image->channels->data[i]);
  image->depth = 16;
  image->channels[0] =
      (MotionChannel){ (uint8_t *) words[slot], 2 * FOOTAGE_WIDTH, 2 };
}

START_TEST (flow_is_accurate_on_any_number_of_threads)
{
  g_autoptr (MotionScene) scene = footage_scene (1);
  const MotionImage images[] = { footage_render (&pictures[0], scene, 0, 1),
    footage_render (&pictures[1], scene, STEP, 1) };
  g_autoptr (MotionField) alone = find_flow (&methods[_i], images, 2, 1),
                          shared = find_flow (&methods[_i], images, 2, 0);

  ck_assert_double_lt (
      footage_flow_error (alone, scene, 0, STEP, NULL), methods[_i].error);
  ck_assert (fields_are_identical (alone, shared));
}
END_TEST

START_TEST (contrast_does_not_matter)
{
  g_autoptr (MotionScene) scene = footage_scene (1);
  MotionImage images[] = { footage_render (&pictures[0], scene, 0, 1),
    footage_render (&pictures[1], scene, STEP, 1) };
  g_autoptr (MotionField) strong = find_flow (&methods[_i], images, 2, 0);

  for (int k = 0; k < 2; k++)
    read_as_16_bits (&images[k], k);

  g_autoptr (MotionField) faint = find_flow (&methods[_i], images, 2, 0);
  ck_assert_double_eq_tol (footage_flow_error (faint, scene, 0, STEP, NULL),
      footage_flow_error (strong, scene, 0, STEP, NULL), 0.01);
}
END_TEST

START_TEST (a_noisy_wall_is_still_and_uncertain)
{
  const MotionImage images[] = { footage_wall (
                                     &pictures[0], _i < 2 ? 2 : 12, 1),
    footage_wall (&pictures[1], _i < 2 ? 2 : 12, 2) };
  g_autoptr (MotionField) field = find_flow (&methods[_i % 2], images, 2, 0);

  ck_assert_float_lt (motion_field_summarize (field).mean_magnitude, 0.03);
  ck_assert (field_mean_confidence (field) > 0 &&
      field_mean_confidence (field) < 0.05);
}
END_TEST

START_TEST (a_moving_object_leaves_a_blank_wall_still)
{
  g_autoptr (MotionScene) scene = footage_scene (1);
  MotionImage images[2];
  float confidence;

  footage_render (&pictures[2], scene, 0, 0);
  for (int k = 0; k < 2; k++) {
    images[k] = footage_wall (&pictures[k], _i < 2 ? 0 : 2, k);
    for (int y = 90; y < 150; y++)
      memcpy (&pictures[k].pixels[y][20 + 3 * k], pictures[2].pixels[y], 60);
  }

  g_autoptr (MotionField) field = find_flow (&methods[_i % 2], images, 2, 0);
  ck_assert_float_eq_tol (motion_field_sample (field, 50, 120, NULL).x, 3, 0.1);
  ck_assert_float_eq_tol (
      motion_field_sample (field, 270, 120, &confidence).x, 0, 0.1);
  ck_assert_float_lt (confidence, 0.05);
}
END_TEST

START_TEST (a_cut_is_marked_and_leaves_no_trace)
{
  g_autoptr (MotionScene) before = footage_scene (2), scene = footage_scene (1);
  MotionImage images[] = { footage_render (&pictures[0], before, 0, 1),
    footage_render (&pictures[1], scene, 0, 1),
    footage_render (&pictures[2], scene, STEP, 1) };

  for (int k = 0; _i >= 2 && k < 3; k++)
    read_as_16_bits (&images[k], k);

  g_autoptr (MotionField) cut = find_flow (&methods[_i % 2], images, 2, 0),
                          after = find_flow (&methods[_i % 2], images, 3, 0),
                          fresh =
                              find_flow (&methods[_i % 2], images + 1, 2, 0);

  ck_assert_float_eq (motion_field_summarize (cut).max_magnitude, 0);
  ck_assert_float_eq (field_mean_confidence (cut), 0);
  ck_assert (fields_are_identical (after, fresh));
  ck_assert_float_gt (field_mean_confidence (after), 0.6);
}
END_TEST

START_TEST (a_reset_makes_the_next_image_the_first)
{
  g_autoptr (MotionScene) scene = footage_scene (1);
  g_autoptr (MotionDenseFlow) dense = motion_dense_flow_new ();
  MotionImage images[3];
  MotionField *fields[2][3];

  for (int k = 0; k < 3; k++)
    images[k] = footage_render (&pictures[k], scene, k * STEP, 1);
  for (int run = 0; run < 2; run++) {
    for (int k = 0; k < 3; k++)
      ck_assert (motion_dense_flow_process (
          dense, &images[k], NULL, &fields[run][k], NULL));
    ck_assert_ptr_null (fields[run][0]);
    motion_dense_flow_reset (dense);
  }
  for (int k = 1; k < 3; k++) {
    ck_assert (fields_are_identical (fields[0][k], fields[1][k]));
    motion_field_unref (fields[0][k]);
    motion_field_unref (fields[1][k]);
  }
}
END_TEST

START_TEST (carried_points_follow_the_field_until_they_leave)
{
  const MotionVec2 vectors[] = { { 1, 0 }, { 1, 0 }, { 1, 0 }, { 1, 0 } };
  g_autoptr (MotionField) field =
      motion_field_new_from_vectors (vectors, 4, 1, NULL);
  MotionPointCarrier *carrier = motion_point_carrier_new ();
  size_t count;

  ck_assert (
      motion_point_carrier_add (carrier, (MotionVec2){ 3, 0 }, 4, 1, NULL));
  ck_assert (
      motion_point_carrier_add (carrier, (MotionVec2){ 0.5f, 0 }, 4, 1, NULL));
  motion_point_carrier_advance (carrier, field);

  const MotionPoint *point = motion_point_carrier_get_points (carrier, &count);
  ck_assert (count == 1 && point->id == 1 && point->x == 1.5f &&
      point->dx == 1 && point->age == 1);
  motion_point_carrier_free (carrier);
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, flow_is_accurate_on_any_number_of_threads, 0,
      G_N_ELEMENTS (methods));
  tcase_add_loop_test (tests, contrast_does_not_matter, 0, 2);
  tcase_add_loop_test (tests, a_noisy_wall_is_still_and_uncertain, 0, 4);
  tcase_add_loop_test (tests, a_moving_object_leaves_a_blank_wall_still, 0, 4);
  tcase_add_loop_test (tests, a_cut_is_marked_and_leaves_no_trace, 0, 4);
  tcase_add_test (tests, a_reset_makes_the_next_image_the_first);
  tcase_add_test (tests, carried_points_follow_the_field_until_they_leave);
}
