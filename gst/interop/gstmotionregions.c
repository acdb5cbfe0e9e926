/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionregions.h"

#include "gstmotionanalytics.h"
#include "gstmotionreceipt.h"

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

MotionRect
gst_motion_region_get_rect (const GstVideoRegionOfInterestMeta *region)
{
  /* cvtracker wraps a negative x or y into the unsigned field. */
  return (
      MotionRect){ (gint) region->x, (gint) region->y, region->w, region->h };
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

gboolean
gst_motion_region_update (GstVideoRegionOfInterestMeta *region,
    const GstMotionBoxesMeta *meta, guint index)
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

  if (gst_motion_region_update (&wanted, meta, index))
    gst_buffer_add_video_region_of_interest_meta_id (
        buffer, wanted.roi_type, wanted.x, wanted.y, wanted.w, wanted.h)
        ->id = wanted.id;
}

/* Converters strip a region's parameters, so ours cannot carry a mark. */
static gboolean
stands_for (const GstVideoRegionOfInterestMeta *region,
    const GstMotionBoxesMeta *meta, guint index)
{
  GstVideoRegionOfInterestMeta ours;

  return region_id (meta, index) == region->id &&
      gst_motion_region_update (&ours, meta, index) &&
      ours.roi_type == region->roi_type &&
      fabs ((gdouble) ours.x - region->x) <= SCALING_SLACK &&
      fabs ((gdouble) ours.y - region->y) <= SCALING_SLACK;
}

GPtrArray *
gst_motion_regions_sort (GstBuffer *buffer, const GstMotionBoxesMeta *meta)
{
  guint n_boxes = meta ? meta->n_boxes : 0, next = 0;
  GPtrArray *regions = g_ptr_array_new ();
  gpointer state = NULL, region;

  g_ptr_array_set_size (regions, (gint) n_boxes);
  while ((region = gst_buffer_iterate_meta_filtered (
              buffer, &state, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE))) {
    guint tried = 0;

    /* Ours are mostly in the order of their boxes. */
    for (; tried < n_boxes; tried++, next = next + 1 < n_boxes ? next + 1 : 0)
      if (!regions->pdata[next] && stands_for (region, meta, next))
        break;
    if (tried < n_boxes)
      regions->pdata[next] = region;
    else
      g_ptr_array_add (regions, region);
  }
  return regions;
}

static gboolean
remove_if_listed (GstBuffer *buffer, GstMeta **meta, gpointer regions)
{
  if (g_hash_table_contains (regions, *meta))
    *meta = NULL;
  return TRUE;
}

void
gst_motion_regions_remove (GstBuffer *buffer, GHashTable *regions)
{
  if (g_hash_table_size (regions) > 0)
    gst_buffer_foreach_meta (buffer, remove_if_listed, regions);
}

GstMotionBoxesMeta *
gst_motion_attach_boxes (GstBuffer *buffer, gint width, gint height,
    const MotionBox *boxes, guint n_boxes)
{
  gst_motion_receipt_drop_stale (buffer, width, height);
  gst_motion_analytics_retract (buffer);

  const GstMotionBoxesMeta *old = gst_buffer_get_motion_boxes_meta (buffer);
  g_autoptr (GPtrArray) regions = gst_motion_regions_sort (buffer, old);
  g_autoptr (GHashTable) stale = g_hash_table_new (NULL, NULL);

  for (guint i = 0; old && i < old->n_boxes; i++)
    g_hash_table_add (stale, regions->pdata[i]);
  gst_motion_regions_remove (buffer, stale);

  GstMotionBoxesMeta *meta =
      gst_buffer_add_motion_boxes_meta (buffer, width, height, boxes, n_boxes);
  for (guint i = 0; i < n_boxes; i++)
    gst_motion_region_add (buffer, meta, i);
  gst_motion_receipt_write (buffer, meta);
  return meta;
}
