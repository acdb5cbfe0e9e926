/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/pipelines.h"

#if GST_CHECK_VERSION(1, 24, 0)

#include "base/gstmotionpicture.h"

#include <glib/gstdio.h>

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define SANITIZED TRUE
#else
#define SANITIZED FALSE
#endif

#define N_KINDS 6
#define WIDTH 160
#define HEIGHT 120
#define CAPS "video/x-raw,format=I420,width=160,height=120"
#define ANALYSIS                                       \
  "lkflow max-points=5 ! farnebackflow downscale=8 ! " \
  "particletrack particles=3 ! kalmansmooth"
#define SOURCE "motiontestsrc truth=true num-buffers=4 ! " CAPS " ! " ANALYSIS

static GType
api (gint index)
{
  const GType apis[] = { GST_MOTION_POINTS_META_API_TYPE,
    GST_MOTION_BOXES_META_API_TYPE, GST_MOTION_POSES_META_API_TYPE,
    GST_MOTION_FLOW_META_API_TYPE, GST_MOTION_EGOMOTION_META_API_TYPE,
    GST_MOTION_MASK_META_API_TYPE };

  return apis[index];
}

static GByteArray *
serialize (GstBuffer *buffer, gint kind)
{
  GByteArray *bytes = g_byte_array_new ();
  GstMeta *meta = gst_buffer_get_meta (buffer, api (kind));

  fail_unless (meta && gst_meta_serialize_simple (meta, bytes));
  return bytes;
}

/* GStreamer's own header: two sizes, the meta's name, and its version. */
static gsize
payload_offset (const GByteArray *bytes)
{
  return 8 + GST_READ_UINT32_LE (bytes->data + 4) + 2;
}

/* From a block of exactly that size, so that a sanitizer sees any over-read. */
static GstBuffer *
receive (gint kind, const guint8 *payload, gsize size, guint8 version)
{
  const GstMetaInfo *infos[] = { GST_MOTION_POINTS_META_INFO,
    GST_MOTION_BOXES_META_INFO, GST_MOTION_POSES_META_INFO,
    GST_MOTION_FLOW_META_INFO, GST_MOTION_EGOMOTION_META_INFO,
    GST_MOTION_MASK_META_INFO };
  g_autofree guint8 *copy = g_memdup2 (payload, size);
  g_autoptr (GstBuffer) buffer = gst_buffer_new ();
  GstMeta *meta =
      infos[kind]->deserialize_func (infos[kind], buffer, copy, size, version);

  fail_unless (gst_buffer_get_meta (buffer, api (kind)) == meta);
  return meta ? g_steal_pointer (&buffer) : NULL;
}

static gchar *
to_json (GstBuffer *buffer, gint width, gint height)
{
  MotionRecord record = gst_motion_picture_record (buffer, width, height);
  GString *text = g_string_new (NULL);

  motion_format_write_record (MOTION_FORMAT_JSON, &record, text);
  return g_string_free (text, FALSE);
}

/* The scaled picture has a flow grid whose step is no whole number. */
GST_START_TEST (metas_come_back_as_they_were)
{
  gint width = __i__ ? 236 : WIDTH, height = __i__ ? 177 : HEIGHT;
  g_autoptr (Outcome) run = run_pipeline (
      SOURCE " ! videoscale ! video/x-raw,width=%d,height=%d", width, height);
  GstBuffer *sent = outcome_buffer (run, 3);
  g_autoptr (GstBuffer) received = gst_buffer_new ();

  for (gint kind = 0; kind < N_KINDS; kind++) {
    g_autoptr (GByteArray) bytes = serialize (sent, kind);
    guint32 used;

    fail_unless (
        gst_meta_deserialize (received, bytes->data, bytes->len, &used));
    fail_unless_equals_int (used, bytes->len);

    g_autoptr (GByteArray) again = serialize (received, kind);
    fail_unless_equals_int (again->len, bytes->len);
    fail_unless (memcmp (again->data, bytes->data, bytes->len) == 0);
  }

  GST_BUFFER_PTS (received) = GST_BUFFER_PTS (sent);
  g_autofree gchar *before = to_json (sent, width, height);
  g_autofree gchar *after = to_json (received, width, height);
  fail_unless (g_str_equal (after, before));
  fail_unless (gst_buffer_get_motion_boxes_meta (received)->n_particles > 0);
}
GST_END_TEST;

GST_START_TEST (another_length_or_version_is_refused)
{
  g_autoptr (Outcome) run = run_pipeline (SOURCE);
  g_autoptr (GByteArray) bytes = serialize (outcome_buffer (run, 3), __i__);
  gsize offset = payload_offset (bytes), size = bytes->len - offset;

  g_byte_array_append (bytes, (const guint8 *) "", 1);
  const guint8 *payload = bytes->data + offset;
  g_autoptr (GstBuffer) whole = receive (__i__, payload, size, payload[-1]);

  fail_unless (whole);
  fail_if (receive (__i__, payload, size, payload[-1] + 1));
  fail_if (receive (__i__, payload, size + 1, payload[-1]));
  while (size-- > 0)
    fail_if (receive (__i__, payload, size, payload[-1]));
}
GST_END_TEST;

/* Every word in turn becomes NaN, a huge count, zero and a negative count. */
GST_START_TEST (damage_is_refused_or_harmless)
{
  static const guint32 words[] = { 0x7ff80000, G_MAXINT32, 0, G_MAXUINT32 };
  g_autoptr (Outcome) run = run_pipeline (SOURCE);
  g_autoptr (GByteArray) bytes = serialize (outcome_buffer (run, 3), __i__);
  gsize offset = payload_offset (bytes), size = bytes->len - offset;
  /* Any bytes will do as a mask's cells. */
  gsize end = api (__i__) == GST_MOTION_MASK_META_API_TYPE ? 64 : size;
  guint refused = 0;

  for (gsize at = 0; at + 4 <= end; at += 4) {
    for (gsize i = 0; i < G_N_ELEMENTS (words); i++) {
      g_autofree guint8 *damaged = g_memdup2 (bytes->data + offset, size);

      memcpy (damaged + at, &words[i], 4);
      g_autoptr (GstBuffer) buffer =
          receive (__i__, damaged, size, bytes->data[offset - 1]);
      refused += !buffer;
      if (!buffer)
        continue;

      /* The byte order, the width and the height allow none of those. */
      fail_unless (at >= 12);
      MotionRecord record = gst_motion_picture_record (buffer, WIDTH, HEIGHT);
      for (gsize j = 0; j < record.n_points; j++)
        fail_unless (isfinite (record.points[j].x + record.points[j].sigma.y));
      for (gsize j = 0; j < record.n_boxes; j++)
        fail_unless (isfinite (record.boxes[j].rect.width) &&
            record.boxes[j].state <= MOTION_STATE_LOST);
      for (gsize j = 0; j < record.n_poses; j++)
        fail_unless (isfinite (record.poses[j].covariance[35]));
      if (record.flow)
        fail_unless (
            isfinite (motion_field_summarize (record.flow).mean_magnitude));
      if (record.camera_motion)
        fail_unless (isfinite (record.camera_motion->homography[2] +
                         record.camera_motion->confidence) &&
            record.camera_motion->model <= MOTION_WARP_NONE);
      if (record.mask)
        g_bytes_unref (gst_motion_mask_meta_dup_pixels (
            gst_buffer_get_motion_mask_meta (buffer)));
      g_free (to_json (buffer, WIDTH, HEIGHT));
    }
  }
  fail_unless (refused > end / 8);
}
GST_END_TEST;

GST_START_TEST (a_flow_grid_must_cover_its_frame)
{
  const gfloat zeros[12] = { 0 };
  const MotionFieldLayout layouts[] = {
    { 8, 5, 4, 3, 4, 2, 2 },
    { 8, 5, 4, 3, 4, 1, 1 },
    { 8, 5, 4, 3, 4, 4, 2 },
    { 8, 5, 4, 3, 3, 2, 2 },
    { 8, 5, 4, 3, 4, NAN, 2 },
    { 8, 5, 1, 3, 4, INFINITY, 2 },
    { 0, 5, 4, 3, 4, 2, 2 },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (layouts); i++) {
    MotionField *field =
        motion_field_new_from_planes (&layouts[i], zeros, zeros, zeros, NULL);

    fail_unless_equals_int (field != NULL, i == 0);
    motion_field_unref (field);
  }
}
GST_END_TEST;

static void
wait_for_end (GstElement *pipeline)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (
      bus, 60 * GST_SECOND, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);

  fail_unless (message && GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS);
}

/* Without the fields that count from the start of a stream. */
static const gchar *
results_of (const gchar *line)
{
  return strstr (line, "\"width\"");
}

/* The receiver is a new process, in which no label has a quark and nothing but
 * the plugin has registered the metas. unixfdsink drops what comes before it
 * connects, so its frames are looked for among those of a direct run. */
GST_START_TEST (metas_reach_another_process)
{
  g_autofree gchar *folder = g_dir_make_tmp ("motion-XXXXXX", NULL);
  g_autofree gchar *socket = g_build_filename (folder, "socket", NULL);
  g_autofree gchar *send =
      g_strdup_printf ("motiontestsrc truth=true is-live=true ! " CAPS
                       " ! " ANALYSIS " ! unixfdsink socket-path=%s",
          socket);
  g_autofree gchar *receive_line = g_strdup_printf (
      "gst-launch-1.0 -q unixfdsrc socket-path=%s num-buffers=3 ! motionenc ! "
      "fdsink sync=false",
      socket);
  g_autoptr (GstElement) sender = gst_parse_launch (send, NULL);
  g_autofree gchar *output = NULL;
  gint status;

  gst_element_set_state (sender, GST_STATE_PLAYING);
  fail_unless (
      g_spawn_command_line_sync (receive_line, &output, NULL, &status, NULL));
  fail_unless_equals_int (status, 0);
  gst_element_send_event (sender, gst_event_new_eos ());
  wait_for_end (sender);

  gint64 position = 0;
  fail_unless (gst_element_query_position (sender, GST_FORMAT_TIME, &position));
  gst_element_set_state (sender, GST_STATE_NULL);
  g_unlink (socket);
  g_rmdir (folder);

  g_auto (GStrv) lines = g_strsplit (output, "\n", 0);
  g_autoptr (Outcome) direct =
      run_pipeline ("motiontestsrc truth=true num-buffers=%d ! " CAPS
                    " ! " ANALYSIS " ! motionenc",
          (gint) (position * 30 / GST_SECOND) + 10);
  g_autofree gchar *expected = outcome_text (direct);

  fail_unless_equals_int (g_strv_length (lines), 4);
  for (gint i = 0; i < 3; i++)
    fail_unless (strstr (expected, results_of (lines[i])), "%.200s", lines[i]);
  fail_unless (strstr (lines[2], "\"points\"") &&
      strstr (lines[2], "\"flow\"") && strstr (lines[2], "\"label\"") &&
      strstr (lines[2], "\"poses\"") && strstr (lines[2], "\"camera_motion\""));
}
GST_END_TEST;

#define WORDS(...)                             \
  (const guint8 *) (guint32[]){ __VA_ARGS__ }, \
      sizeof ((guint32[]){ __VA_ARGS__ })
#define ONE 0x3f800000
#define TWO 0x40000000

/* Laid out by hand as release 1.0 wrote them, for a picture of 1x1. */
GST_START_TEST (version_1_still_loads)
{
  g_autoptr (GstBuffer) with_point = receive (
      0, WORDS (0x01020304, 1, 1, 1, 7, 7, ONE, TWO, TWO, ONE, 5, [23] = 0), 1);
  g_autoptr (GstBuffer) with_flow =
      receive (3, WORDS (0x01020304, 1, 1, 1, 1, ONE, ONE, TWO, ONE, ONE), 1);
  const GstMotionPointsMeta *points =
      gst_buffer_get_motion_points_meta (with_point);
  const GstMotionFlowMeta *flow = gst_buffer_get_motion_flow_meta (with_flow);

  fail_unless (points->n_points == 1 && points->points[0].id == 0x700000007 &&
      points->points[0].y == 2 && points->points[0].age == 5);
  assert_near (motion_field_sample (flow->field, 0, 0, NULL).x, 2, 0);
  fail_unless (isnan (points->span) && isnan (flow->span));

  /* With no span to add, it is written as it came. */
  g_autoptr (GByteArray) bytes = serialize (with_point, 0);
  fail_unless_equals_int (bytes->data[payload_offset (bytes) - 1], 1);
}
GST_END_TEST;

GST_START_TEST (labels_from_outside_are_bounded)
{
  g_autofree gchar *padding = g_strnfill (100000, 'x');
  guint kept = 0;

  for (guint i = 0; i < 60; i++) {
    g_autoptr (GByteArray) bytes = g_byte_array_new ();
    g_autofree gchar *label = g_strdup_printf ("%u%s", i, padding);

    /* One box of zeros, and no particles. */
    g_byte_array_append (bytes, WORDS (0x01020304, 1, 1, 1, [32] = 0));
    g_byte_array_append (bytes, (guint8 *) label, strlen (label) + 1);
    g_autoptr (GstBuffer) buffer = receive (1, bytes->data, bytes->len, 1);
    kept += gst_buffer_get_motion_boxes_meta (buffer)->boxes[0].label != 0;
  }
  fail_unless_equals_int (kept, (4 << 20) / 100100);
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, version_1_still_loads);
  tcase_add_test (tests, labels_from_outside_are_bounded);
  tcase_add_loop_test (tests, metas_come_back_as_they_were, 0, 2);
  tcase_add_loop_test (tests, another_length_or_version_is_refused, 0, N_KINDS);
  tcase_add_loop_test (tests, damage_is_refused_or_harmless, 0, N_KINDS);
  tcase_add_test (tests, a_flow_grid_must_cover_its_frame);
  /* A plain gst-launch-1.0 cannot load a plugin built with a sanitizer. */
  if (!SANITIZED)
    tcase_add_test (tests, metas_reach_another_process);
}

#endif
