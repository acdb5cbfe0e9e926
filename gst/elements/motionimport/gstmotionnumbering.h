/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Works out a frame's place in its video, through seeks and dropped frames. */

#pragma once

#include <gst/video/video.h>

/* Seconds. A video that is played from its start may still begin a little after
 * 0, as a transport stream or a recording from a camera does. */
#define GST_MOTION_LATEST_START 1.0

/* It starts as all zeros. */
typedef struct {
  gboolean started;
  gboolean sought; /* Set it on each seek. */
  GstClockTime start; /* The stream time of the video's first segment. */
  gboolean has_origin;
  gdouble origin; /* That of frame 0, in seconds. */
  gdouble position; /* Of the last frame, in periods from the origin; or NaN. */
  gdouble duration; /* Of the last frame, in periods; or NaN. */

  /* The rest is for the caller to read. Numbers count from 0, and are negative
   * where they cannot be known. */
  gboolean rate_varies; /* The timestamps do not keep to the caps' rate. */
  gint64 number; /* Of the last frame, allowing for dropped ones. */
  gint64 count; /* Of the frames that arrived before it, since the start. */
  gint64 skipped; /* Frames that `number` takes as dropped just before it. */
} GstMotionNumbering;

void gst_motion_numbering_advance (GstMotionNumbering *numbering,
    const GstSegment *segment, const GstVideoInfo *info, GstBuffer *buffer);
