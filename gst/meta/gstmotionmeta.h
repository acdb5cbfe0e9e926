/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the metas share. */

#pragma once

#include <gst/motion/motion.h>

/* How a picture is carried into another buffer. */
typedef struct {
  gint width; /* Its new size. */
  gint height;
  gdouble scale_x;
  gdouble scale_y;
} GstMotionResize;

/* Each kind has one of these, in static storage. */
typedef struct {
  const gchar *name;
  const gchar *api_name;
  gsize size;
  GstMetaFreeFunction free;
  GstMetaTransformFunction transform;

  gsize api;
  const GstMetaInfo *info;
} GstMotionMetaKind;

GType gst_motion_meta_kind_get_api (GstMotionMetaKind *kind);
const GstMetaInfo *gst_motion_meta_kind_get_info (GstMotionMetaKind *kind);

#if GST_CHECK_VERSION(1, 24, 0)
void gst_motion_meta_info_set_serializers (GstMetaInfo *info);
#endif

/* Adds a zeroed meta in place of any that the buffer has. */
gpointer gst_motion_meta_kind_replace (
    GstMotionMetaKind *kind, GstBuffer *buffer);

/* Reads a transform function's arguments for a meta about a picture of the
 * given size. FALSE if the meta cannot follow, and must be dropped. */
gboolean gst_motion_resize_init (GstMotionResize *resize, gint width,
    gint height, GQuark type, gconstpointer data);

/* For positions measured from the centre of the first pixel. */
static inline gdouble
gst_motion_scale_position (gdouble position, gdouble scale)
{
  return scale == 1 ? position : (position + 0.5) * scale - 0.5;
}

static inline void
gst_motion_resize_position (const GstMotionResize *resize, gfloat *x, gfloat *y)
{
  *x = gst_motion_scale_position (*x, resize->scale_x);
  *y = gst_motion_scale_position (*y, resize->scale_y);
}

static inline void
gst_motion_resize_vector (const GstMotionResize *resize, gfloat *x, gfloat *y)
{
  *x *= resize->scale_x;
  *y *= resize->scale_y;
}
