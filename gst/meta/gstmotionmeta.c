/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionmeta.h"

#include <gst/video/video.h>
#include <math.h>
#include <string.h>

/* Rounding a size to even numbers changes its shape by up to this many pixels.
 */
#define SHAPE_TOLERANCE 2.0

GType
gst_motion_meta_kind_get_api (GstMotionMetaKind *kind)
{
  static const gchar *tags[] = { GST_META_TAG_VIDEO_STR,
    GST_META_TAG_VIDEO_SIZE_STR, GST_META_TAG_VIDEO_ORIENTATION_STR, NULL };

  if (g_once_init_enter (&kind->api))
    g_once_init_leave (
        &kind->api, gst_meta_api_type_register (kind->api_name, tags));
  return kind->api;
}

static gboolean
zero_fields (GstMeta *meta, gpointer params, GstBuffer *buffer)
{
  memset (meta + 1, 0, meta->info->size - sizeof (GstMeta));
  return TRUE;
}

static const GstMetaInfo *
register_info (GstMotionMetaKind *kind)
{
  GType api = gst_motion_meta_kind_get_api (kind);

#if GST_CHECK_VERSION(1, 24, 0)
  GstMetaInfo *info = gst_meta_info_new (api, kind->name, kind->size);

  info->init_func = zero_fields;
  info->free_func = kind->free;
  info->transform_func = kind->transform;
  gst_motion_meta_info_set_serializers (info);
  return gst_meta_info_register (info);
#else
  return gst_meta_register (
      api, kind->name, kind->size, zero_fields, kind->free, kind->transform);
#endif
}

const GstMetaInfo *
gst_motion_meta_kind_get_info (GstMotionMetaKind *kind)
{
  if (g_once_init_enter (&kind->info))
    g_once_init_leave (&kind->info, register_info (kind));
  return kind->info;
}

void
gst_motion_init (void)
{
  gst_motion_points_meta_get_info ();
  gst_motion_flow_meta_get_info ();
  gst_motion_boxes_meta_get_info ();
  gst_motion_poses_meta_get_info ();
  gst_motion_egomotion_meta_get_info ();
  gst_motion_mask_meta_get_info ();
}

gpointer
gst_motion_meta_kind_replace (GstMotionMetaKind *kind, GstBuffer *buffer)
{
  GstMeta *old =
      gst_buffer_get_meta (buffer, gst_motion_meta_kind_get_api (kind));

  if (old)
    gst_buffer_remove_meta (buffer, old);
  return gst_buffer_add_meta (
      buffer, gst_motion_meta_kind_get_info (kind), NULL);
}

static gdouble
display_aspect (const GstVideoInfo *info)
{
  return (gdouble) info->width * info->par_n /
      ((gdouble) info->height * info->par_d);
}

gboolean
gst_motion_resize_init (GstMotionResize *resize, gint width, gint height,
    GQuark type, gconstpointer data)
{
  *resize = (GstMotionResize){ width, height, 1, 1 };
  if (GST_META_TRANSFORM_IS_COPY (type))
    return TRUE;
  if (!GST_VIDEO_META_TRANSFORM_IS_SCALE (type))
    return FALSE;

  const GstVideoMetaTransform *scale = data;
  const GstVideoInfo *in = scale->in_info, *out = scale->out_info;
  if (in->width != width || in->height != height)
    return FALSE;

  /* To change the shape, a scaler either stretches or adds borders, and does
   * not say which. */
  gdouble stretch = display_aspect (out) / display_aspect (in);
  gdouble borders = stretch > 1 ? out->width * (1 - 1 / stretch)
                                : out->height * (1 - stretch);
  if (borders > SHAPE_TOLERANCE)
    return FALSE;

  *resize = (GstMotionResize){ out->width, out->height,
    (gdouble) out->width / width, (gdouble) out->height / height };
  return TRUE;
}
