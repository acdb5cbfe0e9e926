/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "marker/board_pose/chessboard.h"

#include "core/log.h"
#include "marker/board/layout.h"

#include <math.h>

/* The first passes bring in the sides that were out of reach. */
#define PASSES 3
#define ROBUST_ROUNDS 5

/* Sides that must fit: twice the unknowns, and this share of those in view, so
 * that a little over half the board may be covered. */
#define MIN_SIDES (2 * MOTION_WARP_SIZE)
#define MIN_SHARE_FITTING 0.35

/* Sides found at random scatter by about half the clearance. */
#define MAX_SCATTER 0.1

bool
motion_chessboard_fit (
    const MotionBoardView *view, GArray *clues, MotionPlaneFit *fit)
{
  MotionSquareSurvey survey;

  for (int pass = 0; pass < PASSES; pass++) {
    g_array_set_size (clues, 0);
    survey = motion_squares_measure (view, &fit->homography, clues);
    if (clues->len < MIN_SIDES ||
        !motion_plane_fit (fit, clues, view->camera, ROBUST_ROUNDS))
      return false;
  }

  int fitting = fit->n_inliers[MOTION_CLUE_EDGE];
  double scatter = fit->sigmas[MOTION_CLUE_EDGE];
  if (fitting < fmax (MIN_SIDES, MIN_SHARE_FITTING * survey.in_view) ||
      scatter > MAX_SCATTER * survey.clearance) {
    MOTION_LOG (
        "the board is refused: %d of its %d sides in view fit, to %.2f pixels",
        fitting, survey.in_view, scatter);
    return false;
  }
  if (motion_squares_overrun (view, &fit->homography, &survey)) {
    MOTION_LOG ("the board is refused: its squares go on past its edge");
    return false;
  }
  return true;
}

/* The lattice's four outermost, clockwise from its first. */
static bool
get_outer_corners (const MotionBoard *board, const MotionBoardFinder *finder,
    MotionVec2 outer[4])
{
  size_t count;
  const MotionBoardCorner *corners =
      motion_board_finder_get_corners (finder, &count);
  int columns = board->columns - 1,
      last = motion_board_count_corners (board) - 1, found = 0;
  const int ids[4] = { 0, columns - 1, last, last - columns + 1 };

  for (size_t k = 0; k < count; k++) {
    for (int i = 0; i < 4; i++) {
      if (corners[k].id == ids[i]) {
        outer[i] = corners[k].pixel;
        found++;
      }
    }
  }
  return found == 4;
}

/* The direction in the picture of the board's x, at its centre. */
static double
heading (const MotionHomography *homography)
{
  const double *m = homography->matrix;

  return atan2 (m[3] * m[8] - m[5] * m[6], m[0] * m[8] - m[2] * m[6]);
}

static bool
fit_best_turn (const MotionBoardView *view, const MotionVec2 outer[4],
    double wanted, GArray *clues, MotionPlaneFit *fit)
{
  const MotionBoard *board = &view->board;
  MotionHomography best = { 0 };
  double agreement = -INFINITY;

  for (int turns = 0; turns < 4;
       turns += board->columns == board->rows ? 1 : 2) {
    MotionHomography lattice;
    MotionVec2 turned[4];

    for (int i = 0; i < 4; i++)
      turned[i] = outer[(i + turns) % 4];
    if (!motion_homography_from_corners (&lattice, view->camera, turned))
      return false;
    fit->homography = motion_homography_part (&lattice, 0, 0,
        2 / ((board->columns - 2) * board->square),
        2 / ((board->rows - 2) * board->square));
    if (cos (heading (&fit->homography) - wanted) > agreement &&
        motion_chessboard_fit (view, clues, fit)) {
      best = fit->homography;
      agreement = cos (heading (&best) - wanted);
    }
  }
  fit->homography = best;
  return isfinite (agreement) && motion_chessboard_fit (view, clues, fit);
}

bool
motion_chessboard_fit_corners (MotionBoardView *view,
    const MotionBoardFinder *finder, const MotionHomography *expected,
    GArray *clues, MotionPlaneFit *fit)
{
  MotionBoardView trial = *view;
  MotionVec2 outer[4];

  if (!get_outer_corners (&view->board, finder, outer))
    return false;
  for (int i = 0; i < 2; i++) {
    trial.inverted = (expected && view->inverted) != i;
    if (fit_best_turn (
            &trial, outer, expected ? heading (expected) : 0, clues, fit)) {
      *view = trial;
      return true;
    }
  }
  return false;
}
