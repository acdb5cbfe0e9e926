/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionmeta.h"

static void
gst_motion_boxes_meta_free (GstMeta *meta, GstBuffer *buffer)
{
  g_free (((GstMotionBoxesMeta *) meta)->boxes);
  g_free (((GstMotionBoxesMeta *) meta)->particles);
}

static void
resize_rect (const GstMotionResize *resize, MotionRect *rect)
{
  gst_motion_resize_vector (resize, &rect->x, &rect->y);
  gst_motion_resize_vector (resize, &rect->width, &rect->height);
}

static gboolean
gst_motion_boxes_meta_transform (GstBuffer *dest, GstMeta *meta,
    GstBuffer *buffer, GQuark type, gpointer data)
{
  const GstMotionBoxesMeta *source = (GstMotionBoxesMeta *) meta;
  GstMotionResize resize;

  if (!gst_motion_resize_init (
          &resize, source->width, source->height, type, data))
    return FALSE;

  GstMotionBoxesMeta *copy = gst_buffer_add_motion_boxes_meta (
      dest, resize.width, resize.height, source->boxes, source->n_boxes);
  if (!copy)
    return FALSE;

  for (guint i = 0; i < copy->n_boxes; i++) {
    resize_rect (&resize, &copy->boxes[i].rect);
    resize_rect (&resize, &copy->boxes[i].velocity);
    resize_rect (&resize, &copy->boxes[i].sigma);
    resize_rect (&resize, &copy->boxes[i].measured);
  }
  gst_motion_boxes_meta_set_particles (
      copy, source->particles, source->n_particles);
  for (guint i = 0; i < copy->n_particles; i++)
    resize_rect (&resize, &copy->particles[i].rect);
  return TRUE;
}

static GstMotionMetaKind kind = { "GstMotionBoxesMeta", "GstMotionBoxesMetaAPI",
  sizeof (GstMotionBoxesMeta), gst_motion_boxes_meta_free,
  gst_motion_boxes_meta_transform };

GType
gst_motion_boxes_meta_api_get_type (void)
{
  return gst_motion_meta_kind_get_api (&kind);
}

const GstMetaInfo *
gst_motion_boxes_meta_get_info (void)
{
  return gst_motion_meta_kind_get_info (&kind);
}

GstMotionBoxesMeta *
gst_buffer_get_motion_boxes_meta (GstBuffer *buffer)
{
  return (GstMotionBoxesMeta *) gst_buffer_get_meta (
      buffer, GST_MOTION_BOXES_META_API_TYPE);
}

GstMotionBoxesMeta *
gst_buffer_add_motion_boxes_meta (GstBuffer *buffer, gint width, gint height,
    const MotionBox *boxes, guint n_boxes)
{
  g_return_val_if_fail (gst_buffer_is_writable (buffer), NULL);
  g_return_val_if_fail (boxes != NULL || n_boxes == 0, NULL);

  MotionBox *copy = g_memdup2 (boxes, n_boxes * sizeof (MotionBox));
  GstMotionBoxesMeta *meta = gst_motion_meta_kind_replace (&kind, buffer);

  meta->width = width;
  meta->height = height;
  meta->boxes = copy;
  meta->n_boxes = n_boxes;
  return meta;
}

void
gst_motion_boxes_meta_set_particles (GstMotionBoxesMeta *meta,
    const MotionParticle *particles, guint n_particles)
{
  g_return_if_fail (meta != NULL);
  g_return_if_fail (particles != NULL || n_particles == 0);

  MotionParticle *copy =
      g_memdup2 (particles, n_particles * sizeof (MotionParticle));

  g_free (meta->particles);
  meta->particles = copy;
  meta->n_particles = n_particles;
}

GBytes *
gst_motion_boxes_meta_dup_boxes (const GstMotionBoxesMeta *meta)
{
  g_return_val_if_fail (meta != NULL, NULL);

  return g_bytes_new (meta->boxes, meta->n_boxes * sizeof (MotionBox));
}

GBytes *
gst_motion_boxes_meta_dup_particles (const GstMotionBoxesMeta *meta)
{
  g_return_val_if_fail (meta != NULL, NULL);

  return g_bytes_new (
      meta->particles, meta->n_particles * sizeof (MotionParticle));
}
