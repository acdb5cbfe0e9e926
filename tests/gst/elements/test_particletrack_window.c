/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A real drag, in a real window, on an X server of the test's own. */

#include "support/pipelines.h"

#include <signal.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

/* Meson reports a test that exits with this as skipped. */
#define SKIPPED 77

#define PATIENCE (60 * GST_SECOND)

/* Sets DISPLAY. The server ends with its last client, should the test fail. */
static GPid
start_server (void)
{
  gchar *command[] = { "Xvfb", "-displayfd", "1", "-nolisten", "tcp",
    "-terminate", "-screen", "0", "800x600x24", NULL };
  gchar display[16] = ":";
  GPid server;
  gint output;

  fail_unless (g_spawn_async_with_pipes (NULL, command, NULL,
      G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD, NULL, NULL, &server,
      NULL, &output, NULL, NULL));
  FILE *stream = fdopen (output, "r");
  fail_unless (fgets (display + 1, sizeof display - 1, stream) != NULL);
  fclose (stream);
  g_setenv ("DISPLAY", g_strchomp (display), TRUE);
  return server;
}

static void
move_mouse (const gchar *actions)
{
  g_autofree gchar *command = g_strconcat ("xdotool ", actions, NULL);
  gint status;

  fail_unless (g_spawn_command_line_sync (command, NULL, NULL, &status, NULL));
  fail_unless_equals_int (status, 0);
}

static GstPadProbeReturn
note_release (GstPad *pad, GstPadProbeInfo *info, gpointer released)
{
  if (gst_navigation_event_get_type (info->data) ==
      GST_NAVIGATION_EVENT_MOUSE_BUTTON_RELEASE)
    g_atomic_int_set ((gint *) released, TRUE);
  return GST_PAD_PROBE_OK;
}

/* A drag that never reaches the element says nothing of it, and is made again.
 */
static void
drag_over (GstElement *element)
{
  static gint released;
  g_autoptr (GstPad) pad = gst_element_get_static_pad (element, "src");

  gst_pad_add_probe (
      pad, GST_PAD_PROBE_TYPE_EVENT_UPSTREAM, note_release, &released, NULL);
  for (gint tick = 0; !g_atomic_int_get (&released); tick++) {
    fail_unless (tick < 600, "no drag reached the element");
    if (tick % 100 == 0)
      move_mouse ("mousemove 200 160 sleep 0.1 mousedown 1 sleep 0.1 mousemove "
                  "400 360 sleep 0.1 mouseup 1 sleep 0.1");
    g_usleep (G_USEC_PER_SEC / 10);
  }
}

/* The first frame's `boxes` that has this many. */
static GValue
wait_for_boxes (GstBus *bus, guint count)
{
  GstClockTime deadline = gst_util_get_timestamp () + PATIENCE;
  GValue boxes = G_VALUE_INIT;

  while (!G_IS_VALUE (&boxes)) {
    g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (
        bus, PATIENCE, GST_MESSAGE_ELEMENT | GST_MESSAGE_ERROR);

    fail_unless (message && GST_MESSAGE_TYPE (message) == GST_MESSAGE_ELEMENT);
    fail_unless (gst_util_get_timestamp () < deadline, "no %u boxes", count);
    const GValue *found =
        gst_structure_get_value (gst_message_get_structure (message), "boxes");
    if (found && gst_value_array_get_size (found) == count)
      gst_value_init_and_copy (&boxes, found);
  }
  return boxes;
}

static gdouble
first_box_field (const GValue *boxes, const gchar *name)
{
  return g_value_get_double (gst_structure_get_value (
      gst_value_get_structure (gst_value_array_get_value (boxes, 0)), name));
}

/* The window shows the picture at twice its size, at the screen's corner. */
GST_START_TEST (a_drag_in_the_window_adds_a_target)
{
  GPid server = start_server ();
  GstElement *pipeline = gst_parse_launch (
      "motiontestsrc ! video/x-raw,width=320,height=240,framerate=15/1 ! "
      "particletrack name=tracker post-messages=true ! "
      "videoconvert ! videoscale ! "
      "video/x-raw,width=640,height=480 ! ximagesink",
      NULL);
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  fail_unless_equals_int (
      gst_element_get_state (pipeline, NULL, NULL, PATIENCE),
      GST_STATE_CHANGE_SUCCESS);

  g_autoptr (GstElement) tracker =
      gst_bin_get_by_name (GST_BIN (pipeline), "tracker");
  drag_over (tracker);
  g_auto (GValue) boxes = wait_for_boxes (bus, 1);
  assert_near (first_box_field (&boxes, "x"), 100, 1);
  assert_near (first_box_field (&boxes, "y"), 80, 1);
  assert_near (first_box_field (&boxes, "width"), 100, 1);
  assert_near (first_box_field (&boxes, "height"), 100, 1);

  gst_element_set_state (pipeline, GST_STATE_NULL);
  gst_object_unref (pipeline);
  kill (server, SIGTERM);
  waitpid (server, NULL, 0);
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  g_autofree gchar *server = g_find_program_in_path ("Xvfb");
  g_autofree gchar *mouse = g_find_program_in_path ("xdotool");
  g_autoptr (GstElementFactory) sink = gst_element_factory_find ("ximagesink");

  if (!server || !mouse || !sink) {
    fputs ("This test needs Xvfb, xdotool and ximagesink\n", stderr);
    _exit (SKIPPED);
  }
  tcase_add_test (tests, a_drag_in_the_window_adds_a_target);
}
