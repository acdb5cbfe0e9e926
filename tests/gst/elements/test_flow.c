/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What lkflow, farnebackflow and assimflow add to the library. */

#include "support/pipelines.h"

#include "base/gstmotionlist.h"
#include "scene/scene.h"

#define CAPS "video/x-raw,width=322,height=242,framerate=30/1"
#define GRAY CAPS ",format=GRAY8"

static const gchar *const launches[] = { "lkflow", "lkflow mode=dense",
  "farnebackflow", "assimflow" };

static const gchar *const formats[] = { "GRAY8", "GRAY16_LE", "I420", "YV12",
  "NV12", "NV21", "Y42B", "Y444", "YUY2", "UYVY", "P010_10LE", "I420_10LE",
  "RGB", "BGR", "RGBx", "BGRx", "xRGB", "xBGR", "RGBA", "BGRA", "ARGB",
  "ABGR" };

/* motiontestsrc's. Its texture is slow to make, so the tests share it. */
static MotionScene *scene;

static void
make_scene (void)
{
  scene = motion_scene_new (322, 242, 1, NULL);
}

static void
free_scene (void)
{
  motion_scene_free (scene);
}

static void
assert_followed (const MotionPoint *point, MotionVec2 start, guint frames)
{
  MotionVec2 truth = motion_scene_follow (scene, 0, frames / 30.0, start, NULL);

  assert_near (point->x, truth.x, 0.4);
  assert_near (point->y, truth.y, 0.4);
  fail_unless_equals_int (point->age, frames);
}

GST_START_TEST (given_points_are_followed)
{
  g_autoptr (Outcome) run = run_pipeline ("motiontestsrc num-buffers=6 ! " GRAY
                                          " ! %s points=\"200.5,30; 280,70\"",
      launches[__i__]);
  const GstMotionPointsMeta *first = gst_buffer_get_motion_points_meta (
                                outcome_buffer (run, 0)),
                            *last = gst_buffer_get_motion_points_meta (
                                outcome_buffer (run, 5));

  fail_unless (
      first->n_points == 2 && last->n_points == 2 && last->points[1].id == 1);
  assert_near (first->points[0].x, 200.5, 0);
  assert_followed (&last->points[0], (MotionVec2){ 200.5f, 30 }, 5);
  assert_followed (&last->points[1], (MotionVec2){ 280, 70 }, 5);
  fail_if (gst_buffer_get_motion_flow_meta (outcome_buffer (run, 0)));
  fail_unless ((gst_buffer_get_motion_flow_meta (outcome_buffer (run, 1)) !=
                   NULL) == (__i__ > 0));
}
GST_END_TEST;

#define TO_RGBX "videoconvert ! capsfilter caps=video/x-raw,format=RGBx"

GST_START_TEST (every_format_is_read_and_drawn_on)
{
  g_autofree gchar *caps = g_strconcat (CAPS ",format=", formats[__i__], NULL);
  g_autoptr (Outcome) frames =
      run_pipeline ("motiontestsrc num-buffers=4 ! %s", caps);
  GstHarness *harness = harness_new (
      "lkflow points=280,70 ! motionoverlay trail-length=0 ! " TO_RGBX, caps);
  GstHarness *converter = harness_new (TO_RGBX, caps);
  g_autoptr (GstBuffer) plain =
      harness_process (converter, outcome_buffer (frames, 0));
  g_autoptr (GstBuffer) drawn =
      harness_process (harness, outcome_buffer (frames, 0));
  g_autoptr (GstBuffer) last = NULL;

  for (guint i = 1; i < 4; i++) {
    gst_clear_buffer (&last);
    last = harness_process (harness, outcome_buffer (frames, i));
  }
  gst_harness_teardown (harness);
  gst_harness_teardown (converter);

  const MotionPoint *first = gst_buffer_get_motion_points_meta (drawn)->points;
  guint8 dot[4], start[4000];

  assert_followed (gst_buffer_get_motion_points_meta (last)->points,
      (MotionVec2){ 280, 70 }, 3);

  /* A new point is a white dot, and the rest of the picture is left alone. */
  gst_buffer_extract (
      drawn, 4 * ((gint) first->y * 322 + (gint) first->x), dot, sizeof dot);
  fail_unless (dot[0] > 235 && dot[1] > 235 && dot[2] > 235,
      "the dot is %d,%d,%d", dot[0], dot[1], dot[2]);
  gst_buffer_extract (plain, 0, start, sizeof start);
  fail_unless (gst_buffer_memcmp (drawn, 0, start, sizeof start) == 0);
}
GST_END_TEST;

GST_START_TEST (bad_points_stop_the_start)
{
  g_autoptr (Outcome) outside = run_pipeline (
      "motiontestsrc num-buffers=6 ! " GRAY " ! %s points=5,5;400,5",
      launches[__i__]);
  g_autoptr (Outcome) misspelt = run_pipeline (
      "motiontestsrc num-buffers=6 ! " GRAY " ! %s points=5,5;left",
      launches[__i__]);

  assert_refused (outside, "400,5 is outside");
  assert_refused (misspelt, "Item 2 of points");
}
GST_END_TEST;

static guint
count_points (
    GstHarness *harness, const Outcome *frames, guint index, gint64 last_id)
{
  g_autoptr (GstBuffer) buffer =
      harness_process (harness, outcome_buffer (frames, index));
  const GstMotionPointsMeta *meta = gst_buffer_get_motion_points_meta (buffer);

  fail_unless_equals_int (meta->points[meta->n_points - 1].id, last_id);
  return meta->n_points;
}

GST_START_TEST (points_may_change_while_playing)
{
  const gchar *name = __i__ ? "farnebackflow" : "lkflow";
  g_autoptr (Outcome) frames =
      run_pipeline ("motiontestsrc num-buffers=4 ! " GRAY);
  GstHarness *harness = harness_new (name, GRAY);
  g_autoptr (GstElement) element = gst_harness_find_element (harness, name);

  harness_set (harness, name, "points", "200,30");
  fail_unless_equals_int (count_points (harness, frames, 0, 0), 1);
  g_signal_emit_by_name (element, "add-point", 280.0, 70.0);
  fail_unless_equals_int (count_points (harness, frames, 1, 1), 2);

  harness_set (harness, name, "points", "oops");
  fail_unless_equals_int (count_points (harness, frames, 2, 1), 2);
  g_autofree gchar *warning = harness_pop_complaint (harness);
  fail_unless (strstr (warning, "oops"));

  harness_set (harness, name, "points", "250,40");
  fail_unless_equals_int (count_points (harness, frames, 3, 2), 1);
  gst_harness_teardown (harness);
}
GST_END_TEST;

GST_START_TEST (no_id_is_used_again_after_a_change_of_mode)
{
  static const gchar *const modes[] = { "features", "grid", "dense", "features",
    "dense", "grid" };
  g_autoptr (Outcome) frames =
      run_pipeline ("motiontestsrc num-buffers=12 ! " GRAY);
  GstHarness *harness = harness_new ("lkflow", GRAY);
  g_autoptr (GstElement) element = gst_harness_find_element (harness, "lkflow");
  gint64 next_id = 0;

  for (guint i = 0; i < 2 * G_N_ELEMENTS (modes); i++) {
    harness_set (harness, "lkflow", "mode", modes[i / 2]);
    g_signal_emit_by_name (element, "add-point", 280.0, 70.0);
    g_autoptr (GstBuffer) buffer =
        harness_process (harness, outcome_buffer (frames, i));
    const GstMotionPointsMeta *meta =
        gst_buffer_get_motion_points_meta (buffer);

    fail_unless_equals_int (meta->points[0].age, i % 2);
    for (guint k = 0; k < meta->n_points; k++) {
      if (meta->points[k].age == 0)
        fail_unless_equals_int64 (meta->points[k].id, next_id++);
    }
  }
  gst_harness_teardown (harness);
}
GST_END_TEST;

static guint
count_left_of (
    GstHarness *harness, const Outcome *frames, guint index, gfloat x)
{
  g_autoptr (GstBuffer) buffer =
      harness_process (harness, outcome_buffer (frames, index));
  const GstMotionPointsMeta *meta = gst_buffer_get_motion_points_meta (buffer);
  guint count = 0;

  fail_unless (meta->n_points > 50);
  for (guint i = 0; i < meta->n_points; i++)
    count += meta->points[i].x < x;
  return count;
}

GST_START_TEST (exclude_may_change_while_playing)
{
  g_autoptr (Outcome) frames =
      run_pipeline ("motiontestsrc num-buffers=9 ! " GRAY);
  GstHarness *harness =
      harness_new (__i__ ? "lkflow mode=grid" : "lkflow", GRAY);

  fail_unless (count_left_of (harness, frames, 0, 159.5f) > 100);
  harness_set (harness, "lkflow", "exclude", "0,0,160,100; -9,100,169,999");
  fail_unless_equals_int (count_left_of (harness, frames, 1, 159.5f), 0);

  harness_set (harness, "lkflow", "exclude", "0,0,160");
  fail_unless_equals_int (count_left_of (harness, frames, 2, 159.5f), 0);
  g_autofree gchar *warning = harness_pop_complaint (harness);
  fail_unless (strstr (warning, "Item 1 of exclude"));

  harness_set (harness, "lkflow", "exclude", "");
  for (guint i = 3; i < 8; i++)
    count_left_of (harness, frames, i, 0);
  fail_unless (count_left_of (harness, frames, 8, 159.5f) > 0);
  gst_harness_teardown (harness);
}
GST_END_TEST;

GST_START_TEST (bad_zones_stop_the_start)
{
  static const gchar *const cases[][2] = {
    { "exclude=clock", "is not x,y,width,height" },
    { "exclude=0,0,9,9;5,5,0,9", "Item 2 of exclude has no area" },
    { "exclude=322,0,9,9", "outside the picture, which is 322x242" },
    { "exclude=0,0,9,9 points=4,4", "4,4 is in an excluded zone" },
  };
  g_autoptr (Outcome) run = run_pipeline (
      "motiontestsrc num-buffers=2 ! " GRAY " ! lkflow %s", cases[__i__][0]);

  assert_refused (run, cases[__i__][1]);
}
GST_END_TEST;

GST_START_TEST (dense_mode_says_that_it_excludes_nothing)
{
  g_autoptr (Outcome) run =
      run_pipeline ("motiontestsrc num-buffers=3 ! " GRAY
                    " ! lkflow mode=dense exclude=0,0,9,9");

  fail_unless_equals_int (run->warnings->len, 1);
  fail_unless (strstr (g_ptr_array_index (run->warnings, 0), "no effect"));
}
GST_END_TEST;

GST_START_TEST (zones_on_a_turned_picture_are_warned_of)
{
  const gchar *name = __i__ % 2 ? "cameramotion" : "lkflow";
  gboolean has_zone = __i__ / 2;
  g_autoptr (Outcome) run =
      run_pipeline ("videotestsrc num-buffers=3 ! " GRAY
                    " ! taginject tags=image-orientation=rotate-90 ! "
                    "%s exclude=\"%s\"",
          name, has_zone ? "0,0,9,9" : "");
  gint n_advised = 0;

  for (guint i = 0; i < run->warnings->len; i++)
    n_advised += strstr (g_ptr_array_index (run->warnings, i),
                     "videoflip video-direction=auto") != NULL;
  fail_unless_equals_int (n_advised, has_zone);
}
GST_END_TEST;

GST_START_TEST (changing_downscale_loses_no_field)
{
  static const gchar *const names[] = { "lkflow", "farnebackflow",
    "assimflow" },
                            *const steps[] = { "4", "1", "8", "2" };
  const gchar *const settings[] = { "lkflow mode=dense", "farnebackflow",
    "assimflow window=1" };
  g_autoptr (Outcome) frames =
      run_pipeline ("motiontestsrc truth=true num-buffers=4 ! " GRAY);
  GstHarness *harness = harness_new (settings[__i__], GRAY);

  for (guint i = 0; i < 4; i++) {
    harness_set (harness, names[__i__], "downscale", steps[i]);
    g_autoptr (GstBuffer) buffer =
        harness_process (harness, outcome_buffer (frames, i));
    if (i == 0)
      continue;

    const MotionField *found = gst_buffer_get_motion_flow_meta (buffer)->field,
                      *truth = gst_buffer_get_motion_flow_meta (
                          outcome_buffer (frames, i))
                                   ->field;
    fail_unless (found != truth);
    assert_near (motion_field_get_layout (found)->step_x, steps[i][0] - '0', 0);
    assert_near (motion_field_sample (found, 260, 50, NULL).x,
        motion_field_sample (truth, 260, 50, NULL).x, 0.4);
  }
  gst_harness_teardown (harness);
}
GST_END_TEST;

GST_START_TEST (messages_carry_the_results_and_their_time)
{
  g_autoptr (Outcome) run =
      run_pipeline ("motiontestsrc num-buffers=5 ! " GRAY
                    " ! assimflow points=280,70 post-messages=true");
  GstBuffer *buffer = outcome_buffer (run, 2);
  guint64 time;
  gdouble x, mean;

  fail_unless_equals_int (run->messages->len, 5);
  const GstStructure *message = g_ptr_array_index (run->messages, 2);
  fail_unless (gst_structure_get_uint64 (message, "stream-time", &time) &&
      time == GST_BUFFER_PTS (buffer));
  fail_unless (gst_structure_get_double (
      gst_value_get_structure (gst_value_array_get_value (
          gst_structure_get_value (message, "points"), 0)),
      "x", &x));
  fail_unless (gst_structure_get_double (
      gst_value_get_structure (gst_structure_get_value (message, "flow")),
      "mean-x", &mean));
  assert_near (x, gst_buffer_get_motion_points_meta (buffer)->points->x, 0);
  assert_near (mean,
      motion_field_summarize (gst_buffer_get_motion_flow_meta (buffer)->field)
          .mean.x,
      0);
}
GST_END_TEST;

GST_START_TEST (lists_are_read_as_typed_or_refused)
{
  static const gchar *const bad[] = { "1", "1,2,3", "1 2", "1,5,2,5", "nan,1",
    "1,inf", "0x10,2", "1e99,1", "1,2x", "1,,2" };
  g_autoptr (GArray) points =
      gst_motion_parse_points (" 1.5 , -2e1 ;;\n+3,.25; ", "points", 2, NULL);
  g_autoptr (GError) error = NULL;

  fail_unless_equals_int (points->len, 2);
  fail_unless (g_array_index (points, MotionVec2, 0).y == -20 &&
      g_array_index (points, MotionVec2, 1).y == 0.25f);
  for (gsize i = 0; i < G_N_ELEMENTS (bad); i++)
    fail_if (gst_motion_parse_points (bad[i], "points", 9, NULL),
        "%s was accepted", bad[i]);
  fail_if (gst_motion_parse_points ("1,1;2,2;3,3", "points", 2, &error));
  fail_unless (strstr (error->message, "limit of 2"));
  g_clear_error (&error);
  fail_if (gst_motion_parse_points ("1,-1000001", "points", 2, &error));
  fail_unless (strstr (error->message, "limit of +-1000000"));
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  tcase_add_unchecked_fixture (tests, make_scene, free_scene);
  tcase_add_loop_test (
      tests, given_points_are_followed, 0, G_N_ELEMENTS (launches));
  tcase_add_loop_test (
      tests, every_format_is_read_and_drawn_on, 0, G_N_ELEMENTS (formats));
  tcase_add_loop_test (
      tests, bad_points_stop_the_start, 0, G_N_ELEMENTS (launches));
  tcase_add_loop_test (tests, points_may_change_while_playing, 0, 2);
  tcase_add_test (tests, no_id_is_used_again_after_a_change_of_mode);
  tcase_add_loop_test (tests, exclude_may_change_while_playing, 0, 2);
  tcase_add_loop_test (tests, bad_zones_stop_the_start, 0, 4);
  tcase_add_test (tests, dense_mode_says_that_it_excludes_nothing);
  tcase_add_loop_test (tests, zones_on_a_turned_picture_are_warned_of, 0, 4);
  tcase_add_loop_test (tests, changing_downscale_loses_no_field, 0, 3);
  tcase_add_test (tests, messages_carry_the_results_and_their_time);
  tcase_add_test (tests, lists_are_read_as_typed_or_refused);
}
