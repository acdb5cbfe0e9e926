/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Whole pipelines, from an H.264 stream to drawn frames, beside the decoder
 * alone. */

#include "bench.hpp"

#include <glib/gstdio.h>
#include <gst/app/gstappsink.h>

#include <filesystem>
#include <list>

namespace {

const int HEIGHTS[] = { 720, 1080, 2160 };
const int CLIP_FRAMES = 48;
const double BITS_A_PIXEL =
    0.1; /* 6 Mbit/s at 1080p, as a camera might send. */

/* By then memory has been touched, and the queue is as full as it gets. */
const int WARM_UP_FRAMES = 6;
const double SECONDS_A_RUN = 2.5;

/* A launch line, playing into a sink from which frames are taken. */
class Playback {
public:
  explicit Playback (const std::string &launch) : description (launch)
  {
    g_autoptr (GError) error = nullptr;

    pipeline = gst_parse_launch_full (
        (launch + " ! appsink name=sink sync=false max-buffers=1").c_str (),
        nullptr, GST_PARSE_FLAG_FATAL_ERRORS, &error);
    if (!pipeline)
      throw std::runtime_error (launch + ": " + error->message);
    sink = GST_APP_SINK (gst_bin_get_by_name (GST_BIN (pipeline), "sink"));
    gst_element_set_state (pipeline, GST_STATE_PLAYING);
  }

  Playback (const Playback &) = delete;
  Playback &operator= (const Playback &) = delete;

  ~Playback ()
  {
    gst_element_set_state (pipeline, GST_STATE_NULL);
    gst_object_unref (sink);
    gst_object_unref (pipeline);
  }

  /* The next frame, or null at the end. Throws if the pipeline fails. */
  GstSample *pull ()
  {
    for (;;) {
      GstSample *sample = gst_app_sink_try_pull_sample (sink, GST_SECOND / 10);
      g_autoptr (GstMessage) fault =
          gst_bus_pop_filtered (GST_ELEMENT_BUS (pipeline), GST_MESSAGE_ERROR);
      g_autoptr (GError) error = nullptr;

      if (fault) {
        g_clear_pointer (&sample, gst_sample_unref);
        gst_message_parse_error (fault, &error, nullptr);
        throw std::runtime_error (description + ": " + error->message);
      }
      if (sample || gst_app_sink_is_eos (sink))
        return sample;
    }
  }

private:
  std::string description;
  GstElement *pipeline;
  GstAppSink *sink;
};

std::string
get_source (const Options &options)
{
  if (options.data.empty ())
    return "motiontestsrc noise=2";

  std::filesystem::directory_iterator clip (options.data + "/clip");
  if (clip == end (clip))
    throw std::runtime_error ("no video in " + options.data + "/clip");
  return "filesrc location=\"" + clip->path ().string () +
      "\" ! decodebin ! videoconvert ! videoscale add-borders=false";
}

/* The start of the footage at one size, in a temporary file. */
struct Clip {
  std::string path;

  Clip (const Options &options, int height)
  {
    int width = height * 16 / 9;
    Playback encoder (get_source (options) +
        cv::format (" ! video/x-raw,format=I420,width=%d,height=%d ! "
                    "openh264enc bitrate=%.0f gop-size=%d",
            width, height, BITS_A_PIXEL * width * height * 30, CLIP_FRAMES));
    std::string stream;

    for (int i = 0; i < (options.quick ? 4 : CLIP_FRAMES); i++) {
      g_autoptr (GstSample) sample = encoder.pull ();
      if (!sample)
        break;

      GstBuffer *buffer = gst_sample_get_buffer (sample);
      size_t start = stream.size (), size = gst_buffer_get_size (buffer);
      stream.resize (start + size);
      gst_buffer_extract (buffer, 0, &stream[start], size);
    }

    g_autofree gchar *name = nullptr;
    g_autoptr (GError) error = nullptr;
    int file = g_file_open_tmp ("motion-bench-XXXXXX", &name, &error);

    if (file < 0 || !g_close (file, &error) ||
        !g_file_set_contents (
            name, stream.data (), (gssize) stream.size (), &error))
      throw std::runtime_error (error->message);
    path = name;
  }

  Clip (const Clip &) = delete;
  Clip &operator= (const Clip &) = delete;

  ~Clip ()
  {
    g_unlink (path.c_str ());
  }
};

/* The clip plays in a loop, so each of its starts is a cut. */
double
frames_a_second (const Clip &clip, const std::string &chain, double seconds)
{
  Playback playback ("multifilesrc location=\"" + clip.path +
      "\" caps=video/x-h264,stream-format=byte-stream,framerate=30/1 ! "
      "h264parse ! avdec_h264 ! queue" +
      chain);
  gint64 start = 0;

  for (int count = 1 - WARM_UP_FRAMES;; count++) {
    g_autoptr (GstSample) sample = playback.pull ();
    gint64 now = g_get_monotonic_time ();

    if (!sample)
      throw std::runtime_error ("the encoded clip has no frames");
    if (count <= 0)
      start = now;
    else if (now - start > 1e6 * seconds)
      return 1e6 * count / (now - start);
  }
}

} // namespace

BENCH_SECTION (pipelines)
{
  for (const char *name : { "openh264enc", "h264parse", "avdec_h264" }) {
    if (!gst_registry_check_feature_version (
            gst_registry_get (), name, 0, 0, 0)) {
      printf ("  skipped: there is no %s\n", name);
      return;
    }
  }

  std::list<Clip> clips;
  std::string heading = cv::format ("  %-56s", "Frames a second");
  for (int height : HEIGHTS) {
    if (options.quick && height > HEIGHTS[0])
      break;
    clips.emplace_back (options, height);
    heading += cv::format (" %6dp", height);
  }
  puts (heading.c_str ());

  for (const std::string analysis : { "", "lkflow", "lkflow ! kalmansmooth",
           "lkflow mode=dense", "farnebackflow downscale=4", "farnebackflow",
           "assimflow downscale=4" }) {
    std::string chain =
        analysis.empty () ? "" : " ! " + analysis + " ! motionoverlay";

    printf ("  %-56s", ("decode" + chain).c_str ());
    for (const Clip &clip : clips)
      printf (" %7.1f",
          frames_a_second (clip, chain, options.quick ? 0.05 : SECONDS_A_RUN));
    puts ("");
  }
}
