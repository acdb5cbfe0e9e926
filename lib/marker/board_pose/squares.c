/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "marker/board_pose/squares.h"

#include "core/scalar.h"
#include "core/select.h"
#include "marker/detect/edge.h"

/* The share of a side that is probed. Its ends are blurred into the corners. */
#define PROBED_SHARE 0.7

/* Profiles averaged along a side: twice a marker's, for a longer edge. */
#define MAX_SAMPLES 24

/* With less room before the next edge, neither level shows. */
#define MIN_CLEARANCE_PIXELS 2.0f

/* Whatever covers the board has edges too, but seldom this share of the upper
 * quartile of all the contrasts found. */
#define MIN_CONTRAST_SHARE 0.5f

/* In clearances: a side past the board's edge counts if it is this near. */
#define OVERRUN_OFFSET 0.25f

/* A black square, and which way one of its sides faces. */
typedef struct {
  int column;
  int row;
  int right;
  int down;
} Side;

static const int facings[4][2] = { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } };

/* Those of an AprilGrid are the small ones at its tags' corners. */
typedef struct {
  int columns;
  int rows;
  double pitch;
  double side;
  double clearance;
  bool chequered;
} Squares;

static Squares
list_squares (const MotionBoard *board)
{
  switch (board->kind) {
    case MOTION_BOARD_CHESSBOARD:
    case MOTION_BOARD_CHARUCO:
      return (Squares){ board->columns, board->rows, board->square,
        board->square, (board->square - board->marker) / 2, true };
    case MOTION_BOARD_APRILGRID:
      return (Squares){ board->columns + 1, board->rows + 1,
        board->marker + board->gap, board->gap, board->gap };
    default:
      return (Squares){ 0 };
  }
}

static bool
is_black (const MotionBoard *board, const Squares *squares, int column, int row)
{
  return !squares->chequered ||
      ((column + row) % 2 == 0) == !board->white_first;
}

static bool
is_inside (const Squares *squares, int column, int row)
{
  return MIN (column, row) >= 0 && column < squares->columns &&
      row < squares->rows;
}

/* `at` gets the side's middle. False if it cannot be seen. */
static bool
aim (const MotionBoardView *view, const Squares *squares,
    const MotionHomography *homography, Side side, MotionEdgeProbe *probe,
    double at[2])
{
  double half = squares->side / 2, along = PROBED_SHARE * half;
  const double steps[4][2] = { { 0, -along }, { 0, 0 }, { 0, along },
    { squares->clearance, 0 } };
  MotionVec2 seen[4];

  at[0] = (side.column - (squares->columns - 1) / 2.0) * squares->pitch +
      side.right * half;
  at[1] = ((squares->rows - 1) / 2.0 - side.row) * squares->pitch -
      side.down * half;
  for (int i = 0; i < 4; i++) {
    double pixel[2];

    if (!motion_homography_project (homography, view->camera,
            at[0] + side.right * steps[i][0] + side.down * steps[i][1],
            at[1] - side.down * steps[i][0] + side.right * steps[i][1], pixel))
      return false;
    seen[i] = (MotionVec2){ (float) pixel[0], (float) pixel[1] };
  }

  float x = seen[2].y - seen[0].y, y = seen[0].x - seen[2].x;
  float across = (seen[3].x - seen[1].x) * x + (seen[3].y - seen[1].y) * y;
  float scale =
      copysignf (1 / hypotf (x, y), view->inverted ? -across : across);
  float clearance = fabsf (across * scale);

  *probe = (MotionEdgeProbe){ seen[0], seen[1], seen[2],
    { x * scale, y * scale }, clearance, 0.9f * clearance, MAX_SAMPLES };
  return clearance >= MIN_CLEARANCE_PIXELS && isfinite (clearance);
}

/* Leaves those with the contrast of print, and makes their mean weight 1. */
static float
keep_printed (GArray *clues, guint first, const GArray *contrasts)
{
  g_autofree float *sorted =
      g_memdup2 (contrasts->data, contrasts->len * sizeof (float));
  float least = MIN_CONTRAST_SHARE *
      motion_select (
          sorted, (int) contrasts->len, (int) contrasts->len * 3 / 4);
  MotionClue *all = &g_array_index (clues, MotionClue, first);
  float total = 0;
  guint kept = 0;

  for (guint i = 0; i < contrasts->len; i++) {
    if (g_array_index (contrasts, float, i) >= least) {
      total += all[i].weight;
      all[kept++] = all[i];
    }
  }
  for (guint i = 0; i < kept; i++)
    all[i].weight *= (float) kept / total;
  g_array_set_size (clues, first + kept);
  return least;
}

static void
measure_side (const MotionBoardView *view, const Squares *squares,
    const MotionHomography *homography, Side side, MotionSquareSurvey *survey,
    GArray *clues, GArray *contrasts)
{
  MotionClue clue = { MOTION_CLUE_EDGE };
  MotionEdgeProbe probe;
  MotionEdge edge;

  if (!aim (view, squares, homography, side, &probe, clue.at))
    return;

  MotionEdgeResult result = motion_edge_find (view->image, &probe, &edge);
  survey->in_view += result != MOTION_EDGE_OUT_OF_VIEW;
  if (result != MOTION_EDGE_FOUND)
    return;

  /* The profiles lie along the curve, so the offset holds at its middle. */
  clue.pixel = (MotionVec2){ probe.middle.x + edge.offset * probe.normal.x,
    probe.middle.y + edge.offset * probe.normal.y };
  clue.normal = probe.normal;
  clue.weight = edge.weight;
  g_array_append_val (clues, clue);
  g_array_append_val (contrasts, edge.contrast);
  survey->clearance +=
      (probe.cell - survey->clearance) / (float) contrasts->len;
}

MotionSquareSurvey
motion_squares_measure (const MotionBoardView *view,
    const MotionHomography *homography, GArray *clues)
{
  g_autoptr (GArray) contrasts = g_array_new (FALSE, FALSE, sizeof (float));
  const Squares squares = list_squares (&view->board);
  MotionSquareSurvey survey = { 0 };
  guint first = clues->len;

  for (int i = 0; i < 4 * squares.columns * squares.rows; i++) {
    Side side = { i / 4 % squares.columns, i / 4 / squares.columns,
      facings[i % 4][0], facings[i % 4][1] };

    /* The outer squares of a chessboard are often cut or rounded. */
    if (is_black (&view->board, &squares, side.column, side.row) &&
        (!squares.chequered ||
            is_inside (
                &squares, side.column + side.right, side.row + side.down)))
      measure_side (
          view, &squares, homography, side, &survey, clues, contrasts);
  }
  if (contrasts->len > 0)
    survey.contrast = keep_printed (clues, first, contrasts);
  return survey;
}

bool
motion_squares_overrun (const MotionBoardView *view,
    const MotionHomography *homography, const MotionSquareSurvey *survey)
{
  const Squares squares = list_squares (&view->board);
  int columns = squares.columns + 2, rows = squares.rows + 2, found = 0;

  /* The sides between neighbours in a ring of squares around the board. */
  for (int i = 0; i < 4 * columns * rows; i++) {
    Side side = { i / 4 % columns - 1, i / 4 / columns - 1, facings[i % 4][0],
      facings[i % 4][1] };
    bool along_ring = side.right
        ? side.row < 0 || side.row == squares.rows
        : side.column < 0 || side.column == squares.columns;
    MotionEdgeProbe probe;
    MotionEdge edge;
    double at[2];

    found += along_ring &&
        is_black (&view->board, &squares, side.column, side.row) &&
        aim (view, &squares, homography, side, &probe, at) &&
        motion_edge_find (view->image, &probe, &edge) == MOTION_EDGE_FOUND &&
        edge.contrast >= survey->contrast &&
        fabsf (edge.offset) < OVERRUN_OFFSET * probe.cell;
  }
  return found >= MAX (3, MIN (squares.columns, squares.rows) / 2);
}
