/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* At a fixed rate, frame n is shown at origin + n periods, which holds through
 * drops and seeks. But caps name a rate for video that has none, too: an
 * average, or the container's time base. So the rate is believed only while the
 * frames keep to it, and after that they are counted. */

#include "gstmotionnumbering.h"

#include "base/gstmotiontimeline.h"

#include <math.h>

/* Periods by which a frame may miss its time, as a camera's jitter does. */
#define MOST_JITTER (1.0 / 3)

/* Frames a second. Phones film no faster, so a higher rate whose frames come at
 * longer steps is a time base, such as QuickTime's 600. */
#define FASTEST_USUAL_RATE 240

#define LARGEST_NUMBER 0x1p62

static gdouble
get_duration (GstBuffer *buffer)
{
  return GST_BUFFER_DURATION_IS_VALID (buffer)
      ? (gdouble) GST_BUFFER_DURATION (buffer) / GST_SECOND
      : NAN;
}

/* A decoder clips the frame that straddles a seek's start to that start. */
static gdouble
get_unclipped_time (
    const GstSegment *segment, gdouble period, GstBuffer *buffer)
{
  gdouble time = gst_motion_get_stream_time (segment, buffer);
  gdouble clipped = period - get_duration (buffer);

  return GST_BUFFER_PTS (buffer) == segment->start && clipped > 0
      ? time - MIN (clipped, time)
      : time;
}

/* Many files give their first frame a time a little above 0. That it is not the
 * first is known only from a seek, or from a source that numbers its frames. */
static gdouble
get_position (GstMotionNumbering *numbering, const GstSegment *segment,
    gdouble period, GstBuffer *buffer, gboolean from_start)
{
  gdouble time =
      period > 0 ? get_unclipped_time (segment, period, buffer) : NAN;

  if (isnan (time))
    return NAN;
  if (!numbering->has_origin && from_start) {
    gboolean numbered =
        (gdouble) GST_BUFFER_OFFSET (buffer) == round (time / period);

    numbering->origin = numbered ? 0 : time;
    numbering->has_origin = TRUE;
  }
  return (time - numbering->origin) / period;
}

/* `step` is the periods since the frame before, or NaN after a seek. */
static gboolean
breaks_rate (const GstMotionNumbering *numbering, gdouble position,
    gdouble step, gdouble period)
{
  gboolean is_long = step >= 1.5;
  gboolean last_frame_lasted = fabs (step - numbering->duration) < MOST_JITTER;
  gboolean is_time_base =
      numbering->count == 1 && period * FASTEST_USUAL_RATE < 0.99;

  /* After a seek the origin may not be known yet, and shifts every position. */
  return (numbering->has_origin &&
             fabs (position - round (position)) > MOST_JITTER) ||
      (is_long && (last_frame_lasted || is_time_base));
}

static gint64
to_number (gdouble value)
{
  return (gint64) CLAMP (round (value), -1, LARGEST_NUMBER);
}

void
gst_motion_numbering_advance (GstMotionNumbering *numbering,
    const GstSegment *segment, const GstVideoInfo *info, GstBuffer *buffer)
{
  if (!numbering->started && !numbering->sought &&
      segment->time < GST_MOTION_LATEST_START * GST_SECOND)
    numbering->start = segment->time;

  gboolean follows = numbering->started && !numbering->sought;
  gboolean from_start = segment->time <= numbering->start &&
      segment->rate * segment->applied_rate > 0;
  gdouble period = gst_motion_get_caps_period (info);
  gdouble position =
      get_position (numbering, segment, period, buffer, from_start);
  gdouble step = follows ? position - numbering->position : NAN;
  gint64 last = follows ? numbering->number : -1;

  if (!follows)
    numbering->count = from_start ? 0 : -1;
  else if (numbering->count >= 0)
    numbering->count++;
  numbering->rate_varies |= breaks_rate (numbering, position, step, period);

  if (!isnan (position) && !numbering->rate_varies) {
    /* Two frames that were given one time are still two. */
    numbering->number = to_number (position);
    if (step >= 0 && last >= 0)
      numbering->number = MAX (numbering->number, last + 1);
  } else if (numbering->count <= 0 || last < 0) {
    numbering->number = numbering->count;
  } else {
    numbering->number = last + 1;
  }

  numbering->skipped = step > 0 && last >= 0 && numbering->number > last
      ? numbering->number - last - 1
      : 0;
  numbering->position = position;
  numbering->duration = get_duration (buffer) / period;
  numbering->started = TRUE;
  numbering->sought = FALSE;
}
