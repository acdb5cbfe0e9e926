/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/opencv_aruco.hpp"

#include <opencv2/imgproc.hpp>

/* Last, since Check's macros clash with the C++ library. */
#include <gst/check/gstcheck.h>
#include <gst/check/gstharness.h>
#include <gst/motion/motion.h>
#include <gst/video/video.h>

extern "C" {
#include "support/pipelines.h"
}

static std::vector<MotionPose>
find_poses (const char *dictionary, const cv::Mat &picture)
{
  GstHarness *harness = harness_new (
      cv::format ("ekfpose dictionary=%s", dictionary).c_str (),
      cv::format ("video/x-raw,format=GRAY8,width=%d,height=%d,framerate=30/1",
          picture.cols, picture.rows)
          .c_str ());
  GstBuffer *output = gst_harness_push_and_pull (
      harness, gst_buffer_new_memdup (picture.data, picture.total ()));
  const GstMotionPosesMeta *meta = gst_buffer_get_motion_poses_meta (output);
  std::vector<MotionPose> poses (meta->poses, meta->poses + meta->n_poses);

  gst_buffer_unref (output);
  gst_harness_teardown (harness);
  return poses;
}

/* Sharp, and exactly square to the camera. */
GST_START_TEST (every_dictionary_is_read_the_right_way_up)
{
  GstElement *element = gst_element_factory_make ("ekfpose", nullptr);
  const GEnumClass *all = G_PARAM_SPEC_ENUM (
      g_object_class_find_property (G_OBJECT_GET_CLASS (element), "dictionary"))
                              ->enum_class;

  fail_unless (all->n_values >= 21);
  for (const GEnumValue *one = all->values; one->value_nick; one++) {
    /* It is a whole number of cells in every dictionary. */
    const int side = 504, id = 7 + one->value;
    cv::Mat picture (600, 600, CV_8UC1, 255);

    draw_marker (one->value, id, side)
        .copyTo (picture (cv::Rect (48, 48, side, side)));
    cv::resize (picture, picture, { 120, 120 }, 0, 0, cv::INTER_AREA);

    std::vector<MotionPose> poses = find_poses (one->value_nick, picture);
    fail_unless (poses.size () == 1, "%s", one->value_nick);
    fail_unless_equals_int (poses[0].id, id);
    assert_near (poses[0].corners[0].x, 9.1, 0.15);
    assert_near (poses[0].corners[0].y, 9.1, 0.15);
    assert_near (poses[0].filtered.quaternion[0], 1, 1e-3);
  }
  gst_object_unref (element);
}
GST_END_TEST;

/* As a chessboard, at full contrast and at a fifth of it. */
GST_START_TEST (markers_that_touch_at_their_corners_are_all_found)
{
  const int side = 42, count = 12;
  cv::Mat picture (240, 320, CV_8UC1, 255);

  for (int id = 0; id < count; id++) {
    int row = id / 3, column = 2 * (id % 3) + row % 2;

    draw_marker (cv::aruco::DICT_ARUCO_ORIGINAL, 4 * id, side)
        .copyTo (picture (
            cv::Rect (30 + column * side, 30 + row * side, side, side)));
  }
  cv::warpAffine (picture, picture,
      cv::getRotationMatrix2D ({ 160, 120 }, 5, 1), picture.size (),
      cv::INTER_LINEAR, cv::BORDER_REPLICATE);
  cv::GaussianBlur (picture, picture, {}, 0.9);
  picture.convertTo (picture, -1, __i__ ? 0.2 : 1, __i__ ? 16 : 0);

  std::vector<MotionPose> poses = find_poses ("aruco-original", picture);
  fail_unless_equals_int ((int) poses.size (), count);
  for (int id = 0; id < count; id++)
    fail_unless_equals_int (poses[id].id, 4 * id);
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, every_dictionary_is_read_the_right_way_up);
  tcase_add_loop_test (
      tests, markers_that_touch_at_their_corners_are_all_found, 0, 2);
}
