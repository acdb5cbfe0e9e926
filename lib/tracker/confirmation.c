/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracker/confirmation.h"

#include <glib.h>

/* Track initiation by counting, as in radar's M-of-N logic: a tentative target
 * is confirmed by HITS_TO_CONFIRM detections, and deleted before that if
 *
 *   misses > MISSES_PER_HIT * hits,   where misses = scans - hits.
 *
 * A frame with no detection at all is no scan, since the detector may not have
 * run on it. Both numbers are empirical. */
#define HITS_TO_CONFIRM 10
#define MISSES_PER_HIT 5

/* The IoU at which benchmarks count a box as right. A detector's own box is
 * often worse than that, so it must disagree SLIPS times in a row. */
#define ALIGNED_IOU 0.5f
#define SLIPS 3

void
motion_confirmation_count_hit (MotionConfirmation *self, float iou)
{
  self->slips = iou < ALIGNED_IOU ? MIN (self->slips + 1, SLIPS) : 0;
  if (self->tentative && ++self->hits == HITS_TO_CONFIRM)
    self->tentative = false;
}

void
motion_confirmation_count_scan (MotionConfirmation *self)
{
  self->scans += self->tentative;
}

bool
motion_confirmation_has_slipped (const MotionConfirmation *self)
{
  return self->slips == SLIPS;
}

bool
motion_confirmation_is_false_alarm (const MotionConfirmation *self)
{
  return self->tentative &&
      self->scans - self->hits > MISSES_PER_HIT * self->hits;
}
