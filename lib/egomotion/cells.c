/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "egomotion/cells.h"

#define CELLS 336 /* 24 by 14 in a wide picture. */
#define MAX_CELLS_ALONG 64
#define COARSE_SIDE 8
#define MIN_PITCH                                             \
  6.0f /* Pixels of a level; closer tiles would say the same. \
        */
#define MIN_TOP_SIDE 16
#define COARSE_PRECISION 0.25f /* Pixels of the level. */
#define FINE_PRECISION 0.1f

/* Above the first level neighbouring pixels share their noise, so a tile has
 * fewer independent samples than pixels. */
#define INDEPENDENT_SHARE 0.4f

/* A level, counted from the pyramids' first. */
typedef struct {
  MotionTileSearch search;
  float scale; /* The size of its pixels. */
  MotionVec2 size; /* Of the picture. */
} Level;

static int
top_level (const MotionPyramid *pyramid)
{
  const MotionPlane *plane = &pyramid->levels[pyramid->first];

  return motion_pyramid_depth (plane->width, plane->height, MIN_TOP_SIDE) - 1;
}

static void
lay_out (MotionCells *grid, MotionVec2 size, float scale)
{
  float pitch = motion_max (sqrtf (size.x * size.y / CELLS), MIN_PITCH * scale);

  grid->size = size;
  grid->columns = CLAMP ((int) (size.x / pitch + 0.5f), 1, MAX_CELLS_ALONG);
  grid->rows = CLAMP ((int) (size.y / pitch + 0.5f), 1,
      MIN (MAX_CELLS_ALONG, MOTION_MAX_CELLS / grid->columns));
}

static MotionVec2
cell_centre (const MotionCells *grid, int column, int row)
{
  return (MotionVec2){ ((column + 0.5f) / grid->columns - 0.5f) * grid->size.x,
    ((row + 0.5f) / grid->rows - 0.5f) * grid->size.y };
}

void
motion_cells_init (MotionCells *grid, const MotionPyramid *pyramid)
{
  const MotionPlane *plane = &pyramid->levels[pyramid->first];

  lay_out (grid, (MotionVec2){ plane->width, plane->height }, 1);
  if (MIN (plane->width, plane->height) < COARSE_SIDE + 2)
    grid->columns = grid->rows = 0;
  for (int i = 0; i < grid->columns * grid->rows; i++) {
    MotionVec2 centre =
        cell_centre (grid, i % grid->columns, i / grid->columns);

    grid->cells[i] = (MotionCorrespondence){ centre, centre };
  }
}

int
motion_cells_locate (const MotionCells *grid, MotionVec2 position)
{
  float column = (position.x / grid->size.x + 0.5f) * grid->columns,
        row = (position.y / grid->size.y + 0.5f) * grid->rows;

  return (int) motion_clamp (row, 0, grid->rows - 1) * grid->columns +
      (int) motion_clamp (column, 0, grid->columns - 1);
}

static Level
open_level (MotionPyramidPair pair, int level, int side, float precision)
{
  const MotionPlane *first = &pair.first->levels[pair.first->first];

  return (Level){ { .kernels = motion_tile_kernels (motion_cpu ()),
                      .first = first + level,
                      .second = &pair.second->levels[pair.first->first + level],
                      .side = side,
                      .precision = precision },
    1 << level, { first->width, first->height } };
}

/* Starts a search for the tile nearest to `centre` that lies on whole pixels
 * and clear of the picture's edge. Returns that tile's centre. */
static MotionVec2
place_tile (Level *level, MotionVec2 centre)
{
  MotionTileSearch *search = &level->search;
  MotionVec2 origin = { level->size.x / 2, level->size.y / 2 };
  float half = search->side / 2.0f;

  search->n_guesses = 0;
  search->left =
      (int) motion_clamp ((centre.x + origin.x) / level->scale - half + 0.5f, 1,
          search->first->width - search->side - 1);
  search->top =
      (int) motion_clamp ((centre.y + origin.y) / level->scale - half + 0.5f, 1,
          search->first->height - search->side - 1);
  return (MotionVec2){ (search->left + half) * level->scale - origin.x,
    (search->top + half) * level->scale - origin.y };
}

static void
guess (Level *level, const MotionCorrespondence *like)
{
  MotionVec2 shift = motion_cell_shift (like);

  motion_tile_search_guess (&level->search,
      (MotionVec2){ shift.x / level->scale, shift.y / level->scale });
}

static void
guess_if_measured (Level *level, const MotionCorrespondence *like)
{
  if (motion_cell_information (like) > 0)
    guess (level, like);
}

static void
guess_warp (Level *level, const double h[9], MotionVec2 from)
{
  guess (level, &(MotionCorrespondence){ from, motion_warp_point (h, from) });
}

static MotionCorrespondence
measure (const Level *level, MotionVec2 from)
{
  MotionTileMatch match = motion_tile_find (&level->search);
  float scale = level->scale;
  float gain = scale > 1 ? INDEPENDENT_SHARE / (scale * scale) : 1;

  return (MotionCorrespondence){ from,
    { from.x + scale * match.shift.x, from.y + scale * match.shift.y },
    { gain * match.information.xx, gain * match.information.xy,
        gain * match.information.yy } };
}

/* The cell over `from`, then those right of it and below: at the edge of a
 * thing, the nearest may have followed the wrong side. */
static void
guess_from_above (Level *level, const MotionCells *above, MotionVec2 from)
{
  MotionVec2 reach = { above->size.x / above->columns,
    above->size.y / above->rows };
  static const MotionVec2 sides[] = { { 1, 0 }, { 0, 1 } };

  guess (level, &above->cells[motion_cells_locate (above, from)]);
  for (size_t i = 0; i < G_N_ELEMENTS (sides); i++)
    guess_if_measured (level,
        &above->cells[motion_cells_locate (above,
            (MotionVec2){ from.x + sides[i].x * reach.x,
                from.y + sides[i].y * reach.y })]);
}

static bool
is_mostly_measured (const MotionCells *grid)
{
  int count = grid->columns * grid->rows, measured = 0;

  for (int i = 0; i < count; i++)
    measured += motion_cell_information (&grid->cells[i]) > 0;
  return measured > 0.9 * count;
}

void
motion_cells_track (MotionCells *grid, MotionPyramidPair pair,
    const double expected[9], const MotionCells *hints)
{
  int top = top_level (pair.first), last = MIN (top, 1);
  MotionCells above = *hints;

  if (is_mostly_measured (hints))
    top = last;
  for (int index = top; index >= last; index--) {
    Level level = open_level (pair, index, COARSE_SIDE, COARSE_PRECISION);

    lay_out (grid, level.size, index == last ? 1 : level.scale);
    for (int row = 0, i = 0; row < grid->rows; row++) {
      for (int column = 0; column < grid->columns; column++, i++) {
        MotionVec2 from = place_tile (&level, cell_centre (grid, column, row));

        guess_from_above (&level, &above, from);
        guess_if_measured (
            &level, &hints->cells[motion_cells_locate (hints, from)]);
        if (index >= top - 1)
          guess_warp (&level, expected, from);
        if (column > 0)
          guess_if_measured (&level, &grid->cells[i - 1]);
        if (row > 0)
          guess_if_measured (&level, &grid->cells[i - grid->columns]);
        grid->cells[i] = measure (&level, from);
      }
    }
    above = *grid;
  }
}

void
motion_cells_refine (
    MotionCells *grid, MotionPyramidPair pair, const double h[9])
{
  bool is_roomy =
      motion_min (grid->size.x, grid->size.y) >= 4 * MOTION_TILE_MAX_SIDE;
  Level level = open_level (
      pair, 0, is_roomy ? MOTION_TILE_MAX_SIDE : COARSE_SIDE, FINE_PRECISION);
  double jacobian[4];

  level.search.jacobian = jacobian;
  for (int i = 0; i < grid->columns * grid->rows; i++) {
    MotionCorrespondence *cell = &grid->cells[i];
    MotionVec2 from = place_tile (&level, cell->from);

    motion_warp_jacobian (h, from, jacobian);
    guess_if_measured (&level, cell);
    guess_warp (&level, h, from);

    /* In blur or noise, the coarser level may have seen more. */
    MotionCorrespondence finer = measure (&level, from);
    if (motion_cell_information (&finer) >= motion_cell_information (cell))
      *cell = finer;
  }
}

/* Of the steps between neighbouring pixels, where the pictures overlap. */
static float
slope_correlation (const MotionPlane *a, const MotionPlane *b, int dx, int dy)
{
  float product = 0, energy = 1;

  for (int y = MAX (-dy, 0); y < a->height - MAX (dy, 0) - 1; y++) {
    const float *p = motion_plane_row (a, y),
                *q = motion_plane_row (b, y + dy) + dx;

    for (int x = MAX (-dx, 0); x < a->width - MAX (dx, 0) - 1; x++) {
      float px = p[x + 1] - p[x], py = p[x + a->stride] - p[x];
      float qx = q[x + 1] - q[x], qy = q[x + b->stride] - q[x];

      product += 2 * (px * qx + py * qy);
      energy += px * px + py * py + qx * qx + qy * qy;
    }
  }
  return product / energy;
}

MotionVec2
motion_find_large_shift (MotionPyramidPair pair)
{
  Level level = open_level (pair, top_level (pair.first), 0, 0);
  const MotionPlane *a = level.search.first, *b = level.search.second;
  int reach_x = MIN (a->width / 3, MIN_TOP_SIDE),
      reach_y = MIN (a->height / 3, MIN_TOP_SIDE);
  MotionVec2 shift = { 0 };
  float best = 0;

  for (int dy = -reach_y; dy <= reach_y; dy++) {
    for (int dx = -reach_x; dx <= reach_x; dx++) {
      float correlation = slope_correlation (a, b, dx, dy);

      if (correlation > best) {
        best = correlation;
        shift = (MotionVec2){ dx * level.scale, dy * level.scale };
      }
    }
  }
  return shift;
}
