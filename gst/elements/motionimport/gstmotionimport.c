/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-motionimport
 * @title: motionimport
 *
 * Attaches points, boxes, poses and camera motion from a file to the frames
 * that they belong to. It reads MOTChallenge text, CSV with named columns,
 * motionenc's JSON lines, folders of YOLO labels, and the exports of common
 * annotation tools.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=in.mp4 ! decodebin ! videoconvert ! \
 *     videoflip video-direction=auto ! \
 *     motionimport location=det.txt ! kalmansmooth ! motionoverlay ! \
 *     videoconvert ! autovideosink
 * ]|
 */

#include "elements/gstmotionelements.h"

#include "gstmotionattach.h"
#include "gstmotionmatch.h"

#include <math.h>

G_DECLARE_FINAL_TYPE (
    GstMotionImport, gst_motion_import, GST, MOTION_IMPORT, GstMotionFilter)

struct _GstMotionImport {
  GstMotionFilter parent;
  GstMotionText location;
  GstMotionMatch match;
  gint frame_offset;

  MotionRecording *recording;
  GstMotionMatcher matcher;
  guint64 n_frames;
  gboolean has_met; /* A frame of the file. */
};

G_DEFINE_TYPE (GstMotionImport, gst_motion_import, GST_TYPE_MOTION_FILTER);
GST_ELEMENT_REGISTER_DEFINE (
    motionimport, "motionimport", GST_RANK_NONE, gst_motion_import_get_type ());

GST_MOTION_DEFINE_ENUM (gst_motion_match_get_type, "GstMotionMatch",
    { GST_MOTION_MATCH_AUTO,
        "By number, or by time if the file leaves frames out", "auto" },
    { GST_MOTION_MATCH_PTS, "By the pts in the file", "pts" },
    { GST_MOTION_MATCH_COUNT, "By counting the frames that arrive", "count" },
    { GST_MOTION_MATCH_TIME, "By the time in the file", "time" },
    { GST_MOTION_MATCH_NUMBER, "By the frame's number in the video",
        "number" });

static gboolean
gst_motion_import_process (
    GstMotionFilter *filter, GstMotionFrame *frame, GError **error)
{
  GstMotionImport *self = GST_MOTION_IMPORT (filter);

  GST_OBJECT_LOCK (self);
  GstMotionMatch match = self->match;
  gint offset = self->frame_offset;
  GST_OBJECT_UNLOCK (self);

  gint64 number =
      gst_motion_matcher_find (&self->matcher, frame, match, offset);
  MotionRecord record = motion_recording_get (
      self->recording, number < 0 ? G_MAXUINT64 : (guint64) number);
  gboolean is_in_file = record.n_points + record.n_boxes + record.n_poses > 0 ||
      record.camera_motion || record.width > 0 || !isnan (record.pts);

  if (!is_in_file)
    GST_MOTION_DEBUG (self, "the file has nothing for %" GST_TIME_FORMAT,
        GST_TIME_ARGS (GST_BUFFER_PTS (frame->buffer)));
  self->n_frames++;
  self->has_met |= is_in_file;
  filter->expects_upright = TRUE;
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
  GstMotionImport *self = GST_MOTION_IMPORT (trans);

  /* A loop seeks with no flush. A new segment alone may be an edit list's. */
  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP ||
      GST_EVENT_TYPE (event) == GST_EVENT_SEGMENT_DONE)
    self->matcher.numbering.sought = TRUE;
  if (GST_EVENT_TYPE (event) == GST_EVENT_EOS && self->n_frames > 0 &&
      !self->has_met && motion_recording_get_length (self->recording) > 0)
    GST_ELEMENT_WARNING (self, STREAM, FAILED,
        ("No results were attached: the file has none for any of the video's "
         "%" G_GUINT64_FORMAT
         " frames. Check that it belongs to this video, and "
         "check match and frame-offset.",
            self->n_frames),
        (NULL));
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

  self->matcher = (GstMotionMatcher){ &self->parent, self->recording };
  self->n_frames = 0;
  self->has_met = FALSE;
  return TRUE;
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
      "Attaches points, boxes, poses and camera motion from a file",
      GST_MOTION_AUTHOR);
  G_OBJECT_CLASS (klass)->finalize = gst_motion_import_finalize;
  GST_BASE_TRANSFORM_CLASS (klass)->start = gst_motion_import_start;
  GST_BASE_TRANSFORM_CLASS (klass)->sink_event = gst_motion_import_sink_event;
  filter_class->map_flags = 0;
  filter_class->finds_repeats = FALSE;
  filter_class->process = gst_motion_import_process;
  filter_class->release = gst_motion_import_release;

  gst_motion_filter_class_add_analysis_properties (filter_class);
  GST_MOTION_BIND (klass, GstMotionImport, location,
      g_param_spec_string ("location", "Location",
          "The file of results, or a folder with a file of labels for each "
          "frame",
          NULL, GST_MOTION_PARAM_READY));
  GST_MOTION_BIND (klass, GstMotionImport, match,
      g_param_spec_enum ("match", "Match",
          "How a frame of the video finds its frame in the file",
          gst_motion_match_get_type (), GST_MOTION_MATCH_AUTO,
          GST_MOTION_PARAM_PLAYING));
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
