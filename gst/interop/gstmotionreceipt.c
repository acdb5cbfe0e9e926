/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionreceipt.h"

#include "gstmotionanalytics.h"
#include "gstmotionregions.h"

typedef struct {
  GstMeta meta;
  GHashTable *types; /* Region id to type, or to 0 for a box with no region. */
  gboolean was_scaled;
} Receipt;

static const GstMetaInfo *get_info (void);

static Receipt *
get_receipt (GstBuffer *buffer)
{
  return (Receipt *) gst_buffer_get_meta (buffer, get_info ()->api);
}

/* Takes `types`, which copies of the buffer share and nobody changes. */
static void
set_receipt (GstBuffer *buffer, GHashTable *types, gboolean was_scaled)
{
  Receipt *receipt = get_receipt (buffer);

  if (receipt)
    g_hash_table_unref (receipt->types);
  else
    receipt = (Receipt *) gst_buffer_add_meta (buffer, get_info (), NULL);
  receipt->types = types;
  receipt->was_scaled = was_scaled;
}

static gboolean
init_receipt (GstMeta *meta, gpointer params, GstBuffer *buffer)
{
  ((Receipt *) meta)->types = NULL;
  return TRUE;
}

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

/* With a region's tags, it is kept and dropped whenever the regions are. */
static const GstMetaInfo *
get_info (void)
{
  static const gchar *tags[] = { GST_META_TAG_VIDEO_STR,
    GST_META_TAG_VIDEO_SIZE_STR, GST_META_TAG_VIDEO_ORIENTATION_STR, NULL };
  static const GstMetaInfo *info;

  if (g_once_init_enter (&info))
    g_once_init_leave (&info,
        gst_meta_register (
            gst_meta_api_type_register ("GstMotionReceiptMetaAPI", tags),
            "GstMotionReceiptMeta", sizeof (Receipt), init_receipt,
            free_receipt, transform_receipt));
  return info;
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
  Receipt *receipt = get_receipt (buffer);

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
