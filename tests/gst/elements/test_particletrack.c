/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/pipelines.h"

#include "geometry/rect.h"

#include <glib/gstdio.h>
#include <string.h>
#include <unistd.h>

#define SIZE "width=320,height=240,framerate=30/1"
#define CAPS "video/x-raw,format=I420," SIZE
#define FRAMES 10

/* The scene's front object, which nothing hides. */
#define OBJECT 2

typedef struct {
  GstHarness *harness;
  GstElement *element;
  GstBus *news;
  Outcome *scene;
  guint frame;
  GstBuffer *output;
} Rig;

static MotionRect
true_rect (const Outcome *scene, guint frame)
{
  return gst_buffer_get_motion_boxes_meta (outcome_buffer (scene, frame))
      ->boxes[OBJECT]
      .rect;
}

static Outcome *
make_scene (void)
{
  return run_pipeline (
      "motiontestsrc truth=true num-buffers=%d ! " CAPS, FRAMES);
}

static gchar *
rect_text (MotionRect rect)
{
  return g_strdup_printf (
      "%.0f,%.0f,%.0f,%.0f", rect.x, rect.y, rect.width, rect.height);
}

static Rig *
rig_set_up (void)
{
  static Rig only;
  Rig *rig = &only;

  *rig = (Rig){ .scene = make_scene () };
  rig->harness = gst_harness_new ("particletrack");
  rig->element = rig->harness->element;
  rig->news = gst_bus_new ();
  gst_element_set_bus (rig->element, rig->news);
  gst_harness_set_src_caps_str (rig->harness, CAPS);
  return rig;
}

static void
rig_tear_down (Rig *rig)
{
  gst_bus_set_flushing (rig->news, TRUE);
  gst_object_unref (rig->news);
  gst_clear_buffer (&rig->output);
  gst_harness_teardown (rig->harness);
  outcome_free (rig->scene);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Rig, rig_tear_down)

/* The next frame, without its metas; the scene's last one stays. */
static GstBuffer *
rig_picture (Rig *rig)
{
  GstBuffer *picture = gst_buffer_copy_region (
      outcome_buffer (rig->scene, MIN (rig->frame, FRAMES - 1)),
      GST_BUFFER_COPY_MEMORY | GST_BUFFER_COPY_DEEP, 0, -1);

  GST_BUFFER_PTS (picture) =
      gst_util_uint64_scale (rig->frame++, GST_SECOND, 30);
  return picture;
}

static const GstMotionBoxesMeta *
rig_push (Rig *rig, GstBuffer *picture)
{
  gst_clear_buffer (&rig->output);
  rig->output = harness_process (rig->harness, picture);
  gst_buffer_unref (picture);
  return gst_buffer_get_motion_boxes_meta (rig->output);
}

static const GstMotionBoxesMeta *
rig_step (Rig *rig)
{
  return rig_push (rig, rig_picture (rig));
}

static const GstMotionBoxesMeta *
rig_step_black (Rig *rig)
{
  GstBuffer *picture = rig_picture (rig);

  gst_buffer_memset (picture, 0, 16, 320 * 240);
  gst_buffer_memset (picture, 320 * 240, 128, 320 * 240 / 2);
  return rig_push (rig, picture);
}

static gint
rig_add (Rig *rig, MotionRect rect)
{
  gint id = 0;

  g_signal_emit_by_name (rig->element, "add-target", (gdouble) rect.x,
      (gdouble) rect.y, (gdouble) rect.width, (gdouble) rect.height, &id);
  return id;
}

static void
assert_ids (const GstMotionBoxesMeta *meta, const gchar *expected)
{
  g_autoptr (GString) ids = g_string_new (NULL);

  for (guint i = 0; i < meta->n_boxes; i++)
    g_string_append_printf (ids, i ? " %d" : "%d", meta->boxes[i].id);
  fail_unless_equals_string (ids->str, expected);
}

static void
assert_warned (Rig *rig, const gchar *words)
{
  g_autoptr (GstMessage) message =
      gst_bus_pop_filtered (rig->news, GST_MESSAGE_WARNING | GST_MESSAGE_ERROR);
  g_autoptr (GError) error = NULL;

  fail_unless (message && GST_MESSAGE_TYPE (message) == GST_MESSAGE_WARNING);
  gst_message_parse_warning (message, &error, NULL);
  fail_unless (strstr (error->message, words), "%s", error->message);
}

static void
assert_news (Rig *rig, const gchar *name, guint frame)
{
  g_autoptr (GstMessage) message =
      gst_bus_pop_filtered (rig->news, GST_MESSAGE_ELEMENT);
  guint64 timestamp = 0;
  gint id = 0;

  fail_unless (message && gst_message_has_name (message, name));
  gst_structure_get (gst_message_get_structure (message), "id", G_TYPE_INT, &id,
      "timestamp", G_TYPE_UINT64, &timestamp, NULL);
  fail_unless_equals_int (id, 1);
  fail_unless_equals_uint64 (
      timestamp, gst_util_uint64_scale (frame, GST_SECOND, 30));
}

static const gchar *const formats[] = { "I420", "YV12", "NV12", "NV21", "Y42B",
  "Y444", "YUY2", "UYVY", "P010_10LE", "I420_10LE", "RGB", "BGR", "RGBx",
  "xBGR", "BGRA", "ARGB", "GRAY8", "GRAY16_LE" };

static void
assert_follows (const Outcome *scene, const gchar *format)
{
  g_autofree gchar *box = rect_text (true_rect (scene, 0));
  g_autoptr (Outcome) run =
      run_pipeline ("motiontestsrc num-buffers=%d ! videoconvert ! "
                    "video/x-raw,format=%s," SIZE " ! particletrack boxes=%s",
          FRAMES / 2, format, box);

  for (guint k = 0; k < FRAMES / 2; k++) {
    GstBuffer *buffer = outcome_buffer (run, k);
    const GstMotionBoxesMeta *meta = gst_buffer_get_motion_boxes_meta (buffer);

    assert_ids (meta, "1");
    fail_unless_equals_int (meta->boxes[0].state, MOTION_STATE_TRACKED);
    assert_near (
        motion_rect_iou (meta->boxes[0].rect, true_rect (scene, k)), 1, 0.15);
    fail_unless_equals_int (meta->n_particles, 300);
    fail_unless (gst_buffer_get_video_region_of_interest_meta_id (buffer, 1));
  }
}

GST_START_TEST (follows_an_object_in_every_format)
{
  g_autoptr (Outcome) scene = make_scene ();

  /* A box that stood still would not pass. */
  fail_unless (motion_rect_iou (true_rect (scene, 0),
                   true_rect (scene, FRAMES / 2 - 1)) < 0.85);
  for (gsize i = 0; i < G_N_ELEMENTS (formats); i++)
    assert_follows (scene, formats[i]);
}
GST_END_TEST;

static gchar *
results_with (const gchar *settings)
{
  g_autoptr (Outcome) run = run_pipeline (
      "motiontestsrc num-buffers=6 ! " CAPS " ! particletrack %s "
      "boxes=\"20,20,50,40;100,90,40,60;200,150,60,60\" ! motionenc",
      settings);

  return outcome_text (run);
}

GST_START_TEST (only_the_seed_changes_the_result)
{
  g_autofree gchar *one = results_with ("threads=1");
  g_autofree gchar *many = results_with ("threads=4");
  g_autofree gchar *other = results_with ("seed=1");

  fail_unless_equals_string (one, many);
  fail_if (g_str_equal (one, other));
}
GST_END_TEST;

/* Jolts of more than the target's size, which it cannot foresee. */
GST_START_TEST (the_camera_s_motion_is_used)
{
  const gchar *source =
      "motiontestsrc truth=true shake=60 num-buffers=10 ! " CAPS;
  g_autoptr (Outcome) scene = run_pipeline ("%s", source);
  MotionRect first = motion_rect_scaled (true_rect (scene, 0), 0.25f);
  g_autofree gchar *box = rect_text (first);
  g_autoptr (Rig) rig = rig_set_up ();
  gint hits = 0;

  g_object_set (rig->element, "boxes", box, NULL);
  for (guint k = 0; k < FRAMES; k++) {
    GstBuffer *original = outcome_buffer (scene, k);
    const GstMotionEgomotionMeta *camera =
        gst_buffer_get_motion_egomotion_meta (original);
    GstBuffer *picture = gst_buffer_copy_region (
        original, GST_BUFFER_COPY_MEMORY | GST_BUFFER_COPY_TIMESTAMPS, 0, -1);

    if (__i__ && camera)
      gst_buffer_add_motion_egomotion_meta (picture, 320, 240, &camera->motion);
    hits += motion_rect_iou (rig_push (rig, picture)->boxes[0].rect,
                motion_rect_scaled (true_rect (scene, k), 0.25f)) > 0.6f;
  }
  fail_unless (__i__ ? hits == FRAMES : hits < FRAMES - 1, "%d hits", hits);
}
GST_END_TEST;

GST_START_TEST (a_flush_gives_a_fresh_start)
{
  g_autoptr (Rig) rig = rig_set_up ();
  MotionBox results[2];
  GstSegment segment;

  g_object_set (rig->element, "boxes", "100,90,40,60", NULL);
  gst_segment_init (&segment, GST_FORMAT_TIME);
  for (int pass = 0; pass < 2; pass++) {
    for (rig->frame = 0; rig->frame < 5;)
      results[pass] = rig_step (rig)->boxes[0];
    rig_add (rig, (MotionRect){ 9, 9, 30, 30 });
    assert_ids (rig_step (rig), "1 2");
    gst_harness_push_event (rig->harness, gst_event_new_flush_start ());
    gst_harness_push_event (rig->harness, gst_event_new_flush_stop (TRUE));
    gst_harness_push_event (rig->harness, gst_event_new_segment (&segment));
  }
  assert_near (results[0].rect.x, results[1].rect.x, 0);
  assert_near (results[0].confidence, results[1].confidence, 0);
}
GST_END_TEST;

GST_START_TEST (targets_come_and_go_while_playing)
{
  g_autoptr (Rig) rig = rig_set_up ();

  fail_unless_equals_int (rig_add (rig, true_rect (rig->scene, 0)), 1);
  g_object_set (rig->element, "boxes", "9,9,30,30;50,9,30,30", NULL);
  assert_ids (rig_step (rig), "2 3 1");

  g_object_set (rig->element, "boxes", "90,9,30,30", "particles", 50, NULL);
  const GstMotionBoxesMeta *meta = rig_step (rig);
  assert_ids (meta, "1 4");
  assert_near (meta->boxes[1].rect.x, 90, 0);
  fail_unless_equals_int (meta->n_particles, 100);

  fail_unless_equals_int (rig_add (rig, (MotionRect){ 9, 9, 30, 30 }), 5);
  g_signal_emit_by_name (rig->element, "remove-target", 4);
  assert_ids (rig_step (rig), "1 5");

  g_signal_emit_by_name (rig->element, "remove-target", -1);
  assert_ids (rig_step (rig), "");
}
GST_END_TEST;

GST_START_TEST (a_bad_box_at_the_start_is_an_error)
{
  static const gchar *const cases[][2] = {
    { "9,9,9,9;400,10,20,20",
        "Item 2 of boxes: The box 400,10,20,20 is wholly outside" },
    { "10,10,0,20", "10,10,0,20 is empty" },
    { "left", "\"left\"" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Outcome) run = run_pipeline ("videotestsrc num-buffers=2 ! " CAPS
                                            " ! particletrack boxes=\"%s\"",
        cases[i][0]);
    assert_refused (run, cases[i][1]);
  }
}
GST_END_TEST;

GST_START_TEST (a_bad_box_while_playing_is_a_warning)
{
  g_autoptr (Rig) rig = rig_set_up ();

  g_object_set (rig->element, "boxes", "9,9,30,30", NULL);
  rig_step (rig);

  g_object_set (rig->element, "boxes", "9,9,30", NULL);
  assert_ids (rig_step (rig), "1");
  assert_warned (rig, "\"9,9,30\"");

  g_object_set (rig->element, "boxes", "9,999,30,30;9,9,30,30", NULL);
  assert_ids (rig_step (rig), "3");
  assert_warned (rig, "9,999,30,30 is wholly outside");

  rig_add (rig, (MotionRect){ 1, 2, 3, 0 });
  g_signal_emit_by_name (rig->element, "remove-target", 77);
  assert_ids (rig_step (rig), "3");
  assert_warned (rig, "1,2,3,0 is empty");
  assert_warned (rig, "no target 77");
}
GST_END_TEST;

GST_START_TEST (loss_and_recovery_are_posted)
{
  g_autoptr (Rig) rig = rig_set_up ();

  g_object_set (rig->element, "coast", 0.11, NULL);
  rig_add (rig, true_rect (rig->scene, 0));
  rig_step (rig);
  while (rig->frame < 7) {
    MotionState state = rig_step_black (rig)->boxes[0].state;

    fail_unless_equals_int (
        state, rig->frame <= 4 ? MOTION_STATE_PREDICTED : MOTION_STATE_LOST);
  }
  fail_if (gst_buffer_get_video_region_of_interest_meta_id (rig->output, 1));
  rig_step (rig);
  rig_step (rig);

  assert_news (rig, "motion-target-lost", 4);
  assert_news (rig, "motion-target-recovered", 7);
  fail_if (gst_bus_pop_filtered (rig->news, GST_MESSAGE_ELEMENT));
}
GST_END_TEST;

GST_START_TEST (repeated_and_damaged_frames_are_not_measured)
{
  g_autoptr (Rig) rig = rig_set_up ();

  rig_add (rig, true_rect (rig->scene, 0));
  rig_step (rig);
  MotionBox before = rig_step (rig)->boxes[0];

  rig->frame--;
  GstBuffer *picture = rig_picture (rig);
  GST_BUFFER_PTS (picture) += GST_SECOND / 60;
  GST_BUFFER_FLAG_SET (picture, GST_BUFFER_FLAG_GAP);
  assert_near (rig_push (rig, picture)->boxes[0].rect.x, before.rect.x, 0);

  picture = rig_picture (rig);
  GST_BUFFER_FLAG_SET (picture, GST_BUFFER_FLAG_CORRUPTED);
  fail_unless_equals_int (
      rig_push (rig, picture)->boxes[0].state, MOTION_STATE_PREDICTED);
  fail_unless_equals_int (rig_step (rig)->boxes[0].state, MOTION_STATE_TRACKED);
}
GST_END_TEST;

static const GstMotionBoxesMeta *
rig_step_with_face (Rig *rig)
{
  MotionRect rect = true_rect (rig->scene, rig->frame);
  GstBuffer *picture = rig_picture (rig);

  gst_buffer_add_video_region_of_interest_meta (picture, "face", (guint) rect.x,
      (guint) rect.y, (guint) rect.width, (guint) rect.height);
  return rig_push (rig, picture);
}

GST_START_TEST (a_region_becomes_a_target_that_outlasts_the_detector)
{
  g_autoptr (Rig) rig = rig_set_up ();

  g_object_set (rig->element, "regions", FALSE, NULL);
  assert_ids (rig_step_with_face (rig), "");
  g_object_set (
      rig->element, "regions", TRUE, "coast", 0.0, "max-age", 0.05, NULL);
  while (rig->frame < 4)
    assert_ids (rig_step_with_face (rig), "1");
  fail_unless (
      gst_buffer_get_video_region_of_interest_meta_id (rig->output, 0));

  while (rig->frame < FRAMES) {
    MotionRect truth = true_rect (rig->scene, rig->frame);
    MotionBox box = rig_step (rig)->boxes[0];

    fail_unless_equals_string (g_quark_to_string (box.label), "face");
    assert_near (motion_rect_iou (box.rect, truth), 1, 0.2);
  }

  assert_ids (rig_step_black (rig), "1");
  assert_ids (rig_step_black (rig), "1");
  assert_ids (rig_step_black (rig), "");
}
GST_END_TEST;

GST_START_TEST (a_false_alarm_does_not_last)
{
  g_autoptr (Rig) rig = rig_set_up ();
  GstBuffer *picture = rig_picture (rig);

  gst_buffer_add_video_region_of_interest_meta (picture, "face", 9, 9, 40, 40);
  gst_buffer_add_video_region_of_interest_meta (picture, "face", 9, 9, 0, 0);
  assert_ids (rig_push (rig, picture), "1");
  assert_warned (rig, "9,9,0,0 is empty");
  assert_ids (rig_step (rig), "1");
  for (int k = 0; k < 8; k++)
    assert_ids (rig_step_with_face (rig), k < 5 ? "1 3" : "3");
}
GST_END_TEST;

#ifndef GST_DISABLE_GST_DEBUG
/* The log is read from stderr, since adding a log function leaks by design. */
GST_START_TEST (the_debug_category_says_what_became_of_a_target)
{
  g_autoptr (Rig) rig = rig_set_up ();
  g_autofree gchar *path = NULL, *lines = NULL;
  gint file = g_file_open_tmp (NULL, &path, NULL), saved = dup (STDERR_FILENO);

  fail_unless (file >= 0 && saved >= 0);
  dup2 (file, STDERR_FILENO);
  gst_debug_set_active (TRUE);
  gst_debug_set_threshold_for_name ("particletrack", GST_LEVEL_DEBUG);
  g_object_set (rig->element, "coast", 0.0, "max-age", 0.0, NULL);
  rig_step_with_face (rig);
  rig_step_black (rig);
  rig_step_black (rig);
  gst_debug_unset_threshold_for_name ("particletrack");
  dup2 (saved, STDERR_FILENO);
  close (saved);
  close (file);
  fail_unless (g_file_get_contents (path, &lines, NULL, NULL));
  g_remove (path);

  fail_unless (
      g_pattern_match_simple (
          "*target 1 added*target 1 lost*target 1 removed*max-age*", lines),
      "%.1500s", lines);
}
GST_END_TEST;
#endif

static void
click (Rig *rig, const gchar *action, gint button, gdouble x, gdouble y)
{
  gst_harness_push_upstream_event (rig->harness,
      gst_event_new_navigation (
          gst_structure_new ("application/x-gst-navigation", "event",
              G_TYPE_STRING, action, "button", G_TYPE_INT, button, "pointer_x",
              G_TYPE_DOUBLE, x, "pointer_y", G_TYPE_DOUBLE, y, NULL)));
}

static void
drag (Rig *rig, gdouble from_x, gdouble from_y, gdouble to_x, gdouble to_y)
{
  click (rig, "mouse-button-press", 1, from_x, from_y);
  click (rig, "mouse-button-release", 1, to_x, to_y);
}

GST_START_TEST (the_mouse_adds_and_removes_targets)
{
  g_autoptr (Rig) rig = rig_set_up ();

  rig_step (rig);
  drag (rig, 140, 150, 100, 90);
  drag (rig, 20, 20, 21, 22);
  click (rig, "mouse-button-release", 1, 200, 200);
  const GstMotionBoxesMeta *meta = rig_step (rig);
  assert_ids (meta, "1");
  assert_near (
      motion_rect_iou (meta->boxes[0].rect, (MotionRect){ 100, 90, 40, 60 }), 1,
      0);

  click (rig, "mouse-button-press", 3, 20, 20);
  assert_ids (rig_step (rig), "1");
  click (rig, "mouse-button-press", 3, 120, 120);
  assert_ids (rig_step (rig), "");

  g_object_set (rig->element, "mouse", FALSE, NULL);
  drag (rig, 140, 150, 100, 90);
  assert_ids (rig_step (rig), "");
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, follows_an_object_in_every_format);
  tcase_add_test (tests, only_the_seed_changes_the_result);
  tcase_add_loop_test (tests, the_camera_s_motion_is_used, 0, 2);
  tcase_add_test (tests, a_flush_gives_a_fresh_start);
  tcase_add_test (tests, targets_come_and_go_while_playing);
  tcase_add_test (tests, a_bad_box_at_the_start_is_an_error);
  tcase_add_test (tests, a_bad_box_while_playing_is_a_warning);
  tcase_add_test (tests, loss_and_recovery_are_posted);
  tcase_add_test (tests, repeated_and_damaged_frames_are_not_measured);
  tcase_add_test (tests, a_region_becomes_a_target_that_outlasts_the_detector);
  tcase_add_test (tests, a_false_alarm_does_not_last);
#ifndef GST_DISABLE_GST_DEBUG
  tcase_add_test (tests, the_debug_category_says_what_became_of_a_target);
#endif
  tcase_add_test (tests, the_mouse_adds_and_removes_targets);
}
