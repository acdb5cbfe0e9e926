/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionfilter.h"

#include "gstmotionneighbours.h"
#include "interop/gstmotionreceipt.h"

#include <motion/log.h>

#define GST_CAT_DEFAULT (GST_MOTION_FILTER_GET_CLASS (self)->category)

#define MAX_THREADS 1024

/* Seconds. Wild frame rates must not overflow the sum over a pipeline. */
#define MAX_LATENCY 1e8

/* An entry of the held queue: an event, or else a frame. */
typedef struct {
  GstEvent *event;
  GstMotionFrame frame;
  gdouble arrival; /* By the pace's clock. */
  gint64 microseconds; /* Spent on it so far. */
} Held;

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE ("sink",
    GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_MOTION_VIDEO_CAPS));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src",
    GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_MOTION_VIDEO_CAPS));

#define parent_class gst_motion_filter_parent_class
G_DEFINE_ABSTRACT_TYPE (
    GstMotionFilter, gst_motion_filter, GST_TYPE_BASE_TRANSFORM);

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

void
gst_motion_filter_drop_stale_regions (
    GstMotionFilter *self, const GstMotionFrame *frame)
{
  if (!gst_motion_receipt_drop_stale (
          frame->buffer, frame->image.width, frame->image.height) ||
      self->warned_of_stale_boxes)
    return;

  GST_ELEMENT_WARNING (self, STREAM, FORMAT,
      ("The boxes from upstream are left out: the picture has since been "
       "cropped or given another shape. Do that before the element that finds "
       "them."),
      (NULL));
  self->warned_of_stale_boxes = TRUE;
}

static guint
get_delay_locked (GstMotionFilter *self)
{
  GstMotionFilterClass *klass = GST_MOTION_FILTER_GET_CLASS (self);

  return klass->get_delay ? klass->get_delay (self) : 0;
}

static void
log_decision (const gchar *file, const gchar *function, gint line,
    const gchar *message, gpointer self)
{
  gst_debug_log (GST_CAT_DEFAULT, GST_LEVEL_DEBUG, file, function, line, self,
      "%s", message);
}

void
gst_motion_filter_listen (GstMotionFilter *self)
{
  if (gst_debug_category_get_threshold (GST_CAT_DEFAULT) >= GST_LEVEL_DEBUG)
    motion_log_listen (log_decision, self);
}

/* Between these two, the library's decisions go to the element's category, and
 * the time counts as the frame's. */
static void
begin_work (GstMotionFilter *self, Held *held)
{
  gst_motion_filter_listen (self);
  held->microseconds -= g_get_monotonic_time ();
}

static void
end_work (Held *held)
{
  held->microseconds += g_get_monotonic_time ();
  motion_log_listen (NULL, NULL);
}

static void
report_results (GstMotionFilter *self, const Held *held)
{
  const GstMotionFrame *frame = &held->frame;
  MotionRecord record = gst_motion_picture_record (
      frame->buffer, frame->image.width, frame->image.height);

  GST_LOG_OBJECT (self,
      "%" GST_TIME_FORMAT "%s: %zu points, %zu boxes, %zu poses, %s, %.2f ms",
      GST_TIME_ARGS (GST_BUFFER_PTS (frame->buffer)),
      frame->repeated ? ", a repeat" : "", record.n_points, record.n_boxes,
      record.n_poses, record.flow ? "flow" : "no flow",
      (gdouble) held->microseconds / 1e3);

  GST_OBJECT_LOCK (self);
  gboolean wanted = self->post_messages;
  GST_OBJECT_UNLOCK (self);
  if (!wanted)
    return;

  GstStructure *results =
      gst_motion_message_new ("motion", &self->parent.segment, frame->buffer);
  gst_motion_message_add_record (results, &record);
  gst_motion_message_post (GST_ELEMENT (self), results);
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

  g_autofree Held *oldest = g_queue_pop_head (&self->held);
  self->n_held_frames--;

  begin_work (self, oldest);
  gboolean done =
      !klass->finish || klass->finish (self, &oldest->frame, &error);
  end_work (oldest);
  if (!done) {
    gst_motion_post_error (GST_ELEMENT (self), error);
    gst_buffer_unref (oldest->frame.buffer);
    return GST_FLOW_ERROR;
  }
  self->has_run = TRUE;
  report_results (self, oldest);
  *buffer = oldest->frame.buffer;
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
time_picture (GstMotionFilter *self, GstMotionFrame *frame,
    const MotionImage *pixels, GError **error)
{
  gboolean flagged =
      GST_BUFFER_FLAG_IS_SET (frame->buffer, GST_BUFFER_FLAG_GAP);

  if (!motion_cadence_advance (
          self->cadence, pixels, frame->dt, flagged, &frame->elapsed, error))
    return FALSE;
  frame->repeated = frame->dt > 0 && frame->elapsed == 0;
  return TRUE;
}

static gboolean
map_and_process (GstMotionFilter *self, GstMotionFrame *frame, GError **error)
{
  GstMotionFilterClass *klass = GST_MOTION_FILTER_GET_CLASS (self);
  MotionImage unmapped = frame->image;
  GstVideoFrame video;

  if (!motion_check_frame_size (unmapped.width, unmapped.height, error))
    return FALSE;

  gboolean mapped = (klass->map_flags || klass->finds_repeats) &&
      gst_motion_picture_map (&video, &frame->image, frame->buffer, &self->info,
          klass->map_flags | GST_MAP_READ, klass->map_flags ? error : NULL);
  if (klass->map_flags && !mapped)
    return FALSE;

  gboolean compares = mapped && klass->finds_repeats && !frame->corrupted;
  gboolean done =
      time_picture (self, frame, compares ? &frame->image : NULL, error) &&
      klass->process (self, frame, error);

  if (mapped)
    gst_video_frame_unmap (&video);
  frame->image = unmapped;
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

static GstMotionHold
get_hold (GstElement *element)
{
  if (!G_TYPE_CHECK_INSTANCE_TYPE (element, GST_TYPE_MOTION_FILTER))
    return (GstMotionHold){ 0 };

  GstMotionFilter *self = GST_MOTION_FILTER (element);

  GST_OBJECT_LOCK (self);
  guint delay = get_delay_locked (self);
  GstMotionHold hold = { delay, delay * self->period };
  GST_OBJECT_UNLOCK (self);
  return hold;
}

static void
announce_latency (GstMotionFilter *self)
{
  gst_element_post_message (
      GST_ELEMENT (self), gst_message_new_latency (GST_OBJECT (self)));
}

/* Comes after a frame is added to the queue, and before the oldest leaves it.
 */
static void
follow_pace (GstMotionFilter *self)
{
  gboolean filling = self->n_held_frames <= self->delay;
  guint to_come = filling ? self->delay + 1 - self->n_held_frames : 1;
  const Held *staying = NULL;
  guint skip = !filling;

  for (const GList *link = self->held.head; !staying; link = link->next)
    if (!((Held *) link->data)->event && skip-- == 0)
      staying = link->data;

  GST_OBJECT_LOCK (self);
  gdouble before = self->period;
  gdouble after = self->period = gst_motion_pace_revise (
      &self->pace, before, staying->arrival, to_come, self->delay);
  GST_OBJECT_UNLOCK (self);

  if (after != before) {
    GST_DEBUG_OBJECT (self, "the frames' pace has changed: latency is %.3f s",
        self->delay * after);
    announce_latency (self);
  }
  if (filling || after > before)
    gst_motion_neighbours_make_room (
        self->parent.sinkpad, get_hold, GST_CAT_DEFAULT);
}

static GstMotionFrame
describe_frame (GstMotionFilter *self, GstBuffer *buffer)
{
  GstVideoRectangle area = gst_motion_picture_area (buffer, &self->info);
  GstMotionFrame frame = {
    .image = { .width = area.w, .height = area.h },
    .dt = gst_motion_timeline_advance (
        &self->timeline, &self->parent.segment, &self->info, buffer),
    .corrupted = GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_CORRUPTED),
  };

  if (area.w != self->width || area.h != self->height)
    frame.dt = 0;
  self->width = area.w;
  self->height = area.h;

  sync_controlled_properties (self, buffer);
  GST_OBJECT_LOCK (self);
  frame.threads = self->threads;
  frame.delay = get_delay_locked (self);
  GST_OBJECT_UNLOCK (self);
  return frame;
}

static void
start_afresh (GstMotionFilter *self, GstBuffer *buffer)
{
  GstMotionFilterClass *klass = GST_MOTION_FILTER_GET_CLASS (self);

  GST_DEBUG_OBJECT (self, "starting afresh at %" GST_PTR_FORMAT, buffer);
  gst_motion_pace_start (&self->pace,
      gst_motion_timeline_get_period (&self->timeline, &self->info, buffer));
  if (klass->reset)
    klass->reset (self);
}

static GstFlowReturn
take_frame (GstMotionFilter *self, GstBuffer *buffer)
{
  Held held = { .frame = describe_frame (self, buffer) };
  GstMotionFrame *frame = &held.frame;
  GError *error = NULL;

  if (frame->delay != self->delay)
    announce_latency (self);
  if (frame->dt == 0 || frame->delay != self->delay)
    drain (self);
  if (frame->dt == 0)
    start_afresh (self, buffer);
  else
    gst_motion_pace_advance (&self->pace, frame->dt);
  self->delay = frame->delay;
  held.arrival = self->pace.clock;

  /* Nothing tells whether a source can spare its buffers: some have no pool,
   * some a pool that names no limit, and some wrap memory that they wait for.
   */
  frame->buffer = frame->delay == 0
      ? gst_buffer_make_writable (buffer)
      : gst_motion_spares_detach (&self->copies, buffer);
  begin_work (self, &held);
  gboolean done = map_and_process (self, frame, &error);
  end_work (&held);
  if (!done) {
    /* The frames before the fault still get their results. */
    drain (self);
    self->timeline = (GstMotionTimeline){ 0 };
    gst_motion_post_error (GST_ELEMENT (self), error);
    gst_buffer_unref (frame->buffer);
    return GST_FLOW_ERROR;
  }

  g_queue_push_tail (&self->held, g_memdup2 (&held, sizeof held));
  self->n_held_frames++;
  if (self->expects_upright)
    gst_motion_orientation_check (&self->orientation, self->parent.sinkpad);
  if (self->delay > 0)
    follow_pace (self);
  return GST_FLOW_OK;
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

  if (input)
    result = take_frame (self, input);
  if (result == GST_FLOW_OK)
    result = release_frame (self, self->delay, outbuf);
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
    announce_latency (self);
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

  gst_motion_orientation_watch (&self->orientation, event);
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
  gdouble seconds = MIN (get_hold (GST_ELEMENT (self)).seconds, MAX_LATENCY);
  GstClockTime own = (GstClockTime) (seconds * GST_SECOND + 0.5);
  GstClockTime min, max;
  gboolean live;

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
  gst_motion_spares_clear (&self->copies);
  gst_video_info_init (&self->info);
  gst_motion_orientation_clear (&self->orientation);
  self->has_run = self->expects_upright = self->warned_of_stale_boxes = FALSE;
  if (klass->release)
    klass->release (self);
  return TRUE;
}

static void
gst_motion_filter_finalize (GObject *object)
{
  motion_cadence_free (GST_MOTION_FILTER (object)->cadence);
  G_OBJECT_CLASS (parent_class)->finalize (object);
}

void
gst_motion_filter_class_add_threads_property (GstMotionFilterClass *klass)
{
  GST_MOTION_BIND (klass, GstMotionFilter, threads,
      g_param_spec_int ("threads", "Threads",
          "Most threads to use, up to the number of cores (0 = all cores); "
          "results do not depend on it",
          0, MAX_THREADS, 0, GST_MOTION_PARAM_PLAYING));
}

void
gst_motion_filter_class_add_analysis_properties (GstMotionFilterClass *klass)
{
  gst_motion_filter_class_add_threads_property (klass);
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

  G_OBJECT_CLASS (klass)->finalize = gst_motion_filter_finalize;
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
  klass->finds_repeats = TRUE;
}

static void
gst_motion_filter_init (GstMotionFilter *self)
{
  self->cadence = motion_cadence_new ();
  gst_video_info_init (&self->info);
  self->period =
      gst_motion_timeline_get_period (&self->timeline, &self->info, NULL);
}
