/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Printed boards. A board's frame has its origin at the centre of the pattern,
 * x right, y up and z out of its face. Every function here is thread safe. */

#pragma once

#include <motion/core.h>

G_BEGIN_DECLS

/* The most squares or markers along a side. Since: 1.1 */
#define MOTION_BOARD_MAX_SIDE 64

/* Since: 1.1 */
typedef enum {
  MOTION_BOARD_NONE,
  MOTION_BOARD_CHESSBOARD,
  MOTION_BOARD_CHARUCO, /* A marker in each white square; ids from top left. */
  MOTION_BOARD_GRID, /* Markers on white; ids from the top left. */

  /* Kalibr's: ids from the bottom left, a border of two cells, and small black
   * squares that touch the tags' corners. */
  MOTION_BOARD_APRILGRID,
} MotionBoardKind;

/* A plain value: zero it, then fill it in. Lengths are in metres, and one that
 * the kind does not have is 0. Since: 1.1 */
typedef struct {
  MotionBoardKind kind;
  int columns; /* Of squares; of markers in the two grids. */
  int rows;
  int first_id; /* The markers' ids count up from it, row by row. */
  double square; /* Side of a square of a chessboard or a ChArUco board. */
  double marker; /* Side of a marker's black square. */
  double gap; /* Between the markers of the two grids. */

  /* Whether a ChArUco board's top left square is white. Whatever looks for a
   * board tries both, so only whatever draws one need set it. */
  gboolean white_first;
  uint32_t reserved[13];
} MotionBoard;

/* Fails, naming the field at fault, unless such a board could be printed and
 * found. Since: 1.1 */
MOTION_API bool motion_board_check (const MotionBoard *board, GError **error);

/* How many ids a board needs: 0 for a chessboard. Since: 1.1 */
MOTION_API int motion_board_count_markers (const MotionBoard *board);

G_END_DECLS
