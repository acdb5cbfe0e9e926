/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/suite.h"

#include "support/markers.h"
#include "marker/detect/outline.h"
#include "marker/detect/search.h"
#include "scene/scene.h"

static const MotionMarkerCode code = { TEST_MARKER_ID, TEST_MARKER_BITS, 1,
  TEST_MARKER_CODE, 1 };

/* From corners that are a pixel or so off. Returns the worst corner's error, or
 * infinity if the marker is not accepted. */
static double
fit_picture (Stage *stage, const uint8_t *pixels, const MotionTransform *pose,
    const MotionMarkerCode *wanted)
{
  const MotionCamera *camera = &stage->camera;
  MotionImage image =
      motion_image_gray8 (pixels, camera->width, camera->height, camera->width);
  MotionHomography guess;
  MotionOutline outline;
  MotionVec2 corners[4];
  double worst = 0;

  for (int i = 0; i < 4; i++) {
    corners[i] = stage_corner (stage, pose, i);
    corners[i].x += (float) (2 * motion_random_uniform (&stage->random) - 1);
    corners[i].y += (float) (2 * motion_random_uniform (&stage->random) - 1);
  }
  ck_assert (motion_homography_from_corners (&guess, camera, corners));
  if (!motion_outline_fit (&outline, &image, camera, wanted, &guess))
    return INFINITY;

  for (int i = 0; i < 4; i++) {
    MotionVec2 truth = stage_corner (stage, pose, i);

    worst = fmax (worst,
        hypotf (
            outline.corners[i].x - truth.x, outline.corners[i].y - truth.y));
  }
  return worst;
}

static double
fit_first (Stage *stage, const MotionTransform *poses, int count)
{
  g_autofree uint8_t *pixels = stage_render (stage, poses, count);

  return fit_picture (stage, pixels, poses, &code);
}

START_TEST (corners_are_good_to_a_tenth_of_a_pixel)
{
  Stage stage = stage_default ();

  for (int i = 0; i < 12; i++) {
    MotionTransform pose = marker_pose (
        0.002 * i, 0.01, 0.12 + 0.02 * i, 40 - 7 * i, 3 * i, 31 * i);

    ck_assert_double_lt (fit_first (&stage, &pose, 1), 0.1);
  }
}
END_TEST

START_TEST (edges_are_followed_through_the_lens)
{
  Stage barrel = stage_default (), fisheye = stage_default ();
  MotionTransform off_axis = marker_pose (0.05, 0.02, 0.15, 10, -20, 15);
  MotionTransform behind = marker_pose (0.07, 0, -0.005, 0, -85, 20);

  barrel.camera.distortion[0] = -0.35;
  barrel.camera.distortion[1] = 0.15;
  barrel.camera.distortion[2] = 0.004;
  ck_assert_double_lt (fit_first (&barrel, &off_axis, 1), 0.1);

  fisheye.camera.model = MOTION_LENS_FISHEYE;
  fisheye.camera.fx = fisheye.camera.fy = 72;
  fisheye.camera.distortion[0] = -0.01;
  ck_assert_double_lt (fit_first (&fisheye, &behind, 1), 0.15);
}
END_TEST

START_TEST (spreading_ink_does_not_change_the_size)
{
  Stage stage = stage_default ();
  MotionTransform pose = marker_pose (0, 0, 0.2, 20, 10, 25);

  /* Half a pixel. */
  stage.spread = 0.045;
  ck_assert_double_lt (fit_first (&stage, &pose, 1), 0.1);
}
END_TEST

START_TEST (a_close_neighbour_does_not_pull_an_edge)
{
  Stage stage = stage_default ();
  const MotionTransform poses[] = { marker_pose (0, 0, 0.2, 0, 0, 0),
    marker_pose (0.053, 0, 0.2, 0, 0, 0),
    marker_pose (0, 0.053, 0.2, 0, 0, 0) };

  stage.margin = 0.25;
  ck_assert_double_lt (fit_first (&stage, poses, 3), 0.15);
}
END_TEST

START_TEST (a_marker_may_be_cut_by_the_picture)
{
  Stage stage = stage_default ();
  MotionTransform cut = marker_pose (0.105, 0, 0.2, 10, 0, 10);
  MotionTransform gone = marker_pose (0.13, 0, 0.2, 10, 0, 10);

  ck_assert_float_gt (stage_corner (&stage, &cut, 1).x, 330);
  ck_assert_double_lt (fit_first (&stage, &cut, 1), 0.4);
  ck_assert_double_infinite (fit_first (&stage, &gone, 1));
}
END_TEST

START_TEST (a_shadow_and_a_smudge_are_tolerated)
{
  Stage stage = stage_default ();
  MotionTransform pose = marker_pose (0, 0, 0.2, 0, 0, 0);
  g_autofree uint8_t *pixels = stage_render (&stage, &pose, 1);

  for (int i = 0; i < 320 * 240; i++) {
    int x = i % 320, y = i / 320;

    if (hypot (x - 150, y - 84) < 5)
      pixels[i] = 40;
    pixels[i] = (uint8_t) (pixels[i] * CLAMP (0.7 + (x - 160) / 90.0, 0.4, 1));
  }
  ck_assert_double_lt (fit_picture (&stage, pixels, &pose, &code), 0.2);
}
END_TEST

START_TEST (a_bar_along_one_side_is_not_taken_for_it)
{
  Stage stage = stage_default ();
  MotionTransform pose = marker_pose (0, 0, 0.2, 0, 0, 0);
  g_autofree uint8_t *pixels = stage_render (&stage, &pose, 1);

  /* The marker begins at 124.9. */
  for (int y = 0; y < 240; y++)
    memset (pixels + 320 * y + 100, 200, 28);
  ck_assert_double_lt (fit_picture (&stage, pixels, &pose, &code), 0.3);
}
END_TEST

START_TEST (another_code_or_none_is_refused)
{
  Stage stage = stage_default ();
  MotionTransform pose = marker_pose (0, 0, 0.2, 20, 0, 10);
  g_autofree uint8_t *marked = stage_render (&stage, &pose, 1);
  g_autofree uint8_t *blank = stage_render (&stage, NULL, 0);
  MotionMarkerCode other = code;

  other.cells ^= 0x8001;
  ck_assert_double_infinite (fit_picture (&stage, marked, &pose, &other));
  ck_assert_double_infinite (fit_picture (&stage, blank, &pose, &code));
}
END_TEST

START_TEST (a_guess_may_be_a_third_of_the_marker_off)
{
  Stage stage = stage_default ();
  MotionTransform pose = marker_pose (0, 0, 0.2, 20, 10, 30);
  MotionTransform off = marker_pose (0.6, -0.4, 8, 20, 10, 33);
  g_autofree uint8_t *pixels = stage_render (&stage, &pose, 1);
  MotionImage image = motion_image_gray8 (pixels, 320, 240, 320);
  MotionHomography guess = motion_homography_from_pose (&off);
  MotionOutline outline;

  ck_assert (
      !motion_outline_fit (&outline, &image, &stage.camera, &code, &guess));
  ck_assert (
      motion_outline_fit_near (&outline, &image, &stage.camera, &code, &guess));
  ck_assert_float_eq_tol (
      outline.corners[2].x, stage_corner (&stage, &pose, 2).x, 0.1);
}
END_TEST

START_TEST (texture_is_never_taken_for_a_marker)
{
  MotionScene *scene = motion_scene_new (1280, 720, 1, NULL);
  MotionCamera camera = motion_scene_camera (scene);
  g_autofree uint8_t *rgba = g_malloc ((size_t) 4 * 1280 * 720);
  MotionImage green = motion_image_gray8 (rgba + 1, 1280, 720, 4 * 1280L);
  MotionRandom random;

  green.channels[0].step = 4;
  motion_scene_render (scene, 0, 2, rgba, green.channels[0].stride);
  motion_scene_free (scene);
  motion_random_init (&random, 1);
  for (int trial = 0; trial < 6000; trial++) {
    double r[4];

    for (int i = 0; i < 4; i++)
      r[i] = motion_random_uniform (&random);

    /* In the lower half, since the scene's own marker is in the upper. */
    double z = 50 + 80 * r[0];
    MotionTransform pose =
        marker_pose (z * (r[1] - 0.5), 0.3 * z * r[2], z, 20, 0, 360 * r[3]);
    MotionHomography guess = motion_homography_from_pose (&pose);
    MotionMarkerCode any = { 0, 4, 1, motion_random_bits (&random) & 0xffff,
      1 };
    MotionOutline outline;

    ck_assert (
        !motion_outline_fit_near (&outline, &green, &camera, &any, &guess));
  }
}
END_TEST

/* Whether some window shows rows `top` to `top + side` whole, and reduced no
 * further than to 36 pixels. */
static bool
is_covered (const GArray *windows, int top, int side)
{
  for (guint i = 0; i < windows->len; i++) {
    MotionSearchWindow window = g_array_index (windows, MotionSearchWindow, i);

    if (top >> window.level >= window.y &&
        (top + side) >> window.level <= window.y + window.height &&
        (window.level == 0 || side >> window.level >= 36))
      return true;
  }
  return false;
}

START_TEST (a_scan_shows_every_marker_whole)
{
  static const int heights[] = { 12, 100, 480, 721, 1080, 8192 };
  g_autoptr (GArray) windows =
      g_array_new (FALSE, FALSE, sizeof (MotionSearchWindow));
  int height = heights[_i], missed = 0;

  motion_windows_cover (windows, height * 4 / 3, height);
  for (int side = 10; side < height; side += 1 + side / 10) {
    for (int top = 0; top + side <= height; top += 7)
      missed += !is_covered (windows, top, side);
  }
  ck_assert_int_eq (missed, 0);
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, corners_are_good_to_a_tenth_of_a_pixel);
  tcase_add_test (tests, edges_are_followed_through_the_lens);
  tcase_add_test (tests, spreading_ink_does_not_change_the_size);
  tcase_add_test (tests, a_close_neighbour_does_not_pull_an_edge);
  tcase_add_test (tests, a_marker_may_be_cut_by_the_picture);
  tcase_add_test (tests, a_shadow_and_a_smudge_are_tolerated);
  tcase_add_test (tests, a_bar_along_one_side_is_not_taken_for_it);
  tcase_add_test (tests, texture_is_never_taken_for_a_marker);
  tcase_add_test (tests, another_code_or_none_is_refused);
  tcase_add_test (tests, a_guess_may_be_a_third_of_the_marker_off);
  tcase_add_loop_test (tests, a_scan_shows_every_marker_whole, 0, 6);
}
