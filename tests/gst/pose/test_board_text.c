/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/pipelines.h"

#include "pose/gstmotionboard.h"

GST_START_TEST (each_kind_is_read)
{
  static const struct {
    const gchar *text;
    MotionBoard board;
  } cases[] = {
    { "chessboard,columns=10,rows=7,square=0.025",
        { MOTION_BOARD_CHESSBOARD, 10, 7, .square = 0.025 } },
    { " ChArUco, columns=7, rows=(int)5, square=3e-2, marker=0.022; ",
        { MOTION_BOARD_CHARUCO, 7, 5, .square = 0.03, .marker = 0.022 } },
    { "grid,columns=4,rows=5,marker=2,gap=1,first-id=20",
        { MOTION_BOARD_GRID, 4, 5, 20, .marker = 2, .gap = 1 } },
    { "aprilgrid,columns=6,rows=6,marker=0.088,gap=0.0264",
        { MOTION_BOARD_APRILGRID, 6, 6, .marker = 0.088, .gap = 0.0264 } },
    { " ", { MOTION_BOARD_NONE } },
    { NULL, { MOTION_BOARD_NONE } },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    const MotionBoard *real = &cases[i].board;
    MotionBoard board = { .rows = -1 };

    fail_unless (gst_motion_board_parse (&board, cases[i].text, NULL));
    fail_unless (board.kind == real->kind && board.columns == real->columns &&
            board.rows == real->rows && board.first_id == real->first_id &&
            board.square == real->square && board.marker == real->marker &&
            board.gap == real->gap,
        "%s", cases[i].text);
  }
}
GST_END_TEST;

GST_START_TEST (a_mistake_is_named)
{
  static const gchar *const cases[][2] = {
    { "circles,columns=4", "\"circles\" is not" },
    { "9x6", "write it as in" },
    { "chessboard,columns=9,rows=6,square=0,025", "decimal points" },
    { "chessboard,columns=9,rows=6,square=1;grid", "cannot be read" },
    { "chessboard,columns={9},rows=6,square=1", "cannot be read" },
    { "chessboard,cols=9,rows=6,square=1", "no field \"cols\"" },
    { "chessboard,columns=9,rows=6", "needs the field square" },
    { "chessboard,columns=9,rows=6,square=25mm", "square must be a plain" },
    { "chessboard,columns=9.5,rows=6,square=1", "columns must be a whole" },
    { "chessboard,columns=9,rows=3,square=1", "rows" },
    { "chessboard,columns=9,rows=6,square=nan", "square" },
    { "grid,columns=65,rows=6,marker=1,gap=1", "columns" },
    { "grid,columns=6,rows=6,marker=1,gap=0", "gap" },
    { "grid,columns=6,rows=6,marker=1,gap=1,first-id=-1", "first-id" },
    { "charuco,columns=7,rows=5,square=0.02,marker=0.03", "smaller" },
    { "aprilgrid,columns=6,rows=6,marker=0.088,gap=0.3", "tagSpacing" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GError) error = NULL;
    MotionBoard board = { .rows = -1 };

    fail_if (gst_motion_board_parse (&board, cases[i][0], &error), "%s",
        cases[i][0]);
    fail_unless (strstr (error->message, cases[i][1]), "%s: %s", cases[i][0],
        error->message);
    assert_equals_int (board.rows, -1);
  }
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, each_kind_is_read);
  tcase_add_test (tests, a_mistake_is_named);
}
