/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The motion of an even grid of tiles, found from coarse to fine. Positions
 * here are in pixels of the pyramids' first level, from its centre. */

#pragma once

#include <motion/record.h>

#include "egomotion/tile.h"
#include "image/pyramid.h"

#define MOTION_MAX_CELLS 512

typedef struct {
  int columns;
  int rows;
  MotionVec2 size; /* Of the picture. */
  MotionCorrespondence cells[MOTION_MAX_CELLS]; /* Without their votes. */
} MotionCells;

/* Two frames of one size. */
typedef struct {
  const MotionPyramid *first;
  const MotionPyramid *second;
} MotionPyramidPair;

/* Lays out the finest grid, with nothing measured. It is empty if no tile fits
 * the picture. */
void motion_cells_init (MotionCells *grid, const MotionPyramid *pyramid);

/* The cell that holds a position, or the nearest. */
int motion_cells_locate (const MotionCells *grid, MotionVec2 position);

/* Measures every cell, down to the level above the first. `expected` is a
 * homography to try. `hints` is a finest grid whose measured cells are tried
 * too; where most are, the coarse levels are skipped. */
void motion_cells_track (MotionCells *grid, MotionPyramidPair pair,
    const double expected[9], const MotionCells *hints);

/* Measures every cell again at the first level, deformed as `h` says. */
void motion_cells_refine (
    MotionCells *grid, MotionPyramidPair pair, const double h[9]);

/* The shift that best lines up the whole pictures, out to a third of them. */
MotionVec2 motion_find_large_shift (MotionPyramidPair pair);

static inline float
motion_cell_information (const MotionCorrespondence *cell)
{
  return cell->information.xx + cell->information.yy;
}

static inline MotionVec2
motion_cell_shift (const MotionCorrespondence *cell)
{
  return (MotionVec2){ cell->to.x - cell->from.x, cell->to.y - cell->from.y };
}
