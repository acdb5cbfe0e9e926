/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "bench.hpp"
#include "mot_scores.hpp"

#include <gst/check/gstharness.h>
#include <gst/video/video.h>
#include <opencv2/video/tracking.hpp>

#include <filesystem>
#include <fstream>
#include <iterator>
#include <sstream>

using Attach = std::function<void (int index, GstBuffer *)>;

static const cv::Size HD (1920, 1080);

/* These elements need no pixels, so the frames have none. Returns the
 * milliseconds that a frame spends inside. */
static double
run_bare (const std::string &chain, cv::Size size, int fps, int count,
    const Attach &attach, BoxesByFrame *found = nullptr)
{
  GstHarness *harness = gst_harness_new_parse (chain.c_str ());
  gint64 inside = 0;

  gst_harness_set_src_caps_str (harness,
      cv::format ("video/x-raw,format=GRAY8,width=%d,height=%d,framerate=%d/1",
          size.width, size.height, fps)
          .c_str ());
  for (int i = 0; i <= count; i++) {
    GstBuffer *buffer = i < count ? gst_buffer_new () : nullptr;

    if (buffer)
      GST_BUFFER_PTS (buffer) = gst_util_uint64_scale (i, GST_SECOND, fps);
    if (buffer && attach)
      attach (i, buffer);

    gint64 start = g_get_monotonic_time ();
    if (!buffer)
      gst_harness_push_event (harness, gst_event_new_eos ());
    else if (gst_harness_push (harness, buffer) != GST_FLOW_OK)
      throw std::runtime_error (chain + " failed; GST_DEBUG=2 shows why");
    inside += g_get_monotonic_time () - start;

    while ((buffer = gst_harness_try_pull (harness))) {
      const GstMotionBoxesMeta *meta =
          gst_buffer_get_motion_boxes_meta (buffer);

      if (found && meta)
        found->emplace_back (meta->boxes, meta->boxes + meta->n_boxes);
      gst_buffer_unref (buffer);
    }
  }
  gst_harness_teardown (harness);
  return inside / 1e3 / count;
}

/* Each item sways about a place of its own, and is measured with noise. */
static cv::Point2f
place (int item, int frame)
{
  cv::RNG own (item * 7919 + 1);
  double t = frame / 30.0 + own.uniform (0, 100);
  double x = own.uniform (100, 1700), y = own.uniform (100, 900);

  return cv::Point2d (x + 60 * sin (0.7 * t) + cv::theRNG ().gaussian (1),
      y + 30 * cos (0.5 * t) + cv::theRNG ().gaussian (1));
}

static void
add_points (int frame, GstBuffer *buffer)
{
  std::vector<MotionPoint> points (1000);

  for (size_t i = 0; i < points.size (); i++) {
    cv::Point2f at = place (i, frame);

    points[i].id = i;
    points[i].x = at.x;
    points[i].y = at.y;
  }
  gst_buffer_add_motion_points_meta (
      buffer, HD.width, HD.height, points.data (), points.size ());
}

static void
add_regions (int frame, GstBuffer *buffer)
{
  for (int i = 0; i < 200; i++) {
    cv::Point at = place (i, frame);

    gst_buffer_add_video_region_of_interest_meta (
        buffer, "person", at.x, at.y, 40 + i % 20, 100 + i % 50);
  }
}

/* One cv::KalmanFilter for each item, with no matching to do. */
static double
time_opencv (int items, int measurements, int frames)
{
  std::vector<cv::KalmanFilter> filters;
  cv::Mat z = cv::Mat::ones (measurements, 1, CV_64F);

  for (int i = 0; i < items; i++) {
    filters.emplace_back (2 * measurements, measurements, 0, CV_64F);
    filters[i].transitionMatrix.diag (measurements) = 1;
    cv::setIdentity (filters[i].measurementMatrix);
  }
  return time_peer (1, [&] {
    for (int i = 0; i < frames * items; i++) {
      filters[i % items].predict ();
      filters[i % items].correct (z);
    }
    return frames;
  });
}

static void
race (const char *name, const Attach &attach, double peer_ms, int frames)
{
  for (std::string chain : { "kalmansmooth", "kalmansmooth lag=15" }) {
    double best = INFINITY;

    for (int round = 0; round < 3; round++)
      best = std::min (best, run_bare (chain, HD, 30, frames, attach));
    print_race (chain + ", " + name, best, peer_ms);
  }
}

/* MOTChallenge's ground truth. MOT17's has nine columns, the eighth a class. */
static BoxesByFrame
load_truth (const std::string &path)
{
  std::ifstream file (path);
  BoxesByFrame boxes;

  for (std::string line; std::getline (file, line);) {
    std::replace (line.begin (), line.end (), ',', ' ');
    std::istringstream cells (line);
    std::vector<float> row (std::istream_iterator<float> (cells), {});
    MotionBox box = {};

    if (row.size () < 7 || row[0] < 1)
      throw std::runtime_error (path + " is not MOTChallenge ground truth");
    box.id = row[1];
    box.rect = { row[2] - 1, row[3] - 1, row[4], row[5] };
    box.confidence = row[6];
    box.label = row.size () == 9 ? row[7] : 0;
    boxes.resize (std::max (boxes.size (), (size_t) row[0]));
    boxes[(size_t) row[0] - 1].push_back (box);
  }
  return boxes;
}

/* info.json gives the size and the rate, and may give other trackers' scores.
 */
static void
score_sequence (const std::filesystem::path &folder)
{
  cv::FileStorage info (folder / "info.json", cv::FileStorage::READ);
  BoxesByFrame truth = load_truth (folder / "gt.txt");
  auto print = [&] (const std::string &name, MotScores scores) {
    printf ("  %-14s %-43s MOTA %5.1f, IDF1 %5.1f\n",
        folder.filename ().c_str (), name.c_str (), scores.mota, scores.idf1);
  };

  for (std::string chain : { "kalmansmooth", "kalmansmooth lag=15" }) {
    BoxesByFrame found;

    run_bare ("motionimport location=\"" + (folder / "det.txt").string () +
            "\" ! " + chain,
        cv::Size (info["width"], info["height"]), info["fps"], truth.size (),
        {}, &found);
    found.resize (truth.size ());
    print (chain, mot_scores (truth, found));
  }
  for (const cv::FileNode &peer : info["peers"])
    print (peer.name () + ", as recorded", { peer["mota"], peer["idf1"] });
}

BENCH_SECTION (smooth)
{
  int frames = options.quick ? 20 : 300;

  race ("1000 points", add_points, time_opencv (1000, 2, frames / 10), frames);
  race (
      "200 detections", add_regions, time_opencv (200, 4, frames / 10), frames);
  if (options.data.empty ())
    return;

  std::filesystem::directory_iterator listing (options.data + "/mot");
  std::vector<std::filesystem::path> folders (begin (listing), end (listing));

  std::sort (folders.begin (), folders.end ());
  for (const auto &folder : folders)
    score_sequence (folder);
}
