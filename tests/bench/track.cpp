/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* particletrack against CSRT, the best tracker in GStreamer's cvtracker. */

#include "bench.hpp"

#include <opencv2/imgcodecs.hpp>
#include <opencv2/tracking.hpp>
#include <opencv2/videoio.hpp>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <map>
#include <set>
#include <sstream>

namespace {

using Boxes = std::vector<cv::Rect2f>;

const char *const LIKELIHOODS[] = { "fused", "histogram" };

/* The default; its correlation peak alone; and the classic likelihood. */
const char *const VARIANTS[] = { "likelihood=fused", "particles=1",
  "likelihood=histogram" };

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

double
overlap (cv::Rect2f a, cv::Rect2f b)
{
  double common = (a & b).area ();

  return common / (a.area () + b.area () - common);
}

/* The area under OTB's success plot. */
double
success (const Boxes &boxes, const Boxes &truth)
{
  double passes = 0;

  for (size_t i = 0; i < truth.size (); i++)
    for (int step = 0; step <= 20; step++)
      passes += overlap (boxes[i], truth[i]) > step / 20.0;
  return passes / (21.0 * truth.size ());
}

void
print_scores (const std::string &name, cv::Vec4d scores)
{
  printf ("  %-14s success: fused %.3f, peak alone %.3f, histogram %.3f, CSRT "
          "%.3f\n",
      name.c_str (), scores[0], scores[1], scores[2], scores[3]);
}

void
measure_accuracy (const Options &options)
{
  const int seeds = options.quick ? 1 : 3;
  std::set<std::filesystem::path> folders (
      std::filesystem::directory_iterator (options.data + "/track"), {});
  cv::Vec4d total;

  cv::setNumThreads (1);
  for (const auto &folder : folders) {
    auto [frames, truth] = read_sequence (folder, options.quick ? 5 : SIZE_MAX);
    cv::Vec4d scores (0, 0, 0, success (run_csrt (frames, truth[0]), truth));

    for (int k = 0; k < 3; k++) {
      for (int seed = 0; seed < seeds; seed++) {
        std::string settings = cv::format ("%s seed=%d", VARIANTS[k], seed);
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

/* By frame, from 0, and then by id. */
using Walkers = std::map<int, std::map<int, cv::Rect2f>>;

Walkers
read_walkers (const std::string &path)
{
  std::ifstream file (path);
  Walkers walkers;

  for (std::string line; getline (file, line);) {
    std::replace (line.begin (), line.end (), ',', ' ');
    std::istringstream stream (line);
    int frame, id;
    cv::Rect2f box;

    if (stream >> frame >> id >> box.x >> box.y >> box.width >> box.height)
      walkers[frame - 1][id] = box - cv::Point2f (1, 1);
  }
  return walkers;
}

/* Follows all who are in the first frame. Counts the boxes on the right walker,
 * those tracked on something else, and the true ones. */
cv::Vec3i
follow_walkers (const Frames &frames, Walkers &walkers, int first,
    const std::string &settings)
{
  std::vector<int> ids;
  Boxes starts;
  cv::Vec3i counts;

  for (auto [id, box] : walkers[first]) {
    ids.push_back (id);
    starts.push_back (box);
  }
  auto count = [&] (int index, GstBuffer *buffer) {
    const MotionBox *boxes = gst_buffer_get_motion_boxes_meta (buffer)->boxes;
    const auto &truth = walkers[first + index];

    for (size_t i = 0; i < ids.size (); i++) {
      MotionRect r = boxes[i].rect;
      bool present = truth.count (ids[i]);
      bool on = present &&
          overlap ({ r.x, r.y, r.width, r.height }, truth.at (ids[i])) > 0.3;

      counts += cv::Vec3i (
          on, !on && boxes[i].state == MOTION_STATE_TRACKED, present);
    }
  };
  run_chain (chain_for (starts, settings), frames, count, 10);
  return counts;
}

void
measure_crowd (const Options &options)
{
  const size_t length = options.quick ? 5 : 80;
  const std::string folder = options.data + "/mot/PETS09-S2L1";
  cv::VideoCapture video (folder + "/video.avi");
  Walkers walkers = read_walkers (folder + "/gt.txt");
  cv::Vec3i counts[std::size (VARIANTS)];
  Frames frames;
  int first = 0;

  for (cv::Mat frame; video.read (frame) && !(options.quick && first);) {
    frames.push_back (frame.clone ());
    if (frames.size () < length)
      continue;
    for (size_t k = 0; k < std::size (VARIANTS); k++)
      counts[k] += follow_walkers (frames, walkers, first, VARIANTS[k]);
    first += (int) length;
    frames.clear ();
  }
  if (!first)
    printf ("  no crowd: %s/video.avi cannot be read\n", folder.c_str ());
  for (size_t k = 0; first && k < std::size (VARIANTS); k++)
    printf ("  crowd, %s: %.1f%% on the right walker, %.1f%% tracked on "
            "something else\n",
        VARIANTS[k], 100.0 * counts[k][0] / counts[k][2],
        100.0 * counts[k][1] / counts[k][2]);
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
  if (!options.data.empty ()) {
    measure_crowd (options);
    measure_accuracy (options);
  }
}
