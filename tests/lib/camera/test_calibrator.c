/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/suite.h"

#include "support/chessboard.h"

#include <glib/gstdio.h>
#include <motion/calibrator.h>
#include <motion/random.h>
#include <unistd.h>

#define N_CORNERS (TEST_COLUMNS * TEST_ROWS)

typedef struct {
  MotionCamera camera;
  double noise; /* Pixels. */
  double bend; /* z = bend x^2, in metres. */
  double strays; /* The share of corners that are 5 pixels out. */
  double nearness; /* Metres by which the board comes closer. */
  float blur;
  MotionRandom random;
} Studio;

static Studio
make_studio (int seed)
{
  Studio studio = { chessboard_camera (640), .noise = 0.05 };

  motion_random_init (&studio.random, seed);
  return studio;
}

static bool
show (Studio *studio, MotionCalibrator *calibrator, MotionTransform pose)
{
  MotionBoardCorner corners[N_CORNERS];
  size_t count = 0;
  bool kept;

  pose.position[2] -= studio->nearness;
  for (int i = 0; i < N_CORNERS; i++) {
    MotionVec2 place = chessboard_place (i);
    double point[3] = { place.x, place.y, studio->bend * place.x * place.x };
    bool stray = motion_random_uniform (&studio->random) < studio->strays;
    double pixel[2];

    motion_transform_apply (&pose, point, point);
    if (!motion_camera_project (&studio->camera, point, pixel))
      continue;
    for (int k = 0; k < 2; k++)
      pixel[k] +=
          (stray ? 5 : studio->noise) * motion_random_normal (&studio->random);
    if (fabs (pixel[0] - 320) < 320 && fabs (pixel[1] - 240) < 240)
      corners[count++] = (MotionBoardCorner){ i, place,
        { (float) pixel[0], (float) pixel[1] }, studio->blur };
  }
  ck_assert (motion_calibrator_add_view (
      calibrator, 640, 480, corners, count, &kept, NULL));
  return kept;
}

static MotionCalibration
calibrate (Studio *studio, int n_views, MotionLensChoice lens, GError **error)
{
  g_autoptr (MotionCalibrator) calibrator = motion_calibrator_new ();
  MotionCalibration result = { 0 };

  for (int i = 0; i < n_views; i++)
    show (studio, calibrator, chessboard_pose (i));
  motion_calibrator_solve (calibrator, lens, &result, error);
  return result;
}

START_TEST (the_lens_and_its_model_are_found)
{
  static const struct {
    MotionCamera camera;
    double nearness;
    const char *model;
  } cases[] = {
    { { MOTION_LENS_PINHOLE, 640, 480, 5, 576, 579, 326, 234,
          { -0.25, 0.08, 0.001, -0.002 } },
        0.08, "plumb_bob" },
    { { MOTION_LENS_PINHOLE, 640, 480, 5, 500, 667, 326, 234, { 0.1, -0.2 } },
        0.08, "plumb_bob" },
    { { MOTION_LENS_FISHEYE, 640, 480, 4, 250, 251, 326, 234, { 0.03, -0.01 } },
        0.24, "equidistant" },
  };
  Studio studio = make_studio (1);

  studio.camera = cases[_i].camera;
  studio.nearness = cases[_i].nearness;

  MotionCalibration fit =
      calibrate (&studio, 15, MOTION_LENS_CHOICE_AUTO, NULL);
  ck_assert_str_eq (motion_calibration_get_model_name (&fit), cases[_i].model);
  ck_assert_double_lt (lens_distance (&studio.camera, &fit.camera), 0.3);
  ck_assert_double_eq_tol (fit.error, G_SQRT2 * studio.noise, 0.01);
  ck_assert_int_eq (fit.n_outliers, 0);
}
END_TEST

START_TEST (the_caller_can_choose_the_lens)
{
  Studio studio = make_studio (1);
  MotionCalibration fit =
      calibrate (&studio, 8, MOTION_LENS_CHOICE_FISHEYE, NULL);

  ck_assert (
      fit.camera.model == MOTION_LENS_FISHEYE && fit.camera.n_distortion == 4);
  ck_assert_double_eq_tol (fit.camera.fx, studio.camera.fx, 3);
}
END_TEST

START_TEST (stray_corners_and_a_bent_board_do_no_harm)
{
  Studio studio = make_studio (2);

  studio.strays = 0.1;
  studio.bend = 0.3;
  studio.nearness = 0.08;

  /* The corners' x^2 deviates by 0.00217 m^2. */
  MotionCalibration fit =
      calibrate (&studio, 15, MOTION_LENS_CHOICE_AUTO, NULL);
  ck_assert_double_lt (lens_distance (&studio.camera, &fit.camera), 0.3);
  ck_assert_double_eq_tol (fit.bend, 0.3 * 0.00217, 1e-4);
  ck_assert_double_eq_tol (fit.n_outliers, 0.1 * fit.n_corners, 20);
}
END_TEST

START_TEST (the_deviations_match_the_errors)
{
  const int trials = 8;
  double squares = 0;

  for (int seed = 0; seed < trials; seed++) {
    Studio studio = make_studio (seed);
    const MotionCamera *real = &studio.camera;
    MotionCalibration fit =
        calibrate (&studio, 8, MOTION_LENS_CHOICE_PINHOLE, NULL);

    squares += pow ((fit.camera.fx - real->fx) / fit.sigma_fx, 2) +
        pow ((fit.camera.cx - real->cx) / fit.sigma_cx, 2) +
        pow ((fit.camera.cy - real->cy) / fit.sigma_cy, 2) +
        pow ((fit.camera.distortion[0] - real->distortion[0]) /
                fit.sigma_distortion[0],
            2);
  }
  ck_assert_double_eq_tol (sqrt (squares / (4 * trials)), 0.9, 0.45);
}
END_TEST

START_TEST (a_bounded_set_of_sharp_and_different_views_is_kept)
{
  g_autoptr (MotionCalibrator) calibrator = motion_calibrator_new ();
  Studio studio = make_studio (1);

  studio.blur = 6;
  ck_assert (show (&studio, calibrator, chessboard_pose (0)));
  ck_assert (!show (&studio, calibrator, chessboard_pose (0)));
  studio.blur = 3;
  ck_assert (show (&studio, calibrator, chessboard_pose (0)));
  ck_assert_int_eq (motion_calibrator_count_views (calibrator), 1);

  double first = motion_calibrator_get_coverage (calibrator, NULL);
  for (int i = 1; i < 100; i++)
    show (&studio, calibrator, chessboard_pose (i));
  ck_assert_int_eq (motion_calibrator_count_views (calibrator), 60);
  ck_assert_double_gt (
      motion_calibrator_get_coverage (calibrator, NULL), 2 * first);
  studio.blur = 12;
  for (int i = 100; i < 120; i++)
    ck_assert (!show (&studio, calibrator, chessboard_pose (i)));
  motion_calibrator_reset (calibrator);
  ck_assert_double_eq (motion_calibrator_get_coverage (calibrator, NULL), 0);
}
END_TEST

/* The board slides about, square to the camera or at one slant. */
START_TEST (parallel_views_are_refused)
{
  g_autoptr (MotionCalibrator) calibrator = motion_calibrator_new ();
  Studio studio = make_studio (_i);
  MotionCalibration fit = { 0 };
  GError *error = NULL;

  studio.noise = _i < 2 ? 0.05 : 0.4;
  for (int i = 0; i < 10; i++) {
    MotionTransform pose = chessboard_pose (i);

    memcpy (pose.quaternion,
        _i % 2 ? chessboard_pose (0).quaternion : (double[]){ 1, 0, 0, 0 },
        sizeof pose.quaternion);
    show (&studio, calibrator, pose);
  }
  ck_assert (!motion_calibrator_solve (
      calibrator, MOTION_LENS_CHOICE_AUTO, &fit, &error));
  assert_error_mentions (&error, "too similar");
  ck_assert_double_eq (fit.camera.fx, 0);
}
END_TEST

START_TEST (poor_views_are_errors)
{
  g_autoptr (MotionCalibrator) calibrator = motion_calibrator_new ();
  MotionBoardCorner line[8] = { 0 };
  Studio studio = make_studio (1);
  GError *error = NULL;
  bool kept;

  calibrate (&studio, 3, MOTION_LENS_CHOICE_AUTO, &error);
  assert_error_mentions (&error, "Too few different views: 3");
  studio.strays = 1;
  calibrate (&studio, 6, MOTION_LENS_CHOICE_AUTO, &error);
  assert_error_mentions (&error, "pixels (limit 1.60)");

  for (int i = 0; i < 8; i++)
    line[i] = (MotionBoardCorner){ i, { i, i }, { 9 * i, 5 * i } };
  ck_assert (
      motion_calibrator_add_view (calibrator, 640, 480, line, 8, &kept, NULL) &&
      !kept);
  line[3].pixel.x = NAN;
  motion_calibrator_add_view (calibrator, 640, 480, line, 8, NULL, &error);
  assert_error_mentions (&error, "Corner 3");
  show (&studio, calibrator, chessboard_pose (0));
  motion_calibrator_add_view (calibrator, 320, 240, NULL, 0, NULL, &error);
  assert_error_mentions (&error, "320x240");
}
END_TEST

START_TEST (a_file_is_replaced_whole_or_not_at_all)
{
  g_autofree char *folder = g_dir_make_tmp (NULL, NULL);
  g_autofree char *file = g_build_filename (folder, "camera.yml", NULL);
  g_autofree char *other = g_build_filename (folder, "old.yml", NULL);
  g_autofree char *warning = NULL, *old = NULL;
  MotionCalibration fit = { chessboard_camera (640), .sigma_fx = 1 };
  GError *error = NULL;
  MotionCamera read;

  /* A second name for the old file shows that it was never written into. */
  ck_assert (
      g_file_set_contents (file, "old", -1, NULL) && link (file, other) == 0);
  fit.camera.model = _i ? MOTION_LENS_FISHEYE : MOTION_LENS_PINHOLE;
  fit.camera.n_distortion = _i ? 4 : 8;
  ck_assert (motion_calibration_save (&fit, file, NULL));
  ck_assert (g_file_get_contents (other, &old, NULL, NULL));
  ck_assert_str_eq (old, "old");

  MotionCalibration broken = fit;
  broken.camera.fx = NAN;
  motion_calibration_save (&broken, file, &error);
  assert_error_mentions (&error, "focal length");
  ck_assert (motion_camera_load (
      &read, file, MOTION_LENS_CHOICE_AUTO, &warning, NULL));
  ck_assert (!warning && read.model == fit.camera.model && read.height == 480);
  ck_assert_double_lt (lens_distance (&fit.camera, &read), 1e-6);

  motion_calibration_save (&fit, folder, &error);
  assert_error_mentions (&error, "not a regular file");
  ck_assert (
      g_remove (file) == 0 && g_remove (other) == 0 && g_rmdir (folder) == 0);
  motion_calibration_save (NULL, file, &error);
  assert_error_mentions (&error, "camera.yml: cannot be written");
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, the_lens_and_its_model_are_found, 0, 3);
  tcase_add_test (tests, the_caller_can_choose_the_lens);
  tcase_add_test (tests, stray_corners_and_a_bent_board_do_no_harm);
  tcase_add_test (tests, the_deviations_match_the_errors);
  tcase_add_test (tests, a_bounded_set_of_sharp_and_different_views_is_kept);
  tcase_add_loop_test (tests, parallel_views_are_refused, 0, 4);
  tcase_add_test (tests, poor_views_are_errors);
  tcase_add_loop_test (tests, a_file_is_replaced_whole_or_not_at_all, 0, 2);
}
