/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-motiontestsrc
 * @title: motiontestsrc
 *
 * Generates a scene whose true motion is known: a textured ground under a
 * moving camera, three objects that cross, and ArUco marker 23 of the 4x4-50
 * dictionary.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 motiontestsrc truth=true ! motionoverlay ! videoconvert ! \
 *     autovideosink
 * ]|
 */

#include "gstmotionelements.h"

#include "base/gstmotionfilter.h"
#include "interop/gstmotionregions.h"
#include "scene/scene.h"

#include <math.h>

#include <gst/base/gstpushsrc.h>

#define DEFAULT_WIDTH 640
#define DEFAULT_HEIGHT 360
#define DEFAULT_FPS 30

GST_DEBUG_CATEGORY_STATIC (gst_motion_test_src_debug);
#define GST_CAT_DEFAULT gst_motion_test_src_debug

G_DECLARE_FINAL_TYPE (
    GstMotionTestSrc, gst_motion_test_src, GST, MOTION_TEST_SRC, GstPushSrc)

struct _GstMotionTestSrc {
  GstPushSrc parent;

  guint seed;
  gfloat noise;
  gfloat shake;
  gboolean truth;
  gboolean is_live;

  GstVideoInfo info; /* Written under the object lock. */
  MotionScene *scene;
  GstBuffer *rgba;
  GstVideoInfo rgba_info;
  GstVideoConverter *converter;
  MotionVec2 *flow;
  GstClockTime position; /* Where the next frame starts or, backwards, ends. */
  GstClockTime previous;
};

#define parent_class gst_motion_test_src_parent_class
G_DEFINE_TYPE (GstMotionTestSrc, gst_motion_test_src, GST_TYPE_PUSH_SRC);
GST_ELEMENT_REGISTER_DEFINE (motiontestsrc, "motiontestsrc", GST_RANK_NONE,
    gst_motion_test_src_get_type ());

static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src",
    GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_MOTION_VIDEO_CAPS));

/* With a variable frame rate, frames still come at the default one. */
static GstClockTime
frame_time (const GstVideoInfo *info, guint64 frame)
{
  return info->fps_n > 0
      ? gst_util_uint64_scale (frame, info->fps_d * GST_SECOND, info->fps_n)
      : gst_util_uint64_scale (frame, GST_SECOND, DEFAULT_FPS);
}

static guint64
frame_at (const GstVideoInfo *info, GstClockTime time)
{
  guint64 frame = info->fps_n > 0
      ? gst_util_uint64_scale (time, info->fps_n, info->fps_d * GST_SECOND)
      : gst_util_uint64_scale (time, DEFAULT_FPS, GST_SECOND);

  return frame_time (info, frame + 1) <= time ? frame + 1 : frame;
}

/* GST_CLOCK_TIME_NONE without num-buffers. */
static GstClockTime
get_duration (GstMotionTestSrc *self)
{
  GST_OBJECT_LOCK (self);
  gint n_frames = GST_BASE_SRC (self)->num_buffers;
  GstClockTime duration =
      n_frames >= 0 ? frame_time (&self->info, n_frames) : GST_CLOCK_TIME_NONE;
  GST_OBJECT_UNLOCK (self);
  return duration;
}

static gboolean
gst_motion_test_src_stop (GstBaseSrc *src)
{
  GstMotionTestSrc *self = GST_MOTION_TEST_SRC (src);

  g_clear_pointer (&self->scene, motion_scene_free);
  g_clear_pointer (&self->converter, gst_video_converter_free);
  g_clear_pointer (&self->flow, g_free);
  gst_clear_buffer (&self->rgba);
  self->previous = GST_CLOCK_TIME_NONE;
  return TRUE;
}

static GstCaps *
gst_motion_test_src_fixate (GstBaseSrc *src, GstCaps *caps)
{
  caps = gst_caps_make_writable (gst_caps_truncate (caps));
  GstStructure *structure = gst_caps_get_structure (caps, 0);

  gst_structure_fixate_field_nearest_int (structure, "width", DEFAULT_WIDTH);
  gst_structure_fixate_field_nearest_int (structure, "height", DEFAULT_HEIGHT);
  gst_structure_fixate_field_nearest_fraction (
      structure, "framerate", DEFAULT_FPS, 1);
  if (gst_structure_has_field (structure, "pixel-aspect-ratio"))
    gst_structure_fixate_field_nearest_fraction (
        structure, "pixel-aspect-ratio", 1, 1);
  return GST_BASE_SRC_CLASS (parent_class)->fixate (src, caps);
}

static gboolean
gst_motion_test_src_set_caps (GstBaseSrc *src, GstCaps *caps)
{
  GstMotionTestSrc *self = GST_MOTION_TEST_SRC (src);
  GError *error = NULL;
  GstVideoInfo info;

  if (!gst_video_info_from_caps (&info, caps))
    return FALSE;

  GST_OBJECT_LOCK (self);
  self->info = info;
  guint seed = self->seed;
  gfloat shake = self->shake;
  GST_OBJECT_UNLOCK (self);

  gst_motion_test_src_stop (src);
  if (!motion_check_frame_size (info.width, info.height, &error) ||
      !(self->scene =
              motion_scene_new (info.width, info.height, seed, &error))) {
    gst_motion_post_error (GST_ELEMENT (self), error);
    return FALSE;
  }
  motion_scene_set_shake (self->scene, shake);

  gst_video_info_set_interlaced_format (&self->rgba_info, GST_VIDEO_FORMAT_RGBA,
      info.interlace_mode, info.width, info.height);
  self->rgba_info.fps_n = info.fps_n;
  self->rgba_info.fps_d = info.fps_d;

  gpointer pixels = g_try_malloc (self->rgba_info.size);
  if (!pixels) {
    GST_ELEMENT_ERROR (self, RESOURCE, NO_SPACE_LEFT,
        ("Out of memory for a %dx%d picture", info.width, info.height), (NULL));
    return FALSE;
  }
  self->rgba = gst_buffer_new_wrapped (pixels, self->rgba_info.size);
  self->converter = gst_video_converter_new (&self->rgba_info, &info, NULL);
  return self->converter != NULL;
}

static gboolean
gst_motion_test_src_decide_allocation (GstBaseSrc *src, GstQuery *query)
{
  guint size = GST_MOTION_TEST_SRC (src)->info.size, offered = 0, min = 0,
        max = 0;
  g_autoptr (GstBufferPool) pool = NULL;

  if (gst_query_get_n_allocation_pools (query) > 0) {
    gst_query_parse_nth_allocation_pool (query, 0, &pool, &offered, &min, &max);
    gst_query_remove_nth_allocation_pool (query, 0);
  }
  while (gst_query_get_n_allocation_pools (query) > 0)
    gst_query_remove_nth_allocation_pool (query, 0);
  if (!pool)
    pool = gst_video_buffer_pool_new ();

  if (gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL)) {
    GstStructure *config = gst_buffer_pool_get_config (pool);
    GstCaps *caps;

    gst_query_parse_allocation (query, &caps, NULL);
    gst_buffer_pool_config_set_params (
        config, caps, MAX (size, offered), min, max);
    gst_buffer_pool_config_add_option (
        config, GST_BUFFER_POOL_OPTION_VIDEO_META);
    gst_buffer_pool_set_config (pool, config);
  }
  gst_query_add_allocation_pool (query, pool, MAX (size, offered), min, max);
  return GST_BASE_SRC_CLASS (parent_class)->decide_allocation (src, query);
}

static gboolean
attach_mask (
    GstMotionTestSrc *self, GstBuffer *buffer, gdouble time, GError **error)
{
  gint width = self->info.width, height = self->info.height;
  MotionFieldLayout layout = { width, height, width, height, width, 1, 1 };
  g_autofree guint8 *pixels = g_try_malloc_n (height, width);

  if (!pixels) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_NO_MEMORY,
        "Out of memory for the true mask");
    return FALSE;
  }
  motion_scene_mask (self->scene, time, pixels);

  g_autoptr (MotionMask) mask = motion_mask_new (&layout, pixels, error);

  return mask && gst_buffer_add_motion_mask_meta (buffer, mask);
}

static gboolean
attach_truth (
    GstMotionTestSrc *self, GstBuffer *buffer, gdouble time, GError **error)
{
  gint width = self->info.width, height = self->info.height;
  MotionCamera camera = motion_scene_camera (self->scene);
  MotionPose pose = motion_scene_marker (self->scene, time);
  MotionBox boxes[MOTION_SCENE_OBJECTS];

  for (gint i = 0; i < MOTION_SCENE_OBJECTS; i++)
    boxes[i] = (MotionBox){ .id = i + 1,
      .label = g_quark_from_static_string ("object"),
      .confidence = 1,
      .rect = motion_scene_object (self->scene, i, time) };
  gst_motion_attach_boxes (buffer, width, height, boxes, MOTION_SCENE_OBJECTS);
  gst_buffer_add_motion_poses_meta (buffer, &camera, &pose, 1);
  if (!attach_mask (self, buffer, time, error))
    return FALSE;
  if (!GST_CLOCK_TIME_IS_VALID (self->previous))
    return TRUE;

  gdouble before = (gdouble) self->previous / GST_SECOND;
  MotionCameraMotion motion =
      motion_scene_camera_motion (self->scene, before, time);

  gst_buffer_add_motion_egomotion_meta (buffer, width, height, &motion)->span =
      fabs (time - before);
  if (!self->flow &&
      !(self->flow = g_try_new (MotionVec2, (gsize) width * height))) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_NO_MEMORY,
        "Out of memory for the true flow");
    return FALSE;
  }
  motion_scene_flow (self->scene, before, time, self->flow);
  MotionField *field =
      motion_field_new_from_vectors (self->flow, width, height, error);
  if (!field)
    return FALSE;
  gst_buffer_add_motion_flow_meta (buffer, field)->span = fabs (time - before);
  motion_field_unref (field);
  return TRUE;
}

static gboolean
render (GstMotionTestSrc *self, GstBuffer *buffer, gdouble time, gfloat noise)
{
  GstVideoFrame rgba, output;

  if (!gst_video_frame_map (&output, &self->info, buffer, GST_MAP_WRITE))
    return FALSE;

  gboolean mapped = gst_video_frame_map (
      &rgba, &self->rgba_info, self->rgba, GST_MAP_READWRITE);
  if (mapped) {
    motion_scene_render (
        self->scene, time, noise, rgba.data[0], rgba.info.stride[0]);
    gst_video_converter_frame (self->converter, &rgba, &output);
    gst_video_frame_unmap (&rgba);
  }
  gst_video_frame_unmap (&output);
  return mapped;
}

static GstFlowReturn
gst_motion_test_src_fill (GstPushSrc *src, GstBuffer *buffer)
{
  GstMotionTestSrc *self = GST_MOTION_TEST_SRC (src);
  gboolean backwards = GST_BASE_SRC (src)->segment.rate < 0;
  GError *error = NULL;

  if (!self->scene)
    return GST_FLOW_NOT_NEGOTIATED;
  if (backwards ? self->position == 0 : self->position >= get_duration (self))
    return GST_FLOW_EOS;

  GST_OBJECT_LOCK (self);
  gfloat noise = self->noise;
  gboolean truth = self->truth;
  GST_OBJECT_UNLOCK (self);

  guint64 frame = frame_at (&self->info, self->position - backwards);
  GstClockTime start = frame_time (&self->info, frame),
               end = frame_time (&self->info, frame + 1);
  gdouble seconds = (gdouble) start / GST_SECOND;
  G_GNUC_UNUSED gint64 began = g_get_monotonic_time ();

  if (!render (self, buffer, seconds, noise)) {
    GST_ELEMENT_ERROR (
        self, RESOURCE, WRITE, ("Cannot write to the output buffer"), (NULL));
    return GST_FLOW_ERROR;
  }
  if (truth && !attach_truth (self, buffer, seconds, &error)) {
    gst_motion_post_error (GST_ELEMENT (self), error);
    return GST_FLOW_ERROR;
  }

  GST_LOG_OBJECT (self,
      "%" GST_TIME_FORMAT ": frame %" G_GUINT64_FORMAT ", %.2f ms",
      GST_TIME_ARGS (start), frame,
      (gdouble) (g_get_monotonic_time () - began) / 1e3);
  GST_BUFFER_PTS (buffer) = self->previous = start;
  GST_BUFFER_DURATION (buffer) = end - start;
  GST_BUFFER_OFFSET (buffer) = frame;
  GST_BUFFER_OFFSET_END (buffer) = frame + 1;
  self->position = backwards ? start : end;
  return GST_FLOW_OK;
}

static gboolean
gst_motion_test_src_is_seekable (GstBaseSrc *src)
{
  return !gst_base_src_is_live (src);
}

static gboolean
gst_motion_test_src_do_seek (GstBaseSrc *src, GstSegment *segment)
{
  GstMotionTestSrc *self = GST_MOTION_TEST_SRC (src);

  if (segment->rate < 0)
    segment->position = segment->stop =
        MIN (segment->stop, get_duration (self));
  if (!GST_CLOCK_TIME_IS_VALID (segment->position))
    return FALSE;

  segment->time = segment->start;
  self->position = segment->position;
  self->previous = GST_CLOCK_TIME_NONE;
  return TRUE;
}

static void
gst_motion_test_src_get_times (
    GstBaseSrc *src, GstBuffer *buffer, GstClockTime *start, GstClockTime *end)
{
  gboolean live = gst_base_src_is_live (src);

  *start = live ? GST_BUFFER_PTS (buffer) : GST_CLOCK_TIME_NONE;
  *end = live ? *start + GST_BUFFER_DURATION (buffer) : GST_CLOCK_TIME_NONE;
}

static gboolean
gst_motion_test_src_query (GstBaseSrc *src, GstQuery *query)
{
  GstMotionTestSrc *self = GST_MOTION_TEST_SRC (src);
  GstFormat format = GST_FORMAT_UNDEFINED;

  GST_OBJECT_LOCK (self);
  GstVideoInfo info = self->info;
  GST_OBJECT_UNLOCK (self);

  if (GST_QUERY_TYPE (query) == GST_QUERY_LATENCY) {
    gst_query_set_latency (query, gst_base_src_is_live (src),
        frame_time (&info, 1), GST_CLOCK_TIME_NONE);
    return TRUE;
  }
  if (GST_QUERY_TYPE (query) == GST_QUERY_DURATION)
    gst_query_parse_duration (query, &format, NULL);
  if (format == GST_FORMAT_TIME &&
      GST_CLOCK_TIME_IS_VALID (get_duration (self))) {
    gst_query_set_duration (query, format, (gint64) get_duration (self));
    return TRUE;
  }
  return GST_BASE_SRC_CLASS (parent_class)->query (src, query);
}

static void
on_is_live (GstMotionTestSrc *self)
{
  gboolean is_live;

  g_object_get (self, "is-live", &is_live, NULL);
  gst_base_src_set_live (GST_BASE_SRC (self), is_live);
}

static void
gst_motion_test_src_class_init (GstMotionTestSrcClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseSrcClass *src_class = GST_BASE_SRC_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (
      gst_motion_test_src_debug, "motiontestsrc", 0, "Motion test source");
  gst_element_class_set_static_metadata (element_class, "Motion test source",
      "Source/Video", "Generates a scene whose true motion is known",
      GST_MOTION_AUTHOR);
  gst_element_class_add_static_pad_template (element_class, &src_template);

  src_class->stop = gst_motion_test_src_stop;
  src_class->fixate = gst_motion_test_src_fixate;
  src_class->set_caps = gst_motion_test_src_set_caps;
  src_class->decide_allocation = gst_motion_test_src_decide_allocation;
  src_class->is_seekable = gst_motion_test_src_is_seekable;
  src_class->do_seek = gst_motion_test_src_do_seek;
  src_class->get_times = gst_motion_test_src_get_times;
  src_class->query = gst_motion_test_src_query;
  GST_PUSH_SRC_CLASS (klass)->fill = gst_motion_test_src_fill;

  GST_MOTION_BIND (klass, GstMotionTestSrc, seed,
      g_param_spec_uint ("seed", "Seed",
          "Chooses the texture, the paths and the noise", 0, G_MAXUINT, 1,
          GST_MOTION_PARAM_READY));
  GST_MOTION_BIND (klass, GstMotionTestSrc, noise,
      g_param_spec_float ("noise", "Noise",
          "Standard deviation of added noise, in grey levels of 255", 0, 255, 0,
          GST_MOTION_PARAM_PLAYING));

  /**
   * GstMotionTestSrc:shake:
   *
   * Has the camera tremble as in a hand. The truth follows it.
   *
   * Since: 1.1
   */
  GST_MOTION_BIND (klass, GstMotionTestSrc, shake,
      g_param_spec_float ("shake", "Shake",
          "Standard deviation of the camera's shake along x and y, in pixels",
          0, 1000, 0, GST_MOTION_PARAM_READY));
  GST_MOTION_BIND (klass, GstMotionTestSrc, truth,
      g_param_spec_boolean ("truth", "Truth",
          "Attach the true flow, camera motion, mask, boxes and marker pose",
          FALSE, GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstMotionTestSrc, is_live,
      g_param_spec_boolean ("is-live", "Is live",
          "Deliver frames in real time, like a camera", FALSE,
          GST_MOTION_PARAM_READY));
}

static void
gst_motion_test_src_init (GstMotionTestSrc *self)
{
  gst_base_src_set_format (GST_BASE_SRC (self), GST_FORMAT_TIME);
  g_signal_connect (self, "notify::is-live", G_CALLBACK (on_is_live), NULL);
}
