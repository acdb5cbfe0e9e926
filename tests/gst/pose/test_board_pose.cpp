/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Boards in ekfpose. They are drawn here from the manual's words, with none of
 * the library's layout. */

#include "studio.hpp"

namespace aruco = cv::aruco;

/* Dots in a metre, and around the pattern. */
static const double resolution = 2400;
static const int margin = 48;

struct Board {
  const char *properties;
  cv::Mat print;
  cv::Size2d size;
  MotionDictionary dictionary = MOTION_DICTIONARY_UNKNOWN;
};

static void
paste (cv::Mat &print, const cv::Mat &cells, int x, int y, int side)
{
  cv::Mat place = print (cv::Rect (margin + x, margin + y, side, side));

  cv::resize (cells, place, place.size (), 0, 0, cv::INTER_NEAREST);
}

/* Squares of 0.04 m, and markers of 0.03 m. */
static cv::Mat
draw_squares (int columns, int rows, bool markers, bool white_first = false)
{
  cv::Mat print (
      96 * rows + 2 * margin, 96 * columns + 2 * margin, CV_8UC1, 255);

  for (int i = 0, id = 0; i < columns * rows; i++) {
    int column = i % columns, row = i / columns;

    if ((column + row) % 2 == (white_first ? 1 : 0))
      paste (print, cv::Mat::zeros (1, 1, CV_8UC1), 96 * column, 96 * row, 96);
    else if (markers)
      paste (print, frame_code (code_of (aruco::DICT_4X4_50, id++, 4), 1),
          96 * column + 12, 96 * row + 12, 72);
  }
  return print;
}

/* 4 by 3 markers of 0.05 m, 0.0125 m apart. */
static cv::Mat
draw_grid (bool kalibr, int first_id = 0)
{
  cv::Mat print (420 + 2 * margin, 570 + 2 * margin, CV_8UC1, 255);

  for (int i = 0; i < 12; i++) {
    cv::Mat code = kalibr ? code_of (aruco::DICT_APRILTAG_36h11, i, 6)
                          : code_of (aruco::DICT_4X4_50, first_id + i, 4);

    if (kalibr && CV_VERSION_MAJOR < 5)
      cv::flip (code, code, -1);
    paste (print, frame_code (code, kalibr ? 2 : 1), 150 * (i % 4),
        150 * (kalibr ? 2 - i / 4 : i / 4), 120);
  }
  for (int i = 0; i < 20 && kalibr; i++)
    paste (print, cv::Mat::zeros (1, 1, CV_8UC1), 150 * (i % 5) - 30,
        150 * (i / 5) - 30, 30);
  return print;
}

#define CHARUCO "board=\"charuco,columns=6,rows=5,square=0.04,marker=0.03\""
#define CHESSBOARD "board=\"chessboard,columns=6,rows=5,square=0.04\""

enum {
  N_BOARDS = 8
};

static Board
make_board (int index)
{
  const cv::Size2d squares (0.24, 0.2), grid (0.2375, 0.175);
  const MotionDictionary small = MOTION_DICTIONARY_4X4_50;

  switch (index) {
    case 0:
      return { CHARUCO, draw_squares (6, 5, true), squares, small };
    case 1:
      return { CHARUCO, draw_squares (6, 5, true, true), squares, small };
    case 2:
      return { CHARUCO " dictionary=auto marker-id=30 max-markers=1",
        255 - draw_squares (6, 5, true), squares, small };
    case 3:
      return { CHESSBOARD, draw_squares (6, 5, false), squares };
    case 4:
      return { "board=\"chessboard,columns=7,rows=5,square=0.04\"",
        255 - draw_squares (7, 5, false), { 0.28, 0.2 } };
    case 5:
      return { "board=\"grid,columns=4,rows=3,marker=0.05,gap=0.0125\"",
        draw_grid (false), grid, small };
    case 6:
      return {
        "board=\"grid,columns=4,rows=3,marker=0.05,gap=0.0125,first-id=20\"",
        draw_grid (false, 20), grid, small
      };
    default:
      return { "board=\"aprilgrid,columns=4,rows=3,marker=0.05,gap=0.0125\" "
               "dictionary=apriltag-36h11",
        draw_grid (true), grid, MOTION_DICTIONARY_APRILTAG_36H11 };
  }
}

static MotionTransform
waved (int frame)
{
  return marker_pose (0.002 * frame - 0.01, 0, 0.34 + 0.001 * frame, 20 - frame,
      15, 0.5 * frame);
}

static cv::Mat
film_board (const cv::Mat &print, const MotionTransform &pose)
{
  return film ({ { print, 1 / resolution, pose } });
}

/* With blotches as black and as white as the print. */
static cv::Mat
cover_left_half (const cv::Mat &print)
{
  cv::Mat covered = print.clone (), blotches (12, 8, CV_8UC1);
  cv::Mat half = covered.colRange (0, print.cols / 2);

  cv::randu (blotches, 0, 256);
  cv::resize (blotches, half, half.size (), 0, 0, cv::INTER_CUBIC);
  return covered;
}

GST_START_TEST (a_board_has_one_pose_even_half_covered)
{
  const Board board = make_board (__i__);
  const cv::Mat covered = cover_left_half (board.print);
  Viewer viewer (board.properties);

  for (int k = 0; k < 12; k++) {
    const bool hidden = k >= 4 && k < 9;
    const MotionTransform truth = waved (k);
    const Poses poses =
        viewer.show (film_board (hidden ? covered : board.print, truth));
    const cv::Point2f corner =
        pixel_of (truth, board.size.width / 2, board.size.height / 2);

    fail_unless (
        poses.size () == 1, "%d poses on frame %d", (int) poses.size (), k);
    fail_unless_equals_int (poses[0].kind, MOTION_POSE_KIND_BOARD);
    fail_unless_equals_int (poses[0].dictionary, board.dictionary);
    assert_placed (poses[0], truth, hidden ? 0.3 : 0.15, hidden ? 0.15 : 0.06);
    assert_near (poses[0].board_width, board.size.width, 1e-6);
    assert_near (poses[0].board_height, board.size.height, 1e-6);
    assert_near (poses[0].corners[1].x, corner.x, 0.15);
    assert_near (poses[0].corners[1].y, corner.y, 0.15);
    assert_near (poses[0].reprojection_error, 0.1, 0.099);
  }
  fail_unless (viewer.warnings ().empty ());
}
GST_END_TEST;

/* A chessboard that moves by a square each way looks much the same. */
GST_START_TEST (a_board_that_jumps_costs_one_frame)
{
  const Board board = make_board (3 * __i__);
  const MotionTransform before = marker_pose (-0.02, -0.02, 0.42, 0, 0, 0);
  const MotionTransform after = marker_pose (0.02, 0.02, 0.42, 0, 0, 0);
  Viewer viewer (std::string (board.properties) + " max-process-noise=1");

  for (int k = 0; k < 6; k++) {
    const Poses poses =
        viewer.show (film_board (board.print, k < 4 ? before : after));

    if (k != 4)
      assert_placed (poses.at (0), k < 4 ? before : after, 0.5, 1);
  }
}
GST_END_TEST;

GST_START_TEST (a_hidden_board_is_predicted_lost_and_found_again)
{
  const Board board = make_board (3 * __i__);
  Viewer viewer (
      std::string (board.properties) + " coast=0.07 scan-interval=0");

  viewer.show (film_board (board.print, waved (0)));
  for (MotionState state :
      { MOTION_STATE_PREDICTED, MOTION_STATE_PREDICTED, MOTION_STATE_LOST })
    fail_unless_equals_int (viewer.show (film ({})).at (0).state, state);
  fail_unless (viewer.show (film ({})).empty ());
  assert_placed (viewer.show (film_board (board.print, waved (9))).at (0),
      waved (9), 0.2, 0.1);
}
GST_END_TEST;

GST_START_TEST (other_markers_follow_the_board)
{
  const MotionTransform far = marker_pose (-0.06, 0, 0.45, 20, 10, 0),
                        beside = marker_pose (0.15, 0, 0.4, 20, 20, 0);
  cv::Mat marker (120 + 2 * margin, 120 + 2 * margin, CV_8UC1, 255);
  Viewer viewer (CHARUCO " reference=marker");

  paste (
      marker, frame_code (code_of (aruco::DICT_4X4_50, 40, 4), 1), 0, 0, 120);

  const std::vector<Sheet> sheets = { { draw_squares (6, 5, true),
                                          1 / resolution, far },
    { marker, 1 / resolution, beside } };
  const Poses poses = viewer.show (film (sheets));
  fail_unless_equals_int ((int) poses.size (), 2);
  assert_placed (poses[0], motion_transform_invert (&far), 1, 0.1);
  fail_unless (poses[1].kind == MOTION_POSE_KIND_MARKER && poses[1].id == 40);

  viewer.set ("board", "charuco,columns=6");
  fail_unless_equals_int ((int) viewer.show (film (sheets)).size (), 2);
  assert_one_warning (viewer, "rows");
  viewer.set ("board", "");
  fail_unless_equals_int ((int) viewer.show (film (sheets)).size (), 16);
}
GST_END_TEST;

GST_START_TEST (a_wrong_description_gives_a_warning_and_no_pose)
{
  const cv::Mat picture = film_board (draw_squares (6, 5, true), waved (0));
  Viewer viewer (__i__
          ? "board=\"charuco,columns=5,rows=6,square=0.04,marker=0.03\""
          : "board=\"grid,columns=5,rows=3,marker=0.03,gap=0.01\"");

  for (int k = 0; k < 16; k++)
    fail_unless (viewer.show (picture).empty ());
  assert_one_warning (viewer, "check the board's columns");
}
GST_END_TEST;

GST_START_TEST (a_still_picture_is_read_again_for_a_new_setting)
{
  const cv::Mat picture = film_board (draw_squares (6, 5, true), waved (0));
  Viewer viewer (CHARUCO " dictionary=6x6-50");

  for (int k = 0; k < 18; k++)
    fail_unless (viewer.show (picture).empty ());
  assert_one_warning (
      viewer, "The board is not found, but marker 14 of 4x4-50");
  viewer.set ("dictionary", "4x4-50");
  assert_placed (viewer.show (picture).at (0), waved (0), 0.2, 0.1);
}
GST_END_TEST;

GST_START_TEST (messages_and_files_tell_a_board_from_a_marker)
{
  g_autoptr (Outcome) run = run_pipeline (
      "motiontestsrc num-buffers=1 ! video/x-raw,width=480,height=270 ! "
      "ekfpose board=\"grid,columns=1,rows=1,marker=0.05,gap=1,first-id=23\" "
      "post-messages=true ! motionenc format=csv");
  g_autofree gchar *csv = outcome_text (run);
  const GstStructure *pose =
      gst_value_get_structure (gst_value_array_get_value (
          gst_structure_get_value (
              static_cast<GstStructure *> (run->messages->pdata[0]), "poses"),
          0));

  fail_unless_equals_string (gst_structure_get_string (pose, "kind"), "board");
  fail_unless_equals_string (
      gst_structure_get_string (pose, "dictionary"), "4x4-50");
  fail_unless (
      strstr (csv, ",pose_kind,dictionary") && strstr (csv, ",board,4x4-50"),
      "%s", csv);
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (
      tests, a_board_has_one_pose_even_half_covered, 0, N_BOARDS);
  tcase_add_loop_test (tests, a_board_that_jumps_costs_one_frame, 0, 2);
  tcase_add_loop_test (
      tests, a_hidden_board_is_predicted_lost_and_found_again, 0, 2);
  tcase_add_test (tests, other_markers_follow_the_board);
  tcase_add_test (tests, a_still_picture_is_read_again_for_a_new_setting);
  tcase_add_test (tests, messages_and_files_tell_a_board_from_a_marker);
  tcase_add_loop_test (
      tests, a_wrong_description_gives_a_warning_and_no_pose, 0, 2);
}
