/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Films printed sheets at known poses, and shows the pictures to ekfpose. */

#pragma once

#include "support/opencv_aruco.hpp"

#include <opencv2/imgproc.hpp>

#include <string>

/* Last, since Check's macros clash with the C++ library. */
#include <gst/check/gstcheck.h>
#include <gst/check/gstharness.h>
#include <gst/motion/motion.h>
#include <gst/video/video.h>
#include <motion/camera.h>
#include <motion/random.h>

extern "C" {
#include "support/markers.h"
#include "support/pipelines.h"
}

using Poses = std::vector<MotionPose>;

/* Its centre is the origin of its pose. */
struct Sheet {
  cv::Mat print;
  double dot; /* Metres. */
  MotionTransform pose;
};

/* Through what ekfpose assumes of a 320x240 picture. */
inline cv::Point2f
pixel_of (const MotionTransform &pose, double x, double y)
{
  const double focal = 160 / tan (CV_PI / 6);
  double point[3] = { x, y, 0 };

  motion_transform_apply (&pose, point, point);
  return cv::Point2d (159.5, 119.5) +
      focal / point[2] * cv::Point2d (point[0], point[1]);
}

/* Drawn at twice the size, then reduced, blurred and given noise. */
inline cv::Mat
film (const std::vector<Sheet> &sheets)
{
  cv::Mat large (480, 640, CV_8UC1, 128), picture, noise (240, 320, CV_16SC1);

  for (const Sheet &sheet : sheets) {
    const cv::Point2f half = cv::Point2f (cv::Point (sheet.print.size ())) / 2;
    std::vector<cv::Point2f> from, to;
    cv::Mat soft;

    for (cv::Point2f at : { half, -half, cv::Point2f (half.x, -half.y),
             cv::Point2f (-half.x, half.y) }) {
      from.push_back (half + at - cv::Point2f (0.5, 0.5));
      to.push_back (
          2 * pixel_of (sheet.pose, at.x * sheet.dot, -at.y * sheet.dot) +
          cv::Point2f (0.5, 0.5));
    }
    cv::GaussianBlur (sheet.print, soft, { 5, 5 }, 0.8);
    cv::warpPerspective (soft, large, cv::getPerspectiveTransform (from, to),
        large.size (), cv::INTER_LINEAR, cv::BORDER_TRANSPARENT);
  }
  cv::resize (large, picture, noise.size (), 0, 0, cv::INTER_AREA);
  cv::GaussianBlur (picture, picture, { 3, 3 }, 0.6);
  cv::randu (noise, 36, 44);
  cv::addWeighted (picture, 0.7, noise, 1, 0, picture, CV_8U);
  return picture;
}

/* A pixel a cell, with a border of this many. */
inline cv::Mat
frame_code (const cv::Mat &code, int border)
{
  cv::Mat cells;

  cv::copyMakeBorder (code, cells, border, border, border, border,
      cv::BORDER_CONSTANT | cv::BORDER_ISOLATED, 0);
  return cells;
}

inline cv::Mat
code_of (int dictionary, int id, int bits)
{
  return draw_marker (dictionary, id, bits + 2) (cv::Rect (1, 1, bits, bits))
      .clone ();
}

class Viewer {
public:
  explicit Viewer (const std::string &properties, const char *format = "GRAY8")
      : harness (harness_new (("ekfpose " + properties).c_str (),
            cv::format (
                "video/x-raw,format=%s,width=320,height=240,framerate=30/1",
                format)
                .c_str ()))
  {
  }
  Viewer (const Viewer &) = delete;
  Viewer &operator= (const Viewer &) = delete;
  ~Viewer ()
  {
    gst_harness_teardown (harness);
  }

  Poses show (const cv::Mat &picture)
  {
    GstBuffer *input = gst_buffer_new_memdup (
        picture.data, picture.total () * picture.elemSize ());

    GST_BUFFER_PTS (input) = frames++ * GST_SECOND / 30;
    g_autoptr (GstBuffer) output = gst_harness_push_and_pull (harness, input);
    const GstMotionPosesMeta *meta = gst_buffer_get_motion_poses_meta (output);
    return { meta->poses, meta->poses + meta->n_poses };
  }

  void set (const char *property, const char *value)
  {
    harness_set (harness, "ekfpose", property, value);
  }

  /* Those since the last call, but for the one about the calibration. */
  std::vector<std::string> warnings ()
  {
    std::vector<std::string> texts;

    while (gchar *text = harness_pop_complaint (harness)) {
      if (!strstr (text, "No calibration"))
        texts.emplace_back (text);
      g_free (text);
    }
    return texts;
  }

private:
  GstHarness *harness;
  guint64 frames = 0;
};

inline void
assert_placed (const MotionPose &pose, const MotionTransform &truth,
    double millimetres, double degrees)
{
  fail_unless_equals_int (pose.state, MOTION_STATE_TRACKED);
  assert_near (millimetres_between (&pose.filtered, &truth), 0, millimetres);
  assert_near (degrees_between (&pose.filtered, &truth), 0, degrees);
}

inline void
assert_one_warning (Viewer &viewer, const char *words)
{
  const std::vector<std::string> texts = viewer.warnings ();

  fail_unless_equals_int ((int) texts.size (), 1);
  fail_unless (
      texts[0].find (words) != std::string::npos, "%s", texts[0].c_str ());
}
