/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/pipelines.h"

#define WIDTH 320
#define HEIGHT 180
#define GRAY " ! video/x-raw,format=GRAY8,width=320,height=180"

static gdouble
mean_square_difference (
    GstBuffer *first, GstBuffer *second, const MotionField *flow)
{
  static guint8 a[HEIGHT][WIDTH], b[HEIGHT][WIDTH];
  gdouble sum = 0, count = 0;

  gst_buffer_extract (first, 0, a, sizeof a);
  gst_buffer_extract (second, 0, b, sizeof b);
  for (gint y = 10; y < HEIGHT - 10; y++) {
    for (gint x = 10; x < WIDTH - 10; x++, count++) {
      MotionVec2 step =
          flow ? motion_field_sample (flow, x, y, NULL) : (MotionVec2){ 0 };
      glong u = lroundf (x + step.x), v = lroundf (y + step.y);

      sum += pow (
          a[y][x] - b[CLAMP (v, 0, HEIGHT - 1)][CLAMP (u, 0, WIDTH - 1)], 2);
    }
  }
  return sum / count;
}

GST_START_TEST (true_flow_explains_the_pictures)
{
  g_autoptr (Outcome) run = run_pipeline (
      "motiontestsrc truth=true shake=%d num-buffers=2" GRAY ",framerate=5/1",
      3 * __i__);
  GstBuffer *first = outcome_buffer (run, 0), *second = outcome_buffer (run, 1);

  fail_if (gst_buffer_get_motion_flow_meta (first));
  fail_unless (mean_square_difference (first, second,
                   gst_buffer_get_motion_flow_meta (second)->field) <
      0.3 * mean_square_difference (first, second, NULL));
}
GST_END_TEST;

/* The marker's corner shows how far the camera has turned. */
GST_START_TEST (shake_has_the_deviation_asked_for)
{
  g_autoptr (Outcome) steady = run_pipeline (
      "motiontestsrc truth=true num-buffers=40" GRAY ",framerate=7/1");
  g_autoptr (Outcome) shaken = run_pipeline (
      "motiontestsrc truth=true shake=5 num-buffers=40" GRAY ",framerate=7/1");
  gdouble sum = 0;

  for (guint i = 0; i < 40; i++) {
    MotionVec2 a = gst_buffer_get_motion_poses_meta (outcome_buffer (steady, i))
                       ->poses->corners[0],
               b = gst_buffer_get_motion_poses_meta (outcome_buffer (shaken, i))
                       ->poses->corners[0];

    sum += pow (a.x - b.x, 2) + pow (a.y - b.y, 2);
  }
  assert_near (sqrt (sum / 80), 5, 0.7);
}
GST_END_TEST;

GST_START_TEST (the_truths_agree_under_shake)
{
  g_autoptr (Outcome) run =
      run_pipeline ("motiontestsrc truth=true shake=5 num-buffers=2" GRAY);
  GstBuffer *buffer = outcome_buffer (run, 1);
  const MotionCameraMotion *motion =
      &gst_buffer_get_motion_egomotion_meta (buffer)->motion;

  for (gint i = 0; i < 4; i++) {
    MotionVec2 from = { i & 1 ? WIDTH - 1 : 0, i & 2 ? HEIGHT - 1 : 0 };
    MotionVec2 to = motion_camera_motion_apply (motion, from);
    MotionVec2 flow = motion_field_sample (
        gst_buffer_get_motion_flow_meta (buffer)->field, from.x, from.y, NULL);

    assert_near (to.x - from.x, flow.x, 1e-3);
    assert_near (to.y - from.y, flow.y, 1e-3);
  }
}
GST_END_TEST;

GST_START_TEST (a_seed_gives_one_scene)
{
  g_autoptr (Outcome) first =
      run_pipeline ("motiontestsrc seed=5 noise=3 num-buffers=1" GRAY);
  g_autoptr (Outcome) again =
      run_pipeline ("motiontestsrc seed=5 noise=3 num-buffers=1" GRAY);
  g_autoptr (Outcome) other =
      run_pipeline ("motiontestsrc seed=6 noise=3 num-buffers=1" GRAY);

  assert_near (mean_square_difference (
                   outcome_buffer (first, 0), outcome_buffer (again, 0), NULL),
      0, 0);
  fail_unless (mean_square_difference (outcome_buffer (first, 0),
                   outcome_buffer (other, 0), NULL) > 100);
}
GST_END_TEST;

GST_START_TEST (noise_has_the_deviation_asked_for)
{
  g_autoptr (Outcome) clean = run_pipeline ("motiontestsrc num-buffers=1" GRAY);
  g_autoptr (Outcome) noisy =
      run_pipeline ("motiontestsrc noise=6 num-buffers=1" GRAY);

  assert_near (sqrt (mean_square_difference (
                   outcome_buffer (clean, 0), outcome_buffer (noisy, 0), NULL)),
      6, 0.3);
}
GST_END_TEST;

GST_START_TEST (objects_cross_and_the_marker_stays_in_view)
{
  g_autoptr (Outcome) run = run_pipeline (
      "motiontestsrc truth=true num-buffers=60" GRAY ",framerate=4/1");
  guint overlaps = 0;

  for (guint i = 0; i < 60; i++) {
    const MotionBox *boxes =
        gst_buffer_get_motion_boxes_meta (outcome_buffer (run, i))->boxes;
    const MotionPose *pose =
        gst_buffer_get_motion_poses_meta (outcome_buffer (run, i))->poses;

    overlaps += hypotf (boxes[0].rect.x - boxes[1].rect.x,
                    boxes[0].rect.y - boxes[1].rect.y) < boxes[1].rect.width;
    for (gint k = 0; k < 4; k++)
      fail_unless (pose->corners[k].x > 4 && pose->corners[k].x < WIDTH - 4 &&
          pose->corners[k].y > 4 && pose->corners[k].y < HEIGHT - 4);
  }
  fail_unless (overlaps > 0 && overlaps < 50);
}
GST_END_TEST;

static void
count_buffer (GstElement *sink, GstBuffer *buffer, GstPad *pad, guint *count)
{
  (*count)++;
}

GST_START_TEST (a_seek_keeps_within_the_duration)
{
  g_autoptr (GstElement) pipeline =
      gst_parse_launch ("motiontestsrc num-buffers=30" GRAY
                        " ! fakesink name=sink signal-handoffs=true",
          NULL);
  g_autoptr (GstElement) sink =
      gst_bin_get_by_name (GST_BIN (pipeline), "sink");
  guint count = 0;

  g_signal_connect (sink, "handoff", G_CALLBACK (count_buffer), &count);
  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  gst_element_get_state (pipeline, NULL, NULL, GST_CLOCK_TIME_NONE);
  fail_unless (gst_element_seek (pipeline, __i__ ? -1 : 1, GST_FORMAT_TIME,
      GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET, 800 * GST_MSECOND,
      GST_SEEK_TYPE_NONE, 0));
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  gst_message_unref (gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline),
      GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR));
  gst_element_set_state (pipeline, GST_STATE_NULL);
  fail_unless_equals_int (count, 6);
}
GST_END_TEST;

GST_START_TEST (is_live_makes_a_live_source)
{
  g_autoptr (GstElement) source =
      gst_parse_launch ("motiontestsrc is-live=true", NULL);

  fail_unless_equals_int (gst_element_set_state (source, GST_STATE_PAUSED),
      GST_STATE_CHANGE_NO_PREROLL);
  gst_element_set_state (source, GST_STATE_NULL);
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, true_flow_explains_the_pictures, 0, 2);
  tcase_add_test (tests, shake_has_the_deviation_asked_for);
  tcase_add_test (tests, the_truths_agree_under_shake);
  tcase_add_test (tests, a_seed_gives_one_scene);
  tcase_add_test (tests, noise_has_the_deviation_asked_for);
  tcase_add_test (tests, objects_cross_and_the_marker_stays_in_view);
  tcase_add_loop_test (tests, a_seek_keeps_within_the_duration, 0, 2);
  tcase_add_test (tests, is_live_makes_a_live_source);
}
