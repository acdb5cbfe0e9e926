/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Time, breaks and events. */

#include "chains.h"

#define NONE GST_CLOCK_TIME_NONE
#define MS GST_MSECOND
#define HOUR (3600 * GST_SECOND)

GST_START_TEST (every_frame_comes_out_whatever_its_timestamp)
{
  static const GstClockTime cases[][N_FRAMES] = {
    { NONE, NONE, NONE, NONE, NONE, NONE, NONE, NONE },
    { NONE, 40 * MS, NONE, NONE, 160 * MS, NONE, 240 * MS, 280 * MS },
    { 0, 0, 0, 40 * MS, 40 * MS, 40 * MS + 1, 40 * MS + 2000, 80 * MS },
    { 280 * MS, 240 * MS, 200 * MS, HOUR, 120 * MS, 160 * MS, 0, 40 * MS },
    { 0, HOUR, 2 * HOUR, 3 * HOUR, 3 * HOUR + MS, 100000 * HOUR, 200000 * HOUR,
        NONE - 1 },
  };
  const Chain *chain = get_chain (__i__);
  g_autoptr (Outcome) frames = make_frames (chain, CAPS);

  for (gsize k = 0; k < 2 * G_N_ELEMENTS (cases); k++) {
    g_autoptr (GstHarness) harness = harness_new (
        chain->launch, k % 2 ? CAPS : SIZE_CAPS ",format=I420,framerate=0/1");

    for (guint i = 0; i < N_FRAMES; i++)
      push_frame (harness, frames, i, cases[k / 2][i], i, 0);
    fail_unless (gst_harness_push_event (harness, gst_event_new_eos ()));
    g_free (pull_results (harness, N_FRAMES, WIDTH, HEIGHT));
    fail_unless_equals_int (gst_harness_buffers_in_queue (harness), 0);
  }
}
GST_END_TEST;

GST_START_TEST (gaps_and_flagged_frames_lose_nothing)
{
  static const GstBufferFlags flags[N_FRAMES] = { GST_BUFFER_FLAG_GAP |
        GST_BUFFER_FLAG_CORRUPTED,
    GST_BUFFER_FLAG_GAP, 0, GST_BUFFER_FLAG_CORRUPTED, GST_BUFFER_FLAG_DISCONT,
    GST_BUFFER_FLAG_GAP, GST_BUFFER_FLAG_GAP };
  const Chain *chain = get_chain (__i__);
  g_autoptr (Outcome) frames = make_frames (chain, CAPS);
  g_autoptr (GstHarness) harness = harness_new (chain->launch, CAPS);

  for (guint i = 0; i < N_FRAMES; i++) {
    push_frame (harness, frames, i, 2 * i * PERIOD, i, flags[i]);
    if (i == 3 || i == N_FRAMES - 1) {
      fail_unless (gst_harness_push_event (
          harness, gst_event_new_gap ((2 * i + 1) * PERIOD, PERIOD)));
      fail_unless_equals_int (gst_harness_buffers_in_queue (harness), i + 1);
    }
  }
  g_free (pull_results (harness, N_FRAMES, WIDTH, HEIGHT));
}
GST_END_TEST;

typedef enum {
  BREAK_FLUSH,
  BREAK_SEGMENT,
  BREAK_STREAM,
  BREAK_SIZE,
  BREAK_FORMAT,
} Break;

static void
send_break (GstHarness *harness, Break kind, const gchar *caps)
{
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  segment.base = GST_SECOND;
  if (kind == BREAK_FLUSH) {
    fail_unless (
        gst_harness_push_event (harness, gst_event_new_flush_start ()));
    fail_unless (
        gst_harness_push_event (harness, gst_event_new_flush_stop (TRUE)));
  }
  if (kind == BREAK_STREAM)
    fail_unless (
        gst_harness_push_event (harness, gst_event_new_stream_start ("next")));
  if (kind == BREAK_FLUSH || kind == BREAK_SEGMENT)
    fail_unless (
        gst_harness_push_event (harness, gst_event_new_segment (&segment)));
  if (kind >= BREAK_SIZE) {
    g_autoptr (GstCaps) parsed = gst_caps_from_string (caps);
    fail_unless (gst_harness_push_event (harness, gst_event_new_caps (parsed)));
  }
}

/* Tries each kind of break from `first` to `last`, all of which lead to `caps`.
 */
static void
assert_fresh_after (const Chain *chain, const Outcome *before, Break first,
    Break last, const gchar *caps, gint width, gint height)
{
  g_autoptr (Outcome) others =
      g_str_equal (caps, CAPS) ? NULL : make_frames (chain, caps);
  const Outcome *after = others ? others : before;
  g_autofree gchar *wanted = fresh_results (chain, caps, after, width, height);

  for (Break kind = first; kind <= last; kind++) {
    g_autoptr (GstHarness) harness = harness_new (chain->launch, CAPS);

    push_all_frames (harness, before);
    send_break (harness, kind, caps);
    /* Only a flush may drop the frames that were held. */
    g_free (pull_results (harness,
        N_FRAMES - (kind == BREAK_FLUSH ? chain->delay : 0), WIDTH, HEIGHT));
    push_all_frames (harness, after);
    fail_unless (gst_harness_push_event (harness, gst_event_new_eos ()));

    g_autofree gchar *found = pull_results (harness, N_FRAMES, width, height);
    fail_unless (g_str_equal (found, wanted), "%s differs after break %d",
        chain->launch, kind);
  }
}

GST_START_TEST (a_break_gives_the_results_of_a_fresh_start)
{
  const Chain *chain = get_chain (__i__);
  g_autoptr (Outcome) before = make_frames (chain, CAPS);

  assert_fresh_after (
      chain, before, BREAK_FLUSH, BREAK_STREAM, CAPS, WIDTH, HEIGHT);
  assert_fresh_after (chain, before, BREAK_SIZE, BREAK_SIZE,
      "video/x-raw,format=I420,width=203,height=151,framerate=25/1", 203, 151);
  assert_fresh_after (chain, before, BREAK_FORMAT, BREAK_FORMAT,
      SIZE_CAPS ",format=BGRx,framerate=25/1", WIDTH, HEIGHT);
}
GST_END_TEST;

GST_START_TEST (a_reconfigure_is_no_break)
{
  const Chain *chain = get_chain (__i__);
  g_autoptr (Outcome) frames = make_frames (chain, CAPS);
  g_autoptr (GstHarness) harness = harness_new (chain->launch, CAPS);

  for (guint i = 0; i < N_FRAMES; i++) {
    push_frame (harness, frames, i, i * PERIOD, i, 0);
    gst_harness_push_upstream_event (harness, gst_event_new_reconfigure ());
    send_break (harness, BREAK_SIZE, CAPS);
  }
  fail_unless (gst_harness_push_event (harness, gst_event_new_eos ()));

  g_autofree gchar *found = pull_results (harness, N_FRAMES, WIDTH, HEIGHT),
                   *wanted = fresh_results (chain, CAPS, frames, WIDTH, HEIGHT);
  fail_unless (g_str_equal (found, wanted), "%s differs", chain->launch);
}
GST_END_TEST;

static GstPadProbeReturn
note_order (GstPad *pad, GstPadProbeInfo *info, gpointer order)
{
  if (info->type & GST_PAD_PROBE_TYPE_BUFFER)
    g_string_append_c (order, 'b');
  else if (GST_EVENT_TYPE (info->data) == GST_EVENT_CUSTOM_DOWNSTREAM)
    g_string_append_c (order, 'e');
  return GST_PAD_PROBE_OK;
}

GST_START_TEST (events_keep_their_place_and_latency_is_exact)
{
  const Chain *chain = get_chain (__i__);
  g_autoptr (Outcome) frames = make_frames (chain, CAPS);
  g_autoptr (GString) order = g_string_new (NULL);
  g_autoptr (GstHarness) harness = harness_new (chain->launch, CAPS);

  gst_pad_add_probe (harness->sinkpad, GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM,
      note_order, order, NULL);
  gst_harness_set_upstream_latency (harness, 7 * MS);
  for (guint i = 0; i < N_FRAMES; i++) {
    push_frame (harness, frames, i, i * PERIOD, i, 0);
    fail_unless_equals_int (gst_harness_buffers_in_queue (harness),
        MAX (i + 1, chain->delay) - chain->delay);
    fail_unless_equals_uint64 (
        gst_harness_query_latency (harness), 7 * MS + chain->delay * PERIOD);
    if (i % 3 == 1)
      fail_unless (gst_harness_push_event (harness,
          gst_event_new_custom (
              GST_EVENT_CUSTOM_DOWNSTREAM, gst_structure_new_empty ("mark"))));
  }
  fail_unless (gst_harness_push_event (harness, gst_event_new_eos ()));
  fail_unless_equals_string (order->str, "bbebbbebbbe");
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  add_chain_test (tests, every_frame_comes_out_whatever_its_timestamp);
  add_chain_test (tests, gaps_and_flagged_frames_lose_nothing);
  add_chain_test (tests, a_break_gives_the_results_of_a_fresh_start);
  add_chain_test (tests, a_reconfigure_is_no_break);
  add_chain_test (tests, events_keep_their_place_and_latency_is_exact);
}
