/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/suite.h"

#include "marker/board/layout.h"

static void
assert_at (const double point[2], double x, double y)
{
  ck_assert_double_eq_tol (point[0], x, 1e-12);
  ck_assert_double_eq_tol (point[1], y, 1e-12);
}

/* Against a walk over the squares, for odd and even sides and both colours. */
START_TEST (charuco_ids_run_over_the_white_squares)
{
  MotionBoard board = { MOTION_BOARD_CHARUCO, 4 + _i % 2, 4 + _i / 2 % 2, 10,
    .square = 2, .marker = 1, .white_first = _i / 4 };
  double centre[2];
  int id = board.first_id;

  for (int row = 0; row < board.rows; row++) {
    for (int column = 0; column < board.columns; column++) {
      if ((row + column) % 2 == board.white_first)
        continue;
      ck_assert (motion_board_get_marker_centre (&board, id++, centre));
      assert_at (
          centre, 2 * column + 1 - board.columns, board.rows - 2 * row - 1);
    }
  }
  ck_assert_int_eq (motion_board_count_markers (&board), id - board.first_id);
  ck_assert (!motion_board_get_marker_centre (&board, id, centre));
  ck_assert (!motion_board_get_marker_centre (&board, 9, centre));
}
END_TEST

START_TEST (a_chessboard_has_its_inner_corners)
{
  MotionBoard board = { MOTION_BOARD_CHESSBOARD, 10, 7, .square = 0.02 };
  double point[2];

  ck_assert_int_eq (motion_board_count_corners (&board), 54);
  ck_assert_int_eq (motion_board_count_markers (&board), 0);
  motion_board_get_size (&board, point);
  assert_at (point, 0.2, 0.14);
  motion_board_get_corner (&board, 0, point);
  assert_at (point, -0.08, 0.05);
  motion_board_get_corner (&board, 10, point);
  assert_at (point, -0.06, 0.03);
}
END_TEST

START_TEST (a_grid_counts_from_the_top_and_an_aprilgrid_from_the_bottom)
{
  MotionBoard board = { MOTION_BOARD_GRID, 3, 2, .marker = 4, .gap = 1 };
  double corners[4][2], point[2];

  motion_board_get_size (&board, point);
  assert_at (point, 14, 9);
  ck_assert (motion_board_get_marker_corners (&board, 0, corners));
  assert_at (corners[0], -7, 4.5);
  assert_at (corners[1], -3, 4.5);
  assert_at (corners[2], -3, 0.5);
  ck_assert_int_eq (motion_board_count_corners (&board), 24);
  motion_board_get_corner (&board, 8, point);
  assert_at (point, -2, 0.5);

  board.kind = MOTION_BOARD_APRILGRID;
  ck_assert (motion_board_get_marker_corners (&board, 1, corners));
  assert_at (corners[0], -2, -0.5);
  assert_at (corners[2], 2, -4.5);
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, charuco_ids_run_over_the_white_squares, 0, 8);
  tcase_add_test (tests, a_chessboard_has_its_inner_corners);
  tcase_add_test (
      tests, a_grid_counts_from_the_top_and_an_aprilgrid_from_the_bottom);
}
