/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Works out a frame's place in its video, through seeks and dropped frames. */

#pragma once

#include <gst/video/video.h>

/* It starts as all zeros. */
typedef struct {
  gboolean started;
  gboolean flushed; /* Set it on each flush. */
  GstClockTime start; /* The stream time of the video's first segment. */
  gboolean has_origin;
  gdouble origin; /* That of frame 0, in seconds. */
  GstClockTime last_pts;
  gboolean ahead; /* Of the timestamps, since they gave two frames one time. */

  /* The last frame's number, from 0, or negative where it cannot be known. */
  gint64 by_time; /* From its stream time and a fixed frame rate. */
  gint64 by_count; /* From the frames that arrived since the start. */
} GstMotionNumbering;

void gst_motion_numbering_advance (GstMotionNumbering *numbering,
    const GstSegment *segment, const GstVideoInfo *info, GstBuffer *buffer);
