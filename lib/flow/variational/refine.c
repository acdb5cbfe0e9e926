/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Each pass works tile by tile, so that all its sweeps run in the cache. A tile
 * is solved with a halo around it, which hides the seams. */

#include "flow/variational/refine.h"

#include "core/parallel.h"
#include "image/resample.h"

#include <string.h>

#define PITCH MOTION_TILE_PITCH
#define START MOTION_EQUATION_START
#define HALO_COLUMNS 8
#define HALO_ROWS 4
#define MAX_TILE_COLUMNS (MOTION_TILE_COLUMNS - 2 * HALO_COLUMNS)
#define MAX_TILE_ROWS 64
#define MAX_ROWS (MAX_TILE_ROWS + 2 * HALO_ROWS + 2)
#define OMEGA 1.9f

typedef struct {
  MotionEquationRow equations[MAX_ROWS + 1];
  float warped[MAX_ROWS][PITCH];
  float trust[MAX_ROWS][PITCH];
  float terms[MOTION_TERMS][PITCH];
} Workspace;

typedef struct {
  const MotionRefineKernels *kernels;
  const MotionPair *pair;
  const MotionRefineWeights *weights;
  const MotionPlane *flow;
  MotionRefiner *refiner;
  int sweeps;
  int tile_columns;
  int tile_rows;
  int tiles_across;
} Job;

typedef struct {
  int left, top, columns, rows;
} Area;

/* With a pixel more on every side, so workspace row and column 1 are its first.
 */
static void
warp_area (const Job *job, Area area, Workspace *work)
{
  const MotionImageKernels *kernels = motion_image_kernels (motion_cpu ());
  const MotionPair *pair = job->pair;
  const float *planes[] = { pair->second->data,
    pair->second_known ? pair->second_known->data : NULL };

  for (int i = 0; i < area.rows + 2; i++) {
    int y = CLAMP (area.top + i - 1, 0, pair->first->height - 1),
        count = area.columns + 2;
    MotionWarpRow row = motion_warp_row (job->flow, 1, y);
    float *out[] = { work->warped[i], work->terms[0] };

    row.x = area.left - 1;
    row.u += area.left - 1;
    row.v += area.left - 1;
    kernels->warp (out, work->trust[i], planes, planes[1] ? 2 : 1, &row, count);
    if (area.left == 0)
      work->warped[i][0] = work->warped[i][1];
    if (area.left + area.columns == pair->first->width)
      work->warped[i][count - 1] = work->warped[i][count - 2];

    for (int x = 0; pair->second_known && x < count; x++)
      work->trust[i][x] *= work->terms[0][x];
    for (int x = 0; pair->first_known && x < count; x++)
      work->trust[i][x] *=
          motion_plane_row (pair->first_known, y)[area.left - 1 + x];
  }
}

/* The rows just above and below the area take part, with their flow held fixed.
 */
static void
build_equations (const Job *job, Area area, Workspace *work)
{
  int padded = (int) motion_round_up (area.columns, 2 * MOTION_LANES);
  ptrdiff_t stride = job->flow->stride;

  for (int i = 0; i < area.rows + 2; i++) {
    int y = area.top + i - 1;
    ptrdiff_t offset = y * stride + area.left;
    MotionRefineRow row = { job->pair->first->data + offset,
      job->flow[0].data + offset, job->flow[1].data + offset, stride,
      work->warped[i] + 1, work->trust[i] + 1 };
    bool is_solved = i > 0 && i <= area.rows;

    job->kernels->edge_terms (work->terms, &row, job->weights, area.columns);
    if (is_solved)
      job->kernels->data_terms (work->terms, &row, job->weights, area.columns);
    if (y < 0 || y >= job->flow->height - 1)
      memset (work->terms[MOTION_TERM_DOWN], 0, padded * sizeof (float));
    work->terms[MOTION_TERM_RIGHT][area.columns - 1] = 0;

    for (int term = 0; term < (is_solved ? MOTION_TERMS : MOTION_TERM_A11);
         term++) {
      /* The columns that fill the last vector solve 1 u = 0, on their own. */
      for (int x = area.columns; x < padded; x++)
        work->terms[term][x] =
            term == MOTION_TERM_A11 || term == MOTION_TERM_A22;
      job->kernels->split (work->equations[i].terms[0][term] + START,
          work->equations[i].terms[1][term] + START, work->terms[term],
          padded / 2);
    }
  }
}

/* Red-black sweeps, each following a row behind the last, while the rows that
 * it needs are still in the nearest cache. */
static void
solve (const Job *job, Area area, Workspace *work)
{
  int half_sweeps = 2 * job->sweeps, pairs = (area.columns + 1) / 2;

  for (int front = 1; front < area.rows + half_sweeps; front++) {
    for (int lag = MAX (front - area.rows, 0); lag < MIN (half_sweeps, front);
         lag++)
      job->kernels->relax (
          &work->equations[front - lag], (area.top + front) % 2, OMEGA, pairs);
  }
}

static void
refine_tiles (void *data, int begin, int end, int worker)
{
  const Job *job = data;
  Workspace *work = motion_scratch_part (&job->refiner->scratch, worker);
  int width = job->flow->width, height = job->flow->height;
  int left = begin % job->tiles_across * job->tile_columns,
      top = begin / job->tiles_across * job->tile_rows;
  int right = MIN (left + job->tile_columns, width),
      bottom = MIN (top + job->tile_rows, height);
  Area area = { MAX (left - HALO_COLUMNS, 0), MAX (top - HALO_ROWS, 0) };

  area.columns = MIN (right + HALO_COLUMNS, width) - area.left;
  area.rows = MIN (bottom + HALO_ROWS, height) - area.top;
  warp_area (job, area, work);
  build_equations (job, area, work);
  solve (job, area, work);

  for (int y = top; y < bottom; y++) {
    const MotionEquationRow *row = &work->equations[y - area.top + 1];
    int first = START + (left - area.left) / 2;

    for (int k = MOTION_TERM_U; k <= MOTION_TERM_V; k++)
      job->kernels->join (motion_plane_row (&job->refiner->spare[k], y) + left,
          row->terms[0][k] + first, row->terms[1][k] + first,
          (right - left + 1) / 2);
  }
}

static int
even_share (int length, int most, int multiple)
{
  int parts = (length + most - 1) / most;

  return (int) motion_round_up ((length + parts - 1) / parts, multiple);
}

bool
motion_refine (MotionRefiner *refiner, const MotionPair *pair,
    const MotionRefineWeights *weights, int passes, int sweeps,
    MotionPlane flow[2], int threads, GError **error)
{
  Job job = { motion_refine_kernels (motion_cpu ()), pair, weights, flow,
    refiner, sweeps,
    even_share (flow->width, MAX_TILE_COLUMNS, 2 * MOTION_LANES),
    even_share (flow->height, MAX_TILE_ROWS, 1) };

  if (passes > 0 &&
      (!motion_planes_resize (
           refiner->spare, 2, flow->width, flow->height, error) ||
          !motion_scratch_reserve (
              &refiner->scratch, threads, sizeof (Workspace), error)))
    return false;

  job.tiles_across = (flow->width + job.tile_columns - 1) / job.tile_columns;
  for (int pass = 0; pass < passes; pass++) {
    motion_parallel_for (threads,
        job.tiles_across * ((flow->height + job.tile_rows - 1) / job.tile_rows),
        1, refine_tiles, &job);
    motion_planes_swap (flow, refiner->spare, 2);
    motion_plane_extend (&flow[0]);
    motion_plane_extend (&flow[1]);
  }
  return true;
}

void
motion_refiner_clear (MotionRefiner *refiner)
{
  motion_planes_clear (refiner->spare, 2);
  motion_scratch_clear (&refiner->scratch);
}
