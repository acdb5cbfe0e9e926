/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "egomotion/cells.h"

#define CELLS 336 /* 24 by 14 in a wide picture. */
#define MAX_CELLS_ALONG 64
#define COARSE_SIDE 8
#define MIN_PITCH 6.0f /* Pixels of a level; closer tiles say the same. */
#define COARSE_PRECISION 0.25f /* Pixels of the level. */
#define FINE_PRECISION 0.1f

/* With hints for this share of the cells, the coarse levels add nothing. */
#define MOST_CELLS 0.9

/* Above the first level neighbouring pixels share their noise, so a tile has
 * fewer independent samples than pixels. */
#define INDEPENDENT_SHARE 0.4f

/* In blur or noise, a tile of a coarser level sees more. It is tried where the
 * last left a larger deviation than this, in that one's pixels. */
#define FINE_LEVELS 3
#define GOOD_DEVIATION 0.25f

/* Less moves no pixel of a tile by a tenth, and is not worth sampling for. */
#define MIN_DEFORMATION 0.01

typedef struct {
  const MotionFramePair *pair;
  MotionTileSearch search;
  float scale; /* The size of its pixels. */
  MotionVec2 size; /* Of the picture. */
  float independent; /* The share of a tile's information that counts. */
} Level;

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
motion_cells_init (MotionCells *grid, const MotionFramePair *pair)
{
  const MotionPlane *plane = pair->first;

  lay_out (grid, (MotionVec2){ plane->width, plane->height }, 1);
  grid->pixel_size = pair->pixel_size;
  if (MIN (plane->width, plane->height) < COARSE_SIDE + 2)
    grid->columns = grid->rows = 0;
  for (int i = 0; i < motion_cells_count (grid); i++) {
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
open_level (const MotionFramePair *pair, int level, int side, float precision)
{
  return (Level){ pair,
    { .kernels = motion_tile_kernels (motion_cpu ()),
        .first = &pair->first[level],
        .second = &pair->second[level],
        .side = side,
        .unreliable = pair->unreliable,
        .precision = precision },
    1 << level, { pair->first->width, pair->first->height },
    level > 0 ? INDEPENDENT_SHARE : 1 };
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
  motion_tile_search_guess (&level->search,
      (MotionVec2){ (like->to.x - like->from.x) / level->scale,
          (like->to.y - like->from.y) / level->scale });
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

/* The pyramid's filter spreads an edge by a pixel more on every side. */
static bool
is_excluded (const Level *level, MotionVec2 shift)
{
  const MotionTileSearch *tile = &level->search;
  float unit = level->scale * level->pair->pixel_size;

  return motion_frame_pair_excludes (level->pair,
      (MotionRect){ (tile->left + shift.x - 1) * unit,
          (tile->top + shift.y - 1) * unit, (tile->side + 2) * unit,
          (tile->side + 2) * unit });
}

static MotionCorrespondence
measure (const Level *level, MotionVec2 from)
{
  MotionTileMatch match = { level->search.guesses[0] };
  float scale = level->scale, gain = level->independent / (scale * scale);

  if (!is_excluded (level, (MotionVec2){ 0 }))
    match = motion_tile_find (&level->search);
  if (is_excluded (level, match.shift))
    gain = 0;
  return (MotionCorrespondence){ from,
    { from.x + scale * match.shift.x, from.y + scale * match.shift.y },
    { gain * match.information.xx, gain * match.information.xy,
        gain * match.information.yy } };
}

/* The cell over `from`, which at the edge of a thing may have followed the
 * wrong side; then those right of it and below. This level gives the other two.
 */
static void
guess_from_above (Level *level, const MotionCells *above, MotionVec2 from)
{
  MotionVec2 reach = { above->size.x / above->columns,
    above->size.y / above->rows };
  const MotionVec2 sides[] = { { from.x + reach.x, from.y },
    { from.x, from.y + reach.y } };

  guess (level, &above->cells[motion_cells_locate (above, from)]);
  for (size_t i = 0; i < G_N_ELEMENTS (sides); i++)
    guess_if_measured (
        level, &above->cells[motion_cells_locate (above, sides[i])]);
}

static bool
is_mostly_measured (const MotionCells *grid)
{
  int count = motion_cells_count (grid), measured = 0;

  for (int i = 0; i < count; i++)
    measured += motion_cell_information (&grid->cells[i]) > 0;
  return measured > MOST_CELLS * count;
}

void
motion_cells_track (MotionCells *grid, const MotionFramePair *pair,
    const double expected[9], const MotionCells *hints)
{
  int top = pair->top, last = MIN (top, 1);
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

static bool
is_deformed (const double j[4])
{
  return MAX (fabs (j[0] - 1) + fabs (j[1]), fabs (j[2]) + fabs (j[3] - 1)) >
      MIN_DEFORMATION;
}

/* Keeps the better of the old measurement and the new. */
static void
refine_cell (Level *level, MotionCorrespondence *cell, const double h[9])
{
  MotionVec2 from = place_tile (level, cell->from);
  double jacobian[4];

  motion_warp_jacobian (h, from, jacobian);
  if (is_deformed (jacobian))
    level->search.jacobian = jacobian;
  guess_if_measured (level, cell);
  guess_warp (level, h, from);

  MotionCorrespondence fresh = measure (level, from);

  level->search.jacobian = NULL;
  if (motion_cell_information (&fresh) > motion_cell_information (cell))
    *cell = fresh;
}

void
motion_cells_refine (
    MotionCells *grid, const MotionFramePair *pair, const double h[9])
{
  /* A tile must be small beside the picture. */
  int room = (int) motion_min (grid->size.x, grid->size.y) / 4;
  int side = room >= MOTION_TILE_MAX_SIDE ? MOTION_TILE_MAX_SIDE : COARSE_SIDE;
  float enough = INFINITY;

  for (int index = 0;
       index == 0 || (index < FINE_LEVELS && side << index <= room); index++) {
    Level level = open_level (pair, index, side, FINE_PRECISION);

    /* Tiles that overlap would count the same pixels again. */
    level.independent *= motion_min (1,
        grid->size.x * grid->size.y / motion_cells_count (grid) /
            motion_square (side << index));
    for (int i = 0; i < motion_cells_count (grid); i++) {
      if (motion_cell_information (&grid->cells[i]) < enough)
        refine_cell (&level, &grid->cells[i], h);
    }
    enough = 2 / motion_square (GOOD_DEVIATION * level.scale);
  }
}
