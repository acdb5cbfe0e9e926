/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The colour histogram of a box, with its middle weighted most, and how closely
 * another box's matches it. */

#pragma once

#include "tracker/appearance/view.h"

/* Eight levels of brightness, and eleven each of U and V; then one bin for
 * samples outside the frame. */
#define MOTION_HISTOGRAM_BINS (8 * 11 * 11 + 1)

typedef struct {
  /* Only the target's own bins count towards a match, so those are numbered
   * from 1, and all others share slot 0. */
  uint16_t slot_of_color[MOTION_COLORS + 1];
  float shares[MOTION_HISTOGRAM_BINS + 1]; /* By slot. */
  int slots;
} MotionHistogram;

void motion_histogram_init (MotionHistogram *histogram,
    const MotionTargetView *view, MotionRect target);

/* The Bhattacharyya coefficient, 0 to 1, which is 1 - D^2. */
float motion_histogram_match (const MotionHistogram *histogram,
    const MotionTargetView *view, MotionRect rect);
