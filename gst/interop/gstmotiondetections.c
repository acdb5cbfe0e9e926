/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotiondetections.h"

#include "gstmotionanalytics.h"
#include "gstmotionreceipt.h"
#include "gstmotionregions.h"

typedef GstVideoRegionOfInterestMeta Region;

static const GstMotionBoxesMeta *
get_boxes (GstBuffer *buffer, gint width, gint height)
{
  const GstMotionBoxesMeta *meta = gst_buffer_get_motion_boxes_meta (buffer);

  return meta && meta->width == width && meta->height == height ? meta : NULL;
}

/* There is no standard place for it, but detectors agree on its name. */
static gfloat
get_confidence (const Region *region)
{
  static const gchar *const names[] = { "confidence", "score" };

  for (const GList *link = region->params; link; link = link->next) {
    for (gsize i = 0; i < G_N_ELEMENTS (names); i++) {
      const GValue *value = gst_structure_get_value (link->data, names[i]);

      if (value && G_VALUE_HOLDS_DOUBLE (value))
        return (gfloat) g_value_get_double (value);
      if (value && G_VALUE_HOLDS_FLOAT (value))
        return g_value_get_float (value);
    }
  }
  return 1;
}

static void
append_region (GArray *boxes, const Region *region)
{
  MotionBox box = { -1, region->roi_type, MOTION_STATE_TRACKED,
    get_confidence (region), gst_motion_region_get_rect (region) };

  g_array_append_val (boxes, box);
}

GArray *
gst_motion_detections_read_regions (GstBuffer *buffer)
{
  GArray *boxes = g_array_new (FALSE, FALSE, sizeof (MotionBox));
  gpointer state = NULL, region;

  while ((region = gst_buffer_iterate_meta_filtered (
              buffer, &state, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE)))
    append_region (boxes, region);
  gst_motion_analytics_read (
      buffer, gst_buffer_get_motion_boxes_meta (buffer), boxes);
  return boxes;
}

GArray *
gst_motion_detections_read (GstBuffer *buffer, gint width, gint height)
{
  const GstMotionBoxesMeta *meta = get_boxes (buffer, width, height);
  g_autoptr (GPtrArray) regions = gst_motion_regions_sort (buffer, meta);
  GArray *boxes =
      g_array_sized_new (FALSE, FALSE, sizeof (MotionBox), regions->len);

  if (meta)
    g_array_append_vals (boxes, meta->boxes, meta->n_boxes);
  while (boxes->len < regions->len)
    append_region (boxes, regions->pdata[boxes->len]);
  gst_motion_analytics_read (buffer, meta, boxes);
  return boxes;
}

/* A parent_id of 0 is the default, and so names no parent. */
static GHashTable *
find_parents (const GPtrArray *regions)
{
  GHashTable *parents = g_hash_table_new (NULL, NULL);
  g_autoptr (GHashTable) by_id = NULL;

  for (guint i = 0; i < regions->len; i++) {
    Region *child = regions->pdata[i];

    if (!child || child->parent_id <= 0)
      continue;
    if (!by_id) {
      by_id = g_hash_table_new (g_int_hash, g_int_equal);
      for (guint j = 0; j < regions->len; j++) {
        Region *region = regions->pdata[j];

        if (region)
          g_hash_table_insert (by_id, &region->id, region);
      }
    }

    Region *parent = g_hash_table_lookup (by_id, &child->parent_id);
    if (parent)
      g_hash_table_insert (parents, child, parent);
  }
  return parents;
}

static void
follow_parent (gpointer child, gpointer parent, gpointer unused)
{
  ((Region *) child)->parent_id = ((Region *) parent)->id;
}

static const GstMotionBoxesMeta *
replace_boxes (GstBuffer *buffer, const GstMotionBoxesMeta *old,
    const MotionRecord *result)
{
  guint n_particles = old ? old->n_particles : 0;
  g_autofree MotionParticle *particles = old
      ? g_memdup2 (old->particles, n_particles * sizeof (MotionParticle))
      : NULL;
  GstMotionBoxesMeta *meta = gst_buffer_add_motion_boxes_meta (
      buffer, result->width, result->height, result->boxes, result->n_boxes);

  gst_motion_boxes_meta_set_particles (meta, particles, n_particles);
  return meta;
}

void
gst_motion_detections_write (
    GstBuffer *buffer, const MotionRecord *result, const gint *sources)
{
  const GstMotionBoxesMeta *meta =
      get_boxes (buffer, result->width, result->height);
  guint n_ours = meta ? meta->n_boxes : 0;
  g_autoptr (GPtrArray) regions = gst_motion_regions_sort (buffer, meta);
  g_autoptr (GHashTable) parents = find_parents (regions);
  g_autoptr (GHashTable) stale = g_hash_table_new (NULL, NULL);

  gst_motion_analytics_retract (buffer);
  meta = replace_boxes (buffer, meta, result);
  for (guint i = 0; i < meta->n_boxes; i++) {
    Region *region =
        (guint) sources[i] < regions->len ? regions->pdata[sources[i]] : NULL;

    if (!region)
      gst_motion_region_add (buffer, meta, i);
    else if (gst_motion_region_update (region, meta, i))
      regions->pdata[sources[i]] = NULL;
  }

  for (guint i = 0; i < regions->len; i++) {
    Region *unused = regions->pdata[i];

    if (unused && i < n_ours)
      g_hash_table_add (stale, unused);
    else if (unused)
      unused->id = -1 - (gint) i;
  }
  g_hash_table_foreach (parents, follow_parent, NULL);
  gst_motion_regions_remove (buffer, stale);
  gst_motion_receipt_write (buffer, meta);
}
