/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The frame period that look-ahead reports its latency in. It follows the
 * frames as they really come, since caps do not tell when a camera slows down.
 */

#pragma once

#include <glib.h>

/* All in seconds. */
typedef struct {
  gdouble steps[3]; /* The last ones, newest first. */
  gdouble clock; /* The sum of all steps, with stalls cut short. */
  gdouble peak; /* The longest period that was needed in this review. */
  gdouble next_review;
} GstMotionPace;

void gst_motion_pace_start (GstMotionPace *pace, gdouble nominal_period);
void gst_motion_pace_advance (GstMotionPace *pace, gdouble dt);

/* The period to report in place of `period`. The oldest frame still held came
 * at the clock's time `arrival`, and leaves after `to_come` more of its `delay`
 * frames; both are at least 1. */
gdouble gst_motion_pace_revise (GstMotionPace *pace, gdouble period,
    gdouble arrival, guint to_come, guint delay);
