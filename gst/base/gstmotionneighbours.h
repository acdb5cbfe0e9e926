/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What an element must know of the pipeline around it, and no query tells. */

#pragma once

#include <gst/gst.h>

/* How far look-ahead keeps its output behind its input. */
typedef struct {
  guint frames;
  gdouble seconds;
} GstMotionHold;

/* All zeros for an element that holds nothing. */
typedef GstMotionHold (*GstMotionHoldFunc) (GstElement *element);

/* Where the stream forks upstream of `sinkpad`, the other branches must take as
 * many frames as this one holds back, or the fork blocks before any sink here
 * has a frame. This raises the limits of their queues where those are too low.
 */
void gst_motion_neighbours_make_room (
    GstPad *sinkpad, GstMotionHoldFunc get_hold, GstDebugCategory *category);

/* Whether an element upstream of `sinkpad` is set to turn or flip the picture.
 */
gboolean gst_motion_neighbours_turn_picture (GstPad *sinkpad);
