/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The look-alikes (distractors) near a target. Appearance cannot tell twins
 * apart, least of all when the twin hides the target, so look-alikes are
 * followed too, and claim the peaks that their own motion explains. */

#pragma once

#include "tracker/cloud.h"

typedef struct {
  MotionCourse course;
  double likeness; /* The likelihood ratio of its peak, for the target. */
  float unseen; /* Seconds. */
  MotionClaims claims; /* On this frame. */
} MotionRival;

/* It starts zeroed. */
typedef struct {
  MotionRival rivals[MOTION_MAX_PEAKS];
  int count;
  double best_likeness; /* Of all that were ever seen twice. */
} MotionRivals;

/* Has each rival claim the places of `peaks`, whose odds are the likelihood
 * ratios alone. They are taken to be as agile as the target's `cloud`. */
void motion_rivals_claim (MotionRivals *self, const MotionClaims *peaks,
    const MotionCloud *cloud, float dt);

/* The probability that `place` is left free by the rival likeliest there. */
double motion_rivals_chance_not_at (const MotionRivals *self, MotionRect place);

/* Moves each rival to the peak that the target's own `claims` leave it, and
 * forgets those long unseen. */
void motion_rivals_follow (MotionRivals *self, const MotionClaims *peaks,
    const MotionClaims *claims, const MotionCloud *cloud, float dt);

/* Takes the peaks away from `target`, where it surely is, for rivals. */
void motion_rivals_notice (
    MotionRivals *self, const MotionClaims *peaks, MotionRect target);

void motion_rivals_warp (MotionRivals *self, const MotionCameraMotion *camera);
