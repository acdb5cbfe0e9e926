/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* particletrack against CSRT, the best tracker in GStreamer's cvtracker. */

#include "bench.hpp"

#include <opencv2/imgcodecs.hpp>
#include <opencv2/tracking.hpp>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <set>
#include <sstream>

namespace {

using Boxes = std::vector<cv::Rect2f>;

const char *const LIKELIHOODS[] = { "fused", "histogram" };

struct Sequence {
  Frames frames;
  Boxes truth;
};

/* A line has a box, or the four corners of one, counted from 1. */
cv::Rect2f
parse_box (std::string line)
{
  std::replace (line.begin (), line.end (), ',', ' ');
  std::istringstream stream (line);
  std::vector<float> n (std::istream_iterator<float> (stream), {});

  if (n.size () == 4)
    return { n[0] - 1, n[1] - 1, n[2], n[3] };
  if (n.size () != 8)
    throw std::runtime_error ("\"" + line + "\" is not a box");

  auto [left, right] = std::minmax ({ n[0], n[2], n[4], n[6] });
  auto [top, bottom] = std::minmax ({ n[1], n[3], n[5], n[7] });
  return { left - 1, top - 1, right - left, bottom - top };
}

Sequence
read_sequence (const std::string &folder, size_t most_frames)
{
  std::vector<std::string> pictures, labels;
  Sequence sequence;

  cv::glob (folder + "/img/*.jpg", pictures);
  cv::glob (folder + "/groundtruth*.txt", labels);
  if (pictures.empty () || labels.empty ())
    throw std::runtime_error (folder + " lacks img/*.jpg or groundtruth*.txt");

  std::ifstream file (labels[0]);
  std::string line;
  for (size_t i = 0;
       i < std::min (pictures.size (), most_frames) && getline (file, line);
       i++) {
    sequence.frames.push_back (cv::imread (pictures[i]));
    sequence.truth.push_back (parse_box (line));
  }
  return sequence;
}

std::string
chain_for (const Boxes &starts, const std::string &settings)
{
  std::string boxes;

  for (const cv::Rect2f &box : starts)
    boxes += cv::format ("%g,%g,%g,%g;", box.x, box.y, box.width, box.height);
  return "particletrack boxes=\"" + boxes + "\" " + settings;
}

Boxes
run_ours (const Frames &frames, cv::Rect2f start, const std::string &settings)
{
  Boxes boxes;

  run_chain (
      chain_for ({ start }, settings), frames, [&] (int, GstBuffer *buffer) {
        MotionRect r = gst_buffer_get_motion_boxes_meta (buffer)->boxes[0].rect;
        boxes.emplace_back (r.x, r.y, r.width, r.height);
      });
  return boxes;
}

Boxes
run_csrt (const Frames &frames, cv::Rect2f start)
{
  cv::Ptr<cv::Tracker> tracker = cv::TrackerCSRT::create ();
  Boxes boxes = { start };

  tracker->init (frames[0], start);
  for (size_t i = 1; i < frames.size (); i++) {
    cv::Rect box;
    bool found = tracker->update (frames[i], box);
    boxes.push_back (found ? cv::Rect2f (box) : boxes.back ());
  }
  return boxes;
}

/* The area under OTB's success plot. */
double
success (const Boxes &boxes, const Boxes &truth)
{
  double passes = 0;

  for (size_t i = 0; i < truth.size (); i++) {
    double common = (boxes[i] & truth[i]).area ();
    double overlap = common / (boxes[i].area () + truth[i].area () - common);
    for (int step = 0; step <= 20; step++)
      passes += overlap > step / 20.0;
  }
  return passes / (21.0 * truth.size ());
}

void
print_scores (const std::string &name, cv::Vec3d scores)
{
  printf ("  %-14s success: fused %.3f, histogram %.3f, CSRT %.3f\n",
      name.c_str (), scores[0], scores[1], scores[2]);
}

void
measure_accuracy (const Options &options)
{
  const int seeds = options.quick ? 1 : 3;
  std::set<std::filesystem::path> folders (
      std::filesystem::directory_iterator (options.data + "/track"), {});
  cv::Vec3d total;

  cv::setNumThreads (1);
  for (const auto &folder : folders) {
    auto [frames, truth] = read_sequence (folder, options.quick ? 5 : SIZE_MAX);
    cv::Vec3d scores (0, 0, success (run_csrt (frames, truth[0]), truth));

    for (int k = 0; k < 2; k++) {
      for (int seed = 0; seed < seeds; seed++) {
        std::string settings =
            cv::format ("likelihood=%s seed=%d", LIKELIHOODS[k], seed);
        scores[k] +=
            success (run_ours (frames, truth[0], settings), truth) / seeds;
      }
    }
    print_scores (folder.filename (), scores);
    total += scores;
  }
  cv::setNumThreads (-1);
  print_scores ("mean", total / (double) folders.size ());
}

void
measure_speed (cv::Size size, int count)
{
  Frames frames = scene_frames (size, count, true);
  cv::Rect2f start (size.width / 2.0f, size.height / 2.0f, 80, 100);
  double csrt =
      time_peer (1, [&] { return (int) run_csrt (frames, start).size (); });

  for (const char *likelihood : LIKELIHOODS) {
    std::string settings = cv::format ("likelihood=%s threads=1", likelihood);
    print_race (cv::format ("%dx%d, an 80x100 target, %s", size.width,
                    size.height, settings.c_str ()),
        time_chain (chain_for ({ start }, settings), frames), csrt);
  }

  std::fill (frames.begin () + 1, frames.end (),
      cv::Mat (size, CV_8UC3, cv::Scalar ()));
  printf ("  %dx%d, searching for it: %.2f ms\n", size.width, size.height,
      time_chain (chain_for ({ start }, "threads=1"), frames));
}

void
measure_many_targets (int count)
{
  Frames frames = scene_frames ({ 1280, 720 }, count, true);
  Boxes starts;
  double before = resident_megabytes (), after = 0;

  for (int y = 160; y < 560; y += 100)
    for (int x = 200; x < 1000; x += 100)
      starts.emplace_back (x, y, 60, 60);
  double ms = run_chain (chain_for (starts, ""), frames,
      [&] (int, GstBuffer *) { after = resident_megabytes (); });
  printf ("  %zu targets on all cores: %.2f ms, %.1f MB a target\n",
      starts.size (), ms, (after - before) / starts.size ());
}

} /* namespace */

BENCH_SECTION (track)
{
  int count = options.quick ? 3 : 20;

  measure_many_targets (count);
  measure_speed ({ 640, 360 }, count);
  if (!options.quick)
    measure_speed ({ 3840, 2160 }, count);
  if (!options.data.empty ())
    measure_accuracy (options);
}
