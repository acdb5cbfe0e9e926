/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionpace.h"

/* One step of more periods than this is a stall. Latency to cover it would only
 * freeze the sink once more. */
#define STALL_PERIODS 4

/* Seconds of lateness that no sink minds; timestamps may be rounded by half as
 * much. */
#define TOLERANCE 0.002

/* Each change makes the pipeline configure itself again, so a rise goes a
 * little further than needed, and a fall waits until it is large and has
 * lasted. */
#define HEADROOM 1.1
#define MOST_EXCESS 1.75
#define REVIEW_SECONDS 3.0

void
gst_motion_pace_start (GstMotionPace *pace, gdouble nominal_period)
{
  *pace = (GstMotionPace){
    .steps = { nominal_period, nominal_period, nominal_period },
    .next_review = REVIEW_SECONDS,
  };
}

/* The median, so that two long steps in a row are a new rate and one is not. */
static gdouble
get_typical_step (const GstMotionPace *pace)
{
  const gdouble *steps = pace->steps;

  return CLAMP (steps[0], MIN (steps[1], steps[2]), MAX (steps[1], steps[2]));
}

static gdouble
get_last_step (const GstMotionPace *pace)
{
  return MIN (pace->steps[0], STALL_PERIODS * get_typical_step (pace));
}

void
gst_motion_pace_advance (GstMotionPace *pace, gdouble dt)
{
  pace->steps[2] = pace->steps[1];
  pace->steps[1] = pace->steps[0];
  pace->steps[0] = dt;
  pace->clock += get_last_step (pace);
}

gdouble
gst_motion_pace_revise (GstMotionPace *pace, gdouble period, gdouble arrival,
    guint to_come, guint delay)
{
  /* One frame ahead, so that the sink knows before that frame is late. */
  gdouble hold = pace->clock - arrival + get_last_step (pace) +
      (to_come - 1) * get_typical_step (pace);

  pace->peak = MAX (pace->peak, hold / delay);
  if (hold > delay * period + TOLERANCE)
    return HEADROOM * hold / delay;
  if (pace->clock < pace->next_review)
    return period;

  gdouble peak = pace->peak;

  pace->peak = 0;
  pace->next_review = pace->clock + REVIEW_SECONDS;
  return period > MOST_EXCESS * peak ? HEADROOM * peak : period;
}
