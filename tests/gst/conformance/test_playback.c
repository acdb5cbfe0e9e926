/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Whole pipelines: seeks, state changes and live sources. */

#include "chains.h"

#include <gst/app/gstappsink.h>

typedef struct {
  GstElement *pipeline;
  GstAppSink *sink;
} Player;

static Player
player_new (const Chain *chain, const gchar *source_settings)
{
  g_autofree gchar *launch =
      g_strdup_printf ("motiontestsrc truth=%d %s ! " CAPS
                       " ! %s ! appsink name=sink sync=false max-buffers=2",
          chain->needs_results, source_settings, chain->launch);
  GstElement *pipeline = gst_parse_launch (launch, NULL);

  return (Player){ pipeline,
    GST_APP_SINK (gst_bin_get_by_name (GST_BIN (pipeline), "sink")) };
}

static void
player_clear (Player *player)
{
  gst_element_set_state (player->pipeline, GST_STATE_NULL);
  gst_object_unref (player->sink);
  gst_object_unref (player->pipeline);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Player, player_clear)

static void
go_to (Player *player, GstState state)
{
  gst_element_set_state (player->pipeline, state);
  fail_if (gst_element_get_state (player->pipeline, NULL, NULL,
               GST_CLOCK_TIME_NONE) == GST_STATE_CHANGE_FAILURE);
}

static void
seek (Player *player, gdouble rate, GstSeekFlags flags, guint start)
{
  fail_unless (gst_element_seek (player->pipeline, rate, GST_FORMAT_TIME, flags,
      GST_SEEK_TYPE_SET, start * PERIOD, GST_SEEK_TYPE_SET,
      (start + N_FRAMES) * PERIOD));
}

/* N_FRAMES from frame `start`, in steps of `direction`. */
static gchar *
play (Player *player, gint start, gint direction)
{
  GString *text = g_string_new (NULL);

  go_to (player, GST_STATE_PLAYING);
  for (gint i = 0; i < N_FRAMES; i++) {
    g_autoptr (GstSample) sample = gst_app_sink_pull_sample (player->sink);

    fail_unless (sample != NULL);
    fail_unless_equals_int (GST_BUFFER_OFFSET (gst_sample_get_buffer (sample)),
        start + direction * i);
    g_autofree gchar *results =
        describe (gst_sample_get_buffer (sample), WIDTH, HEIGHT);
    g_string_append (text, results);
  }
  return g_string_free (text, FALSE);
}

static gchar *
play_fresh (const Chain *chain, gdouble rate, guint start)
{
  g_auto (Player) player = player_new (chain, "");

  go_to (&player, GST_STATE_PAUSED);
  seek (&player, rate, GST_SEEK_FLAG_FLUSH, start);
  return play (
      &player, rate > 0 ? start : start + N_FRAMES - 1, rate > 0 ? 1 : -1);
}

static void
assert_same (const Chain *chain, gchar *found, const gchar *wanted)
{
  fail_unless (g_str_equal (found, wanted), "%s differs", chain->launch);
  g_free (found);
}

GST_START_TEST (a_seek_gives_the_results_of_a_fresh_start)
{
  const Chain *chain = get_chain (__i__);
  g_autofree gchar *forwards = play_fresh (chain, 1, 20),
                   *backwards = play_fresh (chain, -1, 10);
  g_auto (Player) player = player_new (chain, "");
  g_autoptr (GstBus) bus = gst_element_get_bus (player.pipeline);

  g_free (play (&player, 0, 1));
  seek (&player, -1, GST_SEEK_FLAG_FLUSH, 10);
  assert_same (chain, play (&player, 10 + N_FRAMES - 1, -1), backwards);

  /* Speed changes nothing: time steps are in stream time. */
  seek (&player, 4, GST_SEEK_FLAG_FLUSH, 20);
  assert_same (chain, play (&player, 20, 1), forwards);

  /* A loop, whose second round comes with no flush. */
  seek (&player, 1, GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_SEGMENT, 20);
  assert_same (chain, play (&player, 20, 1), forwards);
  gst_message_unref (gst_bus_timed_pop_filtered (
      bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_SEGMENT_DONE));
  seek (&player, 1, GST_SEEK_FLAG_NONE, 20);
  assert_same (chain, play (&player, 20, 1), forwards);
}
GST_END_TEST;

static void
note_results (GstElement *sink, GstBuffer *buffer, GstPad *pad, GString *text)
{
  g_autofree gchar *results = describe (buffer, WIDTH, HEIGHT);

  g_string_append (text, results);
}

/* Not with appsink, which in 1.22 can keep an item from before it was stopped.
 */
GST_START_TEST (every_run_from_null_is_the_same)
{
  const Chain *chain = get_chain (__i__);
  g_autofree gchar *launch =
      g_strdup_printf ("motiontestsrc truth=%d num-buffers=%d ! " CAPS
                       " ! %s ! fakesink name=sink signal-handoffs=true",
          chain->needs_results, N_FRAMES, chain->launch);
  g_autofree gchar *wanted = play_fresh (chain, 1, 0);
  g_autoptr (GstElement) pipeline = gst_parse_launch (launch, NULL),
                         sink =
                             gst_bin_get_by_name (GST_BIN (pipeline), "sink");
  g_autoptr (GString) text = g_string_new (NULL);

  g_signal_connect (sink, "handoff", G_CALLBACK (note_results), text);
  for (gint round = 0; round < 3; round++) {
    g_string_truncate (text, 0);
    gst_element_set_state (pipeline, GST_STATE_PLAYING);
    gst_message_unref (gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline),
        GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR));
    gst_element_set_state (
        pipeline, round % 2 ? GST_STATE_READY : GST_STATE_NULL);
    assert_same (chain, g_strdup (text->str), wanted);
  }
}
GST_END_TEST;

GST_START_TEST (a_live_source_gets_the_true_latency)
{
  const Chain *chain = get_chain (__i__);
  g_auto (Player) player = player_new (chain, "is-live=true");
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  GstClockTime latency;
  gboolean live;

  g_object_set (
      player.sink, "sync", TRUE, "processing-deadline", (guint64) 0, NULL);
  g_free (play (&player, 0, 1));
  fail_unless (gst_element_query (player.pipeline, query));
  gst_query_parse_latency (query, &live, &latency, NULL);
  fail_unless (live);
  fail_unless_equals_uint64 (latency, (1 + chain->delay) * PERIOD);
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  add_chain_test (tests, a_seek_gives_the_results_of_a_fresh_start);
  add_chain_test (tests, every_run_from_null_is_the_same);
  add_chain_test (tests, a_live_source_gets_the_true_latency);
}
