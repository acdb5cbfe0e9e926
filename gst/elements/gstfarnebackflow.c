/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-farnebackflow
 * @title: farnebackflow
 *
 * Finds dense optical flow by Farnebäck's polynomial expansion.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 motiontestsrc ! farnebackflow ! motionoverlay ! \
 *     videoconvert ! autovideosink
 * ]|
 */

#include "gstmotionelements.h"

#include "base/gstmotionflowfilter.h"

#include <motion/farneback.h>

G_DECLARE_FINAL_TYPE (GstFarnebackFlow, gst_farneback_flow, GST, FARNEBACK_FLOW,
    GstMotionFlowFilter)

struct _GstFarnebackFlow {
  GstMotionFlowFilter parent;
  MotionFarnebackParams params;

  MotionFarneback *flow;
};

#define parent_class gst_farneback_flow_parent_class
G_DEFINE_TYPE (
    GstFarnebackFlow, gst_farneback_flow, GST_TYPE_MOTION_FLOW_FILTER);
GST_ELEMENT_REGISTER_DEFINE (farnebackflow, "farnebackflow", GST_RANK_NONE,
    gst_farneback_flow_get_type ());

static gboolean
gst_farneback_flow_process (
    GstMotionFilter *filter, GstMotionFrame *frame, GError **error)
{
  GstFarnebackFlow *self = GST_FARNEBACK_FLOW (filter);
  MotionField *field;

  GST_OBJECT_LOCK (self);
  MotionFarnebackParams params = self->params;
  GST_OBJECT_UNLOCK (self);

  if (!self->flow)
    self->flow = motion_farneback_new ();
  params.threads = frame->threads;
  return motion_farneback_process (
             self->flow, &frame->image, &params, &field, error) &&
      gst_motion_flow_filter_attach_field (&self->parent, frame, field, error);
}

static void
gst_farneback_flow_reset (GstMotionFilter *filter)
{
  g_clear_pointer (&GST_FARNEBACK_FLOW (filter)->flow, motion_farneback_free);
  GST_MOTION_FILTER_CLASS (parent_class)->reset (filter);
}

static void
gst_farneback_flow_class_init (GstFarnebackFlowClass *klass)
{
  GstMotionFilterClass *filter_class = GST_MOTION_FILTER_CLASS (klass);
  MotionFarnebackParams defaults = motion_farneback_params_default ();

  GST_DEBUG_CATEGORY_INIT (
      filter_class->category, "farnebackflow", 0, "Farneback optical flow");
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "Farneback optical flow", "Filter/Analyzer/Video",
      "Finds dense flow by polynomial expansion", GST_MOTION_AUTHOR);
  filter_class->process = gst_farneback_flow_process;
  filter_class->reset = filter_class->release = gst_farneback_flow_reset;

  GST_MOTION_BIND (klass, GstFarnebackFlow, params.downscale,
      gst_motion_param_spec_downscale (defaults.downscale));
  GST_MOTION_BIND (klass, GstFarnebackFlow, params.levels,
      g_param_spec_int ("levels", "Levels",
          "Pyramid levels, the finest included; more follow faster motion (0 = "
          "from the frame size)",
          0, MOTION_FARNEBACK_MAX_LEVELS, defaults.levels,
          GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstFarnebackFlow, params.pyramid_scale,
      g_param_spec_float ("pyramid-scale", "Pyramid scale",
          "Size of each level as a share of the one before; larger is slower",
          MOTION_FARNEBACK_MIN_PYRAMID_SCALE,
          MOTION_FARNEBACK_MAX_PYRAMID_SCALE, defaults.pyramid_scale,
          GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstFarnebackFlow, params.window_size,
      g_param_spec_int ("window-size", "Window size",
          "Side of the averaging window, in pixels of each level; larger "
          "resists noise, smaller keeps motion edges",
          MOTION_FARNEBACK_MIN_WINDOW, MOTION_FARNEBACK_MAX_WINDOW,
          defaults.window_size, GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstFarnebackFlow, params.iterations,
      g_param_spec_int ("iterations", "Iterations",
          "Iterations at each level; the two finest get half as many", 1,
          MOTION_FARNEBACK_MAX_ITERATIONS, defaults.iterations,
          GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstFarnebackFlow, params.poly_n,
      g_param_spec_int ("poly-n", "Polynomial size",
          "Side of the neighbourhood that each polynomial is fitted to, in "
          "pixels",
          MOTION_FARNEBACK_MIN_POLY_N, MOTION_FARNEBACK_MAX_POLY_N,
          defaults.poly_n, GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstFarnebackFlow, params.poly_sigma,
      g_param_spec_float ("poly-sigma", "Polynomial sigma",
          "Standard deviation of the weights in that fit, in pixels",
          MOTION_FARNEBACK_MIN_POLY_SIGMA, MOTION_FARNEBACK_MAX_POLY_SIGMA,
          defaults.poly_sigma, GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstFarnebackFlow, params.gaussian,
      g_param_spec_boolean ("gaussian", "Gaussian",
          "Average with a Gaussian window rather than a box; slower",
          defaults.gaussian, GST_MOTION_PARAM_CONTROLLABLE));
}

static void
gst_farneback_flow_init (GstFarnebackFlow *self)
{
  self->params = motion_farneback_params_default ();
}
