/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/pipelines.h"

#include <glib/gstdio.h>
#include <motion/record.h>

#define VIDEO "video/x-raw,format=GRAY8,width=64,height=48,framerate="
#define PERIOD (GST_SECOND / 25)
#define NO_RESULT (-1)

static gchar *folder, *path;

static void
make_folder (void)
{
  folder = g_dir_make_tmp (NULL, NULL);
  path = g_build_filename (folder, "results", NULL);
}

static void
remove_folder (void)
{
  g_remove (path);
  g_rmdir (folder);
  g_free (path);
  g_free (folder);
}

static void
save (const gchar *text)
{
  fail_unless (g_file_set_contents (path, text, -1, NULL));
}

/* Each frame has one point, whose x is the frame's number. Its pts, if it has
 * one, is that number squared in hundredths of a second. */
static GstHarness *
numbered_harness (const gchar *properties, const gchar *rate, gboolean with_pts)
{
  g_autoptr (GString) text = g_string_new ("frame,x,y,pts\n");
  g_autofree gchar *caps = g_strconcat (VIDEO, rate, NULL);
  g_autofree gchar *launch =
      g_strdup_printf ("motionimport location=%s %s", path, properties);

  for (gint i = 0; i < 100; i++) {
    g_string_append_printf (text, "%d,%d,0,", i, i);
    g_string_append_printf (text, with_pts ? "%de-2\n" : "\n", i * i);
  }
  save (text->str);
  return harness_new (launch, caps);
}

static gint
number_of (GstBuffer *buffer)
{
  const GstMotionPointsMeta *meta = gst_buffer_get_motion_points_meta (buffer);

  return meta->n_points ? (gint) meta->points[0].x : NO_RESULT;
}

static gint
number_at (GstHarness *harness, GstClockTime pts, GstClockTime duration)
{
  g_autoptr (GstBuffer) in = gst_buffer_new ();

  GST_BUFFER_PTS (in) = pts;
  GST_BUFFER_DURATION (in) = duration;
  g_autoptr (GstBuffer) out = harness_process (harness, in);
  return number_of (out);
}

static void
seek (GstHarness *harness, GstClockTime time, GstClockTime start, gdouble rate)
{
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  segment.rate = rate;
  segment.time = time;
  segment.start = start;
  segment.stop = GST_SECOND * 1000;
  gst_harness_push_event (harness, gst_event_new_flush_start ());
  gst_harness_push_event (harness, gst_event_new_flush_stop (TRUE));
  gst_harness_push_event (harness, gst_event_new_segment (&segment));
}

GST_START_TEST (frames_are_found_after_drops_and_seeks)
{
  GstHarness *harness = numbered_harness ("", "25/1", FALSE);
  const GstClockTime late = 3 * PERIOD, far = 100 * GST_SECOND;

  fail_unless_equals_int (number_at (harness, late, PERIOD), 0);
  fail_unless_equals_int (number_at (harness, late + 7 * PERIOD, PERIOD), 7);
  fail_unless_equals_int (
      number_at (harness, late + 8 * PERIOD - GST_MSECOND, PERIOD), 8);

  /* A repeated timestamp is still another frame. */
  fail_unless_equals_int (number_at (harness, late + 9 * PERIOD, PERIOD), 9);
  fail_unless_equals_int (number_at (harness, late + 9 * PERIOD, PERIOD), 10);
  fail_unless_equals_int (number_at (harness, late + 10 * PERIOD, PERIOD), 11);
  fail_unless_equals_int (number_at (harness, late + 12 * PERIOD, PERIOD), 12);

  /* The first frame is clipped to a start that is late in it. */
  seek (harness, late + 50 * PERIOD + 3 * PERIOD / 4, far, 2);
  fail_unless_equals_int (number_at (harness, far, PERIOD / 4), 50);
  fail_unless_equals_int (number_at (harness, far + PERIOD / 4, PERIOD), 51);

  seek (harness, 0, 0, -1);
  fail_unless_equals_int (
      number_at (harness, late + 100 * PERIOD, PERIOD), NO_RESULT);
  fail_unless_equals_int (number_at (harness, late + 99 * PERIOD, PERIOD), 99);
  harness_set (harness, "motionimport", "frame-offset", "-8");
  fail_unless_equals_int (number_at (harness, late + 98 * PERIOD, PERIOD), 90);
  gst_harness_teardown (harness);
}
GST_END_TEST

GST_START_TEST (a_source_that_numbers_its_frames_may_lose_the_first)
{
  gst_harness_teardown (numbered_harness ("", "25/1", FALSE));

  g_autoptr (Outcome) outcome =
      run_pipeline ("videotestsrc num-buffers=100 ! " VIDEO "25/1 ! identity "
                    "drop-buffer-flags=discont drop-probability=0.5 ! "
                    "motionimport location=%s",
          path);

  fail_unless (GST_BUFFER_PTS (outcome_buffer (outcome, 0)) > 0);
  for (guint i = 0; i < outcome->buffers->len; i++) {
    GstBuffer *buffer = outcome_buffer (outcome, i);

    fail_unless_equals_int (
        number_of (buffer), GST_BUFFER_PTS (buffer) / PERIOD);
  }
}
GST_END_TEST

GST_START_TEST (uneven_video_is_matched_by_pts)
{
  GstHarness *harness = __i__ ? numbered_harness ("match=pts", "25/1", TRUE)
                              : numbered_harness ("", "0/1", TRUE);

  fail_unless_equals_int (number_at (harness, 91 * GST_MSECOND, 1), 3);
  fail_unless_equals_int (number_at (harness, 99 * GST_MSECOND, 1), NO_RESULT);
  seek (harness, GST_SECOND, GST_SECOND, 1);
  fail_unless_equals_int (number_at (harness, 4 * GST_SECOND, 1), 20);
  gst_harness_teardown (harness);
}
GST_END_TEST

GST_START_TEST (counting_is_the_last_resort)
{
  GstHarness *harness = __i__ ? numbered_harness ("match=count", "25/1", TRUE)
                              : numbered_harness ("", "0/1", FALSE);

  fail_unless_equals_int (number_at (harness, GST_CLOCK_TIME_NONE, 1), 0);
  fail_unless_equals_int (number_at (harness, 9 * PERIOD, 1), 1);
  seek (harness, GST_SECOND, GST_SECOND, 1);
  fail_unless_equals_int (number_at (harness, GST_SECOND, 1), NO_RESULT);

  g_autofree gchar *complaint = harness_pop_complaint (harness);
  fail_unless (complaint && strstr (complaint, "after a seek"));
  seek (harness, 0, 0, 1);
  fail_unless_equals_int (number_at (harness, 0, 1), 0);
  gst_harness_teardown (harness);
}
GST_END_TEST

GST_START_TEST (each_round_of_a_loop_is_counted_from_its_start)
{
  GstHarness *harness = numbered_harness ("", "0/1", FALSE);
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  for (gint round = 0; round < 2; round++) {
    for (gint i = 0; i < 3; i++)
      fail_unless_equals_int (number_at (harness, i * PERIOD, PERIOD), i);
    segment.base += 3 * PERIOD;
    gst_harness_push_event (
        harness, gst_event_new_segment_done (GST_FORMAT_TIME, 3 * PERIOD));
    gst_harness_push_event (harness, gst_event_new_segment (&segment));
  }
  gst_harness_teardown (harness);
}
GST_END_TEST

GST_START_TEST (a_stream_may_start_a_little_late)
{
  GstHarness *harness = numbered_harness ("", __i__ ? "25/1" : "0/1", FALSE);
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  segment.start = segment.time = 125 * GST_MSECOND;
  gst_harness_push_event (harness, gst_event_new_segment (&segment));
  for (gint pass = 0; pass < 2; pass++) {
    for (gint i = 0; i < 3; i++)
      fail_unless_equals_int (
          number_at (harness, segment.start + i * PERIOD, PERIOD), i);
    seek (harness, segment.time, segment.start, 1);
  }
  gst_harness_teardown (harness);
}
GST_END_TEST

/* The caps give an average, a time base, and the usual rate. */
GST_START_TEST (video_whose_rate_varies_is_counted)
{
  static const gchar *const rates[] = { "80/3", "600/1", "30/1" };
  GstHarness *harness = numbered_harness ("", rates[__i__], FALSE);
  GstClockTime pts = 0;

  for (gint i = 0; i < 90; i++) {
    fail_unless_equals_int (number_at (harness, pts, GST_SECOND / 600), i);
    pts += GST_SECOND / (i < 30 ? 30 : i < 60 ? 24 : 15);
  }
  fail_if (harness_pop_complaint (harness));

  seek (harness, GST_SECOND, GST_SECOND, 1);
  fail_unless_equals_int (number_at (harness, GST_SECOND, 1), NO_RESULT);
  g_autofree gchar *complaint = harness_pop_complaint (harness);
  fail_unless (complaint && strstr (complaint, "after a seek"));
  gst_harness_teardown (harness);
}
GST_END_TEST

GST_START_TEST (a_long_frame_is_no_drop_and_a_drop_is_reported)
{
  GstHarness *harness = numbered_harness ("", "25/1", FALSE);

  number_at (harness, 0, __i__ ? 2 * PERIOD : PERIOD);
  fail_unless_equals_int (number_at (harness, 2 * PERIOD, PERIOD), 2 - __i__);

  g_autofree gchar *complaint = harness_pop_complaint (harness);
  fail_unless (
      __i__ ? !complaint : complaint && strstr (complaint, "match=count"));
  gst_harness_teardown (harness);
}
GST_END_TEST

/* Frame k of the file has one point, whose x is k. */
static void
save_at_rate (gdouble fps, gboolean with_time)
{
  g_autoptr (GString) text = g_string_new (NULL);

  for (gint i = 0; i < 20; i++) {
    MotionPoint point = { .x = i };
    MotionRecord record = { .frame = i,
      .pts = i / fps + (with_time ? 0.08 : 0),
      .has_points = TRUE,
      .points = &point,
      .n_points = 1,
      .time = i / fps,
      .has_time = with_time };

    motion_format_write_record (MOTION_FORMAT_JSON, &record, text);
  }
  save (text->str);
}

GST_START_TEST (a_file_at_another_rate_lands_on_its_frames)
{
  static const struct {
    gdouble fps;
    gboolean with_time;
    const gchar *match;
    gint numbers[6];
    const gchar *warning;
  } cases[] = {
    { 12.5, TRUE, "auto", { 0, -1, 1, -1, 2, -1 } },
    { 12.5, FALSE, "auto", { 0, -1, 1, -1, 2, -1 } },
    { 10, TRUE, "auto", { 0, -1, 1, -1, -1, 2 }, "match=number" },
    { 10, TRUE, "number", { 0, 1, 2, 3, 4, 5 } },
    { 50, TRUE, "time", { 0, 2, 4, 6, 8, 10 } },
    /* The same frames stamped anew, as release 1.0 read them. */
    { 30, FALSE, "auto", { 0, 1, 2, 3, 4, 5 }, "match=pts" },
  };

  save_at_rate (cases[__i__].fps, cases[__i__].with_time);
  g_autoptr (Outcome) run = run_pipeline ("videotestsrc num-buffers=6 ! " VIDEO
                                          "25/1 ! motionimport location=%s "
                                          "match=%s",
      path, cases[__i__].match);

  for (guint i = 0; i < 6; i++) {
    GstBuffer *buffer = outcome_buffer (run, i);

    fail_unless_equals_int (gst_buffer_get_motion_points_meta (buffer)
            ? number_of (buffer)
            : NO_RESULT,
        cases[__i__].numbers[i]);
  }
  fail_unless_equals_int (run->warnings->len, cases[__i__].warning != NULL);
  fail_unless (!cases[__i__].warning ||
      strstr (run->warnings->pdata[0], cases[__i__].warning));
}
GST_END_TEST

GST_START_TEST (another_programs_time_is_not_read)
{
  static const gchar *const files[] = {
    "frame,time,x,y,time\n1,12:00:01,7,0,noon\n",
    "{\"frame\": 1, \"time\": 1700000000, \"points\": [{\"x\": 7, \"y\": 0}]}",
    ("{\"version\": 1, \"frame\": 1, \"time\": \"noon\", \"points\": [{\"x\": "
     "7, \"y\": 0}]}"),
  };

  save (files[__i__]);
  g_autoptr (Outcome) run = run_pipeline ("videotestsrc num-buffers=2 ! " VIDEO
                                          "25/1 ! motionimport location=%s",
      path);
  fail_unless_equals_int (number_of (outcome_buffer (run, 1)), 7);
}
GST_END_TEST

GST_START_TEST (a_saved_run_comes_back_whole)
{
  const gchar *source = "motiontestsrc num-buffers=8 ! "
                        "video/x-raw,width=160,height=120";
  const gchar *format = __i__ ? "csv" : "json";
  g_autoptr (Outcome) first = run_pipeline (
      "%s ! lkflow ! kalmansmooth ! motionenc format=%s", source, format);
  g_autofree gchar *saved = outcome_text (first);

  save (saved);
  g_autoptr (Outcome) second =
      run_pipeline ("%s ! motionimport location=%s ! motionenc format=%s",
          source, path, format);
  g_autofree gchar *again = outcome_text (second);

  fail_unless (strlen (saved) > 5000);
  fail_unless (g_str_equal (saved, again));
}
GST_END_TEST

static Outcome *
import_one_frame (void)
{
  return run_pipeline ("videotestsrc num-buffers=1 ! " VIDEO
                       "25/1 ! motionimport location=%s",
      path);
}

GST_START_TEST (results_are_scaled_to_the_video)
{
  save (
      "{\"frame\": 0, \"width\": 128, \"height\": 96, \"boxes\": [{\"id\": 3, "
      "\"x\": 20, \"y\": 40, \"width\": 60, \"height\": 10}], "
      "\"camera\": {\"fx\": 100, \"fy\": 100, \"cx\": 63.5, \"cy\": 47.5}, "
      "\"poses\": [{\"position\": [0, 0, 1], \"quaternion\": [0, 0, 0, 1]}]}");

  g_autoptr (Outcome) outcome = import_one_frame ();
  GstBuffer *out = outcome_buffer (outcome, 0);
  const GstMotionPosesMeta *poses = gst_buffer_get_motion_poses_meta (out);

  assert_near (gst_buffer_get_motion_boxes_meta (out)->boxes[0].rect.y, 20, 0);
  assert_near (
      gst_buffer_get_video_region_of_interest_meta_id (out, 3)->w, 30, 0);
  assert_near (poses->camera.fx, 50, 0);
  assert_near (poses->camera.cx, 31.5, 0);
  assert_near (poses->poses[0].filtered.position[2], 1, 0);
}
GST_END_TEST

GST_START_TEST (fractions_fit_a_video_of_any_shape)
{
  save ("frame,x,y\n0,0.25,0.75\n");
  g_autoptr (Outcome) points = import_one_frame ();
  const MotionPoint *point =
      gst_buffer_get_motion_points_meta (outcome_buffer (points, 0))->points;

  assert_near (point->x, 15.5, 0);
  assert_near (point->y, 35.5, 0);

  g_autofree gchar *labels = g_build_filename (folder, "clip_2.txt", NULL);

  fail_unless (
      g_file_set_contents (labels, "0 0.5 0.25 0.25 0.125 7\n", -1, NULL));
  g_autoptr (Outcome) boxes = run_pipeline (
      "videotestsrc num-buffers=2 ! " VIDEO "25/1 ! motionimport location=%s",
      folder);
  GstBuffer *later = outcome_buffer (boxes, 1);
  const MotionBox *box = gst_buffer_get_motion_boxes_meta (later)->boxes;

  g_remove (labels);
  fail_unless_equals_int (
      gst_buffer_get_motion_boxes_meta (outcome_buffer (boxes, 0))->n_boxes, 0);
  assert_near (box->rect.x, 24, 0);
  assert_near (box->rect.y, 9, 0);
  assert_near (box->rect.height, 6, 0);
  assert_near (
      gst_buffer_get_video_region_of_interest_meta_id (later, 7)->w, 16, 0);
}
GST_END_TEST

GST_START_TEST (faults_reach_the_bus)
{
  g_autoptr (Outcome) unset = run_pipeline ("videotestsrc ! motionimport");
  g_autoptr (Outcome) missing = import_one_frame ();

  assert_refused (unset, "location");
  assert_refused (missing, path);

  save ("1,-1,5,5,9,9\n2,-1,5,five,9,9\n");
  g_autoptr (Outcome) bad = import_one_frame ();
  assert_refused (bad, "results, line 2: y is \"five\"");

  save ("{\"frame\": 0, \"width\": 90, \"height\": 90, \"points\": []}");
  g_autoptr (Outcome) square = import_one_frame ();
  assert_refused (square, "90x90");

  save ("500,-1,5,5,9,9\n");
  g_autoptr (Outcome) unmet = import_one_frame ();
  fail_unless (!unmet->error && unmet->warnings->len == 1 &&
      strstr (unmet->warnings->pdata[0], "none for any"));

  save ("{\"version\": 1, \"frame\": 0, \"camera_motion\": {\"homography\": "
        "[1, 0, 2, 0, 1, 0, 0, 0, 1]}}");
  g_autoptr (Outcome) only_camera = import_one_frame ();
  fail_unless (!only_camera->error && only_camera->warnings->len == 0);

  save ("");
  g_autoptr (Outcome) empty = import_one_frame ();
  fail_unless (!empty->error && empty->warnings->len == 1);
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_checked_fixture (tests, make_folder, remove_folder);
  tcase_add_test (tests, frames_are_found_after_drops_and_seeks);
  tcase_add_test (tests, a_source_that_numbers_its_frames_may_lose_the_first);
  tcase_add_loop_test (tests, uneven_video_is_matched_by_pts, 0, 2);
  tcase_add_loop_test (tests, counting_is_the_last_resort, 0, 2);
  tcase_add_test (tests, each_round_of_a_loop_is_counted_from_its_start);
  tcase_add_loop_test (tests, a_stream_may_start_a_little_late, 0, 2);
  tcase_add_loop_test (tests, video_whose_rate_varies_is_counted, 0, 3);
  tcase_add_loop_test (
      tests, a_long_frame_is_no_drop_and_a_drop_is_reported, 0, 2);
  tcase_add_loop_test (tests, a_file_at_another_rate_lands_on_its_frames, 0, 6);
  tcase_add_loop_test (tests, another_programs_time_is_not_read, 0, 3);
  tcase_add_loop_test (tests, a_saved_run_comes_back_whole, 0, 2);
  tcase_add_test (tests, results_are_scaled_to_the_video);
  tcase_add_test (tests, fractions_fit_a_video_of_any_shape);
  tcase_add_test (tests, faults_reach_the_bus);
}
