/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow_data.hpp"

#include "scene/scene.h"

#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>
#include <opencv2/video/tracking.hpp>
#include <opencv2/videoio.hpp>

#include <filesystem>
#include <set>

namespace fs = std::filesystem;

static const cv::Vec2f UNKNOWN (NAN, NAN);

static cv::Mat2f
read_truth (const fs::path &stem)
{
  cv::Mat2f flow;

  if (fs::exists (stem.string () + ".flo")) {
    flow = cv::readOpticalFlow (stem.string () + ".flo");
    for (cv::Vec2f &vector : flow)
      vector = cv::norm (vector) < 1e8 ? vector : UNKNOWN;
  } else if (fs::exists (stem.string () + ".kitti.png")) {
    cv::Mat3w coded =
        cv::imread (stem.string () + ".kitti.png", cv::IMREAD_UNCHANGED);

    flow.create (coded.size ());
    std::transform (
        coded.begin (), coded.end (), flow.begin (), [] (const cv::Vec3w &bgr) {
          return bgr[0] ? cv::Vec2f (bgr[2] - 32768, bgr[1] - 32768) / 64
                        : UNKNOWN;
        });
  }
  return flow;
}

static std::set<fs::path>
list (const fs::path &folder)
{
  return { fs::directory_iterator (folder), fs::directory_iterator () };
}

static FlowSequence
generated_sequence ()
{
  const cv::Size size (640, 360);
  MotionScene *scene = motion_scene_new (size.width, size.height, 1, nullptr);
  cv::Mat2f truth (size);

  motion_scene_flow (
      scene, 3 / 30.0, 4 / 30.0, reinterpret_cast<MotionVec2 *> (truth.data));
  motion_scene_free (scene);
  return { "scene", scene_frames (size, 8, false, 0), { { 3, truth } } };
}

std::vector<FlowSequence>
load_flow_sequences (const Options &options, int history)
{
  std::vector<FlowSequence> sequences;

  if (options.data.empty ())
    return { generated_sequence () };

  for (const fs::path &folder : list (fs::path (options.data) / "flow")) {
    FlowSequence sequence = { folder.filename (), {}, {} };

    for (const fs::path &file : list (folder)) {
      if (file.extension () != ".png" || file.stem ().has_extension ())
        continue;

      cv::Mat2f truth = read_truth (folder / file.stem ());
      if (!truth.empty () && (int) sequence.frames.size () >= history)
        sequence.truth[(int) sequence.frames.size ()] = truth;
      cv::cvtColor (cv::imread (file), sequence.frames.emplace_back (),
          cv::COLOR_BGR2GRAY);
    }
    if (!sequence.truth.empty ())
      sequences.push_back (sequence);
  }
  return sequences;
}

static Frames
read_grey (const fs::path &file, int count)
{
  cv::VideoCapture clip (file);
  Frames frames;

  for (cv::Mat frame; (int) frames.size () < count && clip.read (frame);)
    cv::cvtColor (frame, frames.emplace_back (), cv::COLOR_BGR2GRAY);
  if (frames.size () < 3)
    throw std::runtime_error ("cannot read three frames of " + file.string ());
  return frames;
}

std::vector<Frames>
hand_held_clips (const Options &options, int count)
{
  std::vector<Frames> clips;

  if (options.data.empty ())
    return { scene_frames ({ 640, 360 }, count) };
  for (const fs::path &file : list (fs::path (options.data) / "shaky"))
    clips.push_back (read_grey (file, count));
  return clips;
}

Frames
timing_frames (const Options &options, cv::Size size, int count)
{
  if (options.quick)
    count = 3;
  if (options.data.empty ())
    return scene_frames (size, count);

  Frames frames =
      read_grey (*list (fs::path (options.data) / "clip").begin (), count);
  for (cv::Mat &frame : frames)
    cv::resize (frame, frame, size, 0, 0, cv::INTER_CUBIC);
  return frames;
}

FlowSequence
with_noise (FlowSequence sequence, double sigma)
{
  cv::RNG random (1);

  for (cv::Mat &frame : sequence.frames) {
    cv::Mat1f noise (frame.size ());
    cv::Mat noisy;

    random.fill (noise, cv::RNG::NORMAL, 0, sigma);
    cv::add (frame, noise, noisy, cv::noArray (), CV_8U);
    frame = noisy;
  }
  return sequence;
}

Fields
chain_fields (const std::string &chain, const FlowSequence &sequence)
{
  Fields fields;

  run_chain (chain, sequence.frames, [&] (int index, GstBuffer *buffer) {
    if (!sequence.truth.count (index - 1))
      return;

    cv::Mat2f &field = fields[index - 1] =
        cv::Mat2f (sequence.frames[0].size ());
    for (int y = 0; y < field.rows; y++)
      motion_field_sample_row (gst_buffer_get_motion_flow_meta (buffer)->field,
          y, field.ptr<MotionVec2> (y));
  });
  return fields;
}

Fields
peer_fields (const FlowPeer &peer, const FlowSequence &sequence)
{
  Fields fields;

  for (const auto &[index, truth] : sequence.truth) {
    cv::Mat field;

    peer (sequence.frames[index], sequence.frames[index + 1], field);
    fields[index] = field;
  }
  return fields;
}

/* With the parameters of OpenCV's tutorial. */
FlowPeer
farneback_peer ()
{
  return [] (const cv::Mat &a, const cv::Mat &b, cv::Mat &flow) {
    cv::calcOpticalFlowFarneback (a, b, flow, 0.5, 3, 15, 3, 5, 1.2, 0);
  };
}

FlowPeer
dis_peer (int preset)
{
  /* An object is reused only for one size, since it adapts its levels to the
   * first. */
  return [preset, method = cv::Ptr<cv::DISOpticalFlow> (), size = cv::Size ()] (
             const cv::Mat &a, const cv::Mat &b, cv::Mat &flow) mutable {
    if (a.size () != size)
      method = cv::DISOpticalFlow::create (preset);
    size = a.size ();
    method->calc (a, b, flow);
  };
}

double
time_flow_peer (const FlowPeer &peer, const Frames &frames, int threads)
{
  return time_peer (threads, [&] {
    for (size_t i : { size_t (0), frames.size () / 2 }) {
      cv::Mat flow;
      peer (frames[i], frames[i + 1], flow);
    }
    return 2;
  });
}

double
flow_error (const std::vector<FlowSequence> &sequences,
    const std::function<Fields (const FlowSequence &)> &method)
{
  double log_sum = 0;

  for (const FlowSequence &sequence : sequences) {
    double sum = 0, count = 0;

    for (const auto &[index, field] : method (sequence)) {
      for (const cv::Vec2f &error :
          cv::Mat2f (field - sequence.truth.at (index))) {
        sum += std::isnan (error[0]) ? 0 : cv::norm (error);
        count += !std::isnan (error[0]);
      }
    }
    log_sum += std::log (sum / count);
  }
  return std::exp (log_sum / sequences.size ());
}

double
chain_error (
    const std::vector<FlowSequence> &sequences, const std::string &chain)
{
  return flow_error (sequences, [&] (const FlowSequence &sequence) {
    return chain_fields (chain, sequence);
  });
}

double
peer_error (const std::vector<FlowSequence> &sequences, const FlowPeer &peer)
{
  return flow_error (sequences, [&] (const FlowSequence &sequence) {
    return peer_fields (peer, sequence);
  });
}
