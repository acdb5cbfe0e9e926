/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/farneback/blocks.h"

#include "core/parallel.h"
#include "core/select.h"

#define BAND_ROWS 16
#define SAMPLES_ALONG 12

typedef struct {
  const MotionBlockGrid *grid;
  const MotionFarnebackLevel *level;
} Job;

/* The flow at the centres of a row of blocks. */
typedef struct {
  const float *u;
  const float *v;
  ptrdiff_t step;
} Centres;

static Centres
find_centres (const MotionFarnebackLevel *level, int row)
{
  int cells = MOTION_BLOCK / level->cell, y = row * cells + cells / 2;

  return (Centres){ motion_plane_row (&level->flow[0], y) + cells / 2,
    motion_plane_row (&level->flow[1], y) + cells / 2, cells };
}

static inline MotionVec2
flow_at (Centres centres, int column)
{
  return (MotionVec2){ centres.u[column * centres.step],
    centres.v[column * centres.step] };
}

static void
start_rows (void *data, int begin, int end, int worker)
{
  const Job *job = data;
  const MotionPlane first = *job->level->first;

  for (int row = begin; row < end; row++) {
    const float *pixels =
        motion_plane_row (&first, motion_block_start (row, first.height));
    MotionBlock *block = motion_block_row (job->grid, row);
    Centres centres = find_centres (job->level, row);

    for (int column = 0; column < job->grid->columns; column++, block++) {
      block->variance = job->level->kernels->variance (
          pixels + motion_block_start (column, first.width), first.stride);
      block->guess = flow_at (centres, column);
      block->chosen = (MotionBlockMatch){ block->guess, MOTION_UNKNOWN_COST };
      block->is_overruled = false;
    }
  }
}

bool
motion_blocks_start (MotionBlockGrid *grid, const MotionFarnebackLevel *level,
    float pixel, int threads, GError **error)
{
  int columns = (level->first->width + MOTION_BLOCK - 1) / MOTION_BLOCK,
      rows = (level->first->height + MOTION_BLOCK - 1) / MOTION_BLOCK;
  size_t count = (size_t) columns * rows;

  if (count > grid->capacity) {
    motion_blocks_clear (grid);
    grid->blocks = motion_alloc (count, sizeof (MotionBlock), error);
    if (!grid->blocks)
      return false;
    grid->capacity = count;
  }
  grid->columns = columns;
  grid->rows = rows;
  grid->pixel = pixel;
  motion_parallel_for (
      threads, rows, BAND_ROWS, start_rows, &(Job){ grid, level });
  return true;
}

float
motion_blocks_usual_cost (const MotionBlockGrid *grid,
    const MotionFarnebackLevel *level, float min_variance)
{
  float costs[SAMPLES_ALONG * SAMPLES_ALONG];
  int across = MIN (grid->columns, SAMPLES_ALONG),
      down = MIN (grid->rows, SAMPLES_ALONG), count = 0;

  for (int i = 0; i < across * down; i++) {
    int column = (2 * (i % across) + 1) * grid->columns / (2 * across),
        row = (2 * (i / across) + 1) * grid->rows / (2 * down);
    const MotionBlock *block = &motion_block_row (grid, row)[column];
    MotionBlockMatcher matcher = motion_block_matcher (level, column, row);

    costs[count] = motion_match_at (&matcher, block->guess).cost;
    count += isfinite (costs[count]) && block->variance > min_variance;
  }
  return count > 0 ? motion_max (motion_select (costs, count, count / 2), 0)
                   : NAN;
}

void
motion_blocks_finish (MotionBlockGrid *grid, const MotionFarnebackLevel *level)
{
  for (int row = 0; row < grid->rows; row++) {
    MotionBlock *blocks = motion_block_row (grid, row);
    Centres centres = find_centres (level, row);

    for (int column = 0; column < grid->columns; column++)
      blocks[column].solved = flow_at (centres, column);
  }
}

void
motion_blocks_clear (MotionBlockGrid *grid)
{
  motion_free (grid->blocks);
  *grid = (MotionBlockGrid){ 0 };
}
