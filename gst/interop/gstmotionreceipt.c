/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionreceipt.h"

#include "gstmotionanalytics.h"
#include "gstmotionprivatemeta.h"
#include "gstmotionregions.h"

typedef struct {
  GstMeta meta;
  GHashTable *types; /* Region id to type, or to 0 for a box with no region. */
  gboolean was_scaled;
} Receipt;

static void set_receipt (
    GstBuffer *buffer, GHashTable *types, gboolean was_scaled);

static void
free_receipt (GstMeta *meta, GstBuffer *buffer)
{
  g_hash_table_unref (((Receipt *) meta)->types);
}

static gboolean
transform_receipt (GstBuffer *dest, GstMeta *meta, GstBuffer *buffer,
    GQuark type, gpointer data)
{
  const Receipt *receipt = (Receipt *) meta;

  set_receipt (dest, g_hash_table_ref (receipt->types),
      receipt->was_scaled || !GST_META_TRANSFORM_IS_COPY (type));
  return TRUE;
}

static GstMotionPrivateKind kind = { "GstMotionReceiptMeta",
  "GstMotionReceiptMetaAPI", sizeof (Receipt), free_receipt,
  transform_receipt };

/* Takes `types`, which copies of the buffer share and nobody changes. */
static void
set_receipt (GstBuffer *buffer, GHashTable *types, gboolean was_scaled)
{
  Receipt *receipt = gst_motion_private_meta_replace (&kind, buffer);

  receipt->types = types;
  receipt->was_scaled = was_scaled;
}

void
gst_motion_receipt_write (GstBuffer *buffer, const GstMotionBoxesMeta *meta)
{
  GHashTable *types = g_hash_table_new (NULL, NULL);

  for (guint i = 0; i < meta->n_boxes; i++) {
    GstVideoRegionOfInterestMeta region;
    gboolean has_region = gst_motion_region_update (&region, meta, i);

    g_hash_table_insert (types, GINT_TO_POINTER (region.id),
        GUINT_TO_POINTER (has_region ? region.roi_type : 0));
  }
  set_receipt (buffer, types, FALSE);
}

gboolean
gst_motion_receipt_drop_stale (GstBuffer *buffer, gint width, gint height)
{
  const GstMotionBoxesMeta *meta = gst_buffer_get_motion_boxes_meta (buffer);
  Receipt *receipt = gst_motion_private_meta_get (&kind, buffer);

  if (!receipt ||
      (meta ? meta->width == width && meta->height == height
            : !receipt->was_scaled))
    return FALSE;

  g_autoptr (GHashTable) stale = g_hash_table_new (NULL, NULL);
  g_autoptr (GHashTable) ids_met = g_hash_table_new (NULL, NULL);
  GstVideoRegionOfInterestMeta *region;
  gpointer state = NULL;

  /* A later detector's region may be like one of ours, but comes after it. */
  while ((region = (gpointer) gst_buffer_iterate_meta_filtered (
              buffer, &state, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE))) {
    gpointer id = GINT_TO_POINTER (region->id);
    GQuark type = GPOINTER_TO_UINT (g_hash_table_lookup (receipt->types, id));

    if (type != 0 && type == region->roi_type && g_hash_table_add (ids_met, id))
      g_hash_table_add (stale, region);
  }
  gst_motion_regions_remove (buffer, stale);
  gst_motion_analytics_drop_tracks (buffer, receipt->types);
  gst_buffer_remove_meta (buffer, &receipt->meta);
  return g_hash_table_size (stale) > 0;
}
