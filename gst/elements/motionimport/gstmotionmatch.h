/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds the frame of a file that belongs to a frame of the video, and warns
 * where that takes a guess. */

#pragma once

#include "base/gstmotionfilter.h"
#include "gstmotionnumbering.h"

#include <motion/recording.h>

typedef enum {
  GST_MOTION_MATCH_AUTO,
  GST_MOTION_MATCH_PTS,
  GST_MOTION_MATCH_COUNT,
  GST_MOTION_MATCH_TIME,
  GST_MOTION_MATCH_NUMBER,
} GstMotionMatch;

/* Set the first two, which it borrows; the rest starts zeroed. */
typedef struct {
  GstMotionFilter *filter;
  const MotionRecording *recording;

  GstMotionNumbering numbering;
  GstMotionMatch automatic; /* What AUTO stands for, once it has been chosen. */
  gdouble automatic_period; /* The video's, at that time. */
  guint warnings; /* A bit for each that has been posted. */
} GstMotionMatcher;

/* Takes each frame in turn. Negative if no frame of the file belongs to it. */
gint64 gst_motion_matcher_find (GstMotionMatcher *matcher,
    const GstMotionFrame *frame, GstMotionMatch match, gint offset);
