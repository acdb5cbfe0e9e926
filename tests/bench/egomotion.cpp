/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "bench.hpp"

#include "scene/scene.h"

#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>
#include <opencv2/video/tracking.hpp>

static const cv::Size HD (1280, 720);

/* The usual recipe: corners, Lucas-Kanade and RANSAC. */
static MotionCameraMotion
peer_motion (const cv::Mat &first, const cv::Mat &second)
{
  std::vector<cv::Point2f> corners, moved, from, to;
  std::vector<uchar> found;
  MotionCameraMotion motion = {};
  motion.homography[0] = motion.homography[4] = motion.homography[8] = 1;

  cv::goodFeaturesToTrack (first, corners, 300, 0.005, first.rows / 20.0);
  cv::calcOpticalFlowPyrLK (
      first, second, corners, moved, found, cv::noArray (), { 15, 15 }, 4);
  for (size_t i = 0; i < corners.size (); i++) {
    if (found[i]) {
      from.push_back (corners[i]);
      to.push_back (moved[i]);
    }
  }

  cv::Mat1d fit = cv::findHomography (from, to, cv::RANSAC, 1);
  std::copy (fit.begin (), fit.end (), motion.homography);
  return motion;
}

static double
corner_error (const MotionCameraMotion &found, const MotionCameraMotion &truth)
{
  double sum = 0;

  for (int i = 0; i < 4; i++) {
    MotionVec2 corner = { i & 1 ? HD.width - 1.0f : 0,
      i & 2 ? HD.height - 1.0f : 0 };
    MotionVec2 a = motion_camera_motion_apply (&found, corner),
               b = motion_camera_motion_apply (&truth, corner);

    sum += std::hypot (a.x - b.x, a.y - b.y);
  }
  return sum / 4;
}

BENCH_SECTION (egomotion)
{
  const int count = options.quick ? 3 : 30;
  MotionScene *scene = motion_scene_new (HD.width, HD.height, 1, nullptr);
  cv::Mat rgba (HD, CV_8UC4);
  Frames frames (count);
  double ours = 0, theirs = 0;

  motion_scene_set_shake (scene, 10);
  for (int i = 0; i < count; i++) {
    motion_scene_render (scene, i / 30.0, 3, rgba.data, (ptrdiff_t) rgba.step);
    cv::cvtColor (rgba, frames[i], cv::COLOR_RGBA2GRAY);
  }
  run_chain ("cameramotion", frames, [&] (int i, GstBuffer *buffer) {
    if (i == 0)
      return;

    MotionCameraMotion truth =
        motion_scene_camera_motion (scene, (i - 1) / 30.0, i / 30.0);
    ours += corner_error (
        gst_buffer_get_motion_egomotion_meta (buffer)->motion, truth);
    theirs += corner_error (peer_motion (frames[i - 1], frames[i]), truth);
  });
  motion_scene_free (scene);
  printf ("  error at the corners: %.3f px, OpenCV %.3f px\n",
      ours / (count - 1), theirs / (count - 1));

  for (int threads : { 1, 2 })
    print_race (
        cv::format ("cameramotion / corners and RANSAC, %d thread(s)", threads),
        time_chain (cv::format ("cameramotion threads=%d", threads), frames),
        time_peer (threads, [&] {
          for (int i = 1; i < count; i++)
            peer_motion (frames[i - 1], frames[i]);
          return count - 1;
        }));
}
