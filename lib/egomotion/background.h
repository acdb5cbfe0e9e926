/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Tells the background's motion from that of the things in front of it. */

#pragma once

#include "egomotion/cells.h"

/* Pixels by which a background may miss the homography `h`, through parallax, a
 * rolling shutter or the lens. */
float motion_background_tolerance (const double h[9]);

/* Replaces the guess `h` with the homography of the layer that covers and spans
 * the most of the picture, by the cells' votes. */
void motion_background_find (const MotionCells *grid, double h[9]);

typedef struct {
  MotionWarpModel model;
  double h[9]; /* In that model. */
  double deviation; /* Of where it puts the picture's corners. */
} MotionBackgroundFit;

/* Fits `h` as closely as its layer allows. Returns the best warp, up to the
 * model `richest`, that the layer's cells fix. */
MotionBackgroundFit motion_background_fit (
    const MotionCells *grid, double h[9], MotionWarpModel richest);
