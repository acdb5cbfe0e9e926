/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionregions.h"

#include <math.h>

/* Scaling a region truncates it, and magnifies its rounding. */
#define SCALING_SLACK 8

static gboolean
clip_span (
    gdouble start, gdouble length, gint limit, guint *first, guint *count)
{
  if (!(start < limit && start + length > 0 && length > 0))
    return FALSE;

  *first = (guint) CLAMP (round (start), 0, limit - 1);
  *count = (guint) CLAMP (round (start + length), *first + 1, limit) - *first;
  return TRUE;
}

gboolean
gst_motion_region_set_rect (GstVideoRegionOfInterestMeta *region,
    MotionRect rect, gint width, gint height)
{
  guint x, y, w, h;

  if (!clip_span (rect.x, rect.width, width, &x, &w) ||
      !clip_span (rect.y, rect.height, height, &y, &h))
    return FALSE;

  region->x = x;
  region->y = y;
  region->w = w;
  region->h = h;
  return TRUE;
}

static gint
region_id (const GstMotionBoxesMeta *meta, guint index)
{
  return meta->boxes[index].id >= 0 ? meta->boxes[index].id : -1 - (gint) index;
}

static gboolean
describe_box (const GstMotionBoxesMeta *meta, guint index,
    GstVideoRegionOfInterestMeta *region)
{
  const MotionBox *box = &meta->boxes[index];

  region->id = region_id (meta, index);
  region->roi_type =
      box->label ? box->label : g_quark_from_static_string ("object");
  return box->state != MOTION_STATE_LOST &&
      gst_motion_region_set_rect (region, box->rect, meta->width, meta->height);
}

void
gst_motion_region_add (
    GstBuffer *buffer, const GstMotionBoxesMeta *meta, guint index)
{
  GstVideoRegionOfInterestMeta wanted;

  if (describe_box (meta, index, &wanted))
    gst_buffer_add_video_region_of_interest_meta_id (
        buffer, wanted.roi_type, wanted.x, wanted.y, wanted.w, wanted.h)
        ->id = wanted.id;
}

/* Converters strip a region's parameters, so ours cannot carry a mark. */
gboolean
gst_motion_region_is_ours (
    const GstVideoRegionOfInterestMeta *region, const GstMotionBoxesMeta *meta)
{
  for (guint i = 0; meta && i < meta->n_boxes; i++) {
    GstVideoRegionOfInterestMeta ours;

    if (region_id (meta, i) == region->id && describe_box (meta, i, &ours) &&
        ours.roi_type == region->roi_type &&
        fabs ((gdouble) ours.x - region->x) <= SCALING_SLACK &&
        fabs ((gdouble) ours.y - region->y) <= SCALING_SLACK)
      return TRUE;
  }
  return FALSE;
}

static gboolean
remove_if_ours (GstBuffer *buffer, GstMeta **meta, gpointer boxes)
{
  if ((*meta)->info->api == GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE &&
      gst_motion_region_is_ours ((GstVideoRegionOfInterestMeta *) *meta, boxes))
    *meta = NULL;
  return TRUE;
}

GstMotionBoxesMeta *
gst_motion_attach_boxes (GstBuffer *buffer, gint width, gint height,
    const MotionBox *boxes, guint n_boxes)
{
  gst_buffer_foreach_meta (
      buffer, remove_if_ours, gst_buffer_get_motion_boxes_meta (buffer));

  GstMotionBoxesMeta *meta =
      gst_buffer_add_motion_boxes_meta (buffer, width, height, boxes, n_boxes);
  for (guint i = 0; i < n_boxes; i++)
    gst_motion_region_add (buffer, meta, i);
  return meta;
}
