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

#define FIRST_MARKER (-1)
#define FLO_HEADER_BYTES 12

G_DECLARE_FINAL_TYPE (GstMotionEnc, gst_motion_enc, GST, MOTION_ENC, GstElement)

struct _GstMotionEnc {
  GstElement parent;
  GstPad *sinkpad;
  GstPad *srcpad;

  MotionFormat format;
  gint marker_id;

  MotionFormat stream_format;
  GstVideoInfo info;
  guint64 frame;
  gsize last_size;
  gboolean has_trajectory;
  gint trajectory_id;
  gboolean warned_of_markers;
};

G_DEFINE_TYPE (GstMotionEnc, gst_motion_enc, GST_TYPE_ELEMENT);
GST_ELEMENT_REGISTER_DEFINE (
    motionenc, "motionenc", GST_RANK_NONE, gst_motion_enc_get_type ());

GST_MOTION_DEFINE_ENUM (gst_motion_format_get_type, "GstMotionFormat",
    { MOTION_FORMAT_JSON, "One line of JSON for every frame", "json" },
    { MOTION_FORMAT_CSV, "One row for every item, under one header", "csv" },
    { MOTION_FORMAT_MOT, "Boxes as MOTChallenge text", "mot" },
    { MOTION_FORMAT_TUM, "One marker's poses as a TUM trajectory", "tum" },
    { MOTION_FORMAT_FLO, "One Middlebury file for every flow field", "flo" });

static const gchar *const media_types[] = {
  [MOTION_FORMAT_JSON] = "application/x-ndjson",
  [MOTION_FORMAT_CSV] = "text/csv",
  [MOTION_FORMAT_MOT] = "text/x-mot",
  [MOTION_FORMAT_TUM] = "text/x-tum",
  [MOTION_FORMAT_FLO] = "application/x-flo",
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
      gst_caps_new_empty_simple (media_types[self->stream_format]);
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
    if (!chosen &&
        pose->id == (wanted == FIRST_MARKER ? self->trajectory_id : wanted)) {
      chosen = pose;
    } else if (wanted == FIRST_MARKER && !self->warned_of_markers) {
      GST_ELEMENT_WARNING (self, STREAM, ENCODE,
          ("A TUM file holds one trajectory: writing marker %d and leaving out "
           "marker %d. Set marker-id to choose.",
              self->trajectory_id, pose->id),
          (NULL));
      self->warned_of_markers = TRUE;
    }
  }
  record->poses = chosen;
  record->n_poses = chosen != NULL;
}

/* A flow file can be too large to allocate, and GString would abort on that. */
static GString *
new_output (GstMotionEnc *self, const MotionRecord *record)
{
  gsize flo_size =
      FLO_HEADER_BYTES + sizeof (MotionVec2) * record->width * record->height;

  if (self->stream_format != MOTION_FORMAT_FLO || !record->flow)
    return g_string_sized_new (
        self->stream_format == MOTION_FORMAT_FLO ? 0 : self->last_size);

  GString *text = g_string_new (NULL);
  gchar *room = g_try_realloc (text->str, flo_size + 1);
  if (!room) {
    g_string_free (text, TRUE);
    return NULL;
  }
  text->str = room;
  text->allocated_len = flo_size + 1;
  return text;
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
  GString *text = new_output (self, &record);

  if (!text) {
    GST_ELEMENT_ERROR (self, RESOURCE, NO_SPACE_LEFT,
        ("Out of memory for a %dx%d flow file", area.w, area.h), (NULL));
    return GST_FLOW_ERROR;
  }

  record.frame = self->frame++;
  if (self->stream_format == MOTION_FORMAT_TUM)
    keep_one_trajectory (self, &record);
  motion_format_write_record (self->stream_format, &record, text);
  self->last_size = text->len;

  GstBuffer *output = buffer_from_string (text);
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
    self->has_trajectory = self->warned_of_markers = FALSE;
  }
  return GST_ELEMENT_CLASS (gst_motion_enc_parent_class)
      ->change_state (element, transition);
}

static void
gst_motion_enc_class_init (GstMotionEncClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  g_autoptr (GstCaps) caps = gst_caps_new_empty ();

  gst_element_class_set_static_metadata (element_class, "Motion encoder",
      "Codec/Encoder/Metadata",
      "Writes motion results as JSON lines, CSV, MOT, TUM or Middlebury flow",
      GST_MOTION_AUTHOR);
  for (gsize i = 0; i < G_N_ELEMENTS (media_types); i++)
    gst_caps_append_structure (caps, gst_structure_new_empty (media_types[i]));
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
