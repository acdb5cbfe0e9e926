/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "bench.hpp"

#include "scene/scene.h"

#include <opencv2/imgproc.hpp>
#include <opencv2/video/background_segm.hpp>

static const cv::Size HD (1280, 720);

/* MOG2 without its shadows, with the clean-up that its users add. */
static cv::Mat
peer_mask (cv::BackgroundSubtractor &model, const cv::Mat &frame)
{
  cv::Mat mask, labels, stats, centres;

  model.apply (frame, mask);
  cv::medianBlur (mask > 200, mask, 5);
  cv::morphologyEx (mask, mask, cv::MORPH_CLOSE,
      cv::getStructuringElement (cv::MORPH_ELLIPSE, { 7, 7 }));
  cv::connectedComponentsWithStats (mask, labels, stats, centres);
  return mask;
}

struct Score {
  double hits = 0, mistakes = 0;

  void add (const cv::Mat &mask, const cv::Mat &truth)
  {
    hits += cv::countNonZero (mask & truth);
    mistakes += cv::countNonZero (mask ^ truth);
  }

  double f_measure () const
  {
    return 2 * hits / (2 * hits + mistakes);
  }
};

/* The second half is scored. */
static void
compare (const char *name, const Frames &frames, const Frames &truth)
{
  auto model = cv::createBackgroundSubtractorMOG2 ();
  int count = (int) frames.size ();
  Score ours, theirs;

  run_chain ("motiondetect", frames, [&] (int i, GstBuffer *buffer) {
    cv::Mat mask (HD, CV_8U), peer = peer_mask (*model, frames[i]);

    if (i < count / 2)
      return;
    for (int y = 0; y < HD.height; y++)
      motion_mask_sample_row (
          gst_buffer_get_motion_mask_meta (buffer)->mask, y, mask.ptr (y));
    ours.add (mask, truth[i]);
    theirs.add (peer, truth[i]);
  });
  printf ("  %s, F-measure: %.3f, MOG2 %.3f\n", name, ours.f_measure (),
      theirs.f_measure ());

  for (int threads : { 1, 2 })
    print_race (
        cv::format ("motiondetect / MOG2, %s, %d thread(s)", name, threads),
        time_chain (cv::format ("motiondetect threads=%d", threads), frames),
        time_peer (threads, [&] {
          for (int i = 0; i < count / 4; i++)
            peer_mask (*model, frames[i]);
          return count / 4;
        }));
}

BENCH_SECTION (foreground)
{
  const int count = options.quick ? 4 : 120;
  MotionScene *scene = motion_scene_new (HD.width, HD.height, 1, nullptr);
  cv::Mat rgba (HD, CV_8UC4);
  Frames frames (count), truth (count);

  for (int i = 0; i < count; i++) {
    motion_scene_render (scene, i / 30.0, 3, rgba.data, (ptrdiff_t) rgba.step);
    cv::cvtColor (rgba, frames[i], cv::COLOR_RGBA2BGR);
    truth[i].create (HD, CV_8U);
    motion_scene_mask (scene, i / 30.0, truth[i].data);
  }
  motion_scene_free (scene);
  compare ("moving camera", frames, truth);

  /* The same things, in front of the first frame upside down. */
  cv::Mat wall, noise (HD, CV_16SC3);

  cv::flip (frames[0], wall, -1);
  for (int i = 0; i < count; i++) {
    cv::Mat still;

    cv::randn (noise, 0, 3);
    cv::add (wall, noise, still, cv::noArray (), CV_8UC3);
    still.copyTo (frames[i], ~truth[i]);
  }
  compare ("fixed camera", frames, truth);
}
