/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionmeta.h"

#include <math.h>

static void
gst_motion_points_meta_free (GstMeta *meta, GstBuffer *buffer)
{
  g_free (((GstMotionPointsMeta *) meta)->points);
}

static gboolean
gst_motion_points_meta_transform (GstBuffer *dest, GstMeta *meta,
    GstBuffer *buffer, GQuark type, gpointer data)
{
  const GstMotionPointsMeta *source = (GstMotionPointsMeta *) meta;
  GstMotionResize resize;

  if (!gst_motion_resize_init (
          &resize, source->width, source->height, type, data))
    return FALSE;

  gdouble span = source->span;
  GstMotionPointsMeta *copy = gst_buffer_add_motion_points_meta (
      dest, resize.width, resize.height, source->points, source->n_points);
  if (!copy)
    return FALSE;

  copy->span = span;
  for (guint i = 0; i < copy->n_points; i++) {
    MotionPoint *point = &copy->points[i];

    gst_motion_resize_position (&resize, &point->x, &point->y);
    gst_motion_resize_vector (&resize, &point->dx, &point->dy);
    if (point->filtered) {
      gst_motion_resize_position (
          &resize, &point->measured.x, &point->measured.y);
      gst_motion_resize_vector (
          &resize, &point->velocity.x, &point->velocity.y);
      gst_motion_resize_vector (&resize, &point->sigma.x, &point->sigma.y);
    }
  }
  return TRUE;
}

static GstMotionMetaKind kind = { "GstMotionPointsMeta",
  "GstMotionPointsMetaAPI", sizeof (GstMotionPointsMeta),
  gst_motion_points_meta_free, gst_motion_points_meta_transform };

GType
gst_motion_points_meta_api_get_type (void)
{
  return gst_motion_meta_kind_get_api (&kind);
}

const GstMetaInfo *
gst_motion_points_meta_get_info (void)
{
  return gst_motion_meta_kind_get_info (&kind);
}

GstMotionPointsMeta *
gst_buffer_get_motion_points_meta (GstBuffer *buffer)
{
  return (GstMotionPointsMeta *) gst_buffer_get_meta (
      buffer, GST_MOTION_POINTS_META_API_TYPE);
}

GstMotionPointsMeta *
gst_buffer_add_motion_points_meta (GstBuffer *buffer, gint width, gint height,
    const MotionPoint *points, guint n_points)
{
  g_return_val_if_fail (gst_buffer_is_writable (buffer), NULL);
  g_return_val_if_fail (points != NULL || n_points == 0, NULL);

  /* First, since the points may belong to the meta being replaced. */
  MotionPoint *copy = g_memdup2 (points, n_points * sizeof (MotionPoint));
  GstMotionPointsMeta *meta = gst_motion_meta_kind_replace (&kind, buffer);

  meta->width = width;
  meta->height = height;
  meta->points = copy;
  meta->n_points = n_points;
  meta->span = NAN;
  return meta;
}

GBytes *
gst_motion_points_meta_dup_points (const GstMotionPointsMeta *meta)
{
  g_return_val_if_fail (meta != NULL, NULL);

  return g_bytes_new (meta->points, meta->n_points * sizeof (MotionPoint));
}
