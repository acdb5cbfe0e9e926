/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Which of the markers that have a board's ids lie where that board has them.
 */

#pragma once

#include "marker/board_pose/squares.h"
#include "marker/detect/outline.h"

/* `outlines` has each MotionOutline whose id the board may have. Those that
 * agree with each other stay in it, their corners replace `clues`, and `fit` is
 * theirs. `view` gets the colours that they show. False, with all of those
 * spoilt but `view`, unless most of the ids agree. */
bool motion_board_find_consensus (MotionBoardView *view, GPtrArray *outlines,
    GArray *clues, MotionPlaneFit *fit);
