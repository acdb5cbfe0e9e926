/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionmatch.h"

#include <math.h>

/* Seconds. Matroska rounds timestamps to a millisecond. */
#define TOLERANCE 0.002

/* Of a file, to tell whether its rate is fixed. */
#define FRAMES_CHECKED 1000

typedef enum {
  WARN_NO_CLOCK,
  WARN_SEEK,
  WARN_SKIP,
  WARN_DROP,
  WARN_OTHER_RATE,
  WARN_BETWEEN_FRAMES,
} Warning;

static const gchar *const warnings[] = {
  [WARN_NO_CLOCK] = "No results are attached: match=pts and match=time need "
                    "such times on the video and in the file",
  [WARN_SEEK] = "No results are attached: without a fixed frame rate, frames "
                "cannot be numbered after a seek",
  [WARN_SKIP] =
      "The video's timestamps skip frames, so the results for those are "
      "skipped too. If no frame was dropped and its rate varies, set "
      "match=count",
  [WARN_DROP] = "Frames may have been dropped from a video whose rate varies, "
                "and then later results land on the wrong frames",
  [WARN_OTHER_RATE] =
      "The file was written at another frame rate than this video's, and is "
      "matched by frame number. If it has the same timing, set match=pts",
  [WARN_BETWEEN_FRAMES] =
      "The file's times fall between the video's frames, so each goes to the "
      "nearest. If the file has a row for every frame, set match=number",
};

static void
warn_once (GstMotionMatcher *matcher, Warning warning)
{
  if (!(matcher->warnings & 1u << warning))
    GST_ELEMENT_WARNING (
        matcher->filter, STREAM, FAILED, ("%s", warnings[warning]), (NULL));
  matcher->warnings |= 1u << warning;
}

/* `clock` is MATCH_TIME or MATCH_PTS, here and below. */
static gboolean
find_nearest (const GstMotionMatcher *matcher, GstMotionMatch clock,
    gdouble seconds, gdouble tolerance, guint64 *frame)
{
  return (clock == GST_MOTION_MATCH_TIME ? motion_recording_find_time
                                         : motion_recording_find) (
      matcher->recording, seconds, tolerance, frame);
}

static gdouble
get_file_time (
    const GstMotionMatcher *matcher, GstMotionMatch clock, guint64 frame)
{
  MotionRecord record = motion_recording_get (matcher->recording, frame);

  if (clock == GST_MOTION_MATCH_PTS)
    return record.pts;
  return record.has_time ? record.time : NAN;
}

static gboolean
has_clock (const GstMotionMatcher *matcher, GstMotionMatch clock)
{
  guint64 any;

  return find_nearest (matcher, clock, 0, INFINITY, &any);
}

/* The best that the file has, or MATCH_NUMBER. */
static GstMotionMatch
get_clock (const GstMotionMatcher *matcher)
{
  return has_clock (matcher, GST_MOTION_MATCH_TIME) ? GST_MOTION_MATCH_TIME
      : has_clock (matcher, GST_MOTION_MATCH_PTS)   ? GST_MOTION_MATCH_PTS
                                                    : GST_MOTION_MATCH_NUMBER;
}

typedef struct {
  gdouble frames; /* From its first timed frame to its last. */
  gdouble period; /* Seconds, on average. */
  gdouble origin; /* The time of its frame 0. */
  gboolean is_even;
} FileRate;

/* A file with one timed frame is taken to have the video's `period`. */
static FileRate
measure_file (
    const GstMotionMatcher *matcher, GstMotionMatch clock, gdouble period)
{
  guint64 first = 0, last = 0;

  find_nearest (matcher, clock, -G_MAXDOUBLE, INFINITY, &first);
  find_nearest (matcher, clock, G_MAXDOUBLE, INFINITY, &last);

  gdouble start = get_file_time (matcher, clock, first);
  FileRate rate = { (gdouble) last - (gdouble) first, period, .is_even = TRUE };

  if (first != last)
    rate.period = (get_file_time (matcher, clock, last) - start) / rate.frames;
  rate.origin = start - (gdouble) first * rate.period;
  for (guint64 i = first; i < MIN (last, first + FRAMES_CHECKED); i++)
    rate.is_even &= !(fabs (get_file_time (matcher, clock, i) - rate.origin -
                          (gdouble) i * rate.period) > TOLERANCE);
  return rate;
}

static gboolean
has_row_for_every_frame (const GstMotionMatcher *matcher, gdouble period)
{
  gint64 duration;

  return gst_pad_peer_query_duration (
             matcher->filter->parent.sinkpad, GST_FORMAT_TIME, &duration) &&
      fabs ((gdouble) duration / GST_SECOND / period -
          (gdouble) motion_recording_get_length (matcher->recording)) < 0.5;
}

/* Numbers outlast a new container or a new stamping of the same frames, so they
 * are used unless the file's times show that it left frames out. */
static GstMotionMatch
choose_match (GstMotionMatcher *matcher, gdouble period)
{
  GstMotionMatch clock = get_clock (matcher);

  if (clock == GST_MOTION_MATCH_NUMBER || period == 0)
    return clock;

  FileRate file = measure_file (matcher, clock, period);
  gdouble ratio = file.period / period;
  gboolean starts_with_video =
      clock == GST_MOTION_MATCH_PTS || file.origin < GST_MOTION_LATEST_START;

  if ((starts_with_video && fabs ((ratio - 1) * file.frames) < 0.5) ||
      has_row_for_every_frame (matcher, period))
    return GST_MOTION_MATCH_NUMBER;

  /* A pts is matched exactly, and these would fall between the frames. */
  if (clock == GST_MOTION_MATCH_PTS && file.is_even &&
      fabs ((ratio - round (ratio)) * file.frames * period) > TOLERANCE) {
    warn_once (matcher, WARN_OTHER_RATE);
    return GST_MOTION_MATCH_NUMBER;
  }
  return clock;
}

static GstMotionMatch
resolve_auto (GstMotionMatcher *matcher, GstBuffer *buffer, gdouble period)
{
  if (matcher->automatic == GST_MOTION_MATCH_AUTO ||
      period != matcher->automatic_period) {
    matcher->automatic = choose_match (matcher, period);
    matcher->automatic_period = period;
    GST_MOTION_DEBUG (matcher->filter, "matching frames by %s",
        matcher->automatic == GST_MOTION_MATCH_NUMBER     ? "number"
            : matcher->automatic == GST_MOTION_MATCH_TIME ? "time"
                                                          : "pts");
  }
  if (!GST_BUFFER_PTS_IS_VALID (buffer))
    return GST_MOTION_MATCH_NUMBER;

  /* At a rate that varies frames are counted, which a seek or a drop spoils. */
  if (matcher->numbering.rate_varies &&
      (matcher->numbering.count < 0 || GST_BUFFER_IS_DISCONT (buffer)))
    matcher->automatic = get_clock (matcher);
  return matcher->automatic;
}

static gint64
find_by_clock (GstMotionMatcher *matcher, const GstMotionFrame *frame,
    GstMotionMatch clock, gdouble period)
{
  gdouble seconds = NAN, tolerance = TOLERANCE, bias = 0;
  guint64 found;

  if (clock == GST_MOTION_MATCH_TIME) {
    gdouble step = period > 0 && frame->dt > 0 ? MIN (period, frame->dt)
                                               : MAX (period, frame->dt);

    /* The bias gives a time midway between two frames to just one of them. */
    seconds = gst_motion_get_stream_time (
        &matcher->filter->parent.segment, frame->buffer);
    tolerance = MAX (step / 2, TOLERANCE);
    bias = step / 64;
  } else if (GST_BUFFER_PTS_IS_VALID (frame->buffer)) {
    seconds = (gdouble) GST_BUFFER_PTS (frame->buffer) / GST_SECOND;
  }

  if (isnan (seconds) || !has_clock (matcher, clock)) {
    warn_once (matcher, WARN_NO_CLOCK);
    return -1;
  }
  if (!find_nearest (matcher, clock, seconds + bias, tolerance, &found))
    return -1;
  if (fabs (get_file_time (matcher, clock, found) - seconds) > TOLERANCE &&
      frame->dt > 0)
    warn_once (matcher, WARN_BETWEEN_FRAMES);
  return (gint64) found;
}

static gint64
find_by_number (GstMotionMatcher *matcher, const GstMotionFrame *frame,
    GstMotionMatch match)
{
  const GstMotionNumbering *numbering = &matcher->numbering;
  gboolean counts = match == GST_MOTION_MATCH_COUNT;
  gint64 number = counts ? numbering->count : numbering->number;

  if (number < 0 && numbering->count < 0 &&
      (counts || numbering->rate_varies || isnan (numbering->position)))
    warn_once (matcher, WARN_SEEK);
  else if (!counts && numbering->skipped > 0)
    warn_once (matcher, WARN_SKIP);
  else if (!counts && numbering->rate_varies && numbering->count > 0 &&
      GST_BUFFER_IS_DISCONT (frame->buffer))
    warn_once (matcher, WARN_DROP);
  return number;
}

gint64
gst_motion_matcher_find (GstMotionMatcher *matcher, const GstMotionFrame *frame,
    GstMotionMatch match, gint offset)
{
  GstMotionFilter *filter = matcher->filter;
  gdouble period = gst_motion_get_caps_period (&filter->info);

  gst_motion_numbering_advance (&matcher->numbering, &filter->parent.segment,
      &filter->info, frame->buffer);
  if (match == GST_MOTION_MATCH_AUTO)
    match = resolve_auto (matcher, frame->buffer, period);

  gint64 found = match == GST_MOTION_MATCH_TIME || match == GST_MOTION_MATCH_PTS
      ? find_by_clock (matcher, frame, match, period)
      : find_by_number (matcher, frame, match);
  return found < 0 ? -1 : found + offset;
}
