/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionflowfilter.h"

#include "gstmotionlist.h"

#include <motion/point_tracker.h>

#define parent_class gst_motion_flow_filter_parent_class
G_DEFINE_ABSTRACT_TYPE (
    GstMotionFlowFilter, gst_motion_flow_filter, GST_TYPE_MOTION_FILTER);

/* An enum, so that only these values can be set. */
GST_MOTION_DEFINE_ENUM (gst_motion_downscale_get_type, "GstMotionDownscale",
    { 1, "A vector for every pixel", "1" },
    { 2, "A vector for every 2x2 pixels", "2" },
    { 4, "A vector for every 4x4 pixels", "4" },
    { 8, "A vector for every 8x8 pixels", "8" });

GParamSpec *
gst_motion_param_spec_downscale (gint default_value)
{
  return g_param_spec_enum ("downscale", "Downscale",
      "Pixels between the vectors of dense flow; each doubling is about three "
      "times as fast",
      gst_motion_downscale_get_type (), default_value,
      GST_MOTION_PARAM_PLAYING);
}

gboolean
gst_motion_flow_filter_take_points (
    GstMotionFlowFilter *self, GstMotionNewPoints *points, GError **error)
{
  g_autofree gchar *text = gst_motion_text_take_change (&self->points, self);
  GError *fault = NULL;
  GArray *list = text
      ? gst_motion_parse_points (text, "points", MOTION_MAX_POINTS, &fault)
      : NULL;

  if (fault && !gst_motion_filter_reject_setting (&self->parent, fault, error))
    return FALSE;

  points->replace = list && (list->len > 0 || self->has_list);
  points->positions =
      list ? list : g_array_new (FALSE, FALSE, sizeof (MotionVec2));
  if (list)
    self->has_list = list->len > 0;

  GST_OBJECT_LOCK (self);
  g_array_append_vals (points->positions, self->added->data, self->added->len);
  g_array_set_size (self->added, 0);
  GST_OBJECT_UNLOCK (self);
  self->parent.expects_upright |= points->positions->len > 0;
  return TRUE;
}

static gboolean
start_new_points (
    GstMotionFlowFilter *self, const MotionImage *image, GError **error)
{
  GstMotionNewPoints new_points;

  if (!gst_motion_flow_filter_take_points (self, &new_points, error))
    return FALSE;

  g_autoptr (GArray) positions = new_points.positions;
  if (new_points.replace)
    motion_point_carrier_clear (self->carrier);
  self->carries_points =
      positions->len > 0 || (self->carries_points && !new_points.replace);

  for (guint i = 0; i < positions->len; i++) {
    GError *fault = NULL;

    if (!motion_point_carrier_add (self->carrier,
            g_array_index (positions, MotionVec2, i), image->width,
            image->height, &fault) &&
        !gst_motion_filter_reject_setting (&self->parent, fault, error))
      return FALSE;
  }
  return TRUE;
}

void
gst_motion_flow_filter_restart_points (GstMotionFlowFilter *self)
{
  motion_point_carrier_reset (self->carrier);
  self->carries_points = self->has_list = FALSE;
  self->first_id = self->next_id;
  gst_motion_text_touch (&self->points, self);
}

void
gst_motion_flow_filter_attach_points (GstMotionFlowFilter *self,
    GstMotionFrame *frame, const MotionPoint *points, gsize n_points)
{
  GstMotionPointsMeta *meta = gst_buffer_add_motion_points_meta (
      frame->buffer, frame->image.width, frame->image.height, points, n_points);

  if (frame->dt > 0)
    meta->span = frame->elapsed;
  for (guint i = 0; i < meta->n_points; i++) {
    meta->points[i].id += self->first_id;
    self->next_id = MAX (self->next_id, meta->points[i].id + 1);
  }
}

gboolean
gst_motion_flow_filter_attach_field (GstMotionFlowFilter *self,
    GstMotionFrame *frame, MotionField *field, GError **error)
{
  if (field) {
    gst_buffer_add_motion_flow_meta (frame->buffer, field)->span =
        frame->elapsed;
    motion_point_carrier_advance (self->carrier, field);
    motion_field_unref (field);
  }
  if (!start_new_points (self, &frame->image, error))
    return FALSE;

  if (self->carries_points) {
    gsize n_points;
    const MotionPoint *points =
        motion_point_carrier_get_points (self->carrier, &n_points);
    gst_motion_flow_filter_attach_points (self, frame, points, n_points);
  }
  return TRUE;
}

static void
gst_motion_flow_filter_add_point (
    GstMotionFlowFilter *self, gdouble x, gdouble y)
{
  MotionVec2 position = { x, y };

  GST_OBJECT_LOCK (self);
  g_array_append_val (self->added, position);
  GST_OBJECT_UNLOCK (self);
}

static void
gst_motion_flow_filter_reset (GstMotionFilter *filter)
{
  GstMotionFlowFilter *self = GST_MOTION_FLOW_FILTER (filter);

  self->next_id = 0;
  gst_motion_flow_filter_restart_points (self);
}

static void
gst_motion_flow_filter_finalize (GObject *object)
{
  GstMotionFlowFilter *self = GST_MOTION_FLOW_FILTER (object);

  motion_point_carrier_free (self->carrier);
  g_array_unref (self->added);
  g_free (self->points.value);
  G_OBJECT_CLASS (parent_class)->finalize (object);
}

static void
gst_motion_flow_filter_class_init (GstMotionFlowFilterClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = gst_motion_flow_filter_finalize;
  GST_MOTION_FILTER_CLASS (klass)->reset = gst_motion_flow_filter_reset;
  gst_type_mark_as_plugin_api (GST_TYPE_MOTION_FLOW_FILTER, 0);

  gst_motion_filter_class_add_analysis_properties (
      GST_MOTION_FILTER_CLASS (klass));
  GST_MOTION_BIND (klass, GstMotionFlowFilter, points,
      g_param_spec_string ("points", "Points",
          "Points to follow from the next frame, as \"x,y;x,y\" in pixels, in "
          "place of any others",
          NULL, GST_MOTION_PARAM_PLAYING));

  /**
   * GstMotionFlowFilter::add-point:
   * @self: the element
   * @x: pixels from the centre of the leftmost pixel
   * @y: pixels from the centre of the top pixel
   *
   * Follows one more point, from the next frame.
   */
  g_signal_new_class_handler ("add-point", G_TYPE_FROM_CLASS (klass),
      G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION,
      G_CALLBACK (gst_motion_flow_filter_add_point), NULL, NULL, NULL,
      G_TYPE_NONE, 2, G_TYPE_DOUBLE, G_TYPE_DOUBLE);
}

static void
gst_motion_flow_filter_init (GstMotionFlowFilter *self)
{
  self->carrier = motion_point_carrier_new ();
  self->added = g_array_new (FALSE, FALSE, sizeof (MotionVec2));
}
