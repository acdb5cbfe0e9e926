/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds a board in a picture, and measures its corners without knowing the
 * lens. Each picture is judged alone.
 *
 * Since: 1.1 */

#pragma once

#include <motion/board.h>
#include <motion/calibrator.h>
#include <motion/marker.h>

G_BEGIN_DECLS

/* Looks in `image`, which is 8-bit grey, for a chessboard with `*columns` by
 * `*rows` inner corners. If it finds that, or a rectangle of them, it appends a
 * MotionVec2 to `found` for each, row by row from any corner and good to a
 * pixel or two, and sets the two counts to the rectangle's. It need only look
 * for less than the whole, or try hard, if `thorough` is set. Since: 1.1 */
typedef bool (*MotionChessboardDetectFunc) (const MotionImage *image,
    bool thorough, int *columns, int *rows, GArray *found, void *user_data,
    GError **error);

/* Since: 1.1 */
typedef struct MotionBoardFinder MotionBoardFinder;

/* Copies `board`. The detector that it does not need may be NULL. `user_data`
 * goes to either, and must outlive the finder. Since: 1.1 */
MOTION_API MotionBoardFinder *motion_board_finder_new (const MotionBoard *board,
    MotionMarkerDetectFunc detect_markers,
    MotionChessboardDetectFunc detect_chessboard, void *user_data,
    GError **error);
MOTION_API void motion_board_finder_free (MotionBoardFinder *finder);

/* Forgets the last picture. Since: 1.1 */
MOTION_API void motion_board_finder_reset (MotionBoardFinder *finder);

/* A picture without the board is no error: it gives no corners. Since: 1.1 */
MOTION_API bool motion_board_finder_process (MotionBoardFinder *finder,
    const MotionImage *image, int threads, GError **error);

/* Valid until the next picture or reset. Ids count by rows from the top left,
 * over the points where four squares meet or, on the two grids, the markers'
 * corners. A plain chessboard does not tell which corner is its top left.
 * Since: 1.1 */
MOTION_API const MotionBoardCorner *motion_board_finder_get_corners (
    const MotionBoardFinder *finder, size_t *n_corners);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionBoardFinder, motion_board_finder_free)

G_END_DECLS
