/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Which of a frame's peaks is an object, if any is, when no two objects can be
 * at one place: joint probabilistic data association (Fortmann, Bar-Shalom and
 * Scheffe, 1983), taken a pair of objects at a time. */

#pragma once

#include "tracker/appearance/appearance.h"

/* For each place, the odds that the object is there rather than hidden. */
typedef struct {
  MotionRect places[MOTION_MAX_PEAKS];
  double odds[MOTION_MAX_PEAKS];
  int count;
} MotionClaims;

/* Whether two boxes overlap too much to show different objects. */
bool motion_is_same_place (MotionRect a, MotionRect b);

/* The probabilities that the object is at `place`, and that it is not. They
 * are summed apart, since either may be too near 1 to give the other. */
double motion_claims_chance_at (const MotionClaims *claims, MotionRect place);
double motion_claims_chance_not_at (
    const MotionClaims *claims, MotionRect place);

/* The probability of claim `index` alone; -1 stands for being hidden. */
double motion_claims_chance_of (const MotionClaims *claims, int index);

/* The claim on the likeliest place, or -1 if no place is likelier than not. */
int motion_claims_choose (const MotionClaims *claims);
