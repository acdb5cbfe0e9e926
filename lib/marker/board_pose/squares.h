/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Measures the sides of a board's black squares. Lengths here, and everywhere
 * in this folder, are in the units that the board is given in. */

#pragma once

#include "marker/board_pose/plane_fit.h"

#include <motion/board.h>
#include <motion/image.h>

/* A board, and the picture of it. */
typedef struct {
  MotionBoard board;
  bool inverted;
  const MotionImage *image;
  const MotionCamera *camera;
} MotionBoardView;

typedef struct {
  int in_view; /* The sides that could be looked for. */
  float contrast; /* The least that a side must have. */
  float clearance; /* The mean pixels from a side to the next edge. */
} MotionSquareSurvey;

/* Appends a MotionClue for each side that is found near where `homography` has
 * it. */
MotionSquareSurvey motion_squares_measure (const MotionBoardView *view,
    const MotionHomography *homography, GArray *clues);

/* Whether a chessboard's pattern goes on past its edge: then `homography` is
 * whole squares out, or the board is larger than it is said to be. */
bool motion_squares_overrun (const MotionBoardView *view,
    const MotionHomography *homography, const MotionSquareSurvey *survey);
