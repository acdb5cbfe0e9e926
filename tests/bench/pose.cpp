/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* ekfpose beside OpenCV's detector, with sub-pixel corners, and IPPE. */

#include "bench.hpp"

#include "support/chessboard.h"
#include "support/opencv_aruco.hpp"
#include "scene/scene.h"

#include <glib/gstdio.h>
#include <motion/camera.h>
#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>
#include <opencv2/videoio.hpp>

#include <map>

namespace {

struct Pose {
  cv::Vec3d position;
  cv::Matx33d rotation;
};

using Poses = std::map<int, Pose>;

struct Footage {
  std::string name;
  Frames frames;
  std::string element;
  int dictionary;
  double side;
  MotionCamera camera = {};
};

Pose
to_pose (const MotionTransform &transform)
{
  Pose pose = { cv::Vec3d (transform.position), {} };

  for (int column = 0; column < 3; column++) {
    cv::Vec3d axis;

    axis[column] = 1;
    motion_transform_apply (&transform, axis.val, axis.val);
    for (int row = 0; row < 3; row++)
      pose.rotation (row, column) = axis[row] - pose.position[row];
  }
  return pose;
}

Poses
opencv_poses (const Footage &footage, const cv::Mat &frame)
{
  const MotionCamera &camera = footage.camera;
  const cv::Matx33d matrix (
      camera.fx, 0, camera.cx, 0, camera.fy, camera.cy, 0, 0, 1);
  const std::vector<double> distortion (
      camera.distortion, camera.distortion + camera.n_distortion);
  const double half = footage.side / 2;
  const std::vector<cv::Point3d> square = { { -half, half, 0 },
    { half, half, 0 }, { half, -half, 0 }, { -half, -half, 0 } };
  std::vector<int> ids;
  Quads quads;
  Poses poses;

  detect_markers (frame, footage.dictionary, quads, ids);
  for (size_t i = 0; i < ids.size (); i++) {
    cv::Vec3d turn;

    cv::solvePnP (square, quads[i], matrix, distortion, turn,
        poses[ids[i]].position, false, cv::SOLVEPNP_IPPE_SQUARE);
    cv::Rodrigues (turn, poses[ids[i]].rotation);
  }
  return poses;
}

/* The first two differ only by the filter. */
const char *const sources[] = { "ours, filtered", "ours, measured", "OpenCV" };

/* For each of the sources. */
std::vector<std::vector<Poses>>
find_poses (const Footage &footage)
{
  std::vector<std::vector<Poses>> found (
      std::size (sources), std::vector<Poses> (footage.frames.size ()));

  run_chain (
      footage.element, footage.frames, [&] (int index, GstBuffer *buffer) {
        const GstMotionPosesMeta *meta =
            gst_buffer_get_motion_poses_meta (buffer);

        for (guint i = 0; i < meta->n_poses; i++) {
          const MotionPose &pose = meta->poses[i];

          if (pose.state != MOTION_STATE_TRACKED)
            continue;
          found[0][index][pose.id] = to_pose (pose.filtered);
          found[1][index][pose.id] = to_pose (pose.measured);
        }
      });
  for (size_t i = 0; i < footage.frames.size (); i++)
    found[2][i] = opencv_poses (footage, footage.frames[i]);
  return found;
}

/* Milliseconds between outputs, each the best of three runs. They include
 * making the input buffer. */
std::vector<double>
frame_times (const std::string &chain, const Frames &frames)
{
  std::vector<double> times (frames.size () - 1, INFINITY);

  for (int round = 0; round < 3; round++) {
    gint64 last = 0;

    run_chain (chain, frames, [&] (int index, GstBuffer *) {
      gint64 now = g_get_monotonic_time ();

      if (index > 0)
        times[index - 1] =
            std::min (times[index - 1], (double) (now - last) / 1e3);
      last = now;
    });
  }
  return times;
}

void
race (const Footage &footage)
{
  const std::string chain = footage.element + " threads=1";
  double peer = time_peer (1, [&] {
    int count = 0;

    for (size_t i = footage.frames.size () / 2 % 10; i < footage.frames.size ();
         i += 10, count++)
      opencv_poses (footage, footage.frames[i]);
    return count;
  });
  std::vector<double> times = frame_times (chain, footage.frames);

  print_race (footage.name + ", 1 thread, mean", cv::mean (times)[0], peer);
  print_race (footage.name + ", 1 thread, worst frame",
      *std::max_element (times.begin (), times.end ()), peer);
}

Footage
scene_footage (cv::Size size, int count)
{
  Footage footage = { cv::format ("one marker, %dx%d", size.width, size.height),
    scene_frames (size, count), "ekfpose", cv::aruco::DICT_4X4_50,
    MOTION_SCENE_MARKER_SIZE };

  motion_camera_from_fov (
      &footage.camera, size.width, size.height, MOTION_SCENE_FOV, nullptr);
  return footage;
}

void
print_scene_errors (const Footage &footage)
{
  MotionScene *scene = motion_scene_new (
      footage.camera.width, footage.camera.height, 1, nullptr);
  const std::vector<std::vector<Poses>> all = find_poses (footage);

  for (size_t source = 0; source < std::size (sources); source++) {
    const std::vector<Poses> &found = all.at (source);
    double metres = 0, radians = 0, count = 0;

    for (size_t i = 0; i < found.size (); i++) {
      Pose truth =
          to_pose (motion_scene_marker (scene, (double) i / 30).filtered);
      auto pose = found[i].find (MOTION_SCENE_MARKER_ID);
      cv::Vec3d turn;

      if (pose == found[i].end ())
        continue;
      cv::Rodrigues (pose->second.rotation * truth.rotation.t (), turn);
      metres +=
          cv::norm (pose->second.position - truth.position, cv::NORM_L2SQR);
      radians += turn.dot (turn);
      count++;
    }
    printf ("  %s, %s: %.0f poses, RMS error %.3f mm and %.3f degrees\n",
        footage.name.c_str (), sources[source], count,
        1e3 * sqrt (metres / count), sqrt (radians / count) * 180 / CV_PI);
  }
  motion_scene_free (scene);
}

/* The sheet is rigid, so the angle between two markers' normals should never
 * change, whether or not it is flat. */
void
print_wobble (const Footage &footage)
{
  const std::vector<std::vector<Poses>> all = find_poses (footage);

  for (size_t source = 0; source < std::size (sources); source++) {
    const std::vector<Poses> &found = all.at (source);
    std::map<std::pair<int, int>, std::vector<double>> angles;
    double squares = 0, samples = 0;
    size_t count = 0;

    for (const Poses &poses : found) {
      count += poses.size ();
      for (auto a = poses.begin (); a != poses.end (); ++a) {
        for (auto b = std::next (a); b != poses.end (); ++b)
          angles[{ a->first, b->first }].push_back (acos (std::min (1.0,
              a->second.rotation.col (2).dot (b->second.rotation.col (2)))));
      }
    }
    for (const auto &pair : angles) {
      cv::Scalar mean, deviation;

      cv::meanStdDev (pair.second, mean, deviation);
      squares += deviation[0] * deviation[0] * (double) pair.second.size ();
      samples += (double) pair.second.size ();
    }
    printf (
        "  %s, %s: %zu poses, angles between markers vary by %.3f degrees\n",
        footage.name.c_str (), sources[source], count,
        sqrt (squares / samples) * 180 / CV_PI);
  }
}

void
bench_board (const std::string &folder)
{
  Footage footage = { "a real sheet of markers", {},
    "ekfpose dictionary=aruco-original calibration=\"" + folder +
        "/camera.yml\"",
    cv::aruco::DICT_ARUCO_ORIGINAL, 0.05 };
  cv::VideoCapture video (folder + "/video.avi");

  for (cv::Mat frame; video.read (frame);)
    footage.frames.push_back (frame.clone ());
  if (footage.frames.size () < 2 ||
      !motion_camera_load (&footage.camera, (folder + "/camera.yml").c_str (),
          MOTION_LENS_CHOICE_AUTO, nullptr, nullptr))
    throw std::runtime_error ("no video.avi and camera.yml in " + folder);
  race (footage);
  print_wobble (footage);
}

} // namespace

BENCH_SECTION (pose)
{
  if (!gst_registry_check_feature_version (
          gst_registry_get (), "ekfpose", 0, 0, 0)) {
    puts ("  skipped: the motionpose plugin is not built");
    return;
  }

  Footage footage = scene_footage ({ 1280, 720 }, options.quick ? 4 : 60);
  race (footage);
  print_race (footage.name + ", 1 thread, scan-interval=0",
      time_chain ("ekfpose threads=1 scan-interval=0",
          { footage.frames.begin (), footage.frames.begin () + 4 }),
      time_peer (
          1, [&] { return opencv_poses (footage, footage.frames[0]), 1; }));
  print_scene_errors (footage);
  if (!options.quick)
    race (scene_footage ({ 1920, 1080 }, 20));
  if (!options.data.empty ())
    bench_board (options.data + "/marker/board");
}

/* A chessboard waved before a known lens, with every fifth picture blurred. */
BENCH_SECTION (calibration)
{
  if (!gst_registry_check_feature_version (
          gst_registry_get (), "lenscalibrate", 0, 0, 0)) {
    puts ("  skipped: the motionpose plugin is not built");
    return;
  }

  const MotionCamera real = chessboard_camera (options.quick ? 320 : 640);
  const cv::Size size (real.width, real.height),
      inner (TEST_COLUMNS, TEST_ROWS);
  std::vector<std::vector<cv::Point2f>> views;
  std::vector<cv::Point3f> places;
  cv::Mat matrix, distortion;
  Frames frames;

  for (int i = 0; i < (options.quick ? 5 : 20); i++) {
    MotionTransform pose = chessboard_pose (i);
    g_autofree uint8_t *pixels = chessboard_render (
        &real, &pose, size.width / (i % 5 == 4 ? 320.0 : 1280.0) + 0.4);

    frames.push_back (cv::Mat (size, CV_8UC1, pixels).clone ());
  }
  places.reserve (inner.area ());
  for (int i = 0; i < inner.area (); i++)
    places.emplace_back (chessboard_place (i).x, chessboard_place (i).y, 0);

  g_autofree gchar *path = nullptr;
  g_close (g_file_open_tmp (nullptr, &path, nullptr), nullptr);
  double ours_ms =
      run_chain (std::string ("lenscalibrate threads=1 board=" TEST_CHESSBOARD
                              " location=") +
              path,
          frames);
  double peer_ms = time_peer (1, [&] {
    views.clear ();
    for (const cv::Mat &frame : frames) {
      std::vector<cv::Point2f> corners;

      if (!cv::findChessboardCorners (frame, inner, corners))
        continue;
      cv::cornerSubPix (frame, corners,
          cv::Size (1, 1) * std::max (size.width / 116, 4), { -1, -1 },
          { cv::TermCriteria::COUNT, 30, 0 });
      views.push_back (corners);
    }
    cv::calibrateCamera (std::vector (views.size (), places), views, size,
        matrix, distortion, cv::noArray (), cv::noArray ());
    return (int) frames.size ();
  });
  print_race (
      "a chessboard's corners and the lens, 1 thread", ours_ms, peer_ms);

  MotionCamera ours, peer = real;
  bool written = motion_camera_load (
      &ours, path, MOTION_LENS_CHOICE_AUTO, nullptr, nullptr);
  g_remove (path);
  if (!written)
    throw std::runtime_error ("lenscalibrate wrote no camera");

  peer.fx = matrix.at<double> (0, 0);
  peer.fy = matrix.at<double> (1, 1);
  peer.cx = matrix.at<double> (0, 2);
  peer.cy = matrix.at<double> (1, 2);
  std::copy_n (distortion.ptr<double> (), 5, peer.distortion);
  printf ("  RMS pixels from the true lens: ours %.3f, OpenCV %.3f\n",
      lens_distance (&real, &ours), lens_distance (&real, &peer));
}
