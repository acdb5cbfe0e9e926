/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the estimator knows beyond the homography, for the stabiliser. */

#pragma once

#include <motion/egomotion.h>

/* In pixels of the full frame. */
typedef struct {
  MotionVec2 from; /* In the previous frame, near its cell's centre. */
  MotionVec2 to; /* Along a straight edge, it follows the homography. */
  float weight; /* 0 to 1: how surely it was measured, and is background. */
} MotionBackgroundVector;

/* An even grid over the frame, by rows: about 24 by 14, and 512 at most. */
typedef struct {
  int columns;
  int rows;
  const MotionBackgroundVector *vectors;
} MotionBackgroundGrid;

/* For the last result, and as long as it lasts. The weights spare misses of a
 * few pixels, which parallax and a rolling shutter cause. All are 0 if the
 * model is NONE. */
MotionBackgroundGrid motion_egomotion_get_background (
    const MotionEgomotion *egomotion);

/* Has the next frame measured from the same frame as the last one was, so that
 * errors do not add up. Call it after each frame, while that reference serves.
 */
void motion_egomotion_keep_reference (MotionEgomotion *egomotion);
