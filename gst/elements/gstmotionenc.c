/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-motionenc
 * @title: motionenc
 *
 * Takes video in, and gives out the results attached to it as text or bytes.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 motiontestsrc num-buffers=30 ! lkflow ! motionenc ! \
 *     filesink location=tracks.jsonl
 * ]|
 */

#include "gstmotionelements.h"

#include "base/gstmotionfilter.h"

#include <math.h>

GST_DEBUG_CATEGORY_STATIC (gst_motion_enc_debug);
#define GST_CAT_DEFAULT gst_motion_enc_debug

#define FIRST_MARKER (-1)

/* Frames without the results that the format needs, after which a stream that
 * may never end is warned of. */
#define PATIENCE 100

G_DECLARE_FINAL_TYPE (GstMotionEnc, gst_motion_enc, GST, MOTION_ENC, GstElement)

struct _GstMotionEnc {
  GstElement parent;
  GstPad *sinkpad;
  GstPad *srcpad;

  MotionFormat format;
  gint marker_id;

  MotionFormat stream_format;
  GstVideoInfo info;
  GstSegment segment;
  guint64 frame;
  gsize last_size;
  gboolean has_trajectory;
  gint trajectory_id;
  gboolean has_seen_zero; /* A board has the id 0, and so may a marker. */
  MotionPoseKind kind_of_zero; /* Whichever came first. */
  gboolean warned_of_markers;
  gboolean was_looked_for; /* The format's kind of result, on any frame. */
  gboolean is_explained; /* Something was written, or a warning says why not. */
};

G_DEFINE_TYPE (GstMotionEnc, gst_motion_enc, GST_TYPE_ELEMENT);
GST_ELEMENT_REGISTER_DEFINE (
    motionenc, "motionenc", GST_RANK_NONE, gst_motion_enc_get_type ());

GST_MOTION_DEFINE_ENUM (gst_motion_format_get_type, "GstMotionFormat",
    { MOTION_FORMAT_JSON, "One line of JSON for every frame", "json" },
    { MOTION_FORMAT_CSV, "One row for every item, under one header", "csv" },
    { MOTION_FORMAT_MOT, "Boxes as MOTChallenge text", "mot" },
    { MOTION_FORMAT_TUM, "One marker's poses as a TUM trajectory", "tum" },
    { MOTION_FORMAT_FLO, "One Middlebury file for every flow field", "flo" },
    { MOTION_FORMAT_PGM, "One binary PGM picture for every mask", "pgm" });

static const struct {
  const gchar *media_type;
  const gchar *results;
  const gchar *elements; /* That attach them. */
} formats[] = {
  [MOTION_FORMAT_JSON] = { "application/x-ndjson" },
  [MOTION_FORMAT_CSV] = { "text/csv", "results",
      "an element that finds some, such as lkflow," },
  [MOTION_FORMAT_MOT] = { "text/x-mot", "boxes",
      "motiondetect, particletrack, motionimport, or a detector and "
      "kalmansmooth" },
  [MOTION_FORMAT_TUM] = { "text/x-tum", "poses", "ekfpose" },
  [MOTION_FORMAT_FLO] = { "application/x-flo", "flow",
      "farnebackflow, assimflow or lkflow mode=dense" },
  [MOTION_FORMAT_PGM] = { "image/x-portable-graymap", "masks", "motiondetect" },
};

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE (
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS ("video/x-raw(ANY)"));

static GstBuffer *
buffer_from_string (GString *string)
{
  gsize size = string->len;
  gchar *data = g_string_free (string, FALSE);

  if (size > 0)
    return gst_buffer_new_wrapped (data, size);
  g_free (data);
  return NULL;
}

static GstBuffer *
make_header (GstMotionEnc *self)
{
  GString *text = g_string_new (NULL);

  motion_format_write_header (self->stream_format, text);
  GstBuffer *header = buffer_from_string (text);
  if (header)
    GST_BUFFER_FLAG_SET (header, GST_BUFFER_FLAG_HEADER);
  return header;
}

static gboolean
push_caps (GstMotionEnc *self)
{
  GST_OBJECT_LOCK (self);
  self->stream_format = self->format;
  GST_OBJECT_UNLOCK (self);

  g_autoptr (GstCaps) caps =
      gst_caps_new_empty_simple (formats[self->stream_format].media_type);
  g_autoptr (GstBuffer) header = make_header (self);

  /* So that a network client that joins late gets the header too. */
  if (header) {
    g_auto (GValue) headers = G_VALUE_INIT;
    GValue item = G_VALUE_INIT;

    gst_value_set_buffer (g_value_init (&item, GST_TYPE_BUFFER), header);
    gst_value_array_append_and_take_value (
        g_value_init (&headers, GST_TYPE_ARRAY), &item);
    gst_caps_set_value (caps, "streamheader", &headers);
  }
  return gst_pad_set_caps (self->srcpad, caps);
}

/* A TUM file has no column for the marker, so it can hold only one. */
static void
keep_one_trajectory (GstMotionEnc *self, MotionRecord *record)
{
  const MotionPose *chosen = NULL;

  GST_OBJECT_LOCK (self);
  gint wanted = self->marker_id;
  GST_OBJECT_UNLOCK (self);

  for (gsize i = 0; i < record->n_poses; i++) {
    const MotionPose *pose = &record->poses[i];

    if (!self->has_trajectory)
      self->trajectory_id = pose->id;
    self->has_trajectory = TRUE;
    if (pose->id == 0 && !self->has_seen_zero)
      self->kind_of_zero = pose->kind;
    self->has_seen_zero |= pose->id == 0;

    gint id = wanted == FIRST_MARKER ? self->trajectory_id : wanted;
    MotionPoseKind kind =
        id == 0 ? self->kind_of_zero : MOTION_POSE_KIND_MARKER;

    if (!chosen && pose->id == id && (id != 0 || pose->kind == kind)) {
      chosen = pose;
    } else if ((wanted == FIRST_MARKER || pose->id == id) &&
        !self->warned_of_markers) {
      GST_ELEMENT_WARNING (self, STREAM, ENCODE,
          ("A TUM file holds one trajectory: writing %s %d and leaving out %s "
           "%d.%s",
              motion_pose_kind_name (kind), id,
              motion_pose_kind_name (pose->kind), pose->id,
              pose->id == id ? "" : " Set marker-id to choose."),
          (NULL));
      self->warned_of_markers = TRUE;
    }
  }
  record->poses = chosen;
  record->n_poses = chosen != NULL;
}

static gboolean
has_needed_kind (MotionFormat format, const MotionRecord *record)
{
  switch (format) {
    case MOTION_FORMAT_MOT:
      return record->has_boxes;
    case MOTION_FORMAT_TUM:
      return record->has_poses;
    case MOTION_FORMAT_FLO:
      return record->flow != NULL;
    case MOTION_FORMAT_PGM:
      return record->mask != NULL;
    default:
      return record->has_points || record->has_boxes || record->has_poses ||
          record->flow || record->camera_motion;
  }
}

static void
explain_empty_output (GstMotionEnc *self)
{
  const gchar *results = formats[self->stream_format].results;

  if (self->is_explained || self->frame == 0 || !results)
    return;
  self->is_explained = TRUE;
  if (self->was_looked_for)
    GST_ELEMENT_WARNING (self, STREAM, ENCODE,
        ("Nothing was written: no %s%s were found in %" G_GUINT64_FORMAT
         " frames.",
            results,
            self->stream_format == MOTION_FORMAT_TUM && self->has_trajectory
                ? " of the marker that marker-id names"
                : "",
            self->frame),
        (NULL));
  else
    GST_ELEMENT_WARNING (self, STREAM, ENCODE,
        ("Nothing was written: %" G_GUINT64_FORMAT
         " frames came with no %s. Put %s before motionenc, and after any crop "
         "or change of shape.",
            self->frame, results, formats[self->stream_format].elements),
        (NULL));
}

/* As motion_format_write_flo; 0 if the format is text or has nothing to say. */
static gsize
write_file (
    MotionFormat format, const MotionRecord *record, gpointer data, gsize size)
{
  if (format == MOTION_FORMAT_FLO && record->flow)
    return motion_format_write_flo (record->flow, data, size);
  if (format == MOTION_FORMAT_PGM && record->mask)
    return motion_format_write_pgm (record->mask, data, size);
  return 0;
}

/* `output` is NULL if there is nothing to write. FALSE if memory ran out. */
static gboolean
encode (GstMotionEnc *self, const MotionRecord *record, GstBuffer **output)
{
  gsize size = write_file (self->stream_format, record, NULL, 0);

  if (size == 0) {
    GString *text = g_string_sized_new (self->last_size);

    motion_format_write_record (self->stream_format, record, text);
    self->last_size = text->len;
    *output = buffer_from_string (text);
    return TRUE;
  }

  gpointer file = g_try_malloc (size);

  if (!file)
    return FALSE;
  write_file (self->stream_format, record, file, size);
  *output = gst_buffer_new_wrapped (file, size);
  return TRUE;
}

static GstFlowReturn
gst_motion_enc_chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstMotionEnc *self = GST_MOTION_ENC (parent);
  g_autoptr (GstBuffer) input = buffer;

  if (!gst_pad_has_current_caps (self->srcpad))
    return GST_PAD_IS_FLUSHING (self->srcpad) ? GST_FLOW_FLUSHING
                                              : GST_FLOW_NOT_NEGOTIATED;

  GstBuffer *header = self->frame == 0 ? make_header (self) : NULL;
  GstFlowReturn result =
      header ? gst_pad_push (self->srcpad, header) : GST_FLOW_OK;
  if (result != GST_FLOW_OK)
    return result;

  GstVideoRectangle area = gst_motion_picture_area (input, &self->info);
  MotionRecord record = gst_motion_picture_record (input, area.w, area.h);
  G_GNUC_UNUSED gint64 began = g_get_monotonic_time ();
  GstBuffer *output;

  record.frame = self->frame++;
  record.time = gst_motion_get_stream_time (&self->segment, input);
  record.has_time = !isnan (record.time);
  if (self->stream_format == MOTION_FORMAT_TUM)
    keep_one_trajectory (self, &record);
  if (!encode (self, &record, &output)) {
    GST_ELEMENT_ERROR (self, RESOURCE, NO_SPACE_LEFT,
        ("Out of memory for the file of a %dx%d frame", area.w, area.h),
        (NULL));
    return GST_FLOW_ERROR;
  }
  GST_LOG_OBJECT (self, "%" GST_TIME_FORMAT ": %zu bytes, %.2f ms",
      GST_TIME_ARGS (GST_BUFFER_PTS (input)),
      output ? gst_buffer_get_size (output) : 0,
      (gdouble) (g_get_monotonic_time () - began) / 1e3);

  self->is_explained |= output != NULL;
  self->was_looked_for |= has_needed_kind (self->stream_format, &record);
  if (!self->was_looked_for && self->frame == PATIENCE)
    explain_empty_output (self);

  if (output) {
    GST_BUFFER_PTS (output) = GST_BUFFER_PTS (input);
    GST_BUFFER_DURATION (output) = GST_BUFFER_DURATION (input);
    return gst_pad_push (self->srcpad, output);
  }

  /* The sink must preroll even if there is never anything to write. */
  gst_pad_push_event (self->srcpad,
      gst_event_new_gap (
          GST_BUFFER_PTS_IS_VALID (input) ? GST_BUFFER_PTS (input) : 0,
          GST_BUFFER_DURATION (input)));
  return GST_PAD_IS_FLUSHING (self->srcpad) ? GST_FLOW_FLUSHING : GST_FLOW_OK;
}

static gboolean
gst_motion_enc_sink_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstMotionEnc *self = GST_MOTION_ENC (parent);

  if (GST_EVENT_TYPE (event) == GST_EVENT_CAPS) {
    GstCaps *caps;

    gst_event_parse_caps (event, &caps);
    gboolean accepted = gst_video_info_from_caps (&self->info, caps) &&
        (gst_pad_has_current_caps (self->srcpad) || push_caps (self));
    gst_event_unref (event);
    return accepted;
  }

  if (GST_EVENT_TYPE (event) == GST_EVENT_SEGMENT)
    gst_event_copy_segment (event, &self->segment);
  if (GST_EVENT_TYPE (event) == GST_EVENT_EOS)
    explain_empty_output (self);

  /* filesink empties its file on a flush, so the output starts over too. */
  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP)
    self->frame = 0;
  return gst_pad_event_default (pad, parent, event);
}

static gboolean
gst_motion_enc_sink_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) != GST_QUERY_ALLOCATION)
    return gst_pad_query_default (pad, parent, query);

  /* Pixels are never read, so any layout will do. */
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return TRUE;
}

static GstStateChangeReturn
gst_motion_enc_change_state (GstElement *element, GstStateChange transition)
{
  GstMotionEnc *self = GST_MOTION_ENC (element);

  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
    self->frame = 0;
    self->has_trajectory = self->has_seen_zero = self->warned_of_markers =
        FALSE;
    self->was_looked_for = self->is_explained = FALSE;
    gst_segment_init (&self->segment, GST_FORMAT_UNDEFINED);
  }
  return GST_ELEMENT_CLASS (gst_motion_enc_parent_class)
      ->change_state (element, transition);
}

static void
gst_motion_enc_class_init (GstMotionEncClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  g_autoptr (GstCaps) caps = gst_caps_new_empty ();

  GST_DEBUG_CATEGORY_INIT (
      gst_motion_enc_debug, "motionenc", 0, "Motion encoder");
  gst_element_class_set_static_metadata (element_class, "Motion encoder",
      "Codec/Encoder/Metadata",
      "Writes motion results as JSON lines, CSV, MOT, TUM, Middlebury flow or "
      "PGM masks",
      GST_MOTION_AUTHOR);
  for (gsize i = 0; i < G_N_ELEMENTS (formats); i++)
    gst_caps_append_structure (
        caps, gst_structure_new_empty (formats[i].media_type));
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_pad_template (element_class,
      gst_pad_template_new ("src", GST_PAD_SRC, GST_PAD_ALWAYS, caps));
  element_class->change_state = gst_motion_enc_change_state;

  GST_MOTION_BIND (klass, GstMotionEnc, format,
      g_param_spec_enum ("format", "Format", "What to write",
          gst_motion_format_get_type (), MOTION_FORMAT_JSON,
          GST_MOTION_PARAM_READY));
  GST_MOTION_BIND (klass, GstMotionEnc, marker_id,
      g_param_spec_int ("marker-id", "Marker id",
          "The marker whose trajectory format=tum writes (-1 = the first one "
          "seen)",
          FIRST_MARKER, G_MAXINT, FIRST_MARKER, GST_MOTION_PARAM_PLAYING));
}

static void
gst_motion_enc_init (GstMotionEnc *self)
{
  GstElement *element = GST_ELEMENT (self);

  self->sinkpad = gst_pad_new_from_static_template (&sink_template, "sink");
  gst_pad_set_chain_function (self->sinkpad, gst_motion_enc_chain);
  gst_pad_set_event_function (self->sinkpad, gst_motion_enc_sink_event);
  gst_pad_set_query_function (self->sinkpad, gst_motion_enc_sink_query);
  gst_element_add_pad (element, self->sinkpad);

  self->srcpad = gst_pad_new_from_template (
      gst_element_get_pad_template (element, "src"), "src");
  gst_pad_use_fixed_caps (self->srcpad);
  gst_element_add_pad (element, self->srcpad);
}
