/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstparticleroster.h"

#include "base/gstmotionlist.h"
#include "interop/gstmotiondetections.h"
#include "interop/gstmotionmessage.h"

typedef enum {
  ORIGIN_PROPERTY,
  ORIGIN_REQUEST,
  ORIGIN_REGION,
} Origin;

typedef struct {
  Origin origin;
  gboolean lost;
  gdouble lost_for; /* Seconds. */
} Entry;

typedef struct {
  enum {
    REQUEST_ADD,
    REQUEST_REMOVE,
    REQUEST_REMOVE_AT
  } kind;
  gint32 id;
  MotionRect rect; /* For REQUEST_REMOVE_AT, only x and y. */
} Request;

void
gst_particle_roster_init (GstParticleRoster *roster, GstMotionFilter *element)
{
  roster->element = element;
  roster->entries = g_hash_table_new_full (NULL, NULL, NULL, g_free);
  roster->requests = g_array_new (FALSE, FALSE, sizeof (Request));
}

void
gst_particle_roster_finalize (GstParticleRoster *roster)
{
  motion_particle_tracker_free (roster->tracker);
  g_hash_table_unref (roster->entries);
  g_array_unref (roster->requests);
}

void
gst_particle_roster_reset (GstParticleRoster *roster, gboolean keep_requests)
{
  g_clear_pointer (&roster->tracker, motion_particle_tracker_free);
  g_hash_table_remove_all (roster->entries);
  roster->warned_of_regions = FALSE;

  GST_OBJECT_LOCK (roster->element);
  if (!keep_requests)
    g_array_set_size (roster->requests, 0);
  /* Ids start again, but after any that a caller has been promised. */
  roster->last_id = 0;
  for (guint i = 0; i < roster->requests->len; i++) {
    const Request *request = &g_array_index (roster->requests, Request, i);

    if (request->kind == REQUEST_ADD)
      roster->last_id = request->id;
  }
  GST_OBJECT_UNLOCK (roster->element);
}

static gint32
take_id_locked (GstParticleRoster *roster)
{
  return roster->last_id = roster->last_id % G_MAXINT32 + 1;
}

static gint32
take_id (GstParticleRoster *roster)
{
  GST_OBJECT_LOCK (roster->element);
  gint32 id = take_id_locked (roster);
  GST_OBJECT_UNLOCK (roster->element);
  return id;
}

static gint32
enqueue (GstParticleRoster *roster, Request request)
{
  GST_OBJECT_LOCK (roster->element);
  if (request.kind == REQUEST_ADD)
    request.id = take_id_locked (roster);
  g_array_append_val (roster->requests, request);
  GST_OBJECT_UNLOCK (roster->element);
  return request.id;
}

gint32
gst_particle_roster_request_add (GstParticleRoster *roster, MotionRect rect)
{
  return enqueue (roster, (Request){ REQUEST_ADD, .rect = rect });
}

void
gst_particle_roster_request_remove (GstParticleRoster *roster, gint32 id)
{
  enqueue (roster, (Request){ REQUEST_REMOVE, id });
}

void
gst_particle_roster_request_remove_at (
    GstParticleRoster *roster, MotionVec2 point)
{
  enqueue (
      roster, (Request){ REQUEST_REMOVE_AT, .rect = { point.x, point.y } });
}

static gsize
count_targets (const GstParticleRoster *roster)
{
  size_t count;

  motion_particle_tracker_get_boxes (roster->tracker, &count);
  return count;
}

static MotionBox
box_at (const GstParticleRoster *roster, gsize index)
{
  size_t count;

  return motion_particle_tracker_get_boxes (roster->tracker, &count)[index];
}

static Entry *
entry_of (const GstParticleRoster *roster, gint32 id)
{
  return g_hash_table_lookup (roster->entries, GINT_TO_POINTER (id));
}

static gboolean
add_target (GstParticleRoster *roster, const GstMotionFrame *frame,
    MotionBox box, Origin origin, GError **error)
{
  gboolean added = origin == ORIGIN_REGION
      ? motion_particle_tracker_add_tentative (
            roster->tracker, &frame->image, &box, error)
      : motion_particle_tracker_add (
            roster->tracker, &frame->image, &box, error);

  if (!added)
    return FALSE;

  g_hash_table_insert (roster->entries, GINT_TO_POINTER (box.id),
      g_memdup2 (&(Entry){ origin }, sizeof (Entry)));
  return TRUE;
}

static gboolean
remove_target (GstParticleRoster *roster, gint32 id, const gchar *reason)
{
  if (g_hash_table_remove (roster->entries, GINT_TO_POINTER (id)))
    GST_MOTION_DEBUG (roster->element, "target %d removed: %s", id, reason);
  return motion_particle_tracker_remove (roster->tracker, id);
}

gboolean
gst_particle_roster_set_boxes (GstParticleRoster *roster,
    const GstMotionFrame *frame, const gchar *text, GError **error)
{
  GError *fault = NULL;
  g_autoptr (GArray) rects = gst_motion_parse_rects (
      text, "boxes", MOTION_PARTICLE_TRACKER_MAX_TARGETS, &fault);

  if (!rects)
    return gst_motion_filter_reject_setting (roster->element, fault, error);

  for (gsize i = count_targets (roster); i-- > 0;) {
    gint32 id = box_at (roster, i).id;

    if (entry_of (roster, id)->origin == ORIGIN_PROPERTY)
      remove_target (roster, id, "boxes was set again");
  }
  for (guint i = 0; i < rects->len; i++) {
    MotionBox box = { .id = take_id (roster),
      .rect = g_array_index (rects, MotionRect, i) };

    if (add_target (roster, frame, box, ORIGIN_PROPERTY, &fault))
      continue;
    g_prefix_error (&fault, "Item %u of boxes: ", i + 1);
    if (!gst_motion_filter_reject_setting (
            roster->element, g_steal_pointer (&fault), error))
      return FALSE;
  }
  return TRUE;
}

/* Of the boxes that hold the point, the newest, which is drawn on top. */
static void
remove_at (GstParticleRoster *roster, gfloat x, gfloat y)
{
  for (gsize i = count_targets (roster); i-- > 0;) {
    MotionBox box = box_at (roster, i);

    if (x >= box.rect.x && x <= box.rect.x + box.rect.width &&
        y >= box.rect.y && y <= box.rect.y + box.rect.height) {
      remove_target (roster, box.id, "it was clicked");
      return;
    }
  }
}

static void
remove_by_id (GstParticleRoster *roster, gint32 id)
{
  if (id == GST_PARTICLE_ALL_TARGETS)
    while (count_targets (roster) > 0)
      remove_target (
          roster, box_at (roster, count_targets (roster) - 1).id, "by request");
  else if (!remove_target (roster, id, "by request"))
    GST_ELEMENT_WARNING (roster->element, LIBRARY, SETTINGS,
        ("There is no target %d to remove", id), (NULL));
}

gboolean
gst_particle_roster_serve_requests (
    GstParticleRoster *roster, const GstMotionFrame *frame, GError **error)
{
  gsize count;

  GST_OBJECT_LOCK (roster->element);
  g_autofree Request *requests = g_array_steal (roster->requests, &count);
  GST_OBJECT_UNLOCK (roster->element);

  for (gsize i = 0; i < count; i++) {
    MotionBox box = { .id = requests[i].id, .rect = requests[i].rect };
    GError *fault = NULL;

    if (requests[i].kind == REQUEST_REMOVE)
      remove_by_id (roster, box.id);
    else if (requests[i].kind == REQUEST_REMOVE_AT)
      remove_at (roster, box.rect.x, box.rect.y);
    else if (!add_target (roster, frame, box, ORIGIN_REQUEST, &fault) &&
        !gst_motion_filter_reject_setting (roster->element, fault, error))
      return FALSE;
  }
  return TRUE;
}

static void
adopt_region (
    GstParticleRoster *roster, const GstMotionFrame *frame, MotionBox region)
{
  g_autoptr (GError) fault = NULL;

  if (motion_particle_tracker_confirm (
          roster->tracker, &frame->image, &region) >= 0)
    return;

  region.id = take_id (roster);
  if (add_target (roster, frame, region, ORIGIN_REGION, &fault))
    return;

  GST_MOTION_DEBUG (roster->element, "region not followed: %s", fault->message);
  /* A detector repeats itself on every frame, so one warning will do. */
  if (!roster->warned_of_regions)
    GST_ELEMENT_WARNING (roster->element, LIBRARY, SETTINGS,
        ("A region of interest is not followed: %s", fault->message), (NULL));
  roster->warned_of_regions = TRUE;
}

static gboolean
has_no_target (gpointer id, gpointer entry, gpointer roster)
{
  for (gsize i = count_targets (roster); i-- > 0;)
    if (box_at (roster, i).id == GPOINTER_TO_INT (id))
      return FALSE;
  return TRUE;
}

void
gst_particle_roster_adopt_regions (
    GstParticleRoster *roster, const GstMotionFrame *frame)
{
  g_autoptr (GArray) regions =
      gst_motion_detections_read_regions (frame->buffer);

  for (guint i = 0; i < regions->len; i++)
    adopt_region (roster, frame, g_array_index (regions, MotionBox, i));
  if (regions->len > 0 &&
      motion_particle_tracker_drop_false_alarms (roster->tracker) > 0)
    g_hash_table_foreach_remove (roster->entries, has_no_target, roster);
}

static void
post_news (GstParticleRoster *roster, const GstMotionFrame *frame,
    const gchar *name, MotionBox box)
{
  GstStructure *news = gst_motion_message_new (
      name, &roster->element->parent.segment, frame->buffer);

  gst_structure_set (news, "id", G_TYPE_INT, box.id, "confidence",
      G_TYPE_DOUBLE, (gdouble) box.confidence, "x", G_TYPE_DOUBLE,
      (gdouble) box.rect.x, "y", G_TYPE_DOUBLE, (gdouble) box.rect.y, "width",
      G_TYPE_DOUBLE, (gdouble) box.rect.width, "height", G_TYPE_DOUBLE,
      (gdouble) box.rect.height, NULL);
  gst_motion_message_post (GST_ELEMENT (roster->element), news);
}

void
gst_particle_roster_review (
    GstParticleRoster *roster, const GstMotionFrame *frame, gdouble max_age)
{
  for (gsize i = 0; i < count_targets (roster);) {
    MotionBox box = box_at (roster, i);
    Entry *entry = entry_of (roster, box.id);
    gboolean lost = box.state == MOTION_STATE_LOST;

    if (lost != entry->lost)
      post_news (roster, frame,
          lost ? "motion-target-lost" : "motion-target-recovered", box);
    entry->lost_for = lost && entry->lost ? entry->lost_for + frame->dt : 0;
    entry->lost = lost;

    if (entry->origin == ORIGIN_REGION && entry->lost_for > max_age)
      remove_target (roster, box.id, "lost for longer than max-age");
    else
      i++;
  }
}
