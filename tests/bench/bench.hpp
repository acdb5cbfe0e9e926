/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Our elements beside OpenCV's C++ calls, in one run. Each file adds sections.
 */

#pragma once

#include <gst/motion/motion.h>
#include <opencv2/core.hpp>

#include <functional>
#include <string>
#include <vector>

/* Grey, or BGR, which is sent as I420. */
using Frames = std::vector<cv::Mat>;

struct Options {
  std::string data; /* A folder of public data, laid out as docs/performance.md
                       says; or empty. */
  bool quick; /* Just enough frames to show that the section runs. */
};

struct Section {
  Section (const char *name, void (*run) (const Options &));
};

#define BENCH_SECTION(name)                                  \
  static void bench_##name (const Options &options);         \
  static const Section section_##name (#name, bench_##name); \
  static void bench_##name (const Options &options)

/* motiontestsrc's scene at 30 frames a second. */
Frames scene_frames (
    cv::Size size, int count, bool color = false, float noise = 2);

/* Sends the frames through a launch line, and shows each output to `see`, which
 * may be empty. Returns the milliseconds a frame spent inside the elements,
 * leaving out the first frame. Throws if the pipeline fails. */
double run_chain (const std::string &chain, const Frames &frames,
    const std::function<void (int index, GstBuffer *)> &see = {}, int fps = 30);

/* The best of three runs. `peer` returns how many frames it handled. */
double time_chain (const std::string &chain, const Frames &frames);
double time_peer (int threads, const std::function<int ()> &peer);

/* Prints both times and their ratio. */
void print_race (const std::string &name, double ours_ms, double peer_ms);

/* The process's resident memory. */
double resident_megabytes ();
