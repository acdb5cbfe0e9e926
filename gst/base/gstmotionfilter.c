/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionfilter.h"

#include "interop/gstmotionmessage.h"

#include <motion/log.h>

#define GST_CAT_DEFAULT (GST_MOTION_FILTER_GET_CLASS (self)->category)

#define MAX_THREADS 1024

/* An entry of the held queue: an event, or else a frame. */
typedef struct {
  GstEvent *event;
  GstMotionFrame frame;
} Held;

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE ("sink",
    GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_MOTION_VIDEO_CAPS));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src",
    GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_MOTION_VIDEO_CAPS));

#define parent_class gst_motion_filter_parent_class
G_DEFINE_ABSTRACT_TYPE (
    GstMotionFilter, gst_motion_filter, GST_TYPE_BASE_TRANSFORM);

void
gst_motion_post_error (GstElement *element, GError *error)
{
  GQuark domain = GST_LIBRARY_ERROR;
  gint code = GST_LIBRARY_ERROR_SETTINGS;

  if (g_error_matches (error, MOTION_ERROR, MOTION_ERROR_NO_MEMORY)) {
    domain = GST_RESOURCE_ERROR;
    code = GST_RESOURCE_ERROR_NO_SPACE_LEFT;
  } else if (g_error_matches (error, MOTION_ERROR, MOTION_ERROR_READ)) {
    domain = GST_RESOURCE_ERROR;
    code = GST_RESOURCE_ERROR_OPEN_READ;
  } else if (g_error_matches (error, MOTION_ERROR, MOTION_ERROR_FORMAT)) {
    domain = GST_STREAM_ERROR;
    code = GST_STREAM_ERROR_FORMAT;
  }
  gst_element_message_full (element, GST_MESSAGE_ERROR, domain, code,
      g_strdup (error->message), NULL, __FILE__, GST_FUNCTION, __LINE__);
  g_error_free (error);
}

gboolean
gst_motion_filter_reject_setting (
    GstMotionFilter *self, GError *fault, GError **error)
{
  if (!self->has_run) {
    g_propagate_error (error, fault);
    return FALSE;
  }

  GST_ELEMENT_WARNING (self, LIBRARY, SETTINGS, ("%s", fault->message), (NULL));
  g_error_free (fault);
  return TRUE;
}

static guint
get_delay_locked (GstMotionFilter *self)
{
  GstMotionFilterClass *klass = GST_MOTION_FILTER_GET_CLASS (self);

  return klass->get_delay ? klass->get_delay (self) : 0;
}

static void
post_results (GstMotionFilter *self, const GstMotionFrame *frame)
{
  GST_OBJECT_LOCK (self);
  gboolean wanted = self->post_messages;
  GST_OBJECT_UNLOCK (self);
  if (!wanted)
    return;

  MotionRecord record = gst_motion_picture_record (
      frame->buffer, frame->image.width, frame->image.height);
  GstStructure *results =
      gst_motion_message_new ("motion", &self->parent.segment, frame->buffer);
  gst_motion_message_add_record (results, &record);
  gst_element_post_message (
      GST_ELEMENT (self), gst_message_new_element (GST_OBJECT (self), results));
}

/* Sends on the events that are due, then finishes the oldest frame if more than
 * `keep` are held. */
static GstFlowReturn
release_frame (GstMotionFilter *self, guint keep, GstBuffer **buffer)
{
  GstMotionFilterClass *klass = GST_MOTION_FILTER_GET_CLASS (self);
  GError *error = NULL;
  Held *held;

  *buffer = NULL;
  while ((held = g_queue_peek_head (&self->held)) && held->event) {
    GST_BASE_TRANSFORM_CLASS (parent_class)
        ->sink_event (&self->parent, held->event);
    g_free (g_queue_pop_head (&self->held));
  }
  if (!held || self->n_held_frames <= keep)
    return GST_FLOW_OK;

  GstMotionFrame frame = held->frame;
  g_free (g_queue_pop_head (&self->held));
  self->n_held_frames--;

  if (klass->finish && !klass->finish (self, &frame, &error)) {
    gst_motion_post_error (GST_ELEMENT (self), error);
    gst_buffer_unref (frame.buffer);
    return GST_FLOW_ERROR;
  }
  self->has_run = TRUE;
  post_results (self, &frame);
  *buffer = frame.buffer;
  return GST_FLOW_OK;
}

/* Events cannot carry a flow return, so a failure waits for the next frame. */
static void
drain (GstMotionFilter *self)
{
  while (!g_queue_is_empty (&self->held)) {
    GstBuffer *buffer;
    GstFlowReturn result = release_frame (self, 0, &buffer);

    if (buffer)
      result = gst_pad_push (self->parent.srcpad, buffer);
    if (self->drain_result == GST_FLOW_OK)
      self->drain_result = result;
  }
}

static void
discard (GstMotionFilter *self)
{
  for (Held *held; (held = g_queue_pop_head (&self->held)); g_free (held)) {
    /* Tags and the like outlive a flush. */
    if (held->event && GST_EVENT_IS_STICKY (held->event))
      gst_pad_store_sticky_event (self->parent.srcpad, held->event);
    gst_clear_event (&held->event);
    gst_clear_buffer (&held->frame.buffer);
  }
  self->n_held_frames = 0;
  self->drain_result = GST_FLOW_OK;
  self->timeline = (GstMotionTimeline){ 0 };
}

static gboolean
is_from_bounded_pool (GstBuffer *buffer)
{
  guint max_buffers = 0;

  if (buffer->pool) {
    GstStructure *config = gst_buffer_pool_get_config (buffer->pool);
    gst_buffer_pool_config_get_params (config, NULL, NULL, NULL, &max_buffers);
    gst_structure_free (config);
  }
  if (max_buffers > 0)
    return TRUE;

  /* A shallow copy may keep its pooled original alive. */
  const GstParentBufferMeta *parent =
      gst_buffer_get_parent_buffer_meta (buffer);
  return parent && is_from_bounded_pool (parent->buffer);
}

/* Holding a camera's or a decoder's few buffers would stall it, so those are
 * the one case in which pixels are copied. */
static GstBuffer *
make_own (GstBuffer *buffer, guint delay)
{
  GstBuffer *copy = delay > 0 && is_from_bounded_pool (buffer)
      ? gst_buffer_copy_deep (buffer)
      : NULL;
  GstMeta *parent;

  if (!copy)
    return gst_buffer_make_writable (buffer);

  while ((parent = gst_buffer_get_meta (copy, GST_PARENT_BUFFER_META_API_TYPE)))
    gst_buffer_remove_meta (copy, parent);
  gst_buffer_unref (buffer);
  return copy;
}

static gboolean
map_and_process (GstMotionFilter *self, GstMotionFrame frame,
    GstVideoRectangle area, GError **error)
{
  GstMotionFilterClass *klass = GST_MOTION_FILTER_GET_CLASS (self);
  const GstVideoMeta *layout = gst_buffer_get_video_meta (frame.buffer);
  GstVideoFrame video;

  if (!motion_check_frame_size (area.w, area.h, error))
    return FALSE;
  if (!klass->map_flags)
    return klass->process (self, &frame, error);

  /* Mapping treats a meta that contradicts the caps as the caller's bug. */
  gboolean consistent = !layout ||
      (layout->format == GST_VIDEO_INFO_FORMAT (&self->info) &&
          layout->width >= (guint) self->info.width &&
          layout->height >= (guint) self->info.height);
  if (!consistent ||
      !gst_video_frame_map (&video, &self->info, frame.buffer,
          klass->map_flags | GST_VIDEO_FRAME_MAP_FLAG_NO_REF)) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_FORMAT,
        "A buffer of %" G_GSIZE_FORMAT
        " bytes cannot be read as the %dx%d %s frame that the caps describe",
        gst_buffer_get_size (frame.buffer), self->info.width, self->info.height,
        GST_VIDEO_INFO_NAME (&self->info));
    return FALSE;
  }

  gboolean done = gst_motion_picture_view (&video, area, &frame.image, error) &&
      klass->process (self, &frame, error);
  gst_video_frame_unmap (&video);
  return done;
}

static void
sync_controlled_properties (GstMotionFilter *self, GstBuffer *buffer)
{
  if (self->parent.segment.format != GST_FORMAT_TIME)
    return;

  GstClockTime time = gst_segment_to_stream_time (
      &self->parent.segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer));
  if (GST_CLOCK_TIME_IS_VALID (time))
    gst_object_sync_values (GST_OBJECT (self), time);
}

/* Reads the properties for one frame, and announces a change of latency. */
static void
apply_settings (GstMotionFilter *self, GstMotionFrame *frame)
{
  gdouble period = gst_motion_timeline_get_period (
      &self->timeline, &self->info, frame->buffer);

  sync_controlled_properties (self, frame->buffer);
  GST_OBJECT_LOCK (self);
  frame->threads = self->threads;
  frame->delay = get_delay_locked (self);
  /* Without a frame rate, the latency follows the longest period; the margin
   * keeps jitter from announcing it again and again. */
  gboolean slower = period > 1.1 * self->period;
  if (slower)
    self->period = period;
  GST_OBJECT_UNLOCK (self);

  if (frame->delay != self->delay || (slower && frame->delay > 0))
    gst_element_post_message (
        GST_ELEMENT (self), gst_message_new_latency (GST_OBJECT (self)));
}

static GstFlowReturn
take_frame (GstMotionFilter *self, GstBuffer *buffer)
{
  GstVideoRectangle area = gst_motion_picture_area (buffer, &self->info);
  GstMotionFrame frame = {
    .buffer = buffer,
    .image = { .width = area.w, .height = area.h },
    .dt = gst_motion_timeline_advance (
        &self->timeline, &self->parent.segment, &self->info, buffer),
    .corrupted = GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_CORRUPTED),
  };
  GError *error = NULL;

  if (area.w != self->width || area.h != self->height)
    frame.dt = 0;
  frame.repeated =
      frame.dt > 0 && GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_GAP);
  frame.elapsed = frame.dt > 0 ? self->repeated_time + frame.dt : 0;
  self->repeated_time = frame.repeated ? frame.elapsed : 0;
  apply_settings (self, &frame);

  if (frame.dt == 0 || frame.delay != self->delay)
    drain (self);
  if (frame.dt == 0) {
    GST_DEBUG_OBJECT (self, "starting afresh at %" GST_PTR_FORMAT, buffer);
    GST_MOTION_FILTER_GET_CLASS (self)->reset (self);
  }
  self->width = area.w;
  self->height = area.h;
  self->delay = frame.delay;

  frame.buffer = make_own (buffer, frame.delay);
  if (!map_and_process (self, frame, area, &error)) {
    /* The frames before the fault still get their results. */
    drain (self);
    self->timeline = (GstMotionTimeline){ 0 };
    gst_motion_post_error (GST_ELEMENT (self), error);
    gst_buffer_unref (frame.buffer);
    return GST_FLOW_ERROR;
  }

  g_queue_push_tail (
      &self->held, g_memdup2 (&(Held){ .frame = frame }, sizeof (Held)));
  self->n_held_frames++;
  return GST_FLOW_OK;
}

static void
log_decision (const gchar *file, const gchar *function, gint line,
    const gchar *message, gpointer self)
{
  gst_debug_log (GST_CAT_DEFAULT, GST_LEVEL_DEBUG, file, function, line, self,
      "%s", message);
}

static GstFlowReturn
gst_motion_filter_generate_output (GstBaseTransform *trans, GstBuffer **outbuf)
{
  GstMotionFilter *self = GST_MOTION_FILTER (trans);
  GstBuffer *input = g_steal_pointer (&trans->queued_buf);
  GstFlowReturn result = GST_FLOW_OK;

  *outbuf = NULL;
  if (input &&
      GST_VIDEO_INFO_FORMAT (&self->info) == GST_VIDEO_FORMAT_UNKNOWN) {
    gst_buffer_unref (input);
    return GST_FLOW_NOT_NEGOTIATED;
  }

  if (gst_debug_category_get_threshold (GST_CAT_DEFAULT) >= GST_LEVEL_DEBUG)
    motion_log_listen (log_decision, self);
  if (input)
    result = take_frame (self, input);
  if (result == GST_FLOW_OK)
    result = release_frame (self, self->delay, outbuf);
  motion_log_listen (NULL, NULL);
  if (result == GST_FLOW_OK && !*outbuf) {
    result = self->drain_result;
    self->drain_result = GST_FLOW_OK;
  }
  return result;
}

static gboolean
gst_motion_filter_set_caps (
    GstBaseTransform *trans, GstCaps *incaps, GstCaps *outcaps)
{
  GstMotionFilter *self = GST_MOTION_FILTER (trans);
  GError *error = NULL;
  GstVideoInfo info;

  if (!gst_video_info_from_caps (&info, incaps))
    return FALSE;
  if (!motion_check_frame_size (info.width, info.height, &error)) {
    gst_motion_post_error (GST_ELEMENT (self), error);
    return FALSE;
  }
  /* A downstream reconfigure comes here too, with the caps unchanged. */
  if (self->info.finfo->format != GST_VIDEO_FORMAT_UNKNOWN &&
      gst_video_info_is_equal (&info, &self->info))
    return TRUE;

  if (info.finfo != self->info.finfo)
    self->timeline = (GstMotionTimeline){ 0 };
  self->info = info;

  GST_OBJECT_LOCK (self);
  self->period = gst_motion_timeline_get_period (&self->timeline, &info, NULL);
  gboolean delays = get_delay_locked (self) > 0;
  GST_OBJECT_UNLOCK (self);
  if (delays)
    gst_element_post_message (
        GST_ELEMENT (self), gst_message_new_latency (GST_OBJECT (self)));
  return TRUE;
}

static gboolean
repeats_caps (GstMotionFilter *self, GstEvent *event)
{
  g_autoptr (GstCaps) current = gst_pad_get_current_caps (self->parent.sinkpad);
  GstCaps *caps;

  gst_event_parse_caps (event, &caps);
  return current && gst_caps_is_equal (caps, current);
}

static gboolean
repeats_segment (GstMotionFilter *self, GstEvent *event)
{
  GstSegment segment;

  gst_event_copy_segment (event, &segment);
  segment.position = self->parent.segment.position;
  segment.duration = self->parent.segment.duration;
  return gst_segment_is_equal (&segment, &self->parent.segment);
}

static gboolean
gst_motion_filter_sink_event (GstBaseTransform *trans, GstEvent *event)
{
  GstMotionFilter *self = GST_MOTION_FILTER (trans);

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_FLUSH_STOP: {
      /* The source pad takes sticky events only once it has stopped flushing.
       */
      gboolean sent =
          GST_BASE_TRANSFORM_CLASS (parent_class)->sink_event (trans, event);
      discard (self);
      return sent;
    }
    case GST_EVENT_CAPS:
      if (!repeats_caps (self, event))
        drain (self);
      break;
    case GST_EVENT_SEGMENT:
      if (repeats_segment (self, event))
        break;
      G_GNUC_FALLTHROUGH;
    case GST_EVENT_STREAM_START:
      drain (self);
      self->timeline = (GstMotionTimeline){ 0 };
      self->drain_result = GST_FLOW_OK;
      break;
    case GST_EVENT_EOS:
    case GST_EVENT_SEGMENT_DONE:
    case GST_EVENT_STREAM_GROUP_DONE:
    case GST_EVENT_GAP:
      drain (self);
      break;
    default:
      if (GST_EVENT_IS_SERIALIZED (event) && !g_queue_is_empty (&self->held)) {
        g_queue_push_tail (
            &self->held, g_memdup2 (&(Held){ .event = event }, sizeof (Held)));
        return TRUE;
      }
  }
  return GST_BASE_TRANSFORM_CLASS (parent_class)->sink_event (trans, event);
}

static void
add_latency (GstMotionFilter *self, GstQuery *query)
{
  GstClockTime min, max;
  gboolean live;

  GST_OBJECT_LOCK (self);
  GstClockTime own =
      (GstClockTime) (get_delay_locked (self) * self->period * GST_SECOND +
          0.5);
  GST_OBJECT_UNLOCK (self);

  gst_query_parse_latency (query, &live, &min, &max);
  gst_query_set_latency (
      query, live, min + own, GST_CLOCK_TIME_IS_VALID (max) ? max + own : max);
}

static gboolean
gst_motion_filter_query (
    GstBaseTransform *trans, GstPadDirection direction, GstQuery *query)
{
  GstMotionFilter *self = GST_MOTION_FILTER (trans);

  if (GST_QUERY_TYPE (query) == GST_QUERY_DRAIN && direction == GST_PAD_SINK)
    drain (self);
  if (!GST_BASE_TRANSFORM_CLASS (parent_class)->query (trans, direction, query))
    return FALSE;
  if (GST_QUERY_TYPE (query) == GST_QUERY_LATENCY && direction == GST_PAD_SRC)
    add_latency (self, query);
  return TRUE;
}

static gboolean
gst_motion_filter_stop (GstBaseTransform *trans)
{
  GstMotionFilter *self = GST_MOTION_FILTER (trans);
  GstMotionFilterClass *klass = GST_MOTION_FILTER_GET_CLASS (self);

  discard (self);
  gst_video_info_init (&self->info);
  self->has_run = FALSE;
  if (klass->release)
    klass->release (self);
  return TRUE;
}

void
gst_motion_filter_class_add_analysis_properties (GstMotionFilterClass *klass)
{
  GST_MOTION_BIND (klass, GstMotionFilter, threads,
      g_param_spec_int ("threads", "Threads",
          "Most threads to use, up to the number of cores (0 = all cores); "
          "results do not depend on it",
          0, MAX_THREADS, 0, GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstMotionFilter, post_messages,
      g_param_spec_boolean ("post-messages", "Post messages",
          "Post each frame's results as a \"motion\" element message", FALSE,
          GST_MOTION_PARAM_PLAYING));
}

static void
gst_motion_filter_class_init (GstMotionFilterClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseTransformClass *trans_class = GST_BASE_TRANSFORM_CLASS (klass);

  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_type_mark_as_plugin_api (GST_TYPE_MOTION_FILTER, 0);

  /* With no transform function the parent stays in passthrough, so upstream
   * agrees on its buffers' layout with whatever is downstream. */
  trans_class->generate_output = gst_motion_filter_generate_output;
  trans_class->set_caps = gst_motion_filter_set_caps;
  trans_class->sink_event = gst_motion_filter_sink_event;
  trans_class->query = gst_motion_filter_query;
  trans_class->stop = gst_motion_filter_stop;
  klass->map_flags = GST_MAP_READ;
}

static void
gst_motion_filter_init (GstMotionFilter *self)
{
  gst_video_info_init (&self->info);
  self->period =
      gst_motion_timeline_get_period (&self->timeline, &self->info, NULL);
}
