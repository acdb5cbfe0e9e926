/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "pipelines.h"

#include <string.h>

static void
keep_buffer (GstElement *sink, GstBuffer *buffer, GstPad *pad, GPtrArray *kept)
{
  g_ptr_array_add (kept, gst_buffer_copy_deep (buffer));
}

static gchar *
complaint_text (GstMessage *message)
{
  g_autoptr (GError) error = NULL;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
    gst_message_parse_error (message, &error, NULL);
  else
    gst_message_parse_warning (message, &error, NULL);
  return g_strdup (error->message);
}

static void
read_bus (GstBus *bus, Outcome *outcome)
{
  while (!outcome->error) {
    g_autoptr (GstMessage) message =
        gst_bus_timed_pop (bus, GST_CLOCK_TIME_NONE);

    if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS)
      return;
    if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
      outcome->error = complaint_text (message);
    else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_WARNING)
      g_ptr_array_add (outcome->warnings, complaint_text (message));
    else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ELEMENT)
      g_ptr_array_add (outcome->messages,
          gst_structure_copy (gst_message_get_structure (message)));
  }
}

Outcome *
run_pipeline (const gchar *format, ...)
{
  Outcome *outcome = g_new0 (Outcome, 1);
  g_autoptr (GError) error = NULL;
  va_list arguments;

  va_start (arguments, format);
  g_autofree gchar *head = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  g_autofree gchar *launch = g_strconcat (head,
      " ! fakesink name=end signal-handoffs=true enable-last-sample=false",
      NULL);
  g_autoptr (GstElement) pipeline = gst_parse_launch (launch, &error);
  fail_if (error, "%s: %s", launch, error ? error->message : "");
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), "end");
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);

  outcome->buffers =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_mini_object_unref);
  outcome->messages =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_structure_free);
  outcome->warnings = g_ptr_array_new_with_free_func (g_free);
  g_signal_connect (
      sink, "handoff", G_CALLBACK (keep_buffer), outcome->buffers);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  read_bus (bus, outcome);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return outcome;
}

void
outcome_free (Outcome *outcome)
{
  g_ptr_array_unref (outcome->buffers);
  g_ptr_array_unref (outcome->messages);
  g_ptr_array_unref (outcome->warnings);
  g_free (outcome->error);
  g_free (outcome);
}

GstBuffer *
outcome_buffer (const Outcome *outcome, guint index)
{
  fail_if (outcome->error, "%s", outcome->error);
  fail_unless (index < outcome->buffers->len, "only %u buffers came out",
      outcome->buffers->len);
  return g_ptr_array_index (outcome->buffers, index);
}

gchar *
outcome_text (const Outcome *outcome)
{
  GString *text = g_string_new (NULL);

  fail_if (outcome->error, "%s", outcome->error);
  for (guint i = 0; i < outcome->buffers->len; i++) {
    GstMapInfo map;

    fail_unless (
        gst_buffer_map (outcome_buffer (outcome, i), &map, GST_MAP_READ));
    g_string_append_len (text, (const gchar *) map.data, (gssize) map.size);
    gst_buffer_unmap (outcome_buffer (outcome, i), &map);
  }
  return g_string_free (text, FALSE);
}

void
assert_refused (const Outcome *outcome, const gchar *words)
{
  fail_unless (outcome->error && strstr (outcome->error, words),
      "expected an error about \"%s\", got: %s", words,
      outcome->error ? outcome->error : "none");
}

static GstBusSyncReply
keep_complaint (GstBus *bus, GstMessage *message, gpointer complaints)
{
  if (GST_MESSAGE_TYPE (message) & (GST_MESSAGE_ERROR | GST_MESSAGE_WARNING))
    g_async_queue_push (complaints, complaint_text (message));
  gst_message_unref (message);
  return GST_BUS_DROP;
}

GstHarness *
harness_new (const gchar *launch, const gchar *caps)
{
  GstHarness *harness = gst_harness_new_parse (launch);
  g_autoptr (GstBus) bus = gst_bus_new ();

  gst_element_set_bus (harness->element, bus);
  /* Queued messages hold the element, which teardown expects to be free. */
  g_object_set_data_full (G_OBJECT (harness->element), "complaints",
      g_async_queue_new_full (g_free), (GDestroyNotify) g_async_queue_unref);
  gst_bus_set_sync_handler (bus, keep_complaint,
      g_object_get_data (G_OBJECT (harness->element), "complaints"), NULL);
  gst_harness_set_src_caps_str (harness, caps);
  return harness;
}

gchar *
harness_pop_complaint (GstHarness *harness)
{
  return g_async_queue_try_pop (
      g_object_get_data (G_OBJECT (harness->element), "complaints"));
}

GstBuffer *
harness_process (GstHarness *harness, GstBuffer *buffer)
{
  fail_unless_equals_int (
      gst_harness_push (harness, gst_buffer_copy (buffer)), GST_FLOW_OK);

  GstBuffer *output = gst_harness_try_pull (harness);
  fail_unless (output != NULL, "no buffer came out");
  return output;
}

void
harness_set (GstHarness *harness, const gchar *factory, const gchar *property,
    const gchar *value)
{
  g_autoptr (GstElement) element = gst_harness_find_element (harness, factory);

  gst_util_set_object_arg (G_OBJECT (element), property, value);
}

int
main (int argc, char **argv)
{
  gst_check_init (&argc, &argv);

  g_autofree gchar *name = g_path_get_basename (argv[0]);
  Suite *suite = suite_create (name);
  TCase *tests = tcase_create (name);

  /* Only a hang should reach this, even under a sanitizer. */
  tcase_set_timeout (tests, 300);
  suite_add_tcase (suite, tests);
  add_tests (tests);
  return gst_check_run_suite (suite, name, argv[0]);
}
