/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* An iteration is one pass down the picture: rows are warped, expanded, summed
 * over the window and solved while they are in the cache. */

#include "flow/farneback/level.h"

#include "core/parallel.h"
#include "image/blur.h"

#include <string.h>

#define TERMS MOTION_SYSTEM_TERMS

/* Pixels that a polynomial may read past a row's end, in whole vectors. */
#define ROW_MARGIN \
  ((int) motion_round_up (MOTION_MAX_POLY_RADIUS + 1, MOTION_LANES))

/* A band rebuilds the rows that its window shares with the next, so it should
 * be many windows tall; but a small level should still give work to a few
 * threads. */
#define BAND_WINDOWS 12
#define MIN_BANDS 2

/* Weighted least squares, in a basis made orthogonal by taking x^2 less its
 * mean. */
MotionPolyFilters
motion_poly_filters (int radius, float sigma)
{
  MotionBlur weights = motion_blur_gaussian (sigma, radius);
  MotionPolyFilters filters = { radius };
  double second = 0, fourth = 0;

  for (int x = -radius; x <= radius; x++) {
    second += (double) weights.weights[radius + x] * x * x;
    fourth += (double) weights.weights[radius + x] * x * x * x * x;
  }
  for (int x = 0; x <= radius; x++) {
    filters.smooth[x] = weights.weights[radius + x];
    filters.slope[x] = filters.smooth[x] * x / second;
    filters.curve[x] =
        filters.smooth[x] * (x * x - second) / (fourth - second * second);
  }
  return filters;
}

typedef struct {
  const MotionFarnebackLevel *level;
  MotionPlane *result;
  bool with_confidence;
  const MotionImageKernels *image_kernels;
  MotionFarnebackWeights weights;
  MotionBlur gaussian;
  int radius; /* Of the window, in cells. */
  const MotionScratch *scratch;
  ptrdiff_t pixel_pitch;
  ptrdiff_t cell_pitch;
} Job;

typedef struct {
  /* Rows of cells, TERMS at a time. */
  float *columns; /* Summed down the window. */
  float *blurred; /* Over a Gaussian window. */
  float *terms; /* A ring, of the rows that the window covers. */

  /* Rows of pixels. */
  float *filtered;
  float *warped; /* A ring, of the rows that a polynomial covers. */
  int next_to_warp;
} Workspace;

static size_t
cell_floats (const Job *job)
{
  return (2 * job->radius + 3) * TERMS * job->cell_pitch;
}

/* Even, so that the two rows of a cell lie together. */
static int
warped_ring_size (const Job *job)
{
  return 2 * job->level->filters.radius + 2;
}

static size_t
pixel_floats (const Job *job)
{
  return (MOTION_FILTERED_ROWS + warped_ring_size (job)) * job->pixel_pitch;
}

static float *
terms_row (const Job *job, const Workspace *work, int y)
{
  int size = 2 * job->radius + 1;

  return work->terms + (y + size) % size * TERMS * job->cell_pitch;
}

static float *
warped_row (const Job *job, const Workspace *work, int y)
{
  return work->warped + y % warped_ring_size (job) * job->pixel_pitch;
}

static MotionCellRow
cell_row (const MotionFarnebackLevel *level, int y)
{
  return (MotionCellRow){ level->cell, level->flow->width, y * level->cell,
    motion_plane_row (&level->flow[0], y),
    motion_plane_row (&level->flow[1], y), level->second };
}

static void
warp_row (const Job *job, const Workspace *work, int y)
{
  MotionCellRow row = cell_row (job->level, y);
  float *out = warped_row (job, work, row.y);

  job->level->kernels->warp (out, job->pixel_pitch, &row);
  for (int i = 0; i < row.cell; i++)
    motion_row_extend (
        out + i * job->pixel_pitch, row.second->width, ROW_MARGIN);
}

/* Row `y` of cells takes the place of the one that the window has left. */
static void
build_row (const Job *job, Workspace *work, int y)
{
  const MotionFarnebackLevel *level = job->level;
  const float *first[MOTION_MAX_POLY_TAPS], *second[MOTION_MAX_POLY_TAPS];
  MotionCellRow row = cell_row (level, MIN (y, level->flow->height - 1));
  int radius = level->filters.radius, last = level->first->height - 1,
      margin = ROW_MARGIN / row.cell;
  /* Rows take turns at their cells' left and right pixels, to sample evenly. */
  int start = y % row.cell - ROW_MARGIN;

  while (work->next_to_warp * row.cell <= MIN (row.y + radius, last))
    warp_row (job, work, work->next_to_warp++);
  for (int i = 0; i <= 2 * radius; i++) {
    int source = CLAMP (row.y - radius + i, 0, last);

    first[i] = motion_plane_row (level->first, source) + start;
    second[i] = warped_row (job, work, source) + start;
  }
  level->kernels->filter_columns (work->filtered - margin, job->pixel_pitch,
      first, second, &level->filters, row.cell, row.count + 2 * margin);

  /* Rows past the picture land nowhere, and so get no weight. */
  if (y >= level->flow->height)
    row.y = INT_MAX;
  level->kernels->build (terms_row (job, work, y), work->columns,
      job->cell_pitch, work->filtered, job->pixel_pitch, &row, &level->filters,
      &job->weights);
}

static void
blur_window (const Job *job, const Workspace *work, int y)
{
  const float *rows[MOTION_MAX_BLUR_TAPS];
  int size = 2 * job->radius + 1, width = job->level->flow->width;

  for (ptrdiff_t offset = 0; offset < TERMS * job->cell_pitch;
       offset += job->cell_pitch) {
    for (int i = 0; i < size; i++)
      rows[i] = terms_row (job, work, y - job->radius + i) + offset;
    job->image_kernels->mix (
        work->columns + offset, rows, job->gaussian.weights, size, width);
    motion_blur_row (job->image_kernels, work->blurred + offset,
        work->columns + offset, job->gaussian.weights, job->radius, width);
  }
}

static void
solve_row (const Job *job, const Workspace *work, int y)
{
  const MotionFarnebackLevel *level = job->level;
  int n_planes = 2 + job->with_confidence;
  float *out[3] = { NULL };

  for (int i = 0; i < n_planes; i++)
    out[i] = motion_plane_row (&job->result[i], y);
  if (level->gaussian)
    blur_window (job, work, y);
  level->kernels->solve (out, level->gaussian ? work->blurred : work->columns,
      job->cell_pitch, level->gaussian ? 0 : job->radius,
      motion_plane_row (&level->flow[0], y),
      motion_plane_row (&level->flow[1], y), &job->weights, level->flow->width);
  for (int i = 0; i < n_planes; i++)
    motion_plane_extend_row (&job->result[i], y);
}

static void
iterate_band (void *data, int begin, int end, int worker)
{
  const Job *job = data;
  float *memory = motion_scratch_part (job->scratch, worker);
  float *cells = memory + MOTION_BLUR_MARGIN,
        *pixels = memory + cell_floats (job) + MOTION_PLANE_BORDER;
  int top = MAX (begin - job->radius, 0);
  Workspace work = { .columns = cells,
    .blurred = cells + TERMS * job->cell_pitch,
    .terms = cells + 2 * TERMS * job->cell_pitch,
    .filtered = pixels,
    .warped = pixels + MOTION_FILTERED_ROWS * job->pixel_pitch,
    .next_to_warp =
        MAX (top * job->level->cell - job->level->filters.radius, 0) /
        job->level->cell };

  memset (memory, 0, (cell_floats (job) + pixel_floats (job)) * sizeof (float));
  for (int y = top; y < begin + job->radius; y++)
    build_row (job, &work, y);
  for (int y = begin; y < end; y++) {
    build_row (job, &work, y + job->radius);
    solve_row (job, &work, y);
  }
}

bool
motion_farneback_iterate (const MotionFarnebackLevel *level,
    MotionPlane *result, bool with_confidence, MotionScratch *scratch,
    int threads, GError **error)
{
  int width = level->flow->width, height = level->flow->height;
  Job job = { .level = level,
    .result = result,
    .with_confidence = with_confidence,
    .image_kernels = motion_image_kernels (motion_cpu ()),
    .weights = level->weights,
    /* Rounded up, since cells give the window fewer samples against noise. */
    .radius = (level->radius + level->cell - 1) / level->cell,
    .scratch = scratch,
    .pixel_pitch = motion_plane_stride (level->first->width),
    .cell_pitch = motion_plane_stride (
        width + 2 * (MOTION_BLUR_MARGIN - MOTION_PLANE_BORDER)) };
  int size = 2 * job.radius + 1;
  int bands = MAX (height / (BAND_WINDOWS * size) / MIN_BANDS, 1) * MIN_BANDS;

  /* The weights are for a window's mean, but a box gives its sum. */
  int samples = level->gaussian ? 1 : size * size;
  job.weights.damping *= samples;
  job.weights.per_area /= samples;
  job.weights.variance *= samples;
  if (level->gaussian)
    job.gaussian =
        motion_blur_gaussian (0.5f * level->radius / level->cell, job.radius);

  if (!motion_planes_resize (
          result, 2 + with_confidence, width, height, error) ||
      !motion_scratch_reserve (scratch, threads,
          (cell_floats (&job) + pixel_floats (&job)) * sizeof (float), error))
    return false;

  motion_parallel_for (
      threads, height, (height + bands - 1) / bands, iterate_band, &job);
  return true;
}
