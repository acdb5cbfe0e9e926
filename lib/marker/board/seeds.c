/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "marker/board/seeds.h"

#include "geometry/homography.h"
#include "marker/board/layout.h"
#include "marker/detect/edge.h"

#include <math.h>

/* In pitches: neighbours are side by side or corner to corner. */
#define NEIGHBOURHOOD 1.5

/* A neighbour may miss its place by this share of the way there. One square out
 * is at least 0.7. */
#define MAX_MISS 0.3

static MotionVec2
get_centre (const MotionMarkerDetection *marker)
{
  const MotionVec2 *at = marker->corners;

  return (MotionVec2){ (at[0].x + at[1].x + at[2].x + at[3].x) / 4,
    (at[0].y + at[1].y + at[2].y + at[3].y) / 4 };
}

/* Whether `b` is where the shape of `a` puts a place so many marker sides away.
 */
static bool
lies_at (const MotionMarkerDetection *a, const MotionMarkerDetection *b,
    double right, double up)
{
  MotionVec2 from = get_centre (a), to = get_centre (b);
  double dx = 0, dy = 0;

  for (int i = 0; i < 4; i++) {
    double share = (motion_square_corners[i][0] * right +
                       motion_square_corners[i][1] * up) /
        2;

    dx += share * a->corners[i].x;
    dy += share * a->corners[i].y;
  }
  return hypot (from.x + dx - to.x, from.y + dy - to.y) <
      MAX_MISS * hypot (dx, dy);
}

/* Neighbours on the board that are in place, less half of those that are not.
 */
static int
count_support (const MotionBoard *board, const GArray *markers, guint index)
{
  const MotionMarkerDetection *all = (const void *) markers->data;
  double own[2], other[2];
  int support = 0;

  if (!motion_board_get_marker_centre (board, all[index].id, own))
    return 0;
  for (guint i = 0; i < markers->len; i++) {
    if (all[i].id == all[index].id ||
        !motion_board_get_marker_centre (board, all[i].id, other))
      continue;

    double right = other[0] - own[0], up = other[1] - own[1];
    if (hypot (right, up) < NEIGHBOURHOOD * motion_board_get_pitch (board))
      support += lies_at (&all[index], &all[i], right / board->marker,
                     up / board->marker)
          ? 2
          : -1;
  }
  return support;
}

static int
count_all_support (const MotionBoard *board, const GArray *markers)
{
  int support = 0;

  for (guint i = 0; i < markers->len; i++)
    support += count_support (board, markers, i);
  return support;
}

/* How much lighter a marker's border is than its ground. */
static float
find_lightness (const MotionImage *image, const MotionMarkerDetection *marker)
{
  MotionVec2 centre = get_centre (marker);
  float half_cell = 1.0f / (float) (marker->bits + 2), sum = 0;

  for (int i = 0; i < 4; i++) {
    MotionVec2 from = marker->corners[i], to = marker->corners[(i + 1) % 4];
    float x = (from.x + to.x) / 2, y = (from.y + to.y) / 2;
    float dx = half_cell * (x - centre.x), dy = half_cell * (y - centre.y);

    sum += motion_edge_brightness (image, x - dx, y - dy) -
        motion_edge_brightness (image, x + dx, y + dy);
  }
  return sum;
}

bool
motion_seeds_from_markers (const MotionImage *image, const MotionBoard *given,
    const GArray *markers, GArray *seeds)
{
  MotionBoard board = *given, other = *given;
  double places[4][2];
  float lightness = 0;

  board.white_first = FALSE;
  other.white_first = TRUE;
  if (board.kind == MOTION_BOARD_CHARUCO &&
      count_all_support (&other, markers) > count_all_support (&board, markers))
    board = other;

  for (guint i = 0; i < markers->len; i++) {
    const MotionMarkerDetection *marker =
        &g_array_index (markers, MotionMarkerDetection, i);

    if (count_support (&board, markers, i) <= 0)
      continue;
    motion_board_get_marker_corners (&board, marker->id, places);
    lightness += find_lightness (image, marker);
    for (int k = 0; k < 4; k++) {
      MotionMapAnchor seed = { { (float) places[k][0], (float) places[k][1] },
        marker->corners[k], MOTION_SEED_WEIGHT };

      g_array_append_val (seeds, seed);
    }
  }
  return (lightness > 0) != board.white_first;
}

bool
motion_seeds_from_squares (const MotionImage *image, const MotionBoard *board,
    const MotionVec2 *pixels, int columns, int rows, GArray *seeds)
{
  int wide, high, steps[2] = { 1, columns };
  double place[2], vote = 0;

  motion_board_get_lattice (board, &wide, &high);

  /* What fits only when it is turned is read by columns. */
  if (columns > wide || rows > high) {
    steps[0] = columns;
    steps[1] = 1;
    columns = rows;
    rows = steps[0];
  }

  /* Seen from the front, the rows follow each other clockwise from a row. */
  MotionVec2 first = pixels[0], right = pixels[steps[0]];
  MotionVec2 below = pixels[steps[1]];
  if ((right.x - first.x) * (below.y - first.y) <
      (right.y - first.y) * (below.x - first.x)) {
    pixels += (rows - 1) * steps[1];
    steps[1] = -steps[1];
  }

  for (int row = 0; row < MIN (rows, high); row++) {
    for (int column = 0; column < MIN (columns, wide); column++) {
      const MotionVec2 *at = pixels + column * steps[0] + row * steps[1];

      motion_board_get_corner (board, row * wide + column, place);

      MotionMapAnchor seed = { { (float) place[0], (float) place[1] }, *at,
        MOTION_SEED_WEIGHT };
      g_array_append_val (seeds, seed);
      if (row == 0 || column == 0)
        continue;

      /* The square above and to the left, against its edge. */
      const MotionVec2 *across = at - steps[0] - steps[1];
      float level = motion_edge_brightness (
          image, (at->x + across->x) / 2, (at->y + across->y) / 2);
      float edge = motion_edge_brightness (
          image, (at->x + at[-steps[0]].x) / 2, (at->y + at[-steps[0]].y) / 2);
      vote += (column + row) % 2 ? edge - level : level - edge;
    }
  }
  return vote > 0;
}
