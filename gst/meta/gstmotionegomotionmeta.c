/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionmeta.h"

#include <math.h>

static gboolean
gst_motion_egomotion_meta_transform (GstBuffer *dest, GstMeta *meta,
    GstBuffer *buffer, GQuark type, gpointer data)
{
  const GstMotionEgomotionMeta source = *(GstMotionEgomotionMeta *) meta;
  GstMotionResize resize;

  if (!gst_motion_resize_init (
          &resize, source.width, source.height, type, data))
    return FALSE;

  MotionCameraMotion motion = motion_camera_motion_scaled (
      &source.motion, resize.scale_x, resize.scale_y);
  GstMotionEgomotionMeta *copy = gst_buffer_add_motion_egomotion_meta (
      dest, resize.width, resize.height, &motion);

  if (copy)
    copy->span = source.span;
  return copy != NULL;
}

static GstMotionMetaKind kind = { "GstMotionEgomotionMeta",
  "GstMotionEgomotionMetaAPI", sizeof (GstMotionEgomotionMeta), NULL,
  gst_motion_egomotion_meta_transform };

GType
gst_motion_egomotion_meta_api_get_type (void)
{
  return gst_motion_meta_kind_get_api (&kind);
}

const GstMetaInfo *
gst_motion_egomotion_meta_get_info (void)
{
  return gst_motion_meta_kind_get_info (&kind);
}

GstMotionEgomotionMeta *
gst_buffer_get_motion_egomotion_meta (GstBuffer *buffer)
{
  return (GstMotionEgomotionMeta *) gst_buffer_get_meta (
      buffer, GST_MOTION_EGOMOTION_META_API_TYPE);
}

GstMotionEgomotionMeta *
gst_buffer_add_motion_egomotion_meta (GstBuffer *buffer, gint width,
    gint height, const MotionCameraMotion *motion)
{
  g_return_val_if_fail (gst_buffer_is_writable (buffer), NULL);
  g_return_val_if_fail (width > 0 && height > 0 && motion != NULL, NULL);

  /* It may belong to the meta that is about to be replaced. */
  MotionCameraMotion copy = *motion;
  GstMotionEgomotionMeta *meta = gst_motion_meta_kind_replace (&kind, buffer);

  meta->width = width;
  meta->height = height;
  meta->motion = copy;
  meta->span = NAN;
  return meta;
}
