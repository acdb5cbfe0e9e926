/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/assimilation/grid.h"

#include "core/parallel.h"

#define BAND_ROWS 24
#define TAPS 4 /* Fine rows under a coarse one. */
#define ROW_COUNT (MOTION_GRID_SPARE_ROWS + 1 + TAPS * MOTION_GRID_MAX_GATHERED)

typedef struct {
  const MotionGridWork *work;
  const MotionPlane *fine;
  MotionGridFunc func;
  void *data;
  MotionPlane *targets;
  int count;
} Job;

bool
motion_grid_work_reserve (
    MotionGridWork *work, const MotionPlane *shape, int threads, GError **error)
{
  work->image = motion_image_kernels (motion_cpu ());
  work->kernels = motion_assim_kernels (motion_cpu ());
  work->threads = threads;
  work->pitch = shape->stride;
  return motion_plane_resize (&work->sums, shape->height, 1, error) &&
      motion_scratch_reserve (&work->rows, threads,
          ROW_COUNT * work->pitch * sizeof (float), error);
}

void
motion_grid_work_clear (MotionGridWork *work)
{
  motion_scratch_clear (&work->rows);
  motion_plane_clear (&work->sums);
}

/* Returns the first of the rows that are left. */
static float *
take_rows (MotionGridRows *rows, const MotionGridWork *work, int worker)
{
  float *next =
      (float *) motion_scratch_part (&work->rows, worker) + MOTION_PLANE_BORDER;

  rows->image = work->image;
  rows->kernels = work->kernels;
  for (int i = 0; i < MOTION_GRID_SPARE_ROWS; i++, next += work->pitch)
    rows->spare[i] = next;

  rows->own = next;
  return next + work->pitch;
}

void
motion_grid_enlarge_row (
    float *out, const MotionPlane *coarse, int y, const MotionGridRows *rows)
{
  int farther = CLAMP (y / 2 + (y % 2 ? 1 : -1), 0, coarse->height - 1);

  rows->image->mix (rows->own,
      (const float *[]){ motion_plane_row (coarse, y / 2),
          motion_plane_row (coarse, farther) },
      (const float[]){ 0.75f, 0.25f }, 2, coarse->width);
  /* Far enough that what lies past the row comes from the row too. */
  motion_row_extend (rows->own, coarse->width, MOTION_LANES);
  rows->image->enlarge (out, rows->own, coarse->width);
}

static double
add_sums (const MotionGridWork *work, int count)
{
  double sum = 0;

  for (int y = 0; y < count; y++)
    sum += work->sums.data[y];
  return sum;
}

static void
visit_band (void *data, int begin, int end, int worker)
{
  const Job *job = data;
  MotionGridRows rows;

  take_rows (&rows, job->work, worker);
  for (int y = begin; y < end; y++)
    job->work->sums.data[y] = job->func (job->data, y, &rows);
}

double
motion_grid_for_rows (MotionGridWork *work, const MotionPlane *fine,
    MotionGridFunc func, void *data)
{
  motion_parallel_for (work->threads, fine->height, BAND_ROWS, visit_band,
      &(Job){ work, fine, func, data });
  return add_sums (work, fine->height);
}

/* Row `y` of gain E' fine, from the fine rows 2 y - 1 to 2 y + 2. E repeats the
 * coarse grid's edge, so E' repeats the fine one's. A side of odd length lacks
 * its last cell, which counts as 0. */
static void
gather_row (MotionPlane *target, int y, const float *const taps[TAPS],
    const MotionPlane *fine, float gain, const MotionGridRows *rows)
{
  const float weights[TAPS] = { 0.5f * gain, 1.5f * gain, 1.5f * gain,
    0.5f * gain };
  float *row = rows->own;
  int width = fine->width;

  rows->image->mix (
      row, taps, weights, 2 * y + 1 < fine->height ? TAPS : 2, width);
  row[-1] = row[0];
  row[width] = row[width + 1] = width % 2 ? 0 : row[width - 1];
  rows->image->halve (motion_plane_row (target, y), row, target->width);
}

static int
tap_row (const MotionPlane *fine, int y, int tap)
{
  return CLAMP (2 * y - 1 + tap, 0, fine->height - 1);
}

static void
gather_band (void *data, int begin, int end, int worker)
{
  const Job *job = data;
  const ptrdiff_t pitch = job->work->pitch;
  MotionGridRows rows;
  float *ring = take_rows (&rows, job->work, worker);
  int next = tap_row (job->fine, begin, 0);

  for (int y = begin; y < end; y++) {
    for (; next <= tap_row (job->fine, y, TAPS - 1); next++) {
      for (int i = 0; i < job->count; i++)
        rows.out[i] = ring + (i * TAPS + next % TAPS) * pitch;

      float sum = job->func (job->data, next, &rows);
      if (next >= 2 * begin && next < 2 * end)
        job->work->sums.data[next] = sum;
    }
    for (int i = 0; i < job->count; i++) {
      const float *taps[TAPS];

      for (int k = 0; k < TAPS; k++)
        taps[k] = ring + (i * TAPS + tap_row (job->fine, y, k) % TAPS) * pitch;
      gather_row (&job->targets[i], y, taps, job->fine, 1, &rows);
    }
  }
}

double
motion_grid_gather (MotionGridWork *work, MotionPlane *targets, int count,
    const MotionPlane *fine, MotionGridFunc func, void *data)
{
  motion_parallel_for (work->threads, targets->height, BAND_ROWS, gather_band,
      &(Job){ work, fine, func, data, targets, count });
  return add_sums (work, fine->height);
}

void
motion_grid_gather_planes (MotionGridWork *work, MotionPlane *targets,
    int count, const MotionPlane *sources, float gain)
{
  MotionGridRows rows;

  take_rows (&rows, work, 0);
  for (int i = 0; i < count; i++) {
    for (int y = 0; y < targets->height; y++) {
      const float *taps[TAPS];

      for (int k = 0; k < TAPS; k++)
        taps[k] = motion_plane_row (&sources[i], tap_row (sources, y, k));
      gather_row (&targets[i], y, taps, sources, gain, &rows);
    }
  }
}
