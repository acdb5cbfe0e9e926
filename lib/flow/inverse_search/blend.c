/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/inverse_search/blend.h"

#include "core/parallel.h"

#include <string.h>

#define BAND_ROWS 24

/* A patch that straddles a motion boundary follows the stronger side. Votes
 * from beyond a patch's edge let the pure ones of the weaker side reach the
 * boundary; with a step up to this, some already do. */
#define MAX_STEP_WITHOUT_REACH 2

typedef struct {
  const MotionPatchKernels *kernels;
  const MotionPatchGrid *grid;
  const MotionPatchPictures *pictures;
  MotionPlane *field;
  const MotionScratch *scratch;
  int reach;
  float floor;
  float tone_scale;
} Job;

/* Into `sums`, which start at row `top` and end before `bottom`. */
static void
cast_vote (const Job *job, const MotionPatchResult *result, int x, int y,
    int top, int bottom, float *sums)
{
  const MotionPlane *first = job->pictures->pair.first;
  int size = job->grid->size, reach = job->reach, from = MAX (y - reach, top),
      left = x - reach;
  MotionPatchTarget target = motion_patch_target (job->pictures, x, y, size,
      result->vector, result->found == MOTION_FOUND_BEFORE);
  const float *centre =
      motion_plane_row (first, y + size / 2 - 1) + x + size / 2 - 1;
  MotionVote vote = { .values = { result->vector.x, result->vector.y,
                          result->confidence },
    .offset = result->offset,
    .cost = job->floor + result->cost,
    .tone = motion_bilinear (centre, first->stride, 0.5f, 0.5f),
    .tone_scale = job->tone_scale,
    .columns = size + 2 * reach,
    .rows = MIN (y + size + reach, bottom) - from };

  target.source += (from - y) * target.stride - reach;
  job->kernels->vote (sums + (from - top) * MOTION_VOTES * first->stride + left,
      first->stride, motion_plane_row (first, from) + left, &target, &vote);
}

/* The first row of patches that starts below `y`, or the number of rows. */
static int
first_row_after (const Job *job, int y)
{
  int row = CLAMP (y / job->grid->step, 0, job->grid->rows);

  while (row < job->grid->rows &&
      motion_grid_start (job->grid, row, job->field->height) <= y)
    row++;
  return row;
}

static void
blend_rows (void *data, int top, int bottom, int worker)
{
  const Job *job = data;
  const MotionPatchGrid *grid = job->grid;
  const MotionPlane *first = job->pictures->pair.first;
  float *sums = motion_scratch_part (job->scratch, worker);
  int begin = first_row_after (job, top - grid->size - job->reach),
      end = first_row_after (job, bottom + job->reach - 1);

  memset (
      sums, 0, (bottom - top) * MOTION_VOTES * first->stride * sizeof (float));
  sums += MOTION_PLANE_BORDER;
  /* Column by column, the sums in use stay in the nearest cache. */
  for (int column = 0; column < grid->columns; column++) {
    for (int row = begin; row < end; row++)
      cast_vote (job, &grid->results[row * grid->columns + column],
          motion_grid_start (grid, column, first->width),
          motion_grid_start (grid, row, first->height), top, bottom, sums);
  }

  for (int y = top; y < bottom; y++) {
    float *out[] = { motion_plane_row (&job->field[0], y),
      motion_plane_row (&job->field[1], y),
      motion_plane_row (&job->field[2], y) };

    job->kernels->count_votes (out,
        sums + (y - top) * MOTION_VOTES * first->stride, first->stride,
        first->width);
    for (int i = 0; i < 3; i++)
      motion_plane_extend_row (&job->field[i], y);
  }
}

bool
motion_patches_blend (const MotionPatchGrid *grid,
    const MotionPatchPictures *pictures, MotionPlane field[3],
    MotionScratch *scratch, int threads, GError **error)
{
  float noise = motion_square (pictures->pair.noise),
        contrast = motion_square (pictures->pair.contrast);
  Job job = { motion_patch_kernels (motion_cpu ()), grid, pictures, field,
    scratch,
    .reach = grid->step > MAX_STEP_WITHOUT_REACH ? MOTION_VOTE_REACH : 0,
    /* No match is taken for better than noise and interpolation allow. */
    .floor = noise / 4 + contrast / 100,
    /* A vote halves about two and a half usual steps from the patch's tone. */
    .tone_scale = 0.15f / (contrast + 4 * noise) };

  if (!motion_scratch_reserve (scratch, threads,
          BAND_ROWS * MOTION_VOTES * field->stride * sizeof (float), error))
    return false;

  motion_parallel_for (threads, field->height, BAND_ROWS, blend_rows, &job);
  return true;
}
