/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionnumbering.h"

#include <math.h>

/* A transport stream's first segment starts a little after 0. */
#define LATEST_START GST_SECOND

/* A decoder clips the frame that straddles a seek's start to that start. */
static gboolean
get_start (const GstSegment *segment, gdouble period, GstBuffer *buffer,
    gdouble *seconds)
{
  GstClockTime pts = GST_BUFFER_PTS (buffer);
  gdouble duration = (gdouble) GST_BUFFER_DURATION (buffer) / GST_SECOND;
  guint64 time;

  if (segment->format != GST_FORMAT_TIME || !GST_CLOCK_TIME_IS_VALID (pts))
    return FALSE;

  gint sign =
      gst_segment_to_stream_time_full (segment, GST_FORMAT_TIME, pts, &time);

  *seconds = sign * (gdouble) time / GST_SECOND;
  if (pts == segment->start && duration < period)
    *seconds -= MIN (period - duration, *seconds);
  return sign != 0;
}

/* Many files give their first frame a time a little above 0. That it is not the
 * first is known only from a seek, or from a source that numbers its frames. */
static gint64
number_by_time (GstMotionNumbering *numbering, const GstSegment *segment,
    const GstVideoInfo *info, GstBuffer *buffer, gboolean from_start)
{
  if (info->fps_n <= 0 || info->flags & GST_VIDEO_FLAG_VARIABLE_FPS)
    return -1;

  gdouble period = (gdouble) info->fps_d / info->fps_n, seconds;

  if (!get_start (segment, period, buffer, &seconds))
    return -1;
  if (!numbering->has_origin && from_start) {
    gboolean numbered =
        (gdouble) GST_BUFFER_OFFSET (buffer) == round (seconds / period);

    numbering->origin = numbered ? 0 : seconds;
    numbering->has_origin = TRUE;
  }

  gdouble number = round ((seconds - numbering->origin) / period);
  return (gint64) CLAMP (number, -1, 0x1p62);
}

void
gst_motion_numbering_advance (GstMotionNumbering *numbering,
    const GstSegment *segment, const GstVideoInfo *info, GstBuffer *buffer)
{
  if (!numbering->started && !numbering->flushed &&
      segment->time < LATEST_START)
    numbering->start = segment->time;

  gboolean follows = numbering->started && !numbering->flushed;
  gboolean from_start = segment->time <= numbering->start &&
      segment->rate * segment->applied_rate > 0;
  gint64 number = number_by_time (numbering, segment, info, buffer, from_start);
  GstClockTime pts = GST_BUFFER_PTS (buffer);

  numbering->ahead = follows && number >= 0 && number <= numbering->by_time &&
      (pts == numbering->last_pts ||
          (numbering->ahead && pts > numbering->last_pts));
  numbering->by_time = numbering->ahead ? numbering->by_time + 1 : number;
  if (!follows)
    numbering->by_count = from_start ? 0 : -1;
  else if (numbering->by_count >= 0)
    numbering->by_count++;

  numbering->last_pts = pts;
  numbering->started = TRUE;
  numbering->flushed = FALSE;
}
