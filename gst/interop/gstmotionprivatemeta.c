/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionprivatemeta.h"

/* GStreamer takes a meta without an init function for a bug. */
static gboolean
init_meta (GstMeta *meta, gpointer params, GstBuffer *buffer)
{
  return TRUE;
}

gpointer
gst_motion_private_meta_get (GstMotionPrivateKind *kind, GstBuffer *buffer)
{
  static const gchar *tags[] = { GST_META_TAG_VIDEO_STR,
    GST_META_TAG_VIDEO_SIZE_STR, GST_META_TAG_VIDEO_ORIENTATION_STR, NULL };

  if (g_once_init_enter (&kind->info))
    g_once_init_leave (&kind->info,
        gst_meta_register (gst_meta_api_type_register (kind->api_name, tags),
            kind->name, kind->size, init_meta, kind->free, kind->transform));
  return gst_buffer_get_meta (buffer, kind->info->api);
}

gpointer
gst_motion_private_meta_replace (GstMotionPrivateKind *kind, GstBuffer *buffer)
{
  GstMeta *old = gst_motion_private_meta_get (kind, buffer);

  if (old)
    gst_buffer_remove_meta (buffer, old);
  return gst_buffer_add_meta (buffer, kind->info, NULL);
}
