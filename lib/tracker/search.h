/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Where to look for a target that is not where it was expected. The work on a
 * frame is fixed, so a larger frame takes more frames to cover. */

#pragma once

#include <motion/random.h>

#include "tracker/appearance/appearance.h"

#define MOTION_SEARCH_PLACES 2

typedef struct {
  MotionRandom random;
  unsigned frames;
} MotionTargetSearch;

/* Writes this frame's places, for a target last seen as `last`. */
void motion_target_search_plan (MotionTargetSearch *search,
    const MotionImage *image, const MotionAppearance *appearance,
    MotionRect last, MotionRect places[MOTION_SEARCH_PLACES]);
