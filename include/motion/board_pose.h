/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Has a marker tracker follow a printed board too. */

#pragma once

#include <motion/board_finder.h>
#include <motion/marker.h>

G_BEGIN_DECLS

/* Copies `board`, which may be NULL or of the kind MOTION_BOARD_NONE for none,
 * and resets the tracker. The board's pose then comes before the markers', and
 * no marker with one of its ids has its own. `marker_id`, `max_markers` and the
 * markers' sizes do not apply to it. Only a plain chessboard needs
 * `detect_chessboard`, whose `user_data` must outlive the tracker. A failure
 * changes nothing. One caller at a time. Since: 1.1 */
MOTION_API bool motion_marker_tracker_set_board (MotionMarkerTracker *tracker,
    const MotionBoard *board, MotionChessboardDetectFunc detect_chessboard,
    void *user_data, GError **error);

G_END_DECLS
