/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "bench.hpp"

#include "scene/scene.h"

#include <gst/check/gstharness.h>
#include <gst/video/video.h>
#include <opencv2/imgproc.hpp>
#include <unistd.h>

#include <fstream>
#include <map>

static const int ROUNDS = 3;

static std::map<std::string, void (*) (const Options &)> &
sections ()
{
  static std::map<std::string, void (*) (const Options &)> all;
  return all;
}

Section::Section (const char *name, void (*run) (const Options &))
{
  sections ()[name] = run;
}

Frames
scene_frames (cv::Size size, int count, bool color, float noise)
{
  MotionScene *scene = motion_scene_new (size.width, size.height, 1, nullptr);
  cv::Mat rgba (size, CV_8UC4);
  Frames frames (count);

  for (int i = 0; i < count; i++) {
    motion_scene_render (
        scene, i / 30.0, noise, rgba.data, (ptrdiff_t) rgba.step);
    cv::cvtColor (
        rgba, frames[i], color ? cv::COLOR_RGBA2BGR : cv::COLOR_RGBA2GRAY);
  }
  motion_scene_free (scene);
  return frames;
}

/* I420 needs even sides, so an odd last row or column is left out. */
static cv::Size
sent_size (const cv::Mat &frame)
{
  return frame.channels () == 1 ? frame.size ()
                                : cv::Size (frame.cols & ~1, frame.rows & ~1);
}

static GstBuffer *
make_buffer (const cv::Mat &frame)
{
  cv::Size size = sent_size (frame);
  bool grey = frame.channels () == 1;
  gsize area = size.area ();
  gsize offsets[GST_VIDEO_MAX_PLANES] = { 0, area, area + area / 4 };
  gint strides[GST_VIDEO_MAX_PLANES] = { size.width, size.width / 2,
    size.width / 2 };
  cv::Mat planes;

  if (grey)
    planes = frame.clone ();
  else
    cv::cvtColor (frame (cv::Rect ({}, size)), planes, cv::COLOR_BGR2YUV_I420);

  GstBuffer *buffer = gst_buffer_new_memdup (planes.data, planes.total ());
  gst_buffer_add_video_meta_full (buffer, GST_VIDEO_FRAME_FLAG_NONE,
      grey ? GST_VIDEO_FORMAT_GRAY8 : GST_VIDEO_FORMAT_I420, size.width,
      size.height, grey ? 1 : 3, offsets, strides);
  return buffer;
}

double
run_chain (const std::string &chain, const Frames &frames,
    const std::function<void (int, GstBuffer *)> &see, int fps)
{
  GstHarness *harness = gst_harness_new_parse (chain.c_str ());
  cv::Size size = sent_size (frames[0]);
  const char *format =
      frames[0].channels () == 1 ? "GRAY8" : "I420,colorimetry=bt601";
  gint64 inside = 0;
  int n_seen = 0;

  gst_harness_set_src_caps_str (harness,
      cv::format ("video/x-raw,format=%s,width=%d,height=%d,framerate=%d/1",
          format, size.width, size.height, fps)
          .c_str ());
  for (size_t i = 0; i <= frames.size (); i++) {
    GstBuffer *buffer = i < frames.size () ? make_buffer (frames[i]) : nullptr;
    gint64 start = g_get_monotonic_time ();

    if (buffer)
      GST_BUFFER_PTS (buffer) = gst_util_uint64_scale (i, GST_SECOND, fps);
    if (buffer ? gst_harness_push (harness, buffer) != GST_FLOW_OK
               : !gst_harness_push_event (harness, gst_event_new_eos ()))
      throw std::runtime_error (chain + " failed; GST_DEBUG=2 shows why");
    inside += i > 0 ? g_get_monotonic_time () - start : 0;

    for (; (buffer = gst_harness_try_pull (harness));
         gst_buffer_unref (buffer)) {
      if (see)
        see (n_seen++, buffer);
    }
  }
  gst_harness_teardown (harness);
  return inside / 1e3 / std::max<size_t> (frames.size () - 1, 1);
}

double
time_chain (const std::string &chain, const Frames &frames)
{
  double best = INFINITY;

  for (int round = 0; round < ROUNDS; round++)
    best = std::min (best, run_chain (chain, frames));
  return best;
}

double
time_peer (int threads, const std::function<int ()> &peer)
{
  double best = INFINITY;

  cv::setNumThreads (threads);
  for (int round = 0; round < ROUNDS; round++) {
    gint64 start = g_get_monotonic_time ();
    int count = peer ();
    best = std::min (best, (g_get_monotonic_time () - start) / 1e3 / count);
  }
  cv::setNumThreads (-1);
  return best;
}

void
print_race (const std::string &name, double ours_ms, double peer_ms)
{
  printf ("  %-58s %8.2f ms, OpenCV %8.2f ms: %5.1fx\n", name.c_str (), ours_ms,
      peer_ms, peer_ms / ours_ms);
}

double
resident_megabytes ()
{
  double total_pages = 0, resident_pages = 0;

  std::ifstream ("/proc/self/statm") >> total_pages >> resident_pages;
  return resident_pages * sysconf (_SC_PAGESIZE) / 1e6;
}

static int
run (int argc, char **argv)
{
  std::vector<std::string> names;
  Options options = {};

  for (int i = 1; i < argc; i++) {
    std::string word = argv[i];
    if (word == "--data" && i + 1 < argc) {
      options.data = argv[++i];
    } else if (word == "--quick") {
      options.quick = true;
    } else if (sections ().count (word)) {
      names.push_back (word);
    } else {
      fputs ("Usage: bench [--data FOLDER] [--quick] [SECTION...]\nSections:",
          stderr);
      for (const auto &section : sections ())
        fprintf (stderr, " %s", section.first.c_str ());
      fputs ("\n", stderr);
      return 2;
    }
  }

  printf ("%s kernels, %u cores, OpenCV %s\n", motion_cpu_name (),
      g_get_num_processors (), CV_VERSION);
  for (const auto &[name, section] : sections ()) {
    if (names.empty () || std::count (names.begin (), names.end (), name)) {
      printf ("\n%s\n", name.c_str ());
      section (options);
    }
  }
  return 0;
}

int
main (int argc, char **argv)
{
  setvbuf (stdout, nullptr, _IOLBF, 0);
  g_setenv ("GST_PLUGIN_PATH", PLUGIN_PATH, TRUE);
  gst_init (&argc, &argv);
  try {
    return run (argc, argv);
  } catch (const std::exception &error) {
    fprintf (stderr, "bench: %s\n", error.what ());
    return 1;
  }
}
