/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Tells the background's motion from that of the things in front of it. */

#pragma once

#include "egomotion/cells.h"

/* Pixels by which a background may miss its homography through parallax, a
 * rolling shutter or the lens. */
#define MOTION_BACKGROUND_TOLERANCE 0.5f

/* Replaces the guess `h` with the homography of the layer that covers and spans
 * the most of the picture, by the cells' votes. */
void motion_background_find (const MotionCells *grid, double h[9]);

/* Fits `h` as closely as its layer allows, and leaves the equations in `fit`.
 */
void motion_background_polish (
    const MotionCells *grid, double h[9], MotionFit *fit);
