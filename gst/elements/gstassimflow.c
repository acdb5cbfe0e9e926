/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-assimflow
 * @title: assimflow
 *
 * Finds dense optical flow over a window of frames at once, by variational data
 * assimilation. It is for noisy or damaged footage, and adds latency.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 motiontestsrc noise=12 ! assimflow ! motionoverlay ! \
 *     videoconvert ! autovideosink
 * ]|
 */

#include "gstmotionelements.h"

#include "base/gstmotionflowfilter.h"

#include <motion/assimilation.h>

G_DECLARE_FINAL_TYPE (
    GstAssimFlow, gst_assim_flow, GST, ASSIM_FLOW, GstMotionFlowFilter)

struct _GstAssimFlow {
  GstMotionFlowFilter parent;
  MotionAssimilationParams params;

  MotionAssimilation *assimilation;
};

#define parent_class gst_assim_flow_parent_class
G_DEFINE_TYPE (GstAssimFlow, gst_assim_flow, GST_TYPE_MOTION_FLOW_FILTER);
GST_ELEMENT_REGISTER_DEFINE (
    assimflow, "assimflow", GST_RANK_NONE, gst_assim_flow_get_type ());

GST_MOTION_DEFINE_ENUM (gst_assim_flow_method_get_type, "GstAssimFlowMethod",
    { MOTION_METHOD_ASSIMILATION, "A window of frames at once",
        "assimilation" },
    { MOTION_METHOD_HORN_SCHUNCK, "Horn-Schunck on each pair alone",
        "horn-schunck" });

GST_MOTION_DEFINE_ENUM (gst_assim_flow_observation_get_type,
    "GstAssimFlowObservation",
    { MOTION_OBSERVATION_NONLINEAR, "Warp the picture, for any displacement",
        "nonlinear" },
    { MOTION_OBSERVATION_LINEAR, "The linear constraint, about the first guess",
        "linear" });

GST_MOTION_DEFINE_ENUM (gst_assim_flow_evolution_get_type,
    "GstAssimFlowEvolution",
    { MOTION_EVOLUTION_TRANSPORT, "The flow is carried along by itself",
        "transport" },
    { MOTION_EVOLUTION_DIFFUSION, "The flow stays in place and spreads",
        "diffusion" });

static gboolean
gst_assim_flow_process (
    GstMotionFilter *filter, GstMotionFrame *frame, GError **error)
{
  GstAssimFlow *self = GST_ASSIM_FLOW (filter);
  MotionFrameCondition condition = frame->corrupted ? MOTION_FRAME_CORRUPT
      : frame->repeated                             ? MOTION_FRAME_REPEATED
                                                    : MOTION_FRAME_NORMAL;

  GST_OBJECT_LOCK (self);
  MotionAssimilationParams params = self->params;
  GST_OBJECT_UNLOCK (self);

  if (!self->assimilation)
    self->assimilation = motion_assimilation_new ();
  params.threads = frame->threads;
  return motion_assimilation_push (
      self->assimilation, &frame->image, condition, frame->dt, &params, error);
}

static gboolean
gst_assim_flow_finish (
    GstMotionFilter *filter, GstMotionFrame *frame, GError **error)
{
  GstAssimFlow *self = GST_ASSIM_FLOW (filter);
  MotionField *field;

  return motion_assimilation_pop (self->assimilation, &field, error) &&
      gst_motion_flow_filter_attach_field (&self->parent, frame, field, error);
}

static guint
gst_assim_flow_get_delay (GstMotionFilter *filter)
{
  const MotionAssimilationParams *params = &GST_ASSIM_FLOW (filter)->params;

  return params->method == MOTION_METHOD_ASSIMILATION ? params->window - 1 : 0;
}

static void
gst_assim_flow_reset (GstMotionFilter *filter)
{
  g_clear_pointer (
      &GST_ASSIM_FLOW (filter)->assimilation, motion_assimilation_free);
  GST_MOTION_FILTER_CLASS (parent_class)->reset (filter);
}

static void
gst_assim_flow_class_init (GstAssimFlowClass *klass)
{
  GstMotionFilterClass *filter_class = GST_MOTION_FILTER_CLASS (klass);
  MotionAssimilationParams defaults = motion_assimilation_params_default ();

  GST_DEBUG_CATEGORY_INIT (filter_class->category, "assimflow", 0,
      "Optical flow by data assimilation");
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "Optical flow by data assimilation", "Filter/Analyzer/Video",
      "Finds dense flow over a window of frames, through noise and missing "
      "pixels",
      GST_MOTION_AUTHOR);
  filter_class->process = gst_assim_flow_process;
  filter_class->finish = gst_assim_flow_finish;
  filter_class->get_delay = gst_assim_flow_get_delay;
  filter_class->reset = filter_class->release = gst_assim_flow_reset;

  GST_MOTION_BIND (klass, GstAssimFlow, params.downscale,
      gst_motion_param_spec_downscale (defaults.downscale));
  GST_MOTION_BIND (klass, GstAssimFlow, params.method,
      g_param_spec_enum ("method", "Method", "How to find the flow",
          gst_assim_flow_method_get_type (), defaults.method,
          GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstAssimFlow, params.observation,
      g_param_spec_enum ("observation", "Observation",
          "How the pictures are compared with the flow",
          gst_assim_flow_observation_get_type (), defaults.observation,
          GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstAssimFlow, params.evolution,
      g_param_spec_enum ("evolution", "Evolution",
          "How the flow is expected to change from frame to frame",
          gst_assim_flow_evolution_get_type (), defaults.evolution,
          GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstAssimFlow, params.window,
      g_param_spec_int ("window", "Window",
          "Frames whose flow is found together; the latency is one frame less",
          1, MOTION_ASSIMILATION_MAX_WINDOW, defaults.window,
          GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstAssimFlow, params.iterations,
      g_param_spec_int ("iterations", "Iterations",
          "Most outer iterations over the window, for each new frame (0 = the "
          "first guess)",
          0, MOTION_ASSIMILATION_MAX_ITERATIONS, defaults.iterations,
          GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstAssimFlow, params.model_error,
      g_param_spec_float ("model-error", "Model error",
          "Typical change of velocity over one second, in pixels per second; "
          "less is steadier",
          MOTION_ASSIMILATION_MIN_ERROR, MOTION_ASSIMILATION_MAX_ERROR,
          defaults.model_error, GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstAssimFlow, params.model_width,
      g_param_spec_float ("model-width", "Model width",
          "Distance over which the model's error stays alike (covariance Q), "
          "in pixels",
          1, MOTION_ASSIMILATION_MAX_WIDTH, defaults.model_width,
          GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstAssimFlow, params.background_width,
      g_param_spec_float ("background-width", "Background width",
          "Distance over which the background's error stays alike (covariance "
          "B), in pixels",
          1, MOTION_ASSIMILATION_MAX_WIDTH, defaults.background_width,
          GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstAssimFlow, params.missing_value,
      g_param_spec_int ("missing-value", "Missing value",
          "The stored grey or luma value, or that of red, green and blue "
          "alike, which marks a missing pixel (-1 = none)",
          -1, G_MAXUINT16, defaults.missing_value, GST_MOTION_PARAM_PLAYING));
}

static void
gst_assim_flow_init (GstAssimFlow *self)
{
  self->params = motion_assimilation_params_default ();
}
