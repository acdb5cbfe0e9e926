/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotiontimeline.h"

#include <math.h>

#define FALLBACK_PERIOD (1.0 / 30)

/* A step is a jump if it is longer than both of these. */
#define JUMP_SECONDS 1.0
#define JUMP_PERIODS 10

/* Closer timestamps are one timestamp repeated, give or take rounding. */
#define SHORTEST_STEP 1e-6

gdouble
gst_motion_get_caps_period (const GstVideoInfo *info)
{
  return info->fps_n > 0 && !(info->flags & GST_VIDEO_FLAG_VARIABLE_FPS)
      ? (gdouble) info->fps_d / info->fps_n
      : 0;
}

gdouble
gst_motion_timeline_get_period (const GstMotionTimeline *timeline,
    const GstVideoInfo *info, GstBuffer *buffer)
{
  gdouble period = gst_motion_get_caps_period (info);

  if (period > 0)
    return period;
  if (buffer && GST_BUFFER_DURATION_IS_VALID (buffer) &&
      GST_BUFFER_DURATION (buffer) > 0)
    return (gdouble) GST_BUFFER_DURATION (buffer) / GST_SECOND;
  return timeline->last_step > 0 ? timeline->last_step : FALLBACK_PERIOD;
}

gdouble
gst_motion_get_stream_time (const GstSegment *segment, GstBuffer *buffer)
{
  guint64 time;

  if (segment->format != GST_FORMAT_TIME || !GST_BUFFER_PTS_IS_VALID (buffer))
    return NAN;

  gint sign = gst_segment_to_stream_time_full (
      segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer), &time);
  return sign != 0 ? sign * (gdouble) time / GST_SECOND : NAN;
}

gdouble
gst_motion_timeline_advance (GstMotionTimeline *timeline,
    const GstSegment *segment, const GstVideoInfo *info, GstBuffer *buffer)
{
  gdouble period = gst_motion_timeline_get_period (timeline, info, buffer);
  gdouble direction = segment->rate * segment->applied_rate < 0 ? -1 : 1;
  gdouble position = gst_motion_get_stream_time (segment, buffer);
  gdouble step = period;

  if (isnan (position)) {
    position = timeline->position + direction * period;
  } else if (timeline->has_position) {
    gdouble measured = direction * (position - timeline->position);
    gdouble jump = MAX (JUMP_SECONDS, JUMP_PERIODS * period);

    /* A long step without DISCONT is a slow or variable frame rate. */
    if (measured < -jump || (measured > jump && GST_BUFFER_IS_DISCONT (buffer)))
      step = 0;
    else if (measured >= SHORTEST_STEP)
      step = timeline->last_step = measured;
  } else {
    timeline->has_position = TRUE;
  }

  if (!timeline->started)
    step = 0;
  timeline->started = TRUE;
  timeline->position = position;
  return step;
}
