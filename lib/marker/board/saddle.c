/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "marker/board/saddle.h"

#include "core/scalar.h"
#include "marker/board/layout.h"
#include "marker/detect/edge.h"

#define MAX_PASSES 4
#define MAX_SAMPLES 24

/* In pixels. A shift below the first ends the passes; below the second, a
 * square has no inside to measure against. */
#define SETTLED 0.25f
#define MIN_LENGTH 2.0f

/* Once found, an edge is read over this many of its widths on each side, and at
 * least so many pixels. */
#define WIDTHS_READ 2.0f
#define MIN_READ 5.0f

/* Opposite edges that miss each other by more than their blur and a pixel are
 * not one line. */
#define MAX_MISMATCH 1.0f

/* Edges of one corner differ in weight by less: a third of the contrast. */
#define MAX_IMBALANCE 9.0f

/* The share of a side that is followed: little of it serves two corners. */
#define ARM_LENGTH 0.6

/* Cells across a marker with the finest code, with its border. */
#define FINEST_CELLS 9

/* In metres: how far each edge is followed from the corner, and the room on
 * either side of it. */
typedef struct {
  double length;
  double room;
} Arms;

typedef struct {
  const MotionImage *image;
  MotionLocalMap map;
  Arms arms;
  int light; /* 1 if it is light above and to the right, else -1. */
  int only[2]; /* The direction of the one edge along x or y; 0 for both. */
  float reach; /* Pixels to look on each side of an edge, at most. */
} Corner;

/* What the edges along one axis say. */
typedef struct {
  MotionVec2 normal;
  float offset;
  float width;
  float weakest;
  float strongest;
} Line;

static Arms
get_arms (const MotionBoard *board)
{
  double cell = board->marker / FINEST_CELLS;

  switch (board->kind) {
    case MOTION_BOARD_CHARUCO:
      return (Arms){ ARM_LENGTH * board->square,
        (board->square - board->marker) / 2 };
    case MOTION_BOARD_GRID:
      return (Arms){ ARM_LENGTH * board->marker, fmin (board->gap, cell) };
    case MOTION_BOARD_APRILGRID:
      return (Arms){ 0.8 * board->gap, fmin (board->gap / 2, 2 * cell) };
    default:
      return (Arms){ ARM_LENGTH * board->square, board->square / 3 };
  }
}

static MotionVec2
locate (const Corner *corner, int axis, double along, double across)
{
  double offset[2];

  offset[axis] = along;
  offset[1 - axis] = across;
  return motion_local_map_apply (&corner->map, offset);
}

/* Its normal points the way that the other axis grows. The first quarter of the
 * edge is left out, since the other edge's blur is there. */
static bool
aim (const Corner *corner, int axis, int direction, MotionEdgeProbe *probe)
{
  double end = direction * corner->arms.length;
  MotionVec2 beside = locate (corner, axis, 0.625 * end, corner->arms.room);

  *probe = (MotionEdgeProbe){ locate (corner, axis, 0.25 * end, 0),
    locate (corner, axis, 0.625 * end, 0), locate (corner, axis, end, 0),
    .max_samples = MAX_SAMPLES };

  float dx = probe->end.x - probe->start.x, dy = probe->end.y - probe->start.y;
  float length = hypotf (dx, dy);
  float room =
      ((beside.x - probe->middle.x) * dy - (beside.y - probe->middle.y) * dx) /
      length;
  float scale = copysignf (1 / length, room);

  probe->normal = (MotionVec2){ scale * dy, -scale * dx };
  probe->reach = motion_min (fabsf (room), corner->reach);
  probe->cell = motion_min (fabsf (room), 1.2f * probe->reach);
  return length >= MIN_LENGTH && length < MOTION_MAX_FRAME_SIDE;
}

static MotionEdgeResult
measure_line (const Corner *corner, int axis, Line *line)
{
  float share = corner->only[axis] ? 1 : 0.5f, mismatch = 0;

  *line = (Line){ .weakest = INFINITY };
  for (int direction = -1; direction <= 1; direction += 2) {
    float sign = (float) (direction * corner->light);
    MotionEdgeProbe probe;
    MotionEdge edge;

    if (corner->only[axis] == -direction)
      continue;
    if (!aim (corner, axis, direction, &probe))
      return MOTION_EDGE_MISSING;
    line->normal.x += share * probe.normal.x;
    line->normal.y += share * probe.normal.y;
    probe.normal = (MotionVec2){ sign * probe.normal.x, sign * probe.normal.y };

    MotionEdgeResult result = motion_edge_find (corner->image, &probe, &edge);
    if (result != MOTION_EDGE_FOUND)
      return result;
    line->offset += share * sign * edge.offset;
    line->width += share * edge.width;
    line->weakest = motion_min (line->weakest, edge.weight);
    line->strongest = motion_max (line->strongest, edge.weight);
    mismatch += edge.offset;
  }
  return corner->only[axis] || fabsf (mismatch) < line->width + MAX_MISMATCH
      ? MOTION_EDGE_FOUND
      : MOTION_EDGE_MISSING;
}

static MotionEdgeResult
converge (Corner corner, MotionSaddle *saddle)
{
  for (int pass = 0; pass < MAX_PASSES; pass++) {
    Line a, b;
    MotionEdgeResult result = measure_line (&corner, 0, &a);

    if (result != MOTION_EDGE_FOUND ||
        (result = measure_line (&corner, 1, &b)) != MOTION_EDGE_FOUND)
      return result;

    /* normal . shift = offset, for both lines. */
    float determinant = a.normal.x * b.normal.y - a.normal.y * b.normal.x;
    float dx = (a.offset * b.normal.y - b.offset * a.normal.y) / determinant;
    float dy = (b.offset * a.normal.x - a.offset * b.normal.x) / determinant;
    float blur = motion_max (a.width, b.width);
    float weakest = motion_min (a.weakest, b.weakest);

    corner.map.terms[0][0] += dx;
    corner.map.terms[1][0] += dy;
    corner.reach = motion_max (WIDTHS_READ * blur, MIN_READ);
    if (pass == 0 || !(hypotf (dx, dy) < SETTLED))
      continue;
    if (a.strongest > MAX_IMBALANCE * a.weakest ||
        b.strongest > MAX_IMBALANCE * b.weakest)
      break;
    *saddle = (MotionSaddle){ locate (&corner, 0, 0, 0), blur, weakest };
    return MOTION_EDGE_FOUND;
  }
  return MOTION_EDGE_MISSING;
}

MotionSaddle
motion_saddle_measure (const MotionImage *image, const MotionBoard *board,
    int index, bool swapped, MotionLocalMap map)
{
  Corner corner = { image, map, get_arms (board), .reach = INFINITY };
  MotionSaddle saddle = { 0 };
  int columns, rows;

  motion_board_get_lattice (board, &columns, &rows);

  int column = index % columns, row = index / columns;
  corner.light = ((column + row) % 2 == 0) != swapped ? 1 : -1;
  if (board->kind == MOTION_BOARD_GRID) {
    corner.only[0] = column % 2 ? -1 : 1;
    corner.only[1] = row % 2 ? 1 : -1;
  }

  /* Corners by the picture's edge say most about distortion. */
  if (converge (corner, &saddle) == MOTION_EDGE_OUT_OF_VIEW) {
    corner.arms.length /= 2;
    converge (corner, &saddle);
  }
  return saddle;
}
