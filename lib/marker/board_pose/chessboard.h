/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A plain chessboard has no codes: it is followed by the sides of its squares,
 * and found again only when all of it is in view. */

#pragma once

#include "marker/board_pose/squares.h"

#include <motion/board_finder.h>

/* From `fit`'s homography, which must be right to under half a square. */
bool motion_chessboard_fit (
    const MotionBoardView *view, GArray *clues, MotionPlaneFit *fit);

/* From the corners that `finder` has just found. Of the ways round that look
 * alike it takes the nearest to `expected`, or if that is NULL the most upright
 * with a black square at the top left. `view` gets the colours that this gives.
 */
bool motion_chessboard_fit_corners (MotionBoardView *view,
    const MotionBoardFinder *finder, const MotionHomography *expected,
    GArray *clues, MotionPlaneFit *fit);
