/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What is kept of each level, for finer ones and for the next frame: a few
 * figures for each block of its pixels. */

#pragma once

#include "flow/farneback/level.h"
#include "flow/farneback/match.h"

#include <float.h>

/* Costs are found when first needed, which for most blocks is never. */
#define MOTION_UNKNOWN_COST (-FLT_MAX)

/* Vectors are in the level's pixels. */
typedef struct {
  MotionVec2 guess; /* From the coarser level. */
  MotionBlockMatch chosen; /* The guess, or what overruled it. */
  MotionVec2 solved; /* After the level's iterations. */
  float variance; /* Of the first picture. */
  bool is_overruled;
  bool is_unseen; /* By coarser levels, so it may be a periodic pattern. */
} MotionBlock;

/* It starts zeroed. */
typedef struct {
  MotionBlock *blocks;
  size_t capacity;
  int columns;
  int rows;
  float pixel; /* The size of the level's pixels in the full frame. */
} MotionBlockGrid;

static inline MotionBlock *
motion_block_row (const MotionBlockGrid *grid, int row)
{
  return grid->blocks + (ptrdiff_t) row * grid->columns;
}

/* The last block of a row or column overlaps the one before it. */
static inline int
motion_block_start (int index, int side)
{
  return MAX (MIN (index * MOTION_BLOCK, side - MOTION_BLOCK), 0);
}

static inline MotionBlockMatcher
motion_block_matcher (const MotionFarnebackLevel *level, int column, int row)
{
  return (MotionBlockMatcher){ level->kernels, level->first, level->second,
    motion_block_start (column, level->first->width),
    motion_block_start (row, level->first->height) };
}

/* Notes each block's variance, and takes its guess from the level's flow. */
bool motion_blocks_start (MotionBlockGrid *grid,
    const MotionFarnebackLevel *level, float pixel, int threads,
    GError **error);

/* The median cost of the guesses, from a sample of the blocks with more than
 * `min_variance`; NaN if there is none. */
float motion_blocks_usual_cost (const MotionBlockGrid *grid,
    const MotionFarnebackLevel *level, float min_variance);

/* Notes the level's flow as solved. */
void motion_blocks_finish (
    MotionBlockGrid *grid, const MotionFarnebackLevel *level);

void motion_blocks_clear (MotionBlockGrid *grid);
