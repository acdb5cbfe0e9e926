/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotioncoverage.h"

#include "gstmotionprivatemeta.h"

typedef struct {
  GstMeta meta;
  GstMotionCoverage coverage;
} CoverageMeta;

/* Cells are shares of the picture, so scaling leaves them as they are. */
static gboolean
transform_meta (GstBuffer *dest, GstMeta *meta, GstBuffer *buffer, GQuark type,
    gpointer data)
{
  if (!GST_META_TRANSFORM_IS_COPY (type) &&
      !GST_VIDEO_META_TRANSFORM_IS_SCALE (type))
    return FALSE;
  gst_motion_coverage_attach (dest, ((CoverageMeta *) meta)->coverage);
  return TRUE;
}

static GstMotionPrivateKind kind = { "GstMotionCoverageMeta",
  "GstMotionCoverageMetaAPI", sizeof (CoverageMeta), NULL, transform_meta };

void
gst_motion_coverage_attach (GstBuffer *buffer, GstMotionCoverage coverage)
{
  CoverageMeta *meta = gst_motion_private_meta_replace (&kind, buffer);

  meta->coverage = coverage;
}

const GstMotionCoverage *
gst_motion_coverage_get (GstBuffer *buffer)
{
  const CoverageMeta *meta = gst_motion_private_meta_get (&kind, buffer);

  return meta ? &meta->coverage : NULL;
}
