/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From what a detector found to MotionAnchors on a board. Each function
 * returns whether the colours are swapped, as for motion_saddle_measure. */

#pragma once

#include "marker/board/lattice.h"

#include <motion/marker.h>

/* Appends the corners of each MotionMarkerDetection that lies beside others as
 * it does on the board, whichever colour its first square has. */
bool motion_seeds_from_markers (const MotionImage *image,
    const MotionBoard *board, const GArray *markers, GArray *seeds);

/* Appends a chessboard's inner corners, or a part of them: `columns` by `rows`
 * pixels, which may start at any corner and run either way. */
bool motion_seeds_from_squares (const MotionImage *image,
    const MotionBoard *board, const MotionVec2 *pixels, int columns, int rows,
    GArray *seeds);
