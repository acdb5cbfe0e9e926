/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-kalmansmooth
 * @title: kalmansmooth
 *
 * Steadies the points, boxes and flow attached to each frame with Kalman
 * filters, and turns any detector's regions of interest into tracks with
 * lasting ids.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 motiontestsrc ! lkflow ! kalmansmooth lag=5 ! \
 *     motionoverlay ! videoconvert ! autovideosink
 * ]|
 */

#include "gstmotionelements.h"

#include "base/gstmotionfilter.h"
#include "interop/gstmotionanalytics.h"
#include "interop/gstmotiondetections.h"

#include <motion/field_filter.h>
#include <motion/steady.h>

#define MAX_LAG 300

G_DECLARE_FINAL_TYPE (
    GstKalmanSmooth, gst_kalman_smooth, GST, KALMAN_SMOOTH, GstMotionFilter)

struct _GstKalmanSmooth {
  GstMotionFilter parent;
  MotionSteadyParams params;
  guint lag;

  MotionPointFilter *points;
  MotionBoxFilter *boxes;
  MotionFieldFilter *flow;
  GstMotionSightings sightings;
};

G_DEFINE_TYPE (GstKalmanSmooth, gst_kalman_smooth, GST_TYPE_MOTION_FILTER);
GST_ELEMENT_REGISTER_DEFINE (
    kalmansmooth, "kalmansmooth", GST_RANK_NONE, gst_kalman_smooth_get_type ());

GST_MOTION_DEFINE_ENUM (gst_motion_model_get_type, "GstMotionModel",
    { MOTION_MODEL_CONSTANT_VELOCITY, "Position and velocity",
        "constant-velocity" },
    { MOTION_MODEL_CONSTANT_ACCELERATION, "Position, velocity and acceleration",
        "constant-acceleration" });

GST_MOTION_DEFINE_ENUM (gst_motion_measure_get_type, "GstMotionMeasure",
    { MOTION_MEASURE_AUTO, "Both for points that come with dense flow",
        "auto" },
    { MOTION_MEASURE_POSITION, "Position alone", "position" },
    { MOTION_MEASURE_POSITION_VELOCITY, "Position and velocity",
        "position-velocity" });

static gboolean
gst_kalman_smooth_process (
    GstMotionFilter *filter, GstMotionFrame *frame, GError **error)
{
  GstKalmanSmooth *self = GST_KALMAN_SMOOTH (filter);

  gst_motion_filter_drop_stale_regions (filter, frame);

  MotionRecord record = gst_motion_picture_record (
      frame->buffer, frame->image.width, frame->image.height);
  g_autoptr (GArray) boxes =
      gst_motion_detections_read (frame->buffer, record.width, record.height);
  gboolean has_pixels = frame->image.channels[0].data && !frame->corrupted;
  gdouble dt = frame->elapsed;

  GST_OBJECT_LOCK (self);
  MotionSteadyParams params = self->params;
  GST_OBJECT_UNLOCK (self);

  record.boxes = (const MotionBox *) boxes->data;
  record.n_boxes = boxes->len;

  motion_field_filter_push (self->flow,
      record.flow ? gst_buffer_get_motion_flow_meta (frame->buffer)->field
                  : NULL,
      record.has_flow_span ? record.flow_span : dt);
  return motion_point_filter_push (self->points, &params, &record, dt, error) &&
      motion_box_filter_push_with_image (self->boxes, &params, &record,
          has_pixels ? &frame->image : NULL, dt, error);
}

/* Filtered points move from one result to the next, whatever the input's span.
 */
static void
finish_points (
    GstKalmanSmooth *self, GstMotionFrame *frame, MotionRecord result)
{
  motion_point_filter_pop (self->points, &result);
  if (!result.has_points)
    return;

  GstMotionPointsMeta *meta = gst_buffer_add_motion_points_meta (frame->buffer,
      result.width, result.height, result.points, result.n_points);
  if (frame->dt > 0)
    meta->span = frame->elapsed;
}

static void
finish_boxes (GstKalmanSmooth *self, GstMotionFrame *frame, MotionRecord result)
{
  const gint *sources = motion_box_filter_pop (self->boxes, &result);

  GST_OBJECT_LOCK (self);
  gdouble max_age = self->params.max_age;
  GST_OBJECT_UNLOCK (self);

  gst_motion_sightings_age (&self->sightings, frame->dt, max_age);
  if (result.has_boxes) {
    gst_motion_detections_write (frame->buffer, &result, sources);
    gst_motion_analytics_publish (
        GST_ELEMENT (self), frame->buffer, &self->sightings);
  }
}

static gboolean
finish_flow (GstKalmanSmooth *self, GstMotionFrame *frame, GError **error)
{
  MotionFieldFilterParams params = motion_field_filter_params_default ();
  MotionField *field;

  GST_OBJECT_LOCK (self);
  params.process_noise = self->params.process_noise;
  params.measurement_noise = self->params.measurement_noise;
  GST_OBJECT_UNLOCK (self);

  params.threads = frame->threads;
  if (!motion_field_filter_pop (self->flow, &params, &field, error))
    return FALSE;
  if (field) {
    gdouble span = gst_buffer_get_motion_flow_meta (frame->buffer)->span;

    gst_buffer_add_motion_flow_meta (frame->buffer, field)->span = span;
  }
  motion_field_unref (field);
  return TRUE;
}

static gboolean
gst_kalman_smooth_finish (
    GstMotionFilter *filter, GstMotionFrame *frame, GError **error)
{
  GstKalmanSmooth *self = GST_KALMAN_SMOOTH (filter);
  MotionRecord empty = { .width = frame->image.width,
    .height = frame->image.height };

  finish_points (self, frame, empty);
  finish_boxes (self, frame, empty);
  return finish_flow (self, frame, error);
}

static guint
gst_kalman_smooth_get_delay (GstMotionFilter *filter)
{
  return GST_KALMAN_SMOOTH (filter)->lag;
}

static void
gst_kalman_smooth_release (GstMotionFilter *filter)
{
  GstKalmanSmooth *self = GST_KALMAN_SMOOTH (filter);

  g_clear_pointer (&self->points, motion_point_filter_free);
  g_clear_pointer (&self->boxes, motion_box_filter_free);
  g_clear_pointer (&self->flow, motion_field_filter_free);
  gst_motion_sightings_clear (&self->sightings);
}

static void
gst_kalman_smooth_reset (GstMotionFilter *filter)
{
  GstKalmanSmooth *self = GST_KALMAN_SMOOTH (filter);

  gst_kalman_smooth_release (filter);
  self->points = motion_point_filter_new ();
  self->boxes = motion_box_filter_new ();
  self->flow = motion_field_filter_new ();
}

static void
install_properties (GstKalmanSmoothClass *klass)
{
  const MotionSteadyParams defaults = motion_steady_params_default ();

  GST_MOTION_BIND (klass, GstKalmanSmooth, params.model,
      g_param_spec_enum ("model", "Model", "The state of a point or a box",
          gst_motion_model_get_type (), defaults.model,
          GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstKalmanSmooth, params.measure,
      g_param_spec_enum ("measure", "Measure", "What is measured of a point",
          gst_motion_measure_get_type (), defaults.measure,
          GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstKalmanSmooth, params.process_noise,
      g_param_spec_double ("process-noise", "Process noise",
          "Typical change over one second of velocity, in pixels per second, "
          "or of acceleration with that model; less is steadier and slower to "
          "follow (0 = adapt to each track)",
          0, MOTION_STEADY_MAX_NOISE, defaults.process_noise,
          GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstKalmanSmooth, params.measurement_noise,
      g_param_spec_double ("measurement-noise", "Measurement noise",
          "Standard deviation of a measured position or vector, in pixels; "
          "more is steadier (0 = estimate it)",
          0, MOTION_STEADY_MAX_NOISE, defaults.measurement_noise,
          GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstKalmanSmooth, lag,
      g_param_spec_uint ("lag", "Lag",
          "Frames to look ahead, which smooths both ways and fills gaps, and "
          "adds as many frames of latency",
          0, MAX_LAG, 0, GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstKalmanSmooth, params.coast,
      g_param_spec_double ("coast", "Coast",
          "Seconds for which a missing point or box is reported as predicted",
          0, MOTION_STEADY_MAX_SECONDS, defaults.coast,
          GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstKalmanSmooth, params.max_age,
      g_param_spec_double ("max-age", "Maximum age",
          "Seconds for which a missing point or box can resume its track; "
          "never less than coast",
          0, MOTION_STEADY_MAX_SECONDS, defaults.max_age,
          GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstKalmanSmooth, params.min_confidence,
      g_param_spec_double ("min-confidence", "Minimum confidence",
          "Confidence, from 0 to 1, that a detection needs to start a track; a "
          "weaker one can only continue a track",
          0, 1, defaults.min_confidence, GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstKalmanSmooth, params.min_hits,
      g_param_spec_int ("min-hits", "Minimum hits",
          "Fewest detections before a new track is reported", 1, G_MAXINT,
          defaults.min_hits, GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstKalmanSmooth, params.separate_labels,
      g_param_spec_boolean ("separate-labels", "Separate labels",
          "Never continue a track with a detection of another label; otherwise "
          "a track takes its most frequent one",
          defaults.separate_labels, GST_MOTION_PARAM_PLAYING));
}

static void
gst_kalman_smooth_class_init (GstKalmanSmoothClass *klass)
{
  GstMotionFilterClass *filter_class = GST_MOTION_FILTER_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (
      filter_class->category, "kalmansmooth", 0, "Kalman smoother");
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "Kalman smoother", "Filter/Analyzer/Video",
      "Steadies motion results, and turns detections into tracks",
      GST_MOTION_AUTHOR);
  filter_class->map_flags = 0;
  filter_class->process = gst_kalman_smooth_process;
  filter_class->finish = gst_kalman_smooth_finish;
  filter_class->get_delay = gst_kalman_smooth_get_delay;
  filter_class->reset = gst_kalman_smooth_reset;
  filter_class->release = gst_kalman_smooth_release;

  gst_motion_filter_class_add_analysis_properties (filter_class);
  install_properties (klass);
}

static void
gst_kalman_smooth_init (GstKalmanSmooth *self)
{
  self->params = motion_steady_params_default ();
}
