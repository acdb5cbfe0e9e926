/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How ekfpose follows markers. */

#include "run.h"

static const gchar *const formats[] = { "GRAY8", "GRAY16_LE", "I420", "UYVY",
  "P010_10LE", "BGR", "xRGB" };

GST_START_TEST (defaults_give_the_test_source_s_true_pose)
{
  g_autoptr (Outcome) truth = run_pipeline (SCENE, 8, formats[__i__]);
  g_autofree gchar *caps = g_strdup_printf (
      "video/x-raw,format=%s,width=480,height=270,framerate=30/1",
      formats[__i__]);
  GstHarness *harness = harness_new ("ekfpose", caps);

  for (guint i = 0; i < 8; i++) {
    const MotionPose *real =
        gst_buffer_get_motion_poses_meta (outcome_buffer (truth, i))->poses;
    g_autoptr (GstBuffer) output =
        harness_process (harness, outcome_buffer (truth, i));
    const GstMotionPosesMeta *meta = gst_buffer_get_motion_poses_meta (output);

    fail_unless_equals_int (meta->n_poses, 1);
    assert_pose (meta->poses, MOTION_STATE_TRACKED, &real->filtered, 1, 0.5);
    assert_near (meta->poses->corners[1].x, real->corners[1].x, 0.15);
    assert_near (meta->poses->reprojection_error, 0.05, 0.0499);
    if (i > 2)
      assert_near (meta->poses->velocity[0], real->velocity[0], 0.01);
  }

  g_autofree gchar *warning = harness_pop_complaint (harness);
  fail_unless (warning && strstr (warning, "No calibration"));
  fail_if (harness_pop_complaint (harness));
  gst_harness_teardown (harness);
}
GST_END_TEST;

GST_START_TEST (a_full_turn_keeps_the_quaternion_s_sign)
{
  g_auto (Run) run = run_new (__i__ ? "model=euler" : "model=quaternion");
  MotionTransform last = marker_pose (0, 0, 0.2, 30, 0, 0);

  for (gint k = 0; k < 45; k++) {
    MotionTransform truth = marker_pose (0, 0, 0.2, 30, 0, 9 * k);
    gdouble agreement = 0;

    assert_tracks (&run, &truth);
    truth = gst_buffer_get_motion_poses_meta (run.output)->poses->filtered;
    for (gint i = 0; i < 4; i++)
      agreement += truth.quaternion[i] * last.quaternion[i];
    fail_unless (agreement > 0.99);
    last = truth;
  }
}
GST_END_TEST;

GST_START_TEST (a_hidden_marker_is_predicted_and_then_lost)
{
  g_auto (Run) run = run_new ("coast=0.3");

  for (gint k = 0; k < 40; k++) {
    MotionTransform truth =
        marker_pose (0.002 * k - 0.04, 0, 0.25, 25, 0, 3 * k);

    if (k < 15 || (k >= 23 && k < 28)) {
      assert_tracks (&run, &truth);
      continue;
    }

    const GstMotionPosesMeta *meta = show (&run, NULL, 0);
    g_autoptr (GstMessage) message =
        gst_bus_pop_filtered (run.bus, GST_MESSAGE_ELEMENT);
    fail_unless_equals_int (meta->n_poses, k <= 37);
    fail_unless_equals_int (message != NULL, k == 37);
    if (k <= 37)
      assert_pose (meta->poses,
          k < 37 ? MOTION_STATE_PREDICTED : MOTION_STATE_LOST, &truth, 1, 1);
    if (message) {
      guint64 time;
      gint id;

      fail_unless (gst_message_has_name (message, "motion-marker-lost"));
      fail_unless (gst_structure_get (gst_message_get_structure (message), "id",
          G_TYPE_INT, &id, "timestamp", G_TYPE_UINT64, &time, NULL));
      fail_unless (id == TEST_MARKER_ID && time == GST_BUFFER_PTS (run.output));
    }
  }
}
GST_END_TEST;

GST_START_TEST (a_jump_across_the_picture_costs_one_frame)
{
  g_auto (Run) run = run_new ("scan-interval=100");
  MotionTransform here = marker_pose (-0.15, -0.1, 0.4, 30, 0, 0);
  MotionTransform there = marker_pose (0.08, 0.05, 0.25, 0, 30, 100);

  for (gint k = 0; k < 5; k++)
    show (&run, &here, 1);
  assert_pose (
      show (&run, &there, 1)->poses, MOTION_STATE_PREDICTED, &here, 2, 2);
  assert_tracks (&run, &there);
}
GST_END_TEST;

GST_START_TEST (a_new_marker_appears_within_the_scan_interval)
{
  g_auto (Run) run = run_new ("scan-interval=0.2");
  MotionTransform pose = marker_pose (0, 0, __i__ % 2 ? 0.09 : 0.55, 20, 0, 10);
  gint wait = 1;

  for (gint k = 0; k <= __i__ / 2; k++)
    fail_unless_equals_int (show (&run, NULL, 0)->n_poses, 0);
  while (wait <= 6 && show (&run, &pose, 1)->n_poses == 0)
    wait++;
  fail_unless (wait <= 6);
}
GST_END_TEST;

GST_START_TEST (a_small_marker_has_one_track_however_often_it_is_found)
{
  g_auto (Run) run = run_new ("scan-interval=0");

  for (gint k = 0; k < 15; k++) {
    MotionTransform truth = marker_pose (0.003 * k, 0, 0.65, 20, 8, 3 * k);

    fail_unless_equals_int (show (&run, &truth, 1)->n_poses, 1);
  }
}
GST_END_TEST;

GST_START_TEST (twins_keep_their_own_tracks)
{
  g_auto (Run) run = run_new ("scan-interval=0");

  for (gint k = 0; k < 30; k++) {
    const MotionTransform poses[] = { marker_pose (0.005 * k - 0.07, -0.04,
                                          0.28, 25, 0, 0),
      marker_pose (0.07 - 0.005 * k, 0.04, 0.28, 0, -25, 40) };
    gboolean hidden = k >= 12 && k < 18;
    const GstMotionPosesMeta *meta =
        show (&run, poses + hidden, k < 2 || hidden ? 1 : 2);

    fail_unless_equals_int (meta->n_poses, k < 2 ? 1 : 2);
    assert_pose (&meta->poses[0],
        hidden ? MOTION_STATE_PREDICTED : MOTION_STATE_TRACKED, &poses[0], 2,
        1);
    if (k >= 2)
      assert_pose (&meta->poses[1], MOTION_STATE_TRACKED, &poses[1], 1, 1);
  }
}
GST_END_TEST;

GST_START_TEST (a_twin_may_pass_in_front)
{
  g_auto (Run) run = run_new ("scan-interval=0 coast=2");
  MotionTransform poses[2] = { marker_pose (0, 0, 0.28, 20, 0, 0) };

  for (gint k = 0; k < 10; k++)
    assert_tracks (&run, poses);
  for (gint k = 0; k <= 20; k++) {
    poses[1] = marker_pose (0.008 * k - 0.08, 0, 0.24, 20, 0, 0);

    const GstMotionPosesMeta *meta = show (&run, poses, 2);
    fail_unless_equals_int (meta->n_poses, 2);
    assert_near (millimetres_between (&meta->poses[0].filtered, poses), 0, 3);
    assert_pose (&meta->poses[1], MOTION_STATE_TRACKED, &poses[1], 1, 1);
  }
  assert_pose (gst_buffer_get_motion_poses_meta (run.output)->poses,
      MOTION_STATE_TRACKED, poses, 1, 1);
}
GST_END_TEST;

GST_START_TEST (a_marker_is_followed_past_the_picture_s_edge)
{
  g_auto (Run) run = run_new ("");
  const MotionPose *pose = NULL;

  for (gint k = 0; k < 13; k++) {
    MotionTransform truth = marker_pose (0.05 + 0.0045 * k, 0, 0.2, 20, 0, 10);

    pose = show (&run, &truth, 1)->poses;
    assert_pose (pose, MOTION_STATE_TRACKED, &truth, 1, 0.5);
  }
  fail_unless (pose->corners[1].x > 325 && pose->corners[2].x > 325);
}
GST_END_TEST;

GST_START_TEST (settings_apply_to_the_next_frame)
{
  g_auto (Run) run = run_new ("");
  GObject *element = G_OBJECT (run.harness->element);
  MotionTransform truth = marker_pose (0.02, 0.01, 0.2, 30, 10, 20);
  MotionTransform doubled = marker_pose (0.04, 0.02, 0.4, 30, 10, 20);
  MotionTransform inverse = motion_transform_invert (&doubled);

  assert_tracks (&run, &truth);
  gst_util_set_object_arg (element, "model", "euler");
  assert_tracks (&run, &truth);
  g_object_set (element, "marker-size", 0.1, NULL);
  assert_pose (
      show (&run, &truth, 1)->poses, MOTION_STATE_TRACKED, &doubled, 1, 0.5);
  gst_util_set_object_arg (element, "reference", "marker");
  assert_pose (
      show (&run, &truth, 1)->poses, MOTION_STATE_TRACKED, &inverse, 2, 0.5);

  g_object_set (element, "marker-id", 5, NULL);
  fail_unless_equals_int (
      show (&run, &truth, 1)->poses->state, MOTION_STATE_LOST);
  fail_unless_equals_int (show (&run, &truth, 1)->n_poses, 0);
  g_object_set (element, "marker-id", -1, NULL);
  gst_util_set_object_arg (element, "dictionary", "apriltag-36h11");
  fail_unless_equals_int (show (&run, &truth, 1)->n_poses, 0);
}
GST_END_TEST;

/* The second marker is there from the first frame, or comes later. */
GST_START_TEST (markers_past_the_limit_get_one_warning)
{
  g_auto (Run) run = run_new ("max-markers=1 scan-interval=0");
  const MotionTransform poses[] = { marker_pose (-0.05, 0, 0.25, 20, 0, 0),
    marker_pose (0.05, 0, 0.25, 20, 0, 0) };

  for (gint k = 0; k < 3 * __i__; k++)
    show (&run, poses, 1);
  fail_unless_equals_int (count_warnings (&run, "max-markers"), 0);
  for (gint k = 0; k < 3; k++) {
    fail_unless_equals_int (show (&run, poses, 2)->n_poses, 1);
    fail_unless_equals_int (count_warnings (&run, "max-markers=1"), k == 0);
  }

  g_object_set (run.harness->element, "max-markers", 2, NULL);
  fail_unless_equals_int (show (&run, poses, 2)->n_poses, 2);
  fail_unless_equals_int (count_warnings (&run, "max-markers"), 0);
}
GST_END_TEST;

GST_START_TEST (repeated_and_damaged_frames_are_not_measured)
{
  g_auto (Run) run = run_new ("");
  MotionTransform here = marker_pose (0, 0, 0.2, 30, 0, 0);
  MotionTransform moved = marker_pose (0.004, 0, 0.2, 30, 0, 0);

  assert_tracks (&run, &here);
  run.flags = GST_BUFFER_FLAG_GAP;
  assert_pose (
      show (&run, &here, 1)->poses, MOTION_STATE_TRACKED, &here, 0.5, 0.5);
  run.flags = GST_BUFFER_FLAG_CORRUPTED;
  assert_pose (
      show (&run, &moved, 1)->poses, MOTION_STATE_PREDICTED, &here, 0.5, 0.5);
  assert_tracks (&run, &moved);
}
GST_END_TEST;

static guint
count_threads (void)
{
  g_autoptr (GDir) tasks = g_dir_open ("/proc/self/task", 0, NULL);
  guint count = 0;

  while (g_dir_read_name (tasks))
    count++;
  return count;
}

GST_START_TEST (one_thread_means_none_of_opencv_s_either)
{
  g_auto (Run) run = run_new ("threads=1");
  MotionTransform truth = marker_pose (0, 0, 0.2, 30, 0, 0);
  guint before = count_threads ();

  assert_tracks (&run, &truth);
  fail_unless_equals_int (count_threads (), before);
}
GST_END_TEST;

GST_START_TEST (threads_do_not_change_the_trajectory)
{
  g_autoptr (Outcome) one = run_pipeline (
      SCENE " ! ekfpose threads=1 ! motionenc format=tum", 10, "I420");
  g_autoptr (Outcome) all =
      run_pipeline (SCENE " ! ekfpose ! motionenc format=tum", 10, "I420");
  g_autofree gchar *alone = outcome_text (one), *shared = outcome_text (all);

  fail_unless (strstr (alone, "\n0.3 "));
  fail_unless_equals_string (alone, shared);
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  load_plugin ();
  tcase_add_loop_test (tests, defaults_give_the_test_source_s_true_pose, 0,
      G_N_ELEMENTS (formats));
  tcase_add_loop_test (tests, a_full_turn_keeps_the_quaternion_s_sign, 0, 2);
  tcase_add_test (tests, a_hidden_marker_is_predicted_and_then_lost);
  tcase_add_test (tests, a_jump_across_the_picture_costs_one_frame);
  tcase_add_loop_test (
      tests, a_new_marker_appears_within_the_scan_interval, 0, 12);
  tcase_add_test (
      tests, a_small_marker_has_one_track_however_often_it_is_found);
  tcase_add_test (tests, twins_keep_their_own_tracks);
  tcase_add_test (tests, a_twin_may_pass_in_front);
  tcase_add_test (tests, a_marker_is_followed_past_the_picture_s_edge);
  tcase_add_test (tests, settings_apply_to_the_next_frame);
  tcase_add_loop_test (tests, markers_past_the_limit_get_one_warning, 0, 2);
  tcase_add_test (tests, repeated_and_damaged_frames_are_not_measured);
  tcase_add_test (tests, one_thread_means_none_of_opencv_s_either);
  tcase_add_test (tests, threads_do_not_change_the_trajectory);
}
