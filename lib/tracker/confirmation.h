/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What a detector's reports say of a target: whether it is real, and whether
 * its box has slipped off the object. */

#pragma once

#include <stdbool.h>

/* All zeros for a target that the caller vouched for. */
typedef struct {
  bool tentative; /* Only the detector speaks for it, and not yet enough. */
  int hits; /* Detections, while it is tentative. */
  int scans; /* Frames since its first on which anything was detected. */
  int slips; /* Detections in a row that its box fitted badly. */
} MotionConfirmation;

/* Of a target that has just been made from a detection. */
#define MOTION_CONFIRMATION_TENTATIVE \
  ((MotionConfirmation){ .tentative = true, .hits = 1 })

/* Counts a detection that overlaps the target's box by `iou`. */
void motion_confirmation_count_hit (MotionConfirmation *self, float iou);

/* Counts a frame with detections, after its hits. */
void motion_confirmation_count_scan (MotionConfirmation *self);

bool motion_confirmation_has_slipped (const MotionConfirmation *self);
bool motion_confirmation_is_false_alarm (const MotionConfirmation *self);
