/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The motion of an even grid of tiles, found from coarse to fine. Positions
 * here are in pixels of the pyramids' first level, from its centre. */

#pragma once

#include "egomotion/pair.h"
#include "egomotion/tile.h"

#define MOTION_MAX_CELLS 512

typedef struct {
  int columns;
  int rows;
  MotionVec2 size; /* Of the picture. */
  float pixel_size; /* In pixels of the frame. */
  /* By rows. The caller sets the votes. */
  MotionCorrespondence cells[MOTION_MAX_CELLS];
} MotionCells;

/* Lays out the finest grid, with nothing measured. It is empty if no tile fits
 * the picture. */
void motion_cells_init (MotionCells *grid, const MotionFramePair *pair);

/* The cell that holds a position, or the nearest. */
int motion_cells_locate (const MotionCells *grid, MotionVec2 position);

/* Measures every cell, down to the level above the first. `expected` is a
 * homography to try. `hints` is a finest grid whose measured cells are tried
 * too; where most are, the coarse levels are skipped. */
void motion_cells_track (MotionCells *grid, const MotionFramePair *pair,
    const double expected[9], const MotionCells *hints);

/* Measures every cell again with a larger tile, deformed as `h` says. */
void motion_cells_refine (
    MotionCells *grid, const MotionFramePair *pair, const double h[9]);

static inline int
motion_cells_count (const MotionCells *grid)
{
  return grid->columns * grid->rows;
}

static inline MotionVec2
motion_cells_to_frame (const MotionCells *grid, MotionVec2 p)
{
  return (MotionVec2){ (p.x + grid->size.x / 2) * grid->pixel_size - 0.5f,
    (p.y + grid->size.y / 2) * grid->pixel_size - 0.5f };
}

static inline MotionVec2
motion_cells_from_frame (const MotionCells *grid, MotionVec2 p)
{
  return (MotionVec2){ (p.x + 0.5f) / grid->pixel_size - grid->size.x / 2,
    (p.y + 0.5f) / grid->pixel_size - grid->size.y / 2 };
}

static inline float
motion_cell_information (const MotionCorrespondence *cell)
{
  return cell->information.xx + cell->information.yy;
}
