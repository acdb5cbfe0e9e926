/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionorientation.h"

#include "gstmotionneighbours.h"

void
gst_motion_orientation_clear (GstMotionOrientation *orientation)
{
  g_clear_pointer (&orientation->turn, g_free);
  orientation->checked = FALSE;
}

void
gst_motion_orientation_watch (
    GstMotionOrientation *orientation, GstEvent *event)
{
  g_autofree gchar *tag = NULL;
  GstTagList *tags;

  if (GST_EVENT_TYPE (event) == GST_EVENT_STREAM_START)
    gst_motion_orientation_clear (orientation);
  if (GST_EVENT_TYPE (event) != GST_EVENT_TAG)
    return;

  gst_event_parse_tag (event, &tags);
  if (!gst_tag_list_get_string (tags, GST_TAG_IMAGE_ORIENTATION, &tag))
    return;
  g_free (orientation->turn);
  orientation->turn =
      g_str_equal (tag, "rotate-0") ? NULL : g_steal_pointer (&tag);
}

void
gst_motion_orientation_check (
    GstMotionOrientation *orientation, GstPad *sinkpad)
{
  if (!orientation->turn || orientation->checked)
    return;

  /* GStreamer 1.22.0's videoflip leaves the tag as it was. */
  if (!gst_motion_neighbours_turn_picture (sinkpad))
    GST_ELEMENT_WARNING (GST_PAD_PARENT (sinkpad), STREAM, FORMAT,
        ("The video is tagged %s, so players show it turned, but positions and "
         "lenses apply here to the picture as it is stored. Put \"videoflip "
         "video-direction=auto\" before this element.",
            orientation->turn),
        (NULL));
  orientation->checked = TRUE;
}
