/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-motionstabilize
 * @title: motionstabilize
 *
 * Takes the shake out of video, in one pass. Frames keep their size, format and
 * timestamps, and come out #GstMotionStabilize:lag frames late.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 v4l2src ! videoconvert ! motionstabilize lag=0 ! \
 *     videoconvert ! autovideosink
 * ]|
 *
 * Since: 1.1
 */

#include "elements/gstmotionelements.h"

#include "base/gstmotionexclude.h"
#include "gstmotioncarry.h"

#define DEFAULT_LAG 30
#define MAX_LAG 300

G_DECLARE_FINAL_TYPE (GstMotionStabilize, gst_motion_stabilize, GST,
    MOTION_STABILIZE, GstMotionFilter)

struct _GstMotionStabilize {
  GstMotionFilter parent;

  /* Under the object lock. */
  MotionStabilizerParams params;
  guint lag;

  MotionStabilizer *stabilizer;
  GstMotionExclude exclude;
  GstMotionSpares steadied;
  gboolean warned_of_fields;
};

#define parent_class gst_motion_stabilize_parent_class
G_DEFINE_TYPE (
    GstMotionStabilize, gst_motion_stabilize, GST_TYPE_MOTION_FILTER);
GST_ELEMENT_REGISTER_DEFINE (motionstabilize, "motionstabilize", GST_RANK_NONE,
    gst_motion_stabilize_get_type ());

GST_MOTION_DEFINE_ENUM (gst_motion_stabilize_mode_get_type,
    "GstMotionStabilizeMode",
    { MOTION_STABILIZER_SMOOTH, "Follow what the camera was meant to do",
        "smooth" },
    { MOTION_STABILIZER_LOCK, "Hold one view, as on a tripod", "lock" })

/* GStreamer 1.22.0's GstVideoInfo has the default, whatever the caps say. */
static GstVideoChromaSite
get_chroma_site (GstMotionFilter *filter)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (filter->parent.sinkpad);
  const gchar *name = caps
      ? gst_structure_get_string (
            gst_caps_get_structure (caps, 0), "chroma-site")
      : NULL;

  return name ? gst_video_chroma_site_from_string (name)
              : filter->info.chroma_site;
}

static MotionStabilizerParams
get_params (GstMotionStabilize *self, const GstMotionFrame *frame)
{
  const GstVideoInfo *info = &self->parent.info;
  GstVideoChromaSite site = get_chroma_site (&self->parent);

  GST_OBJECT_LOCK (self);
  MotionStabilizerParams params = self->params;
  GST_OBJECT_UNLOCK (self);

  if (info->par_n > 0 && info->par_d > 0)
    params.pixel_aspect = CLAMP ((gfloat) info->par_n / info->par_d, 0.1f, 10);
  params.cosited_x = site & GST_VIDEO_CHROMA_SITE_H_COSITED;
  params.cosited_y = site & GST_VIDEO_CHROMA_SITE_V_COSITED;
  params.threads = frame->threads;
  params.exclude = self->exclude.zones;
  params.n_exclude = self->exclude.n_zones;
  return params;
}

static void
warn_if_interlaced (GstMotionStabilize *self, GstBuffer *buffer)
{
  GstVideoInterlaceMode mode =
      GST_VIDEO_INFO_INTERLACE_MODE (&self->parent.info);

  if (self->warned_of_fields ||
      !(mode == GST_VIDEO_INTERLACE_MODE_INTERLEAVED ||
          (mode == GST_VIDEO_INTERLACE_MODE_MIXED &&
              GST_BUFFER_FLAG_IS_SET (
                  buffer, GST_VIDEO_BUFFER_FLAG_INTERLACED))))
    return;

  GST_ELEMENT_WARNING (self, STREAM, FORMAT,
      ("The video is interlaced, and moving it mixes its fields. Put "
       "\"deinterlace\" before this element."),
      (NULL));
  self->warned_of_fields = TRUE;
}

static gboolean
gst_motion_stabilize_process (
    GstMotionFilter *filter, GstMotionFrame *frame, GError **error)
{
  GstMotionStabilize *self = GST_MOTION_STABILIZE (filter);

  if (!self->stabilizer && !(self->stabilizer = motion_stabilizer_new (error)))
    return FALSE;
  if (!gst_motion_exclude_update (&self->exclude, filter, &frame->image, error))
    return FALSE;
  warn_if_interlaced (self, frame->buffer);

  MotionStabilizerParams params = get_params (self, frame);
  MotionRecord known = gst_motion_picture_record (
      frame->buffer, frame->image.width, frame->image.height);
  return motion_stabilizer_push (
      self->stabilizer, &frame->image, &known, frame->elapsed, &params, error);
}

static gboolean
warp_frame (GstMotionStabilize *self, const GstMotionFrame *frame,
    GstBuffer *steady, GError **error)
{
  const GstVideoInfo *info = &self->parent.info;
  MotionStabilizerParams params = get_params (self, frame);
  GstVideoFrame from, to;
  MotionImage source, target;

  if (!gst_motion_picture_map (
          &from, &source, frame->buffer, info, GST_MAP_READ, error))
    return FALSE;

  gboolean done = gst_motion_picture_map (
      &to, &target, steady, info, GST_MAP_READWRITE, error);
  if (done) {
    done = motion_stabilizer_pop (
        self->stabilizer, &source, &target, &params, error);
    gst_video_frame_unmap (&to);
  }
  gst_video_frame_unmap (&from);
  return done;
}

static gboolean
gst_motion_stabilize_finish (
    GstMotionFilter *filter, GstMotionFrame *frame, GError **error)
{
  GstMotionStabilize *self = GST_MOTION_STABILIZE (filter);

  gst_motion_filter_drop_stale_regions (filter, frame);

  g_autoptr (GstBuffer) steady =
      gst_motion_spares_take (&self->steadied, frame->buffer);
  if (!steady) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_NO_MEMORY,
        "No memory for a frame of %" G_GSIZE_FORMAT " bytes",
        gst_buffer_get_size (frame->buffer));
    return FALSE;
  }
  if (!warp_frame (self, frame, steady, error))
    return FALSE;

  gst_motion_carry_results (
      steady, frame->image.width, frame->image.height, self->stabilizer);
  gst_buffer_unref (frame->buffer);
  frame->buffer = g_steal_pointer (&steady);
  return TRUE;
}

static guint
gst_motion_stabilize_get_delay (GstMotionFilter *filter)
{
  return GST_MOTION_STABILIZE (filter)->lag;
}

static void
gst_motion_stabilize_reset (GstMotionFilter *filter)
{
  GstMotionStabilize *self = GST_MOTION_STABILIZE (filter);

  if (self->stabilizer)
    motion_stabilizer_reset (self->stabilizer);
  gst_motion_text_touch (&self->exclude.text, self);
}

static void
gst_motion_stabilize_release (GstMotionFilter *filter)
{
  GstMotionStabilize *self = GST_MOTION_STABILIZE (filter);

  g_clear_pointer (&self->stabilizer, motion_stabilizer_free);
  gst_motion_spares_clear (&self->steadied);
  self->warned_of_fields = FALSE;
}

static void
gst_motion_stabilize_finalize (GObject *object)
{
  gst_motion_exclude_clear (&GST_MOTION_STABILIZE (object)->exclude);
  G_OBJECT_CLASS (parent_class)->finalize (object);
}

static void
gst_motion_stabilize_class_init (GstMotionStabilizeClass *klass)
{
  GstMotionFilterClass *filter_class = GST_MOTION_FILTER_CLASS (klass);
  MotionStabilizerParams defaults = motion_stabilizer_params_default ();

  GST_DEBUG_CATEGORY_INIT (
      filter_class->category, "motionstabilize", 0, "Video stabilisation");
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "Video stabiliser", "Filter/Effect/Video",
      "Takes the shake out of video, in one pass", GST_MOTION_AUTHOR);
  G_OBJECT_CLASS (klass)->finalize = gst_motion_stabilize_finalize;
  filter_class->process = gst_motion_stabilize_process;
  filter_class->finish = gst_motion_stabilize_finish;
  filter_class->get_delay = gst_motion_stabilize_get_delay;
  filter_class->reset = gst_motion_stabilize_reset;
  filter_class->release = gst_motion_stabilize_release;

  gst_motion_filter_class_add_analysis_properties (filter_class);
  GST_MOTION_BIND (klass, GstMotionStabilize, lag,
      g_param_spec_uint ("lag", "Lag",
          "Frames to look ahead; more are steadier, and add latency and memory",
          0, MAX_LAG, DEFAULT_LAG, GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstMotionStabilize, params.zoom,
      g_param_spec_float ("zoom", "Zoom",
          "Enlargement of the picture; what it crops is the room for the "
          "correction",
          1, MOTION_STABILIZER_MAX_ZOOM, defaults.zoom,
          GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstMotionStabilize, params.mode,
      g_param_spec_enum ("mode", "Mode", "What the view should do",
          gst_motion_stabilize_mode_get_type (), defaults.mode,
          GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstMotionStabilize, exclude.text,
      gst_motion_param_spec_exclude ());
}

static void
gst_motion_stabilize_init (GstMotionStabilize *self)
{
  self->params = motion_stabilizer_params_default ();
}
