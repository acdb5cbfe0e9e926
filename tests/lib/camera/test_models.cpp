/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <glib/gstdio.h>
#include <motion/camera.h>
#include <opencv2/calib3d.hpp>

/* Last, since Check's macros clash with the C++ library. */
#include "support/suite.h"

static MotionCamera
make_camera (MotionLensModel model, int count)
{
  static const double coefficients[] = { -0.2, 0.08, 0.003, -0.002, -0.01, 0.05,
    0.01, 0.002, 0.004, -0.001, 0.002, 0.001, 0.02, -0.03 };
  MotionCamera camera = { model, 640, 480, count, 510, 520, 315, 245, {}, {} };

  std::copy_n (coefficients, count, camera.distortion);
  return camera;
}

START_TEST (projection_agrees_with_opencv_and_can_be_undone)
{
  static const int counts[] = { 4, 4, 5, 8, 12, 14 };
  MotionCamera camera = make_camera (
      _i == 0 ? MOTION_LENS_FISHEYE : MOTION_LENS_PINHOLE, counts[_i]);
  cv::Matx33d matrix (
      camera.fx, 0, camera.cx, 0, camera.fy, camera.cy, 0, 0, 1);
  cv::Mat distortion (1, camera.n_distortion, CV_64F, camera.distortion);
  std::vector<cv::Vec3d> points;
  std::vector<cv::Vec2d> expected;

  for (int y = -5; y <= 5; y++) {
    for (int x = -7; x <= 7; x++)
      points.emplace_back (0.2 * x, 0.2 * y, 2);
  }
  if (camera.model == MOTION_LENS_FISHEYE)
    cv::fisheye::projectPoints (
        points, expected, cv::Vec3d (), cv::Vec3d (), matrix, distortion);
  else
    cv::projectPoints (
        points, cv::Vec3d (), cv::Vec3d (), matrix, distortion, expected);

  for (size_t i = 0; i < points.size (); i++) {
    cv::Vec2d pixel;
    cv::Vec3d ray;

    ck_assert (motion_camera_project (&camera, points[i].val, pixel.val));
    ck_assert_double_lt (cv::norm (pixel - expected[i]), 1e-9);
    ck_assert (motion_camera_unproject (&camera, pixel.val, ray.val));
    ck_assert_double_lt (cv::norm (ray - cv::normalize (points[i])), 1e-9);
  }
}
END_TEST

START_TEST (what_the_lens_cannot_see_has_no_pixel)
{
  MotionCamera camera = make_camera (MOTION_LENS_PINHOLE, 1);
  cv::Vec3d out;

  ck_assert (
      !motion_camera_project (&camera, cv::Vec3d (0, 0, -1).val, out.val));
  ck_assert (
      !motion_camera_project (&camera, cv::Vec3d (0, 0, 0).val, out.val));
  /* The polynomial would put this one near the centre. */
  ck_assert (
      !motion_camera_project (&camera, cv::Vec3d (2.2, 0, 1).val, out.val));
  ck_assert (
      !motion_camera_unproject (&camera, cv::Vec2d (2000, 0).val, out.val));
  ck_assert (
      !motion_camera_unproject (&camera, cv::Vec2d (NAN, 0).val, out.val));
}
END_TEST

START_TEST (a_camera_scales_to_the_same_shape_only)
{
  MotionCamera camera = make_camera (MOTION_LENS_PINHOLE, 5);
  GError *error = nullptr;

  ck_assert (motion_camera_resize (&camera, 1280, 960, nullptr));
  ck_assert_double_eq (camera.fy, 1040);
  ck_assert_double_eq (camera.cx, 630.5);
  ck_assert (!motion_camera_resize (&camera, 1280, 720, &error));
  assert_error_mentions (&error, "1280x960, but the video is 1280x720");

  ck_assert (motion_camera_from_fov (&camera, 1920, 1080, 90, nullptr));
  ck_assert_double_eq_tol (camera.fx, 960, 1e-9);
  ck_assert (motion_camera_resize (&camera, 854, 480, nullptr));
  ck_assert (!motion_camera_from_fov (&camera, 640, 480, 180, &error));
  assert_error_mentions (&error, "field of view");
}
END_TEST

/* In each syntax: plain, in base64, and gzipped; and added to an older file. */
START_TEST (whatever_file_storage_writes_is_read)
{
  static const char *const names[] = { "c.yml", "c.xml", "c.json", "c.yml.gz" };
  g_autofree char *folder = g_dir_make_tmp (nullptr, nullptr);
  g_autofree char *path = g_build_filename (folder, names[_i % 4], nullptr);
  g_autoptr (GError) error = nullptr;
  bool appends = _i % 4 < 2;
  cv::FileStorage file (path, cv::FileStorage::WRITE);
  MotionCamera camera;

  for (const char *text : { "it's \"5\"", "a: b # c", "*.png", "@", "- 1",
           "C:\\d", "\t", "[", "<&>" })
    file << cv::format ("note%d", *text) << text;
  file.writeComment ("K: [1, 'a");
  file << "flow"
       << "{:"
       << "x" << 1 << "y"
       << "[:" << 2.5 << "a b"
       << "]"
       << "}";
  file << "odd" << cv::Mat (1, 2, CV_32FC2, cv::Scalar (NAN, INFINITY));
  file.release ();
  file.open (path,
      (appends ? cv::FileStorage::APPEND : cv::FileStorage::WRITE) |
          (_i < 4 ? 0 : cv::FileStorage::BASE64));
  file << "image_size" << cv::Size (640, 480);
  file << "K" << cv::Mat (cv::Matx33d (510.5, 0, 315, 0, 520, 245.25, 0, 0, 1));
  file << "D" << cv::Mat (cv::Matx<float, 1, 5> (-0.25f, 0.125f, 0, 0, 2));
  file.release ();

  motion_camera_load (&camera, path, MOTION_LENS_CHOICE_AUTO, nullptr, &error);
  ck_assert_msg (!error, "%s", error ? error->message : "");
  ck_assert (camera.fx == 510.5 && camera.cy == 245.25 && camera.height == 480);
  ck_assert (camera.distortion[0] == -0.25 && camera.distortion[4] == 2);
  ck_assert (g_remove (path) == 0 && g_rmdir (folder) == 0);
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (
      tests, projection_agrees_with_opencv_and_can_be_undone, 0, 6);
  tcase_add_loop_test (tests, whatever_file_storage_writes_is_read, 0, 8);
  tcase_add_test (tests, what_the_lens_cannot_see_has_no_pixel);
  tcase_add_test (tests, a_camera_scales_to_the_same_shape_only);
}
