/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The strongest look-alike (distractor) near a target. Appearance cannot tell
 * twins apart, least of all when the twin hides the target, so the look-alike
 * is followed too, and keeps the peak that its own motion explains. */

#pragma once

#include "tracker/appearance/appearance.h"

/* All zeros when there is none. */
typedef struct {
  MotionPeak peak;
  MotionVec2 velocity; /* Pixels per second. */
  int sightings;
  float unseen; /* Seconds; 0 if it has a peak on this frame. */
} MotionRival;

/* Moves the rival on, and takes its peak out of `peaks`; returns how many are
 * left. `expected` is where the target should be. */
int motion_rival_claim (MotionRival *rival, MotionPeak *peaks, int count,
    MotionRect expected, float dt);

/* Offers the peaks, after the first, that are not the target. */
void motion_rival_notice (
    MotionRival *rival, const MotionPeak *peaks, int count, float least_score);

/* Whether `peak` may well be the rival. */
bool motion_rival_explains (const MotionRival *rival, MotionPeak peak);
