/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/pipelines.h"

#include <json-glib/json-glib.h>

#define CAPS "video/x-raw,format=GRAY8,width=4,height=2,framerate=30/1"

static GstBuffer *
frame_with_box (const gchar *label, MotionState state)
{
  GstBuffer *buffer = gst_buffer_new_allocate (NULL, 8, NULL);
  MotionBox box = { .id = 7,
    .label = g_quark_from_string (label),
    .state = state,
    .confidence = 0.5f,
    .rect = { -1.25f, 0.00001f, 3, NAN } };

  gst_buffer_add_motion_boxes_meta (buffer, 4, 2, &box, 1);
  return buffer;
}

/* Takes `buffer`. */
static GBytes *
encode (const gchar *launch, GstBuffer *buffer)
{
  GstHarness *harness = harness_new (launch, CAPS);

  fail_unless_equals_int (gst_harness_push (harness, buffer), GST_FLOW_OK);
  GBytes *bytes = gst_harness_take_all_data_as_bytes (harness);
  gst_harness_teardown (harness);
  return bytes;
}

static gchar *
encode_text (const gchar *launch, GstBuffer *buffer)
{
  g_autoptr (GBytes) bytes = encode (launch, buffer);

  return g_bytes_get_size (bytes)
      ? g_strndup (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes))
      : g_strdup ("");
}

GST_START_TEST (json_is_one_valid_line_whatever_the_label)
{
  const gchar *label = "a \"b\"\\\n\té\u2028=1";
  g_autofree gchar *text =
      encode_text ("motionenc", frame_with_box (label, MOTION_STATE_PREDICTED));
  g_autoptr (JsonNode) node = json_from_string (text, NULL);
  JsonObject *line = json_node_get_object (node),
             *box = json_array_get_object_element (
                 json_object_get_array_member (line, "boxes"), 0);

  fail_unless (strchr (text, '\n') == text + strlen (text) - 1);
  fail_unless (json_object_get_int_member (line, "version") == 1 &&
      json_object_get_null_member (line, "pts"));
  fail_if (json_object_has_member (line, "points"));
  fail_unless_equals_string (
      json_object_get_string_member (box, "label"), label);
  fail_unless_equals_string (
      json_object_get_string_member (box, "state"), "predicted");
  assert_near (json_object_get_double_member (box, "x"), -1.25, 0);
  assert_near (json_object_get_double_member (box, "height"), 0, 0);
}
GST_END_TEST;

GST_START_TEST (csv_labels_stay_text)
{
  static const gchar *const cases[][2] = { { "=SUM(A1)", ",\"'=SUM(A1)\"," },
    { " +1", ",\"' +1\"," }, { "a,\"b\"", ",\"a,\"\"b\"\"\"," },
    { "'x", ",\"''x\"," } };
  g_autofree gchar *text = encode_text ("motionenc format=csv",
      frame_with_box (cases[__i__][0], MOTION_STATE_TRACKED));

  fail_unless (g_str_has_prefix (
                   text, "frame,pts,kind,id,label,state,confidence,x,y,") &&
          strstr (text, cases[__i__][1]),
      "%s", text);
}
GST_END_TEST;

GST_START_TEST (mot_counts_from_one_and_leaves_out_lost_boxes)
{
  g_autofree gchar *tracked = encode_text (
      "motionenc format=mot", frame_with_box ("a", MOTION_STATE_TRACKED));
  g_autofree gchar *lost = encode_text (
      "motionenc format=mot", frame_with_box ("a", MOTION_STATE_LOST));

  fail_unless_equals_string (tracked, "1,7,-0.25,1,3,0,0.5,-1,-1,-1\n");
  fail_unless_equals_string (lost, "");
}
GST_END_TEST;

GST_START_TEST (flo_is_a_middlebury_file)
{
  const MotionVec2 vectors[8] = { [5] = { 1.5f, -2 } };
  MotionField *field = motion_field_new_from_vectors (vectors, 4, 2, NULL);
  GstBuffer *buffer = gst_buffer_new_allocate (NULL, 8, NULL);

  gst_buffer_add_motion_flow_meta (buffer, field);
  motion_field_unref (field);

  g_autoptr (GBytes) bytes = encode ("motionenc format=flo", buffer);
  const guint8 *data = g_bytes_get_data (bytes, NULL);
  fail_unless_equals_int (g_bytes_get_size (bytes), 12 + 8 * 8);
  assert_near (GST_READ_FLOAT_LE (data), 202021.25, 0);
  fail_unless (
      GST_READ_UINT32_LE (data + 4) == 4 && GST_READ_UINT32_LE (data + 8) == 2);
  assert_near (GST_READ_FLOAT_LE (data + 12 + 5 * 8 + 4), -2, 0);
}
GST_END_TEST;

GST_START_TEST (a_branch_with_nothing_to_write_does_not_stall_a_tee)
{
  g_autoptr (Outcome) run =
      run_pipeline ("videotestsrc num-buffers=20 ! " CAPS
                    " ! tee name=t ! queue max-size-buffers=1 ! motionenc "
                    "format=tum ! fakesink t. ! queue max-size-buffers=1");

  fail_unless (outcome_buffer (run, 19));
}
GST_END_TEST;

GST_START_TEST (a_flush_starts_the_output_over)
{
  GstHarness *harness = harness_new ("motionenc format=csv", CAPS);
  GBytes *outputs[2];
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  for (gint i = 0; i < 2; i++) {
    fail_unless_equals_int (
        gst_harness_push (harness, frame_with_box ("a", MOTION_STATE_TRACKED)),
        GST_FLOW_OK);
    outputs[i] = gst_harness_take_all_data_as_bytes (harness);
    gst_harness_push_event (harness, gst_event_new_flush_start ());
    gst_harness_push_event (harness, gst_event_new_flush_stop (TRUE));
    gst_harness_push_event (harness, gst_event_new_segment (&segment));
  }
  fail_unless (g_bytes_equal (outputs[0], outputs[1]));
  g_bytes_unref (outputs[0]);
  g_bytes_unref (outputs[1]);
  gst_harness_teardown (harness);
}
GST_END_TEST;

/* As in an MP4 with B-frames, the segment starts two frames in. */
GST_START_TEST (times_count_from_the_videos_start)
{
  static const gchar *const formats[][2] = {
    { "json", "\"pts\": 0.75, \"time\": 0.25," },
    { "csv", ",0.25,,,,,,,,,,,,,,,marker,\n" },
    { "tum", "0.25 0 0 2 " },
  };
  g_autofree gchar *launch =
      g_strconcat ("motionenc format=", formats[__i__][0], NULL);
  GstHarness *harness = harness_new (launch, CAPS);
  GstBuffer *buffer = gst_buffer_new ();
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  segment.start = GST_SECOND / 2;
  gst_harness_push_event (harness, gst_event_new_segment (&segment));
  GST_BUFFER_PTS (buffer) = 3 * GST_SECOND / 4;
  gst_buffer_add_motion_poses_meta (buffer,
      &(MotionCamera){ .width = 4, .height = 2 },
      &(MotionPose){ .filtered = { { 0, 0, 2 }, { 0, 0, 0, 1 } } }, 1);
  fail_unless_equals_int (gst_harness_push (harness, buffer), GST_FLOW_OK);

  g_autoptr (GBytes) bytes = gst_harness_take_all_data_as_bytes (harness);
  fail_unless (g_strstr_len (g_bytes_get_data (bytes, NULL),
      (gssize) g_bytes_get_size (bytes), formats[__i__][1]));
  gst_harness_teardown (harness);
}
GST_END_TEST;

/* The board is hidden on the second frame. */
GST_START_TEST (marker_0_does_not_continue_a_boards_trajectory)
{
  const MotionPose poses[] = {
    { .kind = MOTION_POSE_KIND_BOARD,
        .filtered = { { 0, 0, 2 }, { 0, 0, 0, 1 } } },
    { .filtered = { { 0, 0, 5 }, { 0, 0, 0, 1 } } },
  };
  GstHarness *harness = harness_new (
      __i__ ? "motionenc format=tum marker-id=0" : "motionenc format=tum",
      CAPS);

  for (guint i = 0; i < 2; i++) {
    GstBuffer *buffer = gst_buffer_new ();

    gst_buffer_add_motion_poses_meta (
        buffer, &(MotionCamera){ .width = 4, .height = 2 }, poses + i, 2 - i);
    fail_unless_equals_int (gst_harness_push (harness, buffer), GST_FLOW_OK);
    fail_unless_equals_int (gst_harness_buffers_received (harness), 1);
  }

  g_autofree gchar *complaint = harness_pop_complaint (harness);
  fail_unless (
      complaint && strstr (complaint, "board 0 and leaving out marker 0"));
  gst_harness_teardown (harness);
}
GST_END_TEST;

GST_START_TEST (empty_output_is_explained_once)
{
  static const struct {
    gint frames;
    const gchar *chain;
    const gchar *words;
  } cases[] = {
    { 3, "lkflow ! motionenc format=flo", "farnebackflow" },
    { 3, "lkflow ! motionenc format=mot", "particletrack" },
    { 3, "motionenc format=csv", "lkflow" },
    { 150, "motionenc format=tum",
        "100 frames came with no poses. Put ekfpose" },
    { 3, "particletrack ! motionenc format=mot", "no boxes were found" },
    { 3, "farnebackflow ! motionenc format=flo" },
  };
  g_autoptr (Outcome) run =
      run_pipeline ("videotestsrc num-buffers=%d ! " CAPS " ! %s",
          cases[__i__].frames, cases[__i__].chain);

  fail_if (run->error);
  fail_unless_equals_int (run->warnings->len, cases[__i__].words != NULL);
  fail_unless (!cases[__i__].words ||
      strstr (run->warnings->pdata[0], cases[__i__].words));
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, times_count_from_the_videos_start, 0, 3);
  tcase_add_loop_test (
      tests, marker_0_does_not_continue_a_boards_trajectory, 0, 2);
  tcase_add_loop_test (tests, empty_output_is_explained_once, 0, 6);
  tcase_add_test (tests, json_is_one_valid_line_whatever_the_label);
  tcase_add_loop_test (tests, csv_labels_stay_text, 0, 4);
  tcase_add_test (tests, mot_counts_from_one_and_leaves_out_lost_boxes);
  tcase_add_test (tests, flo_is_a_middlebury_file);
  tcase_add_test (tests, a_branch_with_nothing_to_write_does_not_stall_a_tee);
  tcase_add_test (tests, a_flush_starts_the_output_over);
}
