/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The tracker's contract with a detector. tests/gst/pose has it with a real
 * one. */

#include "support/suite.h"

#include "support/decisions.h"
#include "support/markers.h"

#include <motion/marker.h>

/* Reports the marker in the one window that is the whole picture. */
static bool
detect_given (
    const MotionImage *image, GArray *found, void *marker, GError **error)
{
  if (image->width == 320)
    g_array_append_vals (found, marker, 1);
  return true;
}

static bool
detect_badly (
    const MotionImage *image, GArray *found, void *unused, GError **error)
{
  g_set_error_literal (
      error, MOTION_ERROR, MOTION_ERROR_INVALID, "out of order");
  return false;
}

static MotionMarkerDetection
detection_at (const Stage *stage, const MotionTransform *pose)
{
  MotionMarkerDetection marker = { TEST_MARKER_ID, TEST_MARKER_BITS,
    TEST_MARKER_CODE };

  for (int i = 0; i < 4; i++)
    marker.corners[i] = stage_corner (stage, pose, i);
  return marker;
}

START_TEST (a_detection_starts_a_track_that_then_needs_no_detector)
{
  Stage stage = stage_default ();
  MotionTransform pose = marker_pose (0, 0, 0.2, 30, 0, 10);
  MotionMarkerDetection marker = detection_at (&stage, &pose);
  g_autoptr (MotionMarkerTracker) tracker =
      motion_marker_tracker_new (detect_given, &marker, NULL);
  size_t count;

  for (int k = 0; k < 5; k++) {
    g_autofree uint8_t *pixels = stage_render (&stage, &pose, 1);
    MotionImage image = motion_image_gray8 (pixels, 320, 240, 320);

    ck_assert (motion_marker_tracker_process (
        tracker, &image, &stage.camera, 0.03, NULL, NULL));
    const MotionPose *poses = motion_marker_tracker_get_poses (tracker, &count);
    ck_assert (count == 1 && poses->state == MOTION_STATE_TRACKED);
    ck_assert_double_lt (millimetres_between (&poses->filtered, &pose), 0.3);
    marker.corners[0].x = NAN;
    pose.position[0] += 0.01;
  }

  motion_marker_tracker_reset (tracker);
  motion_marker_tracker_get_poses (tracker, &count);
  ck_assert_uint_eq (count, 0);
}
END_TEST

/* As for stills, between which no time passes. */
START_TEST (a_scan_interval_of_zero_scans_every_frame)
{
  MotionMarkerTrackerParams params = motion_marker_tracker_params_default ();
  Stage stage = stage_default ();
  MotionTransform pose = marker_pose (0, 0, 0.2, 30, 0, 10);
  MotionMarkerDetection marker = detection_at (&stage, &pose);
  g_autoptr (MotionMarkerTracker) tracker =
      motion_marker_tracker_new (detect_given, &marker, NULL);
  size_t count;

  params.scan_interval = 0;
  for (int shown = 0; shown < 2; shown++) {
    g_autofree uint8_t *pixels = stage_render (&stage, &pose, shown);
    MotionImage image = motion_image_gray8 (pixels, 320, 240, 320);

    ck_assert (motion_marker_tracker_process (
        tracker, &image, &stage.camera, 0, &params, NULL));
    motion_marker_tracker_get_poses (tracker, &count);
    ck_assert_uint_eq (count, shown);
  }
}
END_TEST

START_TEST (the_log_tells_a_marker_s_life)
{
  static const char *const lines[] = {
    "marker 23 refused: the number of wrong bits is 1 (limit 0)",
    "marker 23 found",
    "marker 23 predicted, 0.300 s after its last measurement: no outline",
    "marker 23 lost, 0.600 s after its last measurement: it has coasted",
  };
  Stage stage = stage_default ();
  MotionTransform pose = marker_pose (0, 0, 0.2, 30, 0, 10);
  MotionMarkerDetection marker = detection_at (&stage, &pose);
  g_autoptr (MotionMarkerTracker) tracker =
      motion_marker_tracker_new (detect_given, &marker, NULL);
  g_autoptr (Decisions) log = decisions_listen ();

  for (int k = 0; k < 4; k++) {
    g_autofree uint8_t *pixels = stage_render (&stage, &pose, k < 2);
    MotionImage image = motion_image_gray8 (pixels, 320, 240, 320);

    marker.code = TEST_MARKER_CODE ^ (k == 0);
    ck_assert (motion_marker_tracker_process (
        tracker, &image, &stage.camera, 0.3, NULL, NULL));
    assert_decided (log, lines[k]);
  }
}
END_TEST

START_TEST (faults_are_errors)
{
  g_autoptr (MotionMarkerTracker) tracker =
      motion_marker_tracker_new (detect_badly, NULL, NULL);
  MotionMarkerTrackerParams params = motion_marker_tracker_params_default ();
  Stage stage = stage_default ();
  g_autofree uint8_t *pixels = stage_render (&stage, NULL, 0);
  MotionImage image = motion_image_gray8 (pixels, 320, 240, 320);
  GError *error = NULL;

  params.marker_size = NAN;
  ck_assert (!motion_marker_tracker_process (
      tracker, &image, &stage.camera, 0, &params, &error));
  assert_error_mentions (&error, "marker_size");
  ck_assert (!motion_marker_tracker_process (
      tracker, &image, &stage.camera, 0, NULL, &error));
  assert_error_mentions (&error, "out of order");
  ck_assert (!motion_marker_tracker_process (
      tracker, &image, &stage.camera, -1, NULL, &error));
  assert_error_mentions (&error, "time step");
  image.depth = 0;
  ck_assert (!motion_marker_tracker_process (
      tracker, &image, &stage.camera, 0, NULL, &error));
  assert_error_mentions (&error, "depth");
  image = motion_image_gray8 (NULL, 320, 240, 320);
  ck_assert (!motion_marker_tracker_process (
      tracker, &image, &stage.camera, 0, NULL, &error));
  assert_error_mentions (&error, "no data");
  stage.camera.width = 640;
  ck_assert (!motion_marker_tracker_process (
      tracker, &image, &stage.camera, 0, NULL, &error));
  assert_error_mentions (&error, "640x240");
  stage.camera.fx = 0;
  ck_assert (!motion_marker_tracker_process (
      tracker, NULL, &stage.camera, 0, NULL, &error));
  ck_assert (g_error_matches (error, MOTION_ERROR, MOTION_ERROR_INVALID));
  assert_error_mentions (&error, "focal length");
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (
      tests, a_detection_starts_a_track_that_then_needs_no_detector);
  tcase_add_test (tests, a_scan_interval_of_zero_scans_every_frame);
  tcase_add_test (tests, the_log_tells_a_marker_s_life);
  tcase_add_test (tests, faults_are_errors);
}
