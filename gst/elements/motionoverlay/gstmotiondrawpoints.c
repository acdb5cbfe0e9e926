/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotiondraw.h"

#include <math.h>

typedef struct {
  gint64 id;
  guint last_frame;
  guint count;
  MotionVec2 positions[GST_MOTION_MAX_TRAIL]; /* A ring, by frame. */
} Trail;

void
gst_motion_trails_clear (GstMotionTrails *trails)
{
  g_clear_pointer (&trails->by_id, g_hash_table_unref);
}

static const Trail *
extend_trail (GstMotionTrails *trails, const MotionPoint *point)
{
  Trail *trail = g_hash_table_lookup (trails->by_id, &point->id);

  if (!trail) {
    trail = g_new0 (Trail, 1);
    trail->id = point->id;
    g_hash_table_add (trails->by_id, trail);
  }
  trail->count =
      point->age == 0 ? 1 : MIN (trail->count + 1, GST_MOTION_MAX_TRAIL);
  trail->last_frame = trails->frame;
  trail->positions[trails->frame % GST_MOTION_MAX_TRAIL] =
      (MotionVec2){ point->x, point->y };
  return trail;
}

static gboolean
has_ended (gpointer trail, gpointer unused, gpointer trails)
{
  return ((Trail *) trail)->last_frame != ((GstMotionTrails *) trails)->frame;
}

static MotionVec2
position_before (const Trail *trail, guint frames)
{
  return trail->positions[(trail->last_frame - frames) % GST_MOTION_MAX_TRAIL];
}

static void
draw_point (GstMotionCanvas *canvas, const Trail *trail, MotionState state,
    guint length)
{
  const MotionColor shadow = { 0, 0, 0, 0.55f }, still = { 1, 1, 1, 1 };
  guint steps = MIN (length, trail->count - 1);
  MotionVec2 head = position_before (trail, 0),
             tail = position_before (
                 trail, MIN (MAX (length, 1), trail->count - 1));
  gfloat dx = head.x - tail.x, dy = head.y - tail.y;
  /* By direction, so that what moves together looks alike. */
  MotionColor color = dx * dx + dy * dy > 0.25f
      ? gst_motion_color_from_hue (atan2f (dy, dx) / (2 * G_PI))
      : still;
  MotionVec2 from = position_before (trail, steps);

  for (guint back = steps; back-- > 0;) {
    MotionVec2 to = position_before (trail, back);
    gfloat freshness = 1 - (gfloat) back / length;

    /* Joining tiny steps is quicker, and their ends do not pile up. */
    if (back > 0 &&
        fabsf (to.x - from.x) + fabsf (to.y - from.y) < 4 * canvas->unit)
      continue;
    motion_painter_draw_line (canvas->painter, from, to,
        (0.6f + 0.8f * freshness) * canvas->unit,
        gst_motion_color_fade (color, 0.15f + 0.75f * freshness));
    from = to;
  }

  motion_painter_draw_line (
      canvas->painter, head, head, 5.2f * canvas->unit, shadow);
  motion_painter_draw_line (canvas->painter, head, head, 3.4f * canvas->unit,
      gst_motion_color_fade (color, state == MOTION_STATE_TRACKED ? 1 : 0.4f));
}

void
gst_motion_draw_points (GstMotionCanvas *canvas, GstMotionTrails *trails,
    const MotionPoint *points, gsize n_points, guint length)
{
  if (!trails->by_id)
    trails->by_id =
        g_hash_table_new_full (g_int64_hash, g_int64_equal, g_free, NULL);

  trails->frame++;
  for (gsize i = 0; i < n_points; i++) {
    if (points[i].state != MOTION_STATE_LOST)
      draw_point (
          canvas, extend_trail (trails, &points[i]), points[i].state, length);
  }
  g_hash_table_foreach_remove (trails->by_id, has_ended, trails);
}
