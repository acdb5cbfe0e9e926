/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionmeta.h"

static void
gst_motion_mask_meta_free (GstMeta *meta, GstBuffer *buffer)
{
  motion_mask_unref (((GstMotionMaskMeta *) meta)->mask);
}

static gboolean
gst_motion_mask_meta_transform (GstBuffer *dest, GstMeta *meta,
    GstBuffer *buffer, GQuark type, gpointer data)
{
  const GstMotionMaskMeta *source = (GstMotionMaskMeta *) meta;
  GstMotionResize resize;

  if (!gst_motion_resize_init (
          &resize, source->width, source->height, type, data))
    return FALSE;

  g_autoptr (MotionMask) mask =
      resize.width == source->width && resize.height == source->height
      ? motion_mask_ref (source->mask)
      : motion_mask_new_scaled (
            source->mask, resize.width, resize.height, NULL);

  return mask && gst_buffer_add_motion_mask_meta (dest, mask);
}

static GstMotionMetaKind kind = { "GstMotionMaskMeta", "GstMotionMaskMetaAPI",
  sizeof (GstMotionMaskMeta), gst_motion_mask_meta_free,
  gst_motion_mask_meta_transform };

GType
gst_motion_mask_meta_api_get_type (void)
{
  return gst_motion_meta_kind_get_api (&kind);
}

const GstMetaInfo *
gst_motion_mask_meta_get_info (void)
{
  return gst_motion_meta_kind_get_info (&kind);
}

GstMotionMaskMeta *
gst_buffer_get_motion_mask_meta (GstBuffer *buffer)
{
  return (GstMotionMaskMeta *) gst_buffer_get_meta (
      buffer, GST_MOTION_MASK_META_API_TYPE);
}

GstMotionMaskMeta *
gst_buffer_add_motion_mask_meta (GstBuffer *buffer, MotionMask *mask)
{
  g_return_val_if_fail (gst_buffer_is_writable (buffer), NULL);
  g_return_val_if_fail (mask != NULL, NULL);

  const MotionFieldLayout *layout =
      motion_mask_get_layout (motion_mask_ref (mask));
  GstMotionMaskMeta *meta = gst_motion_meta_kind_replace (&kind, buffer);

  meta->width = layout->frame_width;
  meta->height = layout->frame_height;
  meta->mask = mask;
  return meta;
}

GBytes *
gst_motion_mask_meta_dup_pixels (const GstMotionMaskMeta *meta)
{
  g_return_val_if_fail (meta != NULL, NULL);

  gsize width = meta->width, size = width * meta->height;
  guint8 *pixels = g_try_malloc (size);
  if (!pixels)
    return NULL;

  for (gint y = 0; y < meta->height; y++)
    motion_mask_sample_row (meta->mask, y, pixels + y * width);
  return g_bytes_new_take (pixels, size);
}
