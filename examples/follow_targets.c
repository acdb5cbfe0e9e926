/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Reads boxes from appsink, and changes particletrack's targets while playing.
 *
 *   cc follow_targets.c \
 *     $(pkg-config --cflags --libs gstreamer-motion-1.0 gstreamer-app-1.0) */

#include <gst/app/gstappsink.h>
#include <gst/motion/motion.h>

#define PIPELINE                                                       \
  "motiontestsrc num-buffers=30 ! video/x-raw,width=640,height=360 ! " \
  "particletrack name=tracker ! appsink name=sink sync=false max-buffers=1"

static void
print_boxes (guint frame, GstBuffer *buffer)
{
  const GstMotionBoxesMeta *meta = gst_buffer_get_motion_boxes_meta (buffer);

  for (guint i = 0; meta && i < meta->n_boxes; i++) {
    const MotionBox *box = &meta->boxes[i];

    g_print ("frame %u: target %d %s at %.0f,%.0f\n", frame, box->id,
        motion_state_name (box->state), box->rect.x, box->rect.y);
  }
}

/* Any thread may ask; the tracker acts on its next frame. */
static gint
add_target (
    GstElement *tracker, gdouble x, gdouble y, gdouble width, gdouble height)
{
  gint id;

  g_signal_emit_by_name (tracker, "add-target", x, y, width, height, &id);
  return id;
}

static gboolean
play (GstElement *pipeline, GError **error)
{
  g_autoptr (GstElement) tracker =
      gst_bin_get_by_name (GST_BIN (pipeline), "tracker");
  g_autoptr (GstElement) sink =
      gst_bin_get_by_name (GST_BIN (pipeline), "sink");
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  gint first = add_target (tracker, 170, 228, 108, 72);

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  for (guint frame = 0;;) {
    g_autoptr (GstMessage) failure =
        gst_bus_pop_filtered (bus, GST_MESSAGE_ERROR);
    if (failure) {
      gst_message_parse_error (failure, error, NULL);
      return FALSE;
    }
    if (gst_app_sink_is_eos (GST_APP_SINK (sink)))
      return TRUE;

    g_autoptr (GstSample) sample =
        gst_app_sink_try_pull_sample (GST_APP_SINK (sink), GST_SECOND / 10);
    if (!sample)
      continue;

    print_boxes (frame++, gst_sample_get_buffer (sample));
    if (frame == 10)
      add_target (tracker, 489, 168, 72, 72);
    if (frame == 20)
      g_signal_emit_by_name (tracker, "remove-target", first);
  }
}

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;

  gst_init (&argc, &argv);
  g_autoptr (GstElement) pipeline = gst_parse_launch (PIPELINE, &error);

  if (!error) {
    play (pipeline, &error);
    gst_element_set_state (pipeline, GST_STATE_NULL);
  }
  if (error)
    g_printerr ("%s\n", error->message);
  return error != NULL;
}
