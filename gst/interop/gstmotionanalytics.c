/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionanalytics.h"

typedef struct {
  GstClockTime first;
  GstClockTime last;
  gdouble absent; /* Seconds since it was published. */
} Sighting;

void
gst_motion_sightings_clear (GstMotionSightings *sightings)
{
  g_clear_pointer (&sightings->by_id, g_hash_table_unref);
}

void
gst_motion_sightings_age (
    GstMotionSightings *sightings, gdouble dt, gdouble max_age)
{
  GHashTableIter iter;
  gpointer value;

  if (!sightings->by_id)
    return;
  for (g_hash_table_iter_init (&iter, sightings->by_id);
       g_hash_table_iter_next (&iter, NULL, &value);) {
    Sighting *sighting = value;

    if (sighting->absent > max_age)
      g_hash_table_iter_remove (&iter);
    else
      sighting->absent += dt;
  }
}

#ifdef HAVE_GST_ANALYTICS

#include "gstmotionregions.h"

#define GST_USE_UNSTABLE_API
#include <gst/analytics/analytics.h>

/* The matrix of relations grows with the square of the entries. */
#define MAX_PUBLISHED 500

/* Intersection over union, for a detection to be a box's own. */
#define MIN_OVERLAP 0.5

#define NO_TRACK G_MAXUINT64

typedef struct {
  guint entry;
  guint64 track; /* The tracking id that it relates to, or NO_TRACK. */
  MotionBox box;
  gboolean claimed;
} Detection;

static guint64
tracking_id (GstAnalyticsTrackingMtd *tracking)
{
  guint64 id = NO_TRACK;
  GstClockTime first, last;
  gboolean lost;

  gst_analytics_tracking_mtd_get_info (tracking, &id, &first, &last, &lost);
  return id;
}

static gboolean
get_entry (GstAnalyticsRelationMeta *relations, guint id,
    GstAnalyticsMtdType type, GstAnalyticsMtd *entry)
{
  return gst_analytics_relation_meta_get_mtd (
             relations, id, GST_ANALYTICS_MTD_TYPE_ANY, entry) &&
      gst_analytics_mtd_get_mtd_type (entry) == type;
}

static Detection
describe (GstAnalyticsODMtd *entry)
{
  gint x = 0, y = 0, width = 0, height = 0;
  gfloat confidence = 1;
  GstAnalyticsTrackingMtd tracking;

  gst_analytics_od_mtd_get_location (
      entry, &x, &y, &width, &height, &confidence);
  gboolean tracked = gst_analytics_relation_meta_get_direct_related (
      entry->meta, entry->id, GST_ANALYTICS_REL_TYPE_ANY,
      gst_analytics_tracking_mtd_get_mtd_type (), NULL, &tracking);

  /* A negative confidence means that it is unknown. */
  return (Detection){ entry->id, tracked ? tracking_id (&tracking) : NO_TRACK,
    { -1, gst_analytics_od_mtd_get_obj_type (entry), MOTION_STATE_TRACKED,
        confidence >= 0 ? confidence : 1, { x, y, width, height } } };
}

static GArray *
list_detections (GstAnalyticsRelationMeta *relations)
{
  GArray *detections = g_array_new (FALSE, FALSE, sizeof (Detection));
  gsize length = relations ? gst_analytics_relation_get_length (relations) : 0;
  GstAnalyticsODMtd entry;

  for (guint id = 0; id < length; id++) {
    if (get_entry (
            relations, id, gst_analytics_od_mtd_get_mtd_type (), &entry)) {
      Detection detection = describe (&entry);

      g_array_append_val (detections, detection);
    }
  }
  return detections;
}

static const MotionBox *
find_box (const GstMotionBoxesMeta *meta, guint64 track)
{
  for (guint i = 0; meta && track != NO_TRACK && i < meta->n_boxes; i++)
    if (meta->boxes[i].id >= 0 && (guint64) meta->boxes[i].id == track)
      return &meta->boxes[i];
  return NULL;
}

static gboolean
is_at (const GstVideoRegionOfInterestMeta *region, MotionRect rect)
{
  return (gint) region->x == rect.x && (gint) region->y == rect.y &&
      region->w == rect.width && region->h == rect.height;
}

/* Some detectors report each object both ways. */
static gboolean
has_region (GstBuffer *buffer, MotionRect rect)
{
  gpointer state = NULL, region;

  while ((region = gst_buffer_iterate_meta_filtered (
              buffer, &state, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE)))
    if (is_at (region, rect))
      return TRUE;
  return FALSE;
}

void
gst_motion_analytics_read (
    GstBuffer *buffer, const GstMotionBoxesMeta *boxes_meta, GArray *boxes)
{
  g_autoptr (GArray) detections =
      list_detections (gst_buffer_get_analytics_relation_meta (buffer));

  for (guint i = 0; i < detections->len; i++) {
    const Detection *detection = &g_array_index (detections, Detection, i);

    if (!find_box (boxes_meta, detection->track) &&
        !has_region (buffer, detection->box.rect))
      g_array_append_val (boxes, detection->box);
  }
}

/* In whole pixels inside the picture. FALSE if it is lost or out of view. */
static gboolean
place (const GstMotionBoxesMeta *meta, const MotionBox *box,
    GstVideoRegionOfInterestMeta *region)
{
  return gst_motion_region_update (region, meta, box - meta->boxes);
}

static gboolean
was_published (GstAnalyticsRelationMeta *relations, guint id,
    const GstMotionBoxesMeta *meta)
{
  GstAnalyticsMtd entry;
  GstVideoRegionOfInterestMeta region;

  if (get_entry (
          relations, id, gst_analytics_tracking_mtd_get_mtd_type (), &entry))
    return find_box (meta, tracking_id (&entry)) != NULL;
  if (!get_entry (relations, id, gst_analytics_od_mtd_get_mtd_type (), &entry))
    return FALSE;

  Detection detection = describe (&entry);
  const MotionBox *box = find_box (meta, detection.track);
  return box && place (meta, box, &region) &&
      is_at (&region, detection.box.rect);
}

void
gst_motion_analytics_retract (GstBuffer *buffer)
{
  const GstMotionBoxesMeta *meta = gst_buffer_get_motion_boxes_meta (buffer);
  GstAnalyticsRelationMeta *relations =
      gst_buffer_get_analytics_relation_meta (buffer);

  if (!meta || !relations)
    return;
  for (guint id = 0; id < gst_analytics_relation_get_length (relations); id++)
    if (!was_published (relations, id, meta))
      return;
  gst_buffer_remove_meta (buffer, (GstMeta *) relations);
}

void
gst_motion_analytics_drop_tracks (GstBuffer *buffer, GHashTable *ids)
{
  GstAnalyticsRelationMeta *relations =
      gst_buffer_get_analytics_relation_meta (buffer);

  if (!relations)
    return;
  for (guint id = 0; id < gst_analytics_relation_get_length (relations); id++) {
    guint64 track = NO_TRACK;
    GstAnalyticsMtd entry;

    if (get_entry (
            relations, id, gst_analytics_tracking_mtd_get_mtd_type (), &entry))
      track = tracking_id (&entry);
    else if (get_entry (
                 relations, id, gst_analytics_od_mtd_get_mtd_type (), &entry))
      track = describe (&entry).track;
    if (track > G_MAXINT ||
        !g_hash_table_contains (ids, GINT_TO_POINTER (track)))
      return;
  }
  gst_buffer_remove_meta (buffer, (GstMeta *) relations);
}

static Detection *
claim_detection (GArray *detections, const MotionBox *box)
{
  gboolean measured = box->state == MOTION_STATE_TRACKED;
  MotionRect rect = measured && box->filtered ? box->measured : box->rect;
  Detection *best = NULL;
  gdouble best_score = MIN_OVERLAP;

  for (guint i = 0; i < detections->len; i++) {
    Detection *detection = &g_array_index (detections, Detection, i);
    gboolean same_track = detection->track == (guint64) box->id;
    gdouble shared = motion_rect_iou (rect, detection->box.rect);
    gdouble score = shared + (same_track && shared > 0);

    /* A track's label is its most frequent one, which need not be this one's.
     */
    gboolean is_source = detection->box.label == box->label || shared == 1;

    if (!detection->claimed && score > best_score &&
        (same_track || (measured && is_source))) {
      best = detection;
      best_score = score;
    }
  }
  if (best)
    best->claimed = TRUE;
  return best;
}

static const Sighting *
note_sighting (
    GstMotionSightings *sightings, const MotionBox *box, GstClockTime now)
{
  if (!sightings->by_id)
    sightings->by_id = g_hash_table_new_full (NULL, NULL, NULL, g_free);

  gpointer key = GINT_TO_POINTER (box->id);
  Sighting *sighting = g_hash_table_lookup (sightings->by_id, key);
  if (!sighting) {
    sighting = g_memdup2 (&(Sighting){ now, now }, sizeof (Sighting));
    g_hash_table_insert (sightings->by_id, key, sighting);
  }
  if (box->state == MOTION_STATE_TRACKED)
    sighting->last = now;
  sighting->absent = 0;
  return sighting;
}

static gboolean
find_tracking (GstAnalyticsRelationMeta *relations, gsize among_first,
    guint64 track, GstAnalyticsTrackingMtd *tracking)
{
  for (guint id = 0; id < among_first; id++)
    if (get_entry (relations, id, gst_analytics_tracking_mtd_get_mtd_type (),
            tracking) &&
        tracking_id (tracking) == track)
      return TRUE;
  return FALSE;
}

typedef struct {
  const GstMotionBoxesMeta *meta;
  GstAnalyticsRelationMeta *relations;
  gsize n_earlier; /* Entries from upstream. */
  GArray *detections; /* Among those. */
} Publication;

static void
publish_box (
    const Publication *work, const MotionBox *box, const Sighting *sighting)
{
  GstVideoRegionOfInterestMeta region;
  gboolean visible = place (work->meta, box, &region);
  Detection *own = visible ? claim_detection (work->detections, box) : NULL;
  GstAnalyticsTrackingMtd tracking;
  GstAnalyticsODMtd added;

  /* A tracker of ours upstream may have published it already. */
  if (own ? own->track == (guint64) box->id
          : !visible &&
              find_tracking (
                  work->relations, work->n_earlier, box->id, &tracking))
    return;

  if (!gst_analytics_relation_meta_add_tracking_mtd (
          work->relations, box->id, sighting->first, &tracking))
    return;
  gst_analytics_tracking_mtd_update_last_seen (&tracking, sighting->last);
  if (box->state == MOTION_STATE_LOST)
    gst_analytics_tracking_mtd_set_lost (&tracking);

  if (own ||
      (visible &&
          gst_analytics_relation_meta_add_od_mtd (work->relations,
              region.roi_type, region.x, region.y, region.w, region.h,
              box->confidence, &added)))
    gst_analytics_relation_meta_set_relation (work->relations,
        GST_ANALYTICS_REL_TYPE_RELATE_TO, own ? own->entry : added.id,
        tracking.id);
}

void
gst_motion_analytics_publish (
    GstElement *element, GstBuffer *buffer, GstMotionSightings *sightings)
{
  const GstMotionBoxesMeta *meta = gst_buffer_get_motion_boxes_meta (buffer);
  guint n_tracks = 0;

  for (guint i = 0; meta && i < meta->n_boxes; i++)
    n_tracks += meta->boxes[i].id >= 0;
  if (n_tracks == 0)
    return;
  if (n_tracks > MAX_PUBLISHED && !sightings->warned) {
    GST_ELEMENT_WARNING (element, STREAM, FAILED,
        ("A frame has %u tracks, and the limit for GstAnalytics is %d. The "
         "rest are only in the boxes meta and the regions of interest.",
            n_tracks, MAX_PUBLISHED),
        (NULL));
    sightings->warned = TRUE;
  }

  guint n_boxes = MIN (n_tracks, MAX_PUBLISHED);
  GstAnalyticsRelationMeta *relations =
      gst_buffer_get_analytics_relation_meta (buffer);
  if (!relations)
    relations = gst_buffer_add_analytics_relation_meta_full (buffer,
        &(GstAnalyticsRelationMetaInitParams){ 2 * n_boxes, 256 * n_boxes });

  g_autoptr (GArray) detections = list_detections (relations);
  Publication work = { meta, relations,
    gst_analytics_relation_get_length (relations), detections };

  for (const MotionBox *box = meta->boxes; n_boxes > 0; box++) {
    if (box->id < 0)
      continue;
    publish_box (
        &work, box, note_sighting (sightings, box, GST_BUFFER_PTS (buffer)));
    n_boxes--;
  }
}

#else

void
gst_motion_analytics_read (
    GstBuffer *buffer, const GstMotionBoxesMeta *boxes_meta, GArray *boxes)
{
}

void
gst_motion_analytics_retract (GstBuffer *buffer)
{
}

void
gst_motion_analytics_drop_tracks (GstBuffer *buffer, GHashTable *ids)
{
}

void
gst_motion_analytics_publish (
    GstElement *element, GstBuffer *buffer, GstMotionSightings *sightings)
{
}

#endif
