/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Turns timestamps, however poor, into time steps. */

#pragma once

#include <gst/video/video.h>

/* Seconds from the start of the video, which may be negative; NaN if unknown.
 */
gdouble gst_motion_get_stream_time (
    const GstSegment *segment, GstBuffer *buffer);

/* Seconds from one frame to the next by the caps, or 0 if they name no rate. */
gdouble gst_motion_get_caps_period (const GstVideoInfo *info);

/* It starts, and is reset to, all zeros. */
typedef struct {
  gboolean started;
  gboolean has_position;
  gdouble position; /* Stream time of the last frame, in seconds. */
  gdouble last_step; /* The last one that timestamps gave, or 0. */
} GstMotionTimeline;

/* Seconds from one frame to the next: by the caps, else by `buffer`, which may
 * be NULL, else as last seen, else that of 30 frames a second. */
gdouble gst_motion_timeline_get_period (const GstMotionTimeline *timeline,
    const GstVideoInfo *info, GstBuffer *buffer);

/* Seconds since the previous frame, above 0 even when playing backwards. 0 for
 * a frame that has none: the first, or one after a jump in time. */
gdouble gst_motion_timeline_advance (GstMotionTimeline *timeline,
    const GstSegment *segment, const GstVideoInfo *info, GstBuffer *buffer);
