/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* OpenCV's chessboard detectors, behind a C interface that lets no exception
 * out. */

#pragma once

#include <motion/board_finder.h>

G_BEGIN_DECLS

/* A MotionChessboardDetectFunc; `user_data` is not used. */
bool gst_motion_chessboard_detect (const MotionImage *image, bool thorough,
    int *columns, int *rows, GArray *found, void *user_data, GError **error);

G_END_DECLS
