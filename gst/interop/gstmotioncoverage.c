/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotioncoverage.h"

#include <gst/video/video.h>

typedef struct {
  GstMeta meta;
  GstMotionCoverage coverage;
} CoverageMeta;

static gboolean
init_meta (GstMeta *meta, gpointer params, GstBuffer *buffer)
{
  ((CoverageMeta *) meta)->coverage = (GstMotionCoverage){ 0 };
  return TRUE;
}

/* Cells are shares of the picture, so scaling leaves them as they are. */
static gboolean
transform_meta (GstBuffer *dest, GstMeta *meta, GstBuffer *buffer, GQuark type,
    gpointer data)
{
  if (!GST_META_TRANSFORM_IS_COPY (type) &&
      !GST_VIDEO_META_TRANSFORM_IS_SCALE (type))
    return FALSE;
  gst_motion_coverage_attach (dest, &((CoverageMeta *) meta)->coverage);
  return TRUE;
}

static const GstMetaInfo *
get_info (void)
{
  static const gchar *tags[] = { GST_META_TAG_VIDEO_STR,
    GST_META_TAG_VIDEO_SIZE_STR, GST_META_TAG_VIDEO_ORIENTATION_STR, NULL };
  static const GstMetaInfo *info;

  if (g_once_init_enter (&info))
    g_once_init_leave (&info,
        gst_meta_register (
            gst_meta_api_type_register ("GstMotionCoverageMetaAPI", tags),
            "GstMotionCoverageMeta", sizeof (CoverageMeta), init_meta, NULL,
            transform_meta));
  return info;
}

void
gst_motion_coverage_attach (
    GstBuffer *buffer, const GstMotionCoverage *coverage)
{
  GstMeta *meta = gst_buffer_get_meta (buffer, get_info ()->api);

  if (!meta)
    meta = gst_buffer_add_meta (buffer, get_info (), NULL);
  ((CoverageMeta *) meta)->coverage = *coverage;
}

const GstMotionCoverage *
gst_motion_coverage_get (GstBuffer *buffer)
{
  GstMeta *meta = gst_buffer_get_meta (buffer, get_info ()->api);

  return meta ? &((CoverageMeta *) meta)->coverage : NULL;
}
