/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow_data.hpp"

#include <opencv2/imgproc.hpp>
#include <opencv2/video/tracking.hpp>

static const int COUNT = 1000;
static const int MIN_DISTANCE = 8;
static const char *const CHAIN = "lkflow max-points=1000 min-distance=8";

using Tracks = std::map<int64_t, cv::Point2f>;

static std::vector<Tracks>
our_tracks (const Frames &frames)
{
  std::vector<Tracks> all (frames.size ());

  run_chain (CHAIN, frames, [&] (int index, GstBuffer *buffer) {
    const GstMotionPointsMeta *meta =
        gst_buffer_get_motion_points_meta (buffer);

    for (guint i = 0; i < meta->n_points; i++)
      all[index][meta->points[i].id] = { meta->points[i].x, meta->points[i].y };
  });
  return all;
}

static Tracks
follow (const Tracks &tracks, const cv::Mat &from, const cv::Mat &to)
{
  std::vector<cv::Point2f> start, there, back;
  std::vector<uchar> found, found_back;
  Tracks kept;
  size_t i = 0;

  for (const auto &track : tracks)
    start.push_back (track.second);
  cv::calcOpticalFlowPyrLK (from, to, start, there, found, cv::noArray ());
  cv::calcOpticalFlowPyrLK (to, from, there, back, found_back, cv::noArray ());
  for (auto track = tracks.begin (); track != tracks.end (); track++, i++) {
    if (found[i] && found_back[i] && cv::norm (back[i] - start[i]) < 1 &&
        cv::Rect2f (0, 0, to.cols - 1, to.rows - 1).contains (there[i]))
      kept[track->first] = there[i];
  }
  return kept;
}

/* OpenCV's defaults, with a 1 px back check and new corners every fifth frame.
 */
static std::vector<Tracks>
opencv_tracks (const Frames &frames)
{
  std::vector<Tracks> all (frames.size ());
  int64_t next_id = 0;

  for (size_t k = 0; k < frames.size (); k++) {
    if (k > 0 && !all[k - 1].empty ())
      all[k] = follow (all[k - 1], frames[k - 1], frames[k]);
    if (k % 5 != 0 || all[k].size () >= COUNT)
      continue;

    cv::Mat1b open (frames[k].size (), 255);
    std::vector<cv::Point2f> corners;
    for (const auto &track : all[k])
      cv::circle (open, track.second, MIN_DISTANCE, 0, cv::FILLED);
    cv::goodFeaturesToTrack (frames[k], corners, COUNT - (int) all[k].size (),
        0.001, MIN_DISTANCE, open);
    for (const cv::Point2f &corner : corners)
      all[k][next_id++] = corner;
  }
  return all;
}

using Tracker = std::vector<Tracks> (*) (const Frames &);

static void
print_errors (const char *name, std::vector<double> errors)
{
  auto wrong = std::count_if (
      errors.begin (), errors.end (), [] (double error) { return error >= 1; });

  std::sort (errors.begin (), errors.end ());
  printf ("  %-24s %5zu tracks, %4.1f%% over 1 px off, median %.3f px\n", name,
      errors.size (), 100.0 * wrong / errors.size (),
      errors.at (errors.size () / 2));
}

static std::vector<double>
step_errors (Tracker tracker, const std::vector<FlowSequence> &sequences)
{
  std::vector<double> errors;

  for (const FlowSequence &sequence : sequences) {
    const auto &[index, truth] = *sequence.truth.begin ();
    std::vector<Tracks> tracks =
        tracker ({ sequence.frames[index], sequence.frames[index + 1] });

    for (const auto &[id, start] : tracks[0]) {
      cv::Point2f wanted = start + cv::Point2f (truth (cv::Point (start)));
      if (tracks[1].count (id) && !std::isnan (wanted.x))
        errors.push_back (cv::norm (tracks[1][id] - wanted));
    }
  }
  return errors;
}

/* The picture turns 20 degrees, grows by a quarter and dims by 30%. */
static std::vector<double>
drift_errors (Tracker tracker, const cv::Mat &picture, int count)
{
  FlowSequence sequence;
  std::vector<double> errors;
  cv::Matx23d move;

  for (int k = 0; k < count; k++) {
    double share = k / (count - 1.0);
    cv::Mat frame;

    move = cv::getRotationMatrix2D (
        cv::Point2f (picture.size ()) / 2, 20 * share, 1 + share / 4);
    cv::warpAffine (picture, frame, move, picture.size (), cv::INTER_CUBIC);
    sequence.frames.push_back (frame * (1 - 0.3 * share));
  }

  std::vector<Tracks> tracks = tracker (with_noise (sequence, 2).frames);
  for (const auto &[id, start] : tracks.front ()) {
    if (tracks.back ().count (id))
      errors.push_back (cv::norm (cv::Point2d (tracks.back ()[id]) -
          cv::Point2d (move * cv::Vec3d (start.x, start.y, 1))));
  }
  return errors;
}

/* Real video has no truth. But played there and back, a track should end where
 * it began; one that hardly moved would do so for nothing, and does not count.
 */
static void
print_lifetime (const char *name, Tracker tracker,
    const std::vector<Frames> &clips, int steps)
{
  const double min_travel = steps / 3.0, max_miss = 1.5; /* Pixels. */
  int home = 0, astray = 0;

  for (const Frames &clip : clips) {
    for (int start = 0; start + steps < (int) clip.size ();
         start += 3 * steps) {
      Frames trip;

      for (int k = -steps; k <= steps; k++)
        trip.push_back (clip[start + steps - std::abs (k)]);

      std::vector<Tracks> tracks = tracker (trip);
      for (const auto &[id, first] : tracks.front ()) {
        if (tracks.back ().count (id) &&
            cv::norm (tracks[steps][id] - first) > min_travel)
          (cv::norm (tracks.back ()[id] - first) < max_miss ? home : astray)++;
      }
    }
  }
  printf ("  %-24s %5d moving tracks come home, %4.1f%% go astray\n", name,
      home, 100.0 * astray / std::max (home + astray, 1));
}

BENCH_SECTION (points)
{
  const std::vector<FlowSequence> sequences = load_flow_sequences (options);
  const Frames frames = timing_frames (options, { 1280, 720 }, 41);
  const std::vector<Frames> clips =
      hand_held_clips (options, options.quick ? 4 : 200);
  const int steps = options.quick ? 3 : 15;

  print_errors ("one step, lkflow", step_errors (our_tracks, sequences));
  print_errors ("one step, OpenCV", step_errors (opencv_tracks, sequences));
  print_errors ("drift, lkflow",
      drift_errors (our_tracks, frames[0], options.quick ? 12 : 90));
  print_errors ("drift, OpenCV",
      drift_errors (opencv_tracks, frames[0], options.quick ? 12 : 90));
  print_lifetime ("lifetime, lkflow", our_tracks, clips, steps);
  print_lifetime ("lifetime, OpenCV", opencv_tracks, clips, steps);
  for (int threads : { 1, 2 })
    print_race (cv::format ("1000 points at 1280x720, %d thread(s)", threads),
        time_chain (cv::format ("%s threads=%d", CHAIN, threads), frames),
        time_peer (
            threads, [&] { return (int) opencv_tracks (frames).size (); }));
}
