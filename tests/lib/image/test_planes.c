/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/footage.h"
#include "support/suite.h"

#include "core/select.h"
#include "field/field.h"
#include "image/blur.h"
#include "image/noise.h"
#include "image/pyramid.h"

START_TEST (a_ramp_keeps_its_position_at_every_level)
{
  static uint8_t pixels[61][83];
  MotionImage image = motion_image_gray8 ((uint8_t *) pixels, 81, 61, 83);
  MotionPyramid pyramid = { 0 };

  for (int i = 0; i < 61 * 83; i++)
    pixels[i / 83][i % 83] = 2 * (i % 83) + i / 83;
  ck_assert (motion_pyramid_build (&pyramid, &image, _i, 4, 0, NULL));
  for (int level = _i; level < 4; level++) {
    ck_assert_int_eq (
        pyramid.levels[level].width, (81 + (1 << level) - 1) >> level);
    ck_assert_float_eq_tol (
        motion_plane_sample (&pyramid.levels[level],
            motion_to_level (40.25f, level), motion_to_level (27, level)),
        2 * 40.25f + 27, 1e-3);
  }
  motion_pyramid_clear (&pyramid);
}
END_TEST

/* The same pixels, as grey, are halved as bytes, and as RGB, as floats. */
START_TEST (bytes_are_halved_like_floats_at_any_size)
{
  static Picture picture;
  MotionImage grey = footage_wall (&picture, 25, 1);
  MotionPyramid from_floats = { 0 }, from_bytes = { 0 };
  const MotionPlane *wanted = &from_floats.levels[_i],
                    *found = &from_bytes.levels[_i];

  grey.limited_range = true;
  for (grey.width = 1; grey.width < 80; grey.width++) {
    grey.height = 1 + grey.width % 7 + (grey.width % 10 ? 0 : 128);

    MotionImage rgb = grey;
    rgb.model = MOTION_COLOR_RGB;
    rgb.channels[1] = rgb.channels[2] = rgb.channels[0];
    ck_assert (motion_pyramid_build (&from_floats, &rgb, 0, _i + 1, 1, NULL));
    ck_assert (motion_pyramid_build (&from_bytes, &grey, _i, _i + 1, 0, NULL));

    float worst = 0;
    for (int y = 0; y < wanted->height; y++) {
      for (int x = 0; x < wanted->width; x++)
        worst = motion_max (worst,
            fabsf (motion_plane_row (found, y)[x] -
                motion_plane_row (wanted, y)[x]));
    }
    ck_assert_float_lt (worst, 1e-3);
  }
  motion_pyramid_clear (&from_floats);
  motion_pyramid_clear (&from_bytes);
}
END_TEST

START_TEST (every_rank_is_selected_among_repeats)
{
  for (int rank = 0; rank < 31; rank++) {
    float values[31];

    for (int i = 0; i < 31; i++)
      values[i] = floorf ((i * 12 % 31) / 3.0f);
    ck_assert_float_eq (motion_select (values, 31, rank), floorf (rank / 3.0f));
  }
}
END_TEST

START_TEST (noise_is_measured_whatever_the_picture)
{
  g_autoptr (MotionScene) scene = footage_scene (1);
  static Picture picture;
  MotionImage image = footage_wall (&picture, 5, 1);

  ck_assert_float_eq_tol (motion_image_noise (&image), 5, 0.5);
  image = footage_render (&picture, scene, 0, 12);
  ck_assert_float_eq_tol (motion_image_noise (&image), 12, 1.5);
  image = footage_wall (&picture, 0, 1);
  ck_assert_float_eq_tol (motion_image_noise (&image), 1 / sqrtf (12), 1e-4);
}
END_TEST

START_TEST (a_blur_wider_than_the_plane_keeps_a_constant)
{
  MotionPlane planes[2] = { 0 };
  MotionBlur blur = motion_blur_gaussian (9, 0);
  g_autofree void *scratch = g_malloc0 (motion_blur_scratch_size (5));

  ck_assert (motion_planes_resize (planes, 2, 5, 3, NULL));
  motion_plane_fill (&planes[0], 7);
  motion_plane_blur (&planes[1], &planes[0], &blur, 2, scratch);
  ck_assert_float_eq_tol (motion_plane_row (&planes[1], 2)[4], 14, 1e-4);
  motion_planes_clear (planes, 2);
}
END_TEST

START_TEST (a_field_is_sampled_and_scaled_in_frame_pixels)
{
  const MotionVec2 vectors[] = { { 0, 4 }, { 2, 4 }, { 0, 8 }, { 2, 8 } };
  g_autoptr (MotionField) field =
      motion_field_new_from_vectors (vectors, 2, 2, NULL);
  g_autoptr (MotionField) doubled = motion_field_new_scaled (field, 4, 4, NULL);
  MotionVec2 row[4];

  ck_assert_float_eq (motion_field_sample (field, 0.25f, 0.5f, NULL).x, 0.5f);
  ck_assert_float_eq (motion_field_sample (field, 0.25f, 0.5f, NULL).y, 6);
  ck_assert_float_eq (motion_field_sample (field, INFINITY, NAN, NULL).x, 2);
  ck_assert_float_eq (motion_field_summarize (doubled).mean.y, 12);
  motion_field_sample_row (doubled, 1, row);
  ck_assert_float_eq (row[2].x, 3);
  ck_assert_float_eq (row[2].y, 10);
}
END_TEST

START_TEST (a_field_goes_back_to_a_pool_that_it_may_outlive)
{
  MotionFieldPool *pool = motion_field_pool_new ();
  MotionFieldLayout layout = motion_field_layout (64, 48, 2);
  MotionField *field = motion_field_pool_acquire (pool, &layout, NULL);
  const float *memory = motion_field_get_plane (field, MOTION_FIELD_U);

  motion_field_unref (field);
  field = motion_field_pool_acquire (pool, &layout, NULL);
  ck_assert_ptr_eq (motion_field_get_plane (field, MOTION_FIELD_U), memory);
  motion_field_pool_unref (pool);
  ck_assert_int_eq (motion_field_get_layout (field)->width, 32);
  motion_field_unref (field);
}
END_TEST

START_TEST (bad_sizes_and_vectors_are_named)
{
  GError *error = NULL;

  ck_assert (!motion_check_frame_size (8193, 1, &error));
  assert_error_mentions (&error, "8192");
  ck_assert_ptr_null (
      motion_field_new_from_vectors (&(MotionVec2){ NAN, 0 }, 1, 1, &error));
  assert_error_mentions (&error, "not finite");
  ck_assert_ptr_null (motion_alloc (SIZE_MAX / 4, 8, &error));
  assert_error_mentions (&error, "Out of memory");
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, a_ramp_keeps_its_position_at_every_level, 0, 3);
  tcase_add_loop_test (tests, bytes_are_halved_like_floats_at_any_size, 1, 4);
  tcase_add_test (tests, every_rank_is_selected_among_repeats);
  tcase_add_test (tests, noise_is_measured_whatever_the_picture);
  tcase_add_test (tests, a_blur_wider_than_the_plane_keeps_a_constant);
  tcase_add_test (tests, a_field_is_sampled_and_scaled_in_frame_pixels);
  tcase_add_test (tests, a_field_goes_back_to_a_pool_that_it_may_outlive);
  tcase_add_test (tests, bad_sizes_and_vectors_are_named);
}
