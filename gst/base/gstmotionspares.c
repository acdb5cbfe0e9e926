/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionspares.h"

#define USED g_quark_from_static_string ("GstMotionSpareUsed")

void
gst_motion_spares_clear (GstMotionSpares *spares)
{
  if (spares->pool)
    gst_buffer_pool_set_active (spares->pool, FALSE);
  gst_clear_object (&spares->pool);
}

static gboolean
make_pool (GstMotionSpares *spares, gsize size)
{
  gst_motion_spares_clear (spares);
  if (size == 0 || size > G_MAXUINT)
    return FALSE;

  spares->pool = gst_buffer_pool_new ();
  spares->size = size;

  GstStructure *config = gst_buffer_pool_get_config (spares->pool);
  gst_buffer_pool_config_set_params (config, NULL, (guint) size, 0, 0);
  return gst_buffer_pool_set_config (spares->pool, config) &&
      gst_buffer_pool_set_active (spares->pool, TRUE);
}

/* Leaves out what belongs to the model's memory, or would keep it alive. */
static gboolean
copy_meta (GstBuffer *model, GstMeta **meta, gpointer buffer)
{
  const GstMetaInfo *info = (*meta)->info;

  if (info->api == GST_VIDEO_META_API_TYPE) {
    GstVideoMeta *layout = (GstVideoMeta *) *meta;

    gst_buffer_add_video_meta_full (buffer, layout->flags, layout->format,
        layout->width, layout->height, layout->n_planes, layout->offset,
        layout->stride)
        ->alignment = layout->alignment;
  } else if (info->transform_func &&
      info->api != GST_PARENT_BUFFER_META_API_TYPE &&
      !gst_meta_api_type_has_tag (info->api, GST_META_TAG_MEMORY)) {
    info->transform_func (buffer, *meta, model, _gst_meta_transform_copy,
        &(GstMetaTransformCopy){ FALSE, 0, (gsize) -1 });
  }
  return TRUE;
}

GstBuffer *
gst_motion_spares_take (GstMotionSpares *spares, GstBuffer *model)
{
  gsize size = gst_buffer_get_size (model);
  GstBuffer *buffer;

  if ((!spares->pool || spares->size != size) && !make_pool (spares, size))
    return NULL;
  if (gst_buffer_pool_acquire_buffer (spares->pool, &buffer, NULL) !=
      GST_FLOW_OK)
    return NULL;

  /* Nobody writes the padding, which must not show what the heap held. */
  if (!gst_mini_object_get_qdata (GST_MINI_OBJECT (buffer), USED)) {
    gst_buffer_memset (buffer, 0, 0, size);
    gst_mini_object_set_qdata (
        GST_MINI_OBJECT (buffer), USED, GINT_TO_POINTER (TRUE), NULL);
  }
  gst_buffer_copy_into (buffer, model,
      GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_TIMESTAMPS, 0, (gsize) -1);
  gst_buffer_foreach_meta (model, copy_meta, buffer);
  return buffer;
}

GstBuffer *
gst_motion_spares_detach (GstMotionSpares *spares, GstBuffer *buffer)
{
  g_autoptr (GstBuffer) copy = gst_motion_spares_take (spares, buffer);
  gboolean copied = FALSE;
  GstMapInfo map;

  if (copy && gst_buffer_map (copy, &map, GST_MAP_WRITE)) {
    copied = gst_buffer_extract (buffer, 0, map.data, map.size) == map.size;
    gst_buffer_unmap (copy, &map);
  }
  if (!copied)
    return gst_buffer_make_writable (buffer);
  gst_buffer_unref (buffer);
  return g_steal_pointer (&copy);
}
