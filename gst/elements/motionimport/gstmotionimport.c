/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-motionimport
 * @title: motionimport
 *
 * Attaches points, boxes and poses from a file to the frames that they belong
 * to. It reads MOTChallenge text, CSV with named columns, and motionenc's JSON
 * lines.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=in.mp4 ! decodebin ! \
 *     motionimport location=det.txt ! kalmansmooth ! motionoverlay ! \
 *     videoconvert ! autovideosink
 * ]|
 */

#include "elements/gstmotionelements.h"

#include "gstmotionattach.h"
#include "base/gstmotionfilter.h"
#include "gstmotionnumbering.h"

#include <math.h>
#include <motion/recording.h>

/* Seconds. Matroska rounds timestamps to a millisecond. */
#define PTS_TOLERANCE 0.002

typedef enum {
  MATCH_AUTO,
  MATCH_PTS,
  MATCH_COUNT,
} Match;

G_DECLARE_FINAL_TYPE (
    GstMotionImport, gst_motion_import, GST, MOTION_IMPORT, GstMotionFilter)

struct _GstMotionImport {
  GstMotionFilter parent;
  GstMotionText location;
  Match match;
  gint frame_offset;

  MotionRecording *recording;
  GstMotionNumbering numbering;
  gboolean warned;
};

G_DEFINE_TYPE (GstMotionImport, gst_motion_import, GST_TYPE_MOTION_FILTER);
GST_ELEMENT_REGISTER_DEFINE (
    motionimport, "motionimport", GST_RANK_NONE, gst_motion_import_get_type ());

GST_MOTION_DEFINE_ENUM (gst_motion_match_get_type, "GstMotionMatch",
    { MATCH_AUTO, "By time and frame rate; without those, by pts or by count",
        "auto" },
    { MATCH_PTS, "By the pts in the file", "pts" },
    { MATCH_COUNT, "By counting the frames that arrive", "count" });

static gboolean
has_times (const MotionRecording *recording)
{
  guint64 any;

  return motion_recording_find (recording, 0, INFINITY, &any);
}

static void
warn_once (GstMotionImport *self, const gchar *reason)
{
  if (!self->warned)
    GST_ELEMENT_WARNING (
        self, STREAM, FAILED, ("No results are attached: %s", reason), (NULL));
  self->warned = TRUE;
}

/* The frame of the file that belongs to `buffer`; negative if none does. */
static gint64
find_frame (GstMotionImport *self, GstBuffer *buffer)
{
  GstMotionNumbering *numbering = &self->numbering;
  gboolean timed =
      GST_BUFFER_PTS_IS_VALID (buffer) && has_times (self->recording);
  guint64 found;

  GST_OBJECT_LOCK (self);
  Match match = self->match;
  gint offset = self->frame_offset;
  GST_OBJECT_UNLOCK (self);

  gst_motion_numbering_advance (
      numbering, &self->parent.parent.segment, &self->parent.info, buffer);
  if (match == MATCH_AUTO && numbering->by_time >= 0)
    return numbering->by_time + offset;
  if (match != MATCH_COUNT && timed)
    return motion_recording_find (self->recording,
               (gdouble) GST_BUFFER_PTS (buffer) / GST_SECOND, PTS_TOLERANCE,
               &found)
        ? (gint64) found + offset
        : -1;

  if (match == MATCH_PTS)
    warn_once (self, "match=pts needs a pts on the video and in the file");
  else if (numbering->by_count < 0)
    warn_once (self,
        "without a fixed frame rate, frames cannot be numbered after a seek");
  else
    return numbering->by_count + offset;
  return -1;
}

static gboolean
gst_motion_import_process (
    GstMotionFilter *filter, GstMotionFrame *frame, GError **error)
{
  GstMotionImport *self = GST_MOTION_IMPORT (filter);
  gint64 number = find_frame (self, frame->buffer);
  MotionRecord record = motion_recording_get (
      self->recording, number < 0 ? G_MAXUINT64 : (guint64) number);

  if (gst_motion_attach_record (
          frame->buffer, frame->image.width, frame->image.height, &record))
    return TRUE;

  GST_OBJECT_LOCK (self);
  g_set_error (error, MOTION_ERROR, MOTION_ERROR_FORMAT,
      "%s holds results for a %dx%d picture, which is not the shape of this "
      "%dx%d video",
      self->location.value, record.width, record.height, frame->image.width,
      frame->image.height);
  GST_OBJECT_UNLOCK (self);
  return FALSE;
}

static gboolean
gst_motion_import_sink_event (GstBaseTransform *trans, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP)
    GST_MOTION_IMPORT (trans)->numbering.flushed = TRUE;
  return GST_BASE_TRANSFORM_CLASS (gst_motion_import_parent_class)
      ->sink_event (trans, event);
}

static gboolean
gst_motion_import_start (GstBaseTransform *trans)
{
  GstMotionImport *self = GST_MOTION_IMPORT (trans);
  g_autofree gchar *location = NULL;
  GError *error = NULL;

  g_object_get (self, "location", &location, NULL);
  if (!location || !*location) {
    GST_ELEMENT_ERROR (self, RESOURCE, NOT_FOUND,
        ("No file to import: set the location property"), (NULL));
    return FALSE;
  }

  self->recording = motion_recording_load (location, &error);
  if (!self->recording) {
    gst_motion_post_error (GST_ELEMENT (self), error);
    return FALSE;
  }
  for (const gchar *const *warning =
           motion_recording_get_warnings (self->recording);
       *warning; warning++)
    GST_ELEMENT_WARNING (self, STREAM, FORMAT, ("%s", *warning), (NULL));

  self->numbering = (GstMotionNumbering){ 0 };
  self->warned = FALSE;
  return TRUE;
}

/* A frame's results do not depend on the frames before it. */
static void
gst_motion_import_reset (GstMotionFilter *filter)
{
}

static void
gst_motion_import_release (GstMotionFilter *filter)
{
  g_clear_pointer (
      &GST_MOTION_IMPORT (filter)->recording, motion_recording_free);
}

static void
gst_motion_import_finalize (GObject *object)
{
  g_free (GST_MOTION_IMPORT (object)->location.value);
  G_OBJECT_CLASS (gst_motion_import_parent_class)->finalize (object);
}

static void
gst_motion_import_class_init (GstMotionImportClass *klass)
{
  GstMotionFilterClass *filter_class = GST_MOTION_FILTER_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (
      filter_class->category, "motionimport", 0, "Motion importer");
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "Motion importer", "Filter/Analyzer/Video",
      "Attaches points, boxes and poses from a file", GST_MOTION_AUTHOR);
  G_OBJECT_CLASS (klass)->finalize = gst_motion_import_finalize;
  GST_BASE_TRANSFORM_CLASS (klass)->start = gst_motion_import_start;
  GST_BASE_TRANSFORM_CLASS (klass)->sink_event = gst_motion_import_sink_event;
  filter_class->map_flags = 0;
  filter_class->process = gst_motion_import_process;
  filter_class->reset = gst_motion_import_reset;
  filter_class->release = gst_motion_import_release;

  gst_motion_filter_class_add_analysis_properties (filter_class);
  GST_MOTION_BIND (klass, GstMotionImport, location,
      g_param_spec_string ("location", "Location",
          "The file of results: MOTChallenge text, CSV or JSON lines", NULL,
          GST_MOTION_PARAM_READY));
  GST_MOTION_BIND (klass, GstMotionImport, match,
      g_param_spec_enum ("match", "Match",
          "How a frame of the video finds its frame in the file",
          gst_motion_match_get_type (), MATCH_AUTO, GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstMotionImport, frame_offset,
      g_param_spec_int ("frame-offset", "Frame offset",
          "Frames to add to the video's frame number; 1 for a CSV file that "
          "counts from 1",
          G_MININT, G_MAXINT, 0, GST_MOTION_PARAM_PLAYING));
}

static void
gst_motion_import_init (GstMotionImport *self)
{
}
