/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-motionoverlay
 * @title: motionoverlay
 *
 * Draws the points, flow, masks, boxes, poses and camera motion attached to
 * each frame.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 motiontestsrc ! lkflow ! motionoverlay ! videoconvert ! \
 *     autovideosink
 * ]|
 */

#include "elements/gstmotionelements.h"

#include "base/gstmotionfilter.h"
#include "gstmotiondraw.h"

#define BLEND_OPACITY 0.7f

typedef enum {
  FLOW_STYLE_NONE,
  FLOW_STYLE_BLEND,
  FLOW_STYLE_COLOR,
  FLOW_STYLE_ARROWS,
} FlowStyle;

typedef struct {
  guint trail_length;
  FlowStyle flow_style;
  gfloat flow_scale;
  gboolean mask;
  gboolean labels;
  gboolean particles;
  gboolean chart;
  gdouble chart_length;
} Settings;

G_DECLARE_FINAL_TYPE (
    GstMotionOverlay, gst_motion_overlay, GST, MOTION_OVERLAY, GstMotionFilter)

struct _GstMotionOverlay {
  GstMotionFilter parent;
  Settings settings;

  GstMotionCanvas canvas;
  GstMotionTrails trails;
  GstMotionChart chart;
  gfloat auto_scale;
};

G_DEFINE_TYPE (GstMotionOverlay, gst_motion_overlay, GST_TYPE_MOTION_FILTER);
GST_ELEMENT_REGISTER_DEFINE (motionoverlay, "motionoverlay", GST_RANK_NONE,
    gst_motion_overlay_get_type ());

GST_MOTION_DEFINE_ENUM (gst_motion_flow_style_get_type, "GstMotionFlowStyle",
    { FLOW_STYLE_NONE, "Not at all", "none" },
    { FLOW_STYLE_BLEND, "The colour wheel, over the picture", "blend" },
    { FLOW_STYLE_COLOR, "The colour wheel alone", "color" },
    { FLOW_STYLE_ARROWS, "A grid of arrows", "arrows" });

static gboolean
draw_flow (GstMotionOverlay *self, const Settings *settings,
    const MotionField *flow, gdouble dt, GError **error)
{
  const MotionColor white = { 1, 1, 1, 1 }, clear = { 0 };
  gboolean alone = settings->flow_style == FLOW_STYLE_COLOR;
  gfloat scale = settings->flow_scale;

  if (scale == 0)
    scale = self->auto_scale =
        gst_motion_flow_auto_scale (flow, self->auto_scale, dt);
  if (settings->flow_style == FLOW_STYLE_ARROWS) {
    gst_motion_draw_flow_arrows (&self->canvas, flow, scale);
    return TRUE;
  }
  return motion_painter_draw_field (self->canvas.painter, flow, scale,
      alone ? white : clear, alone ? 1 : BLEND_OPACITY, error);
}

/* The record lacks whatever was measured on a picture of another size. */
static void
report_misfits (
    GstMotionOverlay *self, GstBuffer *buffer, const MotionRecord *record)
{
  const struct {
    const gchar *name;
    gboolean is_left_out;
  } results[] = {
    { "points",
        !record->has_points && gst_buffer_get_motion_points_meta (buffer) },
    { "flow", !record->flow && gst_buffer_get_motion_flow_meta (buffer) },
    { "mask", !record->mask && gst_buffer_get_motion_mask_meta (buffer) },
    { "boxes",
        !record->has_boxes && gst_buffer_get_motion_boxes_meta (buffer) },
    { "poses",
        !record->has_poses && gst_buffer_get_motion_poses_meta (buffer) },
    { "camera motion",
        !record->camera_motion &&
            gst_buffer_get_motion_egomotion_meta (buffer) },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (results); i++) {
    if (results[i].is_left_out)
      GST_MOTION_DEBUG (self,
          "%s not drawn: measured on a picture that was not %dx%d",
          results[i].name, record->width, record->height);
  }
}

static gboolean
gst_motion_overlay_process (
    GstMotionFilter *filter, GstMotionFrame *frame, GError **error)
{
  GstMotionOverlay *self = GST_MOTION_OVERLAY (filter);
  GstMotionCanvas *canvas = &self->canvas;
  const GstMotionCoverage *coverage = gst_motion_coverage_get (frame->buffer);
  MotionRecord record = gst_motion_picture_record (
      frame->buffer, frame->image.width, frame->image.height);

  GST_OBJECT_LOCK (self);
  Settings settings = self->settings;
  GST_OBJECT_UNLOCK (self);

  if (!gst_motion_canvas_begin (canvas, filter, frame, error))
    return FALSE;

  report_misfits (self, frame->buffer, &record);
  if (record.flow && settings.flow_style != FLOW_STYLE_NONE &&
      !draw_flow (self, &settings, record.flow, frame->dt, error))
    return FALSE;
  if (record.mask && settings.mask &&
      !gst_motion_draw_mask (canvas, record.mask, error))
    return FALSE;
  if (record.camera_motion)
    gst_motion_draw_camera_motion (
        canvas, record.camera_motion, settings.labels);
  if (coverage)
    gst_motion_draw_coverage (
        canvas, coverage, record.points, record.n_points, settings.labels);
  gst_motion_draw_points (canvas, &self->trails, record.points, record.n_points,
      settings.trail_length);
  if (record.has_boxes && settings.particles) {
    const GstMotionBoxesMeta *meta =
        gst_buffer_get_motion_boxes_meta (frame->buffer);
    gst_motion_draw_particles (
        canvas, meta->particles, meta->n_particles, settings.labels);
  }
  if (record.n_boxes > 0)
    gst_motion_draw_boxes (
        canvas, record.boxes, record.n_boxes, settings.labels);
  if (record.n_poses > 0 && record.camera)
    gst_motion_draw_poses (
        canvas, record.camera, record.poses, record.n_poses, settings.labels);
  if (settings.chart)
    gst_motion_draw_chart (canvas, &self->chart, record.poses, record.n_poses,
        frame->dt, settings.chart_length);
  else
    gst_motion_chart_clear (&self->chart);

  motion_painter_finish (canvas->painter);
  return TRUE;
}

static void
gst_motion_overlay_reset (GstMotionFilter *filter)
{
  GstMotionOverlay *self = GST_MOTION_OVERLAY (filter);

  gst_motion_trails_clear (&self->trails);
  gst_motion_chart_clear (&self->chart);
  self->auto_scale = 0;
}

static void
gst_motion_overlay_release (GstMotionFilter *filter)
{
  gst_motion_overlay_reset (filter);
  gst_motion_canvas_clear (&GST_MOTION_OVERLAY (filter)->canvas);
}

static void
gst_motion_overlay_class_init (GstMotionOverlayClass *klass)
{
  GstMotionFilterClass *filter_class = GST_MOTION_FILTER_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (
      filter_class->category, "motionoverlay", 0, "Motion overlay");
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "Motion overlay", "Filter/Editor/Video",
      "Draws points, flow, masks, boxes, poses and camera motion",
      GST_MOTION_AUTHOR);
  filter_class->map_flags = GST_MAP_READWRITE;
  filter_class->finds_repeats = FALSE;
  filter_class->process = gst_motion_overlay_process;
  filter_class->reset = gst_motion_overlay_reset;
  filter_class->release = gst_motion_overlay_release;

  GST_MOTION_BIND (klass, GstMotionOverlay, settings.trail_length,
      g_param_spec_uint ("trail-length", "Trail length",
          "Length of the trail behind each point, in frames", 0,
          GST_MOTION_MAX_TRAIL - 1, 12, GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstMotionOverlay, settings.flow_style,
      g_param_spec_enum ("flow-style", "Flow style", "How to draw dense flow",
          gst_motion_flow_style_get_type (), FLOW_STYLE_BLEND,
          GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstMotionOverlay, settings.flow_scale,
      g_param_spec_float ("flow-scale", "Flow scale",
          "The motion that gets full colour or a full arrow, in pixels per "
          "frame (0 = automatic)",
          0, MOTION_MAX_FRAME_SIDE, 0, GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstMotionOverlay, settings.mask,
      g_param_spec_boolean ("mask", "Mask", "Tint the pixels that move", TRUE,
          GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstMotionOverlay, settings.labels,
      g_param_spec_boolean ("labels", "Labels",
          "Write the ids, labels and states of boxes and markers, and the "
          "model of camera motion",
          TRUE, GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstMotionOverlay, settings.particles,
      g_param_spec_boolean ("particles", "Particles",
          "Draw particletrack's particles by weight, its best particle and its "
          "effective sample size",
          FALSE, GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstMotionOverlay, settings.chart,
      g_param_spec_boolean ("chart", "Chart",
          "Plot one marker's measured (dots) and filtered (line) pose over "
          "time",
          FALSE, GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstMotionOverlay, settings.chart_length,
      g_param_spec_double ("chart-length", "Chart length",
          "Time that the chart spans, in seconds", 0.1, 60, 4,
          GST_MOTION_PARAM_CONTROLLABLE));
  gst_motion_filter_class_add_threads_property (filter_class);
}

static void
gst_motion_overlay_init (GstMotionOverlay *self)
{
}
