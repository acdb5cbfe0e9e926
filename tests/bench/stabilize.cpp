/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* motionstabilize: the shake that it leaves, its speed and its memory. */

#include "bench.hpp"

#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>
#include <opencv2/video/tracking.hpp>

#include <malloc.h>

using Points = std::vector<cv::Point2f>;

/* One picture, as a hand would shake it. */
static Frames
shaky_frames (cv::Size size, int count, bool color)
{
  const cv::Mat still = scene_frames (size, 1, color)[0];
  const double unit = size.width / 640.0;
  Frames frames (count);

  for (int k = 0; k < count; k++) {
    cv::Mat pose = cv::getRotationMatrix2D (
        cv::Point2f (size / 2), 0.4 * sin (0.7 * k), 1.05);

    pose.at<double> (0, 2) += unit * (5 * sin (0.5 * k) + 2 * sin (1.9 * k));
    pose.at<double> (1, 2) += unit * (4 * cos (0.6 * k) + sin (1.7 * k));
    cv::warpAffine (
        still, frames[k], pose, size, cv::INTER_CUBIC, cv::BORDER_REFLECT);
  }
  return frames;
}

static Points
follow (const cv::Mat &from, const cv::Mat &to, const Points &points)
{
  Points moved;
  cv::Mat found;

  cv::calcOpticalFlowPyrLK (from, to, points, moved, found, cv::noArray ());
  return moved;
}

static Points
find_corners (const cv::Mat &frame)
{
  Points corners;

  cv::goodFeaturesToTrack (frame, corners, 200, 0.01, frame.rows / 20.0);
  return corners;
}

/* The mean over the frames of the median corner's acceleration, in pixels. */
static double
jitter (const Frames &frames)
{
  double sum = 0;

  for (size_t k = 1; k + 1 < frames.size (); k++) {
    Points now = find_corners (frames[k]);
    Points before = follow (frames[k], frames[k - 1], now);
    Points after = follow (frames[k], frames[k + 1], now);
    std::vector<double> sizes (now.size ());

    for (size_t i = 0; i < now.size (); i++)
      sizes[i] = cv::norm (before[i] + after[i] - 2 * now[i]);
    std::sort (sizes.begin (), sizes.end ());
    sum += sizes.at (sizes.size () / 2);
  }
  return sum / (double) (frames.size () - 2);
}

/* OpenCV's usual recipe, less its smoothing, which takes no time. */
static int
steady_with_opencv (const Frames &frames)
{
  cv::Mat steady;

  for (size_t k = 1; k < frames.size (); k++) {
    Points corners = find_corners (frames[k - 1]);
    cv::Mat step = cv::estimateAffinePartial2D (
        follow (frames[k - 1], frames[k], corners), corners);

    cv::warpAffine (
        frames[k], steady, step, frames[k].size (), cv::INTER_CUBIC);
  }
  return (int) frames.size () - 1;
}

static void
report_jitter (const Options &options)
{
  const Frames frames =
      shaky_frames ({ 640, 360 }, options.quick ? 5 : 120, false);

  printf ("  jitter of the input: %.3f px\n", jitter (frames));
  for (const char *chain : { "motionstabilize", "motionstabilize lag=0",
           "motionstabilize mode=lock" }) {
    Frames steady;

    run_chain (chain, frames, [&] (int, GstBuffer *buffer) {
      steady.emplace_back (frames[0].size (), CV_8U);
      gst_buffer_extract (buffer, 0, steady.back ().data, frames[0].total ());
    });
    printf ("  jitter after %-26s %.3f px\n", chain, jitter (steady));
  }
}

static void
report_memory (const Options &options)
{
  const int lag = options.quick ? 1 : 30;
  const Frames frames = shaky_frames ({ 1920, 1080 }, lag + 4, true);
  const double held = (lag + 1) * 1.5 * (double) frames[0].total () / 1e6;
  auto peak = [&] (const std::string &chain) {
    double most = 0;

    malloc_trim (0);
    double before = resident_megabytes ();
    /* The harness itself keeps the frames that the stream's end releases. */
    run_chain (chain, frames, [&] (int index, GstBuffer *) {
      if (index + lag < (int) frames.size ())
        most = std::max (most, resident_megabytes ());
    });
    return most - before;
  };
  const double empty = peak ("identity");

  for (const char *mode : { "smooth", "lock" })
    printf ("  1080p I420, mode=%-6s %.0f MB of held frames, and %.0f MB\n",
        mode, held,
        peak (cv::format ("motionstabilize lag=%d mode=%s", lag, mode)) -
            empty - held);
}

BENCH_SECTION (stabilize)
{
  const Frames frames =
      shaky_frames ({ 1280, 720 }, options.quick ? 3 : 60, false);

  report_jitter (options);
  print_race ("motionstabilize, 720p grey, one thread",
      time_chain ("motionstabilize lag=0 threads=1", frames),
      time_peer (1, [&] { return steady_with_opencv (frames); }));
  report_memory (options);
}
