/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionmeta.h"

#include <math.h>
#include <string.h>

static void
gst_motion_flow_meta_free (GstMeta *meta, GstBuffer *buffer)
{
  motion_field_unref (((GstMotionFlowMeta *) meta)->field);
}

static gboolean
gst_motion_flow_meta_transform (GstBuffer *dest, GstMeta *meta,
    GstBuffer *buffer, GQuark type, gpointer data)
{
  const GstMotionFlowMeta *source = (GstMotionFlowMeta *) meta;
  GstMotionResize resize;

  if (!gst_motion_resize_init (
          &resize, source->width, source->height, type, data))
    return FALSE;

  gboolean same_size =
      resize.width == source->width && resize.height == source->height;
  MotionField *field = same_size ? motion_field_ref (source->field)
                                 : motion_field_new_scaled (source->field,
                                       resize.width, resize.height, NULL);
  gdouble span = source->span;
  GstMotionFlowMeta *copy =
      field ? gst_buffer_add_motion_flow_meta (dest, field) : NULL;

  if (copy)
    copy->span = span;
  motion_field_unref (field);
  return copy != NULL;
}

static GstMotionMetaKind kind = { "GstMotionFlowMeta", "GstMotionFlowMetaAPI",
  sizeof (GstMotionFlowMeta), gst_motion_flow_meta_free,
  gst_motion_flow_meta_transform };

GType
gst_motion_flow_meta_api_get_type (void)
{
  return gst_motion_meta_kind_get_api (&kind);
}

const GstMetaInfo *
gst_motion_flow_meta_get_info (void)
{
  return gst_motion_meta_kind_get_info (&kind);
}

GstMotionFlowMeta *
gst_buffer_get_motion_flow_meta (GstBuffer *buffer)
{
  return (GstMotionFlowMeta *) gst_buffer_get_meta (
      buffer, GST_MOTION_FLOW_META_API_TYPE);
}

GstMotionFlowMeta *
gst_buffer_add_motion_flow_meta (GstBuffer *buffer, MotionField *field)
{
  g_return_val_if_fail (gst_buffer_is_writable (buffer), NULL);
  g_return_val_if_fail (field != NULL, NULL);

  const MotionFieldLayout *layout =
      motion_field_get_layout (motion_field_ref (field));
  GstMotionFlowMeta *meta = gst_motion_meta_kind_replace (&kind, buffer);

  meta->width = layout->frame_width;
  meta->height = layout->frame_height;
  meta->field = field;
  meta->span = NAN;
  return meta;
}

GBytes *
gst_motion_flow_meta_dup_vectors (const GstMotionFlowMeta *meta)
{
  g_return_val_if_fail (meta != NULL, NULL);

  gsize width = meta->width, size = width * meta->height * sizeof (MotionVec2);
  MotionVec2 *vectors = g_try_malloc (size);
  if (!vectors)
    return NULL;

  for (gint y = 0; y < meta->height; y++)
    motion_field_sample_row (meta->field, y, vectors + y * width);
  return g_bytes_new_take (vectors, size);
}

GBytes *
gst_motion_flow_meta_dup_plane (const GstMotionFlowMeta *meta,
    MotionFieldPlane plane, MotionFieldLayout *layout)
{
  g_return_val_if_fail (meta != NULL && layout != NULL, NULL);

  const MotionFieldLayout *grid = motion_field_get_layout (meta->field);
  const gfloat *row = motion_field_get_plane (meta->field, plane);
  gsize row_size = grid->width * sizeof *row;
  guint8 *copy = row ? g_try_malloc_n (grid->height, row_size) : NULL;

  *layout = *grid;
  layout->stride = grid->width;
  if (!copy)
    return NULL;

  for (gint y = 0; y < grid->height; y++, row += grid->stride)
    memcpy (copy + y * row_size, row, row_size);
  return g_bytes_new_take (copy, grid->height * row_size);
}
