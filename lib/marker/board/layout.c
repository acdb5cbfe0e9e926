/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "marker/board/layout.h"

#include "core/params.h"
#include "geometry/homography.h"

#include <motion/marker.h>

/* Far beyond any dictionary, and far from overflow. */
#define MAX_FIRST_ID 1000000

static bool
has_squares (const MotionBoard *board)
{
  return board->kind == MOTION_BOARD_CHESSBOARD ||
      board->kind == MOTION_BOARD_CHARUCO;
}

static bool
check_length (const char *name, double metres, GError **error)
{
  return motion_check_range (
      name, metres, MOTION_MARKER_MIN_SIZE, MOTION_MARKER_MAX_SIZE, error);
}

bool
motion_board_check (const MotionBoard *board, GError **error)
{
  g_return_val_if_fail (board != NULL, false);

  /* A chessboard is recognised by three inner corners each way. */
  bool plain = board->kind == MOTION_BOARD_CHESSBOARD;
  int least = plain ? 4 : has_squares (board) ? 2 : 1;

  if (!motion_check_range ("The board's kind", board->kind,
          MOTION_BOARD_CHESSBOARD, MOTION_BOARD_APRILGRID, error) ||
      !motion_check_range ("The board's columns", board->columns, least,
          MOTION_BOARD_MAX_SIDE, error) ||
      !motion_check_range ("The board's rows", board->rows, least,
          MOTION_BOARD_MAX_SIDE, error) ||
      !motion_check_range (
          "The board's first-id", board->first_id, 0, MAX_FIRST_ID, error) ||
      !(plain || check_length ("The board's marker", board->marker, error)) ||
      !(has_squares (board)
              ? check_length ("The board's square", board->square, error)
              : check_length ("The board's gap", board->gap, error)))
    return false;

  if (board->kind == MOTION_BOARD_CHARUCO && board->marker >= board->square) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
        "The board's marker, %g m, must be smaller than its square, %g m",
        board->marker, board->square);
    return false;
  }
  if (board->kind == MOTION_BOARD_APRILGRID && board->gap > board->marker) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
        "The board's gap, %g m, is wider than its marker, %g m; the gap is "
        "Kalibr's tagSpacing times its tagSize",
        board->gap, board->marker);
    return false;
  }
  return true;
}

int
motion_board_count_markers (const MotionBoard *board)
{
  g_return_val_if_fail (board != NULL, 0);

  int cells = CLAMP (board->columns, 0, MOTION_BOARD_MAX_SIDE) *
      CLAMP (board->rows, 0, MOTION_BOARD_MAX_SIDE);

  if (board->kind == MOTION_BOARD_CHARUCO)
    return (cells + (board->white_first ? 1 : 0)) / 2;
  return board->kind == MOTION_BOARD_GRID ||
          board->kind == MOTION_BOARD_APRILGRID
      ? cells
      : 0;
}

double
motion_board_get_pitch (const MotionBoard *board)
{
  return has_squares (board) ? board->square : board->marker + board->gap;
}

void
motion_board_get_size (const MotionBoard *board, double size[2])
{
  double gap = has_squares (board) ? 0 : board->gap;

  size[0] = board->columns * motion_board_get_pitch (board) - gap;
  size[1] = board->rows * motion_board_get_pitch (board) - gap;
}

static void
get_cell_centre (
    const MotionBoard *board, int column, int row, double centre[2])
{
  centre[0] =
      (column - (board->columns - 1) / 2.0) * motion_board_get_pitch (board);
  centre[1] = ((board->rows - 1) / 2.0 - row) * motion_board_get_pitch (board);
}

bool
motion_board_get_marker_centre (
    const MotionBoard *board, int id, double centre[2])
{
  if (id < board->first_id ||
      id - board->first_id >= motion_board_count_markers (board))
    return false;

  /* Of each two squares in reading order, one is white. */
  bool charuco = board->kind == MOTION_BOARD_CHARUCO;
  int cell = (id - board->first_id) * (charuco ? 2 : 1);
  int colour = cell / board->columns + cell % board->columns;

  if (charuco && (colour % 2 == 0) == !board->white_first)
    cell++;

  int row = cell / board->columns;
  get_cell_centre (board, cell % board->columns,
      board->kind == MOTION_BOARD_APRILGRID ? board->rows - 1 - row : row,
      centre);
  return true;
}

bool
motion_board_get_marker_corners (
    const MotionBoard *board, int id, double corners[4][2])
{
  double centre[2];

  if (!motion_board_get_marker_centre (board, id, centre))
    return false;
  for (int i = 0; i < 4; i++) {
    corners[i][0] = centre[0] + motion_square_corners[i][0] * board->marker / 2;
    corners[i][1] = centre[1] + motion_square_corners[i][1] * board->marker / 2;
  }
  return true;
}

void
motion_board_get_lattice (const MotionBoard *board, int *columns, int *rows)
{
  *columns = has_squares (board) ? board->columns - 1 : 2 * board->columns;
  *rows = has_squares (board) ? board->rows - 1 : 2 * board->rows;
}

int
motion_board_count_corners (const MotionBoard *board)
{
  int columns, rows;

  motion_board_get_lattice (board, &columns, &rows);
  return columns * rows;
}

void
motion_board_get_corner (const MotionBoard *board, int index, double point[2])
{
  int columns, rows;

  motion_board_get_lattice (board, &columns, &rows);

  int column = index % columns, row = index / columns;
  if (has_squares (board)) {
    get_cell_centre (board, column, row, point);
    point[0] += board->square / 2;
    point[1] -= board->square / 2;
  } else {
    get_cell_centre (board, column / 2, row / 2, point);
    point[0] += (column % 2 - 0.5) * board->marker;
    point[1] -= (row % 2 - 0.5) * board->marker;
  }
}
