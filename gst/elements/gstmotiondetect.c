/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-motiondetect
 * @title: motiondetect
 *
 * Learns the background, and attaches a mask of what moves in front of it and a
 * box for each moving thing. The camera may shake, pan and zoom. It posts
 * "motion-started" and "motion-stopped".
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 motiontestsrc ! motiondetect ! kalmansmooth ! \
 *     motionoverlay ! videoconvert ! autovideosink
 * ]|
 *
 * Since: 1.1
 */

#include "gstmotionelements.h"

#include "base/gstmotionexclude.h"
#include "interop/gstmotionregions.h"

#include <motion/foreground.h>

#define MAX_DELAY (24 * 3600)

/* Seconds by which rounded timestamps may leave a sum of steps short. */
#define ROUNDING 1e-6

/* The share by which two elements may differ on the span of the same step. */
#define SPAN_TOLERANCE 0.25

G_DECLARE_FINAL_TYPE (
    GstMotionDetect, gst_motion_detect, GST, MOTION_DETECT, GstMotionFilter)

struct _GstMotionDetect {
  GstMotionFilter parent;
  MotionForegroundParams params;
  GstMotionExclude exclude;
  gdouble start_delay;
  gdouble stop_delay;

  MotionForeground *foreground;
  gdouble unseen; /* Seconds of damaged frames since the last picture. */

  /* Set from motion-started on: motion-stopped, with the last frame's times. */
  GstStructure *stop;
  gdouble contrary; /* Seconds for which the frames have said otherwise. */
};

#define parent_class gst_motion_detect_parent_class
G_DEFINE_TYPE (GstMotionDetect, gst_motion_detect, GST_TYPE_MOTION_FILTER);
GST_ELEMENT_REGISTER_DEFINE (
    motiondetect, "motiondetect", GST_RANK_NONE, gst_motion_detect_get_type ());

static void
stop_motion (GstMotionDetect *self)
{
  if (self->stop) {
    GST_MOTION_DEBUG (self, "motion has stopped");
    gst_motion_message_post (GST_ELEMENT (self), g_steal_pointer (&self->stop));
  }
  self->contrary = 0;
}

/* Before a start, a frame without a box takes back its time, so that a thing
 * which is missed now and then still counts. */
static void
debounce (GstMotionDetect *self, const GstMotionFrame *frame, gboolean moves)
{
  const GstSegment *segment = &self->parent.parent.segment;
  gboolean is_active = self->stop != NULL;

  GST_OBJECT_LOCK (self);
  gdouble delay = is_active ? self->stop_delay : self->start_delay;
  GST_OBJECT_UNLOCK (self);

  if (moves != is_active)
    self->contrary += frame->dt;
  else
    self->contrary = is_active ? 0 : MAX (self->contrary - frame->dt, 0);

  gboolean changes = moves != is_active && self->contrary >= delay - ROUNDING;

  if (!is_active && !changes)
    return;

  gst_clear_structure (&self->stop);
  self->stop =
      gst_motion_message_new ("motion-stopped", segment, frame->buffer);
  if (changes && is_active) {
    stop_motion (self);
  } else if (changes) {
    self->contrary = 0;
    GST_MOTION_DEBUG (self, "motion has started");
    gst_motion_message_post (GST_ELEMENT (self),
        gst_motion_message_new ("motion-started", segment, frame->buffer));
  }
}

static gboolean
gst_motion_detect_process (
    GstMotionFilter *filter, GstMotionFrame *frame, GError **error)
{
  GstMotionDetect *self = GST_MOTION_DETECT (filter);
  gint width = frame->image.width, height = frame->image.height;
  MotionRecord known = gst_motion_picture_record (frame->buffer, width, height);
  gdouble dt =
      frame->corrupted || frame->repeated ? 0 : frame->elapsed + self->unseen;

  GST_OBJECT_LOCK (self);
  MotionForegroundParams params = self->params;
  GST_OBJECT_UNLOCK (self);

  if (!gst_motion_exclude_update (&self->exclude, filter, &frame->image, error))
    return FALSE;

  /* Motion over another span is not from the last picture that was used. */
  if (self->unseen > 0 ||
      (known.has_camera_motion_span &&
          ABS (known.camera_motion_span - dt) > SPAN_TOLERANCE * dt))
    known.camera_motion = NULL;
  self->unseen = dt > 0 ? 0 : self->unseen + frame->elapsed;

  params.exclude = self->exclude.zones;
  params.n_exclude = self->exclude.n_zones;
  params.threads = frame->threads;
  if (!motion_foreground_process (self->foreground, &frame->image, dt,
          known.camera_motion, &params, error))
    return FALSE;

  gsize count;
  const MotionBox *boxes =
      motion_foreground_get_boxes (self->foreground, &count);

  gst_motion_attach_boxes (frame->buffer, width, height, boxes, count);
  gst_buffer_add_motion_mask_meta (
      frame->buffer, motion_foreground_get_mask (self->foreground));
  debounce (self, frame, count > 0);
  return TRUE;
}

static gboolean
gst_motion_detect_sink_event (GstBaseTransform *trans, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_EOS)
    stop_motion (GST_MOTION_DETECT (trans));
  return GST_BASE_TRANSFORM_CLASS (parent_class)->sink_event (trans, event);
}

static void
gst_motion_detect_reset (GstMotionFilter *filter)
{
  GstMotionDetect *self = GST_MOTION_DETECT (filter);

  stop_motion (self);
  self->unseen = 0;
  gst_motion_text_touch (&self->exclude.text, self);
  if (self->foreground)
    motion_foreground_reset (self->foreground);
  else
    self->foreground = motion_foreground_new ();
}

static void
gst_motion_detect_release (GstMotionFilter *filter)
{
  GstMotionDetect *self = GST_MOTION_DETECT (filter);

  stop_motion (self);
  g_clear_pointer (&self->foreground, motion_foreground_free);
}

static void
gst_motion_detect_finalize (GObject *object)
{
  gst_motion_exclude_clear (&GST_MOTION_DETECT (object)->exclude);
  G_OBJECT_CLASS (parent_class)->finalize (object);
}

static void
gst_motion_detect_class_init (GstMotionDetectClass *klass)
{
  GstMotionFilterClass *filter_class = GST_MOTION_FILTER_CLASS (klass);
  MotionForegroundParams defaults = motion_foreground_params_default ();

  GST_DEBUG_CATEGORY_INIT (
      filter_class->category, "motiondetect", 0, "Motion detector");
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "Motion detector", "Filter/Analyzer/Video",
      "Finds what moves in front of the background, as boxes and a mask",
      GST_MOTION_AUTHOR);
  G_OBJECT_CLASS (klass)->finalize = gst_motion_detect_finalize;
  GST_BASE_TRANSFORM_CLASS (klass)->sink_event = gst_motion_detect_sink_event;
  filter_class->process = gst_motion_detect_process;
  filter_class->reset = gst_motion_detect_reset;
  filter_class->release = gst_motion_detect_release;

  gst_motion_filter_class_add_analysis_properties (filter_class);
  GST_MOTION_BIND (klass, GstMotionDetect, params.sensitivity,
      g_param_spec_float ("sensitivity", "Sensitivity",
          "More finds fainter things, and more noise; 1 halves the contrast "
          "that a thing needs by default, and 0 doubles it",
          0, 1, defaults.sensitivity, GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstMotionDetect, params.min_size,
      g_param_spec_int ("min-size", "Minimum size",
          "A thing must cover as much as a square of this side, in pixels (0 = "
          "2% of the root of the picture's area)",
          0, MOTION_MAX_FRAME_SIDE, defaults.min_size,
          GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstMotionDetect, params.hold,
      g_param_spec_float ("hold", "Hold",
          "Seconds until a thing that has stopped becomes background", 0,
          MOTION_FOREGROUND_MAX_HOLD, defaults.hold,
          GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstMotionDetect, start_delay,
      g_param_spec_double ("start-delay", "Start delay",
          "Seconds with a box before motion-started is posted", 0, MAX_DELAY,
          0.3, GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstMotionDetect, stop_delay,
      g_param_spec_double ("stop-delay", "Stop delay",
          "Seconds without a box before motion-stopped is posted", 0, MAX_DELAY,
          2, GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (
      klass, GstMotionDetect, exclude.text, gst_motion_param_spec_exclude ());
}

static void
gst_motion_detect_init (GstMotionDetect *self)
{
  self->params = motion_foreground_params_default ();
}
