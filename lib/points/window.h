/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The weights of a window, and the part of it that may be used. */

#pragma once

#include "points/levels.h"
#include "points/zones.h"

/* Along one axis; a sample's weight is its column's times its row's. */
typedef struct {
  int16_t weights[MOTION_WINDOW_PITCH];
  int size;
  float total;
} MotionWindowShape;

/* A peaked window keeps to one side of an outline; a flat one resists blur. */
MotionWindowShape motion_window_shape (int size, bool is_peaked);

/* Sets `across` and `along` for a window on a level, whose first sample moves
 * from ends[0] to ends[1]. They give no weight to what is off the picture or in
 * a zone at either end. Returns the window's total weight. */
float motion_window_clip (const MotionWindowShape *shape,
    const MotionLevels *pyramid, int level, const MotionZones *zones,
    const MotionVec2 ends[2], int16_t *across, int16_t *along);
