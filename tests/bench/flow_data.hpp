/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Sequences with true flow. */

#pragma once

#include "bench.hpp"

#include <map>

struct FlowSequence {
  std::string name;
  Frames frames;
  std::map<int, cv::Mat2f>
      truth; /* By a pair's first frame; NaN where unknown. */
};

using Fields = std::map<int, cv::Mat2f>;

/* Those of the data folder or, without one, a generated sequence; only pairs
 * with at least `history` pairs before them keep their truth. */
std::vector<FlowSequence> load_flow_sequences (
    const Options &options, int history = 0);

/* Grey frames for timing: the data folder's clip if there is one, else the
 * scene. */
Frames timing_frames (const Options &options, cv::Size size, int count);

/* The first frames of each hand-held clip of the data folder, in grey, or the
 * scene if there is no folder. */
std::vector<Frames> hand_held_clips (const Options &options, int count);

FlowSequence with_noise (FlowSequence sequence, double sigma);

/* The fields of the pairs that have truth. */
Fields chain_fields (const std::string &chain, const FlowSequence &sequence);

using FlowPeer =
    std::function<void (const cv::Mat &, const cv::Mat &, cv::Mat &)>;
Fields peer_fields (const FlowPeer &peer, const FlowSequence &sequence);
FlowPeer farneback_peer ();
FlowPeer dis_peer (int preset);
double time_flow_peer (const FlowPeer &peer, const Frames &frames, int threads);

/* Mean end-point error in pixels, as a geometric mean over the sequences. */
double flow_error (const std::vector<FlowSequence> &sequences,
    const std::function<Fields (const FlowSequence &)> &method);
double chain_error (
    const std::vector<FlowSequence> &sequences, const std::string &chain);
double peer_error (
    const std::vector<FlowSequence> &sequences, const FlowPeer &peer);
