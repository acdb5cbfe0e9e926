/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Each pass works tile by tile, with a halo around each that hides the seams.
 * Down a tile, every stage follows a row behind the last: the warp, the
 * equations, each half of each red-black sweep, and the output. So only a short
 * ring of rows is in use, and it stays in the cache. */

#include "flow/variational/refine.h"

#include "core/parallel.h"
#include "image/resample.h"

#define PITCH MOTION_TILE_PITCH
#define HALO_COLUMNS 8
#define HALO_ROWS 4
#define MAX_TILE_COLUMNS (MOTION_TILE_COLUMNS - 2 * HALO_COLUMNS)
#define MAX_TILE_ROWS 96
#define WARPED_ROWS 3

/* A tile's columns start at this one, which keeps them aligned. */
#define MARGIN MOTION_LANES

typedef struct {
  float warped[WARPED_ROWS][PITCH];
  float trust[WARPED_ROWS][PITCH];
  float known[PITCH];
  MotionEquationRow equations[]; /* The ring. */
} Workspace;

typedef struct {
  const MotionRefineKernels *kernels;
  const MotionImageKernels *image_kernels;
  const MotionPair *pair;
  const MotionRefineWeights *weights;
  const MotionPlane *flow;
  MotionRefiner *refiner;
  int half_sweeps;
  int ring_rows;
  int tile_columns;
  int tile_rows;
  int tiles_across;
} Job;

typedef struct {
  int left, top, right, bottom;
} Area;

/* Rows count from -1, the one above the picture. */
static int
slot (int y, int slots)
{
  return (y + 1) % slots;
}

/* With a pixel more on each side. */
static void
warp_row (const Job *job, Area area, int y, Workspace *work)
{
  const MotionPair *pair = job->pair;
  const float *planes[] = { pair->second->data,
    pair->second_known ? pair->second_known->data : NULL };
  float *warped = work->warped[slot (y, WARPED_ROWS)] + MARGIN - 1,
        *trust = work->trust[slot (y, WARPED_ROWS)] + MARGIN - 1,
        *out[] = { warped, work->known };
  int count = area.right - area.left + 2;
  MotionWarpRow row =
      motion_warp_row (job->flow, 1, CLAMP (y, 0, job->flow->height - 1));

  row.x = area.left - 1;
  row.u += area.left - 1;
  row.v += area.left - 1;
  job->image_kernels->warp (out, trust, planes, planes[1] ? 2 : 1, &row, count);
  if (area.left == 0)
    warped[0] = warped[1];
  if (area.right == job->flow->width)
    warped[count - 1] = warped[count - 2];
  for (int x = 0; pair->second_known && x < count; x++)
    trust[x] *= work->known[x];
}

/* The rows just above and below the area take part, with their flow held fixed.
 */
static void
build_row (const Job *job, Area area, int y, Workspace *work)
{
  const MotionPair *pair = job->pair;
  ptrdiff_t stride = job->flow->stride, offset = y * stride + area.left;
  MotionEquationRow *equations = &work->equations[slot (y, job->ring_rows)];
  MotionRefineRow row = { pair->first->data + offset,
    job->flow[0].data + offset, job->flow[1].data + offset, stride,
    y >= 0 && y < job->flow->height - 1 };
  int count = area.right - area.left;

  job->kernels->edge_terms (equations, &row, job->weights, count);
  if (y < area.top || y == area.bottom)
    return;

  warp_row (job, area, y + 1, work);
  for (int i = 0; i < WARPED_ROWS; i++)
    row.warped[i] = work->warped[slot (y - 1 + i, WARPED_ROWS)] + MARGIN;
  row.trust = work->trust[slot (y, WARPED_ROWS)] + MARGIN;
  row.known = pair->first_known ? pair->first_known->data + offset : NULL;
  job->kernels->data_terms (equations,
      &work->equations[slot (y - 1, job->ring_rows)], &row, job->weights,
      count);
}

/* Row `front` gets its first half sweep, the row above it its second, and so
 * on. As the colours alternate, these are all in columns of one parity. */
static void
relax_behind (const Job *job, Area area, int front, Workspace *work)
{
  int y = MIN (front, area.bottom - 1),
      last = MAX (front - job->half_sweeps + 1, area.top);
  MotionEquationRow *below = &work->equations[slot (y + 1, job->ring_rows)],
                    *row = &work->equations[slot (y, job->ring_rows)];

  for (; y >= last; y--) {
    MotionEquationRow *above =
        row == work->equations ? row + job->ring_rows - 1 : row - 1;

    job->kernels->relax (
        row, above, below, (front + 1) % 2, (area.right - area.left + 1) / 2);
    below = row;
    row = above;
  }
}

static void
write_row (const Job *job, Area tile, Area area, int y, const Workspace *work)
{
  const MotionEquationRow *row = &work->equations[slot (y, job->ring_rows)];
  int first = MOTION_EQUATION_START + (tile.left - area.left) / 2;

  for (int k = MOTION_TERM_U; k <= MOTION_TERM_V; k++) {
    float *out = motion_plane_row (&job->refiner->spare[k], y);

    job->kernels->join (out + tile.left, row->terms[0][k] + first,
        row->terms[1][k] + first, (tile.right - tile.left + 1) / 2);
    /* The border is cheapest now, while the row is in this core's cache. */
    if (tile.left == 0)
      motion_row_fill (out - MOTION_PLANE_BORDER, MOTION_PLANE_BORDER, out[0]);
    if (tile.right == job->flow->width)
      motion_row_fill (
          out + tile.right, MOTION_PLANE_BORDER, out[tile.right - 1]);
  }
}

static void
refine_tile (void *data, int index, int end, int worker)
{
  const Job *job = data;
  Workspace *work = motion_scratch_part (&job->refiner->scratch, worker);
  int width = job->flow->width, height = job->flow->height;
  Area tile = { index % job->tiles_across * job->tile_columns,
    index / job->tiles_across * job->tile_rows };

  tile.right = MIN (tile.left + job->tile_columns, width);
  tile.bottom = MIN (tile.top + job->tile_rows, height);

  Area area = { MAX (tile.left - HALO_COLUMNS, 0),
    MAX (tile.top - HALO_ROWS, 0), MIN (tile.right + HALO_COLUMNS, width),
    MIN (tile.bottom + HALO_ROWS, height) };
  for (int y = area.top - 1; y <= area.top; y++) {
    warp_row (job, area, y, work);
    build_row (job, area, y, work);
  }
  for (int front = area.top, done;
       (done = front - job->half_sweeps + 1) < tile.bottom; front++) {
    if (front < area.bottom)
      build_row (job, area, front + 1, work);
    relax_behind (job, area, front, work);
    if (done >= tile.top)
      write_row (job, tile, area, done, work);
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
  /* A small level is cut in two, so that a second thread has work. */
  int most_rows =
      CLAMP ((flow->height + 1) / 2, MAX_TILE_ROWS / 2, MAX_TILE_ROWS);
  Job job = { motion_refine_kernels (motion_cpu ()),
    motion_image_kernels (motion_cpu ()), pair, weights, flow, refiner,
    2 * sweeps, 2 * sweeps + 2,
    even_share (flow->width, MAX_TILE_COLUMNS, 2 * MOTION_LANES),
    even_share (flow->height, most_rows, 1) };

  if (passes > 0 &&
      (!motion_planes_resize (
           refiner->spare, 2, flow->width, flow->height, error) ||
          !motion_scratch_reserve (&refiner->scratch, threads,
              sizeof (Workspace) + job.ring_rows * sizeof (MotionEquationRow),
              error)))
    return false;

  job.tiles_across = (flow->width + job.tile_columns - 1) / job.tile_columns;
  for (int pass = 0; pass < passes; pass++) {
    motion_parallel_for (threads,
        job.tiles_across * ((flow->height + job.tile_rows - 1) / job.tile_rows),
        1, refine_tile, &job);
    motion_planes_swap (flow, refiner->spare, 2);
    for (int k = 0; k < 2; k++) {
      motion_plane_extend_row (&flow[k], 0);
      motion_plane_extend_row (&flow[k], flow->height - 1);
    }
  }
  return true;
}

void
motion_refiner_clear (MotionRefiner *refiner)
{
  motion_planes_clear (refiner->spare, 2);
  motion_scratch_clear (&refiner->scratch);
}
