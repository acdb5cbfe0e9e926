/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-cameramotion
 * @title: cameramotion
 *
 * Measures how the background moved from each frame to the next, and attaches
 * that as a homography, with a confidence and a flag for scene cuts.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 motiontestsrc shake=4 ! cameramotion ! motionoverlay ! \
 *     videoconvert ! autovideosink
 * ]|
 *
 * Since: 1.1
 */

#include "gstmotionelements.h"

#include "base/gstmotionexclude.h"

#include <motion/egomotion.h>

G_DECLARE_FINAL_TYPE (
    GstCameraMotion, gst_camera_motion, GST, CAMERA_MOTION, GstMotionFilter)

struct _GstCameraMotion {
  GstMotionFilter parent;
  MotionEgomotionParams params;
  GstMotionExclude exclude;

  MotionEgomotion *egomotion;
};

#define parent_class gst_camera_motion_parent_class
G_DEFINE_TYPE (GstCameraMotion, gst_camera_motion, GST_TYPE_MOTION_FILTER);
GST_ELEMENT_REGISTER_DEFINE (
    cameramotion, "cameramotion", GST_RANK_NONE, gst_camera_motion_get_type ());

GST_MOTION_DEFINE_ENUM (gst_camera_motion_model_get_type,
    "GstCameraMotionModel",
    { MOTION_WARP_HOMOGRAPHY, "Any change of perspective", "homography" },
    { MOTION_WARP_AFFINE, "Parallel lines stay parallel", "affine" },
    { MOTION_WARP_SIMILARITY, "A shift, a turn and a zoom", "similarity" },
    { MOTION_WARP_TRANSLATION, "A shift", "translation" });

static gboolean
gst_camera_motion_process (
    GstMotionFilter *filter, GstMotionFrame *frame, GError **error)
{
  GstCameraMotion *self = GST_CAMERA_MOTION (filter);
  gint width = frame->image.width, height = frame->image.height;
  MotionRecord known = gst_motion_picture_record (frame->buffer, width, height);
  const MotionCameraMotion *motion;

  GST_OBJECT_LOCK (self);
  MotionEgomotionParams params = self->params;
  GST_OBJECT_UNLOCK (self);

  if (!gst_motion_exclude_update (&self->exclude, filter, &frame->image, error))
    return FALSE;

  params.exclude = self->exclude.zones;
  params.n_exclude = self->exclude.n_zones;
  params.threads = frame->threads;
  if (!motion_egomotion_process (
          self->egomotion, &frame->image, &known, &params, &motion, error))
    return FALSE;

  if (motion)
    gst_buffer_add_motion_egomotion_meta (frame->buffer, width, height, motion)
        ->span = frame->elapsed;
  return TRUE;
}

static void
gst_camera_motion_reset (GstMotionFilter *filter)
{
  GstCameraMotion *self = GST_CAMERA_MOTION (filter);

  gst_motion_text_touch (&self->exclude.text, self);
  if (self->egomotion)
    motion_egomotion_reset (self->egomotion);
  else
    self->egomotion = motion_egomotion_new ();
}

static void
gst_camera_motion_release (GstMotionFilter *filter)
{
  g_clear_pointer (
      &GST_CAMERA_MOTION (filter)->egomotion, motion_egomotion_free);
}

static void
gst_camera_motion_finalize (GObject *object)
{
  gst_motion_exclude_clear (&GST_CAMERA_MOTION (object)->exclude);
  G_OBJECT_CLASS (parent_class)->finalize (object);
}

static void
gst_camera_motion_class_init (GstCameraMotionClass *klass)
{
  GstMotionFilterClass *filter_class = GST_MOTION_FILTER_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (
      filter_class->category, "cameramotion", 0, "Camera motion");
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "Camera motion", "Filter/Analyzer/Video",
      "Measures the motion of the background, and finds scene cuts",
      GST_MOTION_AUTHOR);
  G_OBJECT_CLASS (klass)->finalize = gst_camera_motion_finalize;
  filter_class->process = gst_camera_motion_process;
  filter_class->reset = gst_camera_motion_reset;
  filter_class->release = gst_camera_motion_release;

  gst_motion_filter_class_add_analysis_properties (filter_class);
  GST_MOTION_BIND (klass, GstCameraMotion, params.model,
      g_param_spec_enum ("model", "Model",
          "The richest motion to fit; a simpler one is used where the picture "
          "shows too little",
          gst_camera_motion_model_get_type (),
          motion_egomotion_params_default ().model,
          GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (
      klass, GstCameraMotion, exclude.text, gst_motion_param_spec_exclude ());
}

static void
gst_camera_motion_init (GstCameraMotion *self)
{
  self->params = motion_egomotion_params_default ();
}
