/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/farneback/level.h"

#include "core/parallel.h"
#include "image/resample.h"

#include <string.h>

#define EXPANSION_ROWS 32
#define TERMS MOTION_SYSTEM_TERMS

/* A band rebuilds the rows that its window shares with the next, so it should
 * be many windows tall; but a small level should still give work to a few
 * threads. */
#define BAND_WINDOWS 8
#define MIN_BANDS 2

/* Neighbouring rows' polynomials are fitted to nearly the same pixels. So a
 * large window on a large level sums every other row, and is solved on every
 * other row: that halves the time for about 2% more error. */
#define SPARSE_MIN_RADIUS 4
#define SPARSE_MIN_HEIGHT 128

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
  MotionPlane *expansion;
  const MotionPlane *picture;
  const MotionPolyFilters *filters;
  const MotionScratch *scratch;
} ExpandJob;

static void
expand_rows (void *data, int begin, int end, int worker)
{
  const ExpandJob *job = data;
  const MotionFarnebackKernels *kernels =
      motion_farneback_kernels (motion_cpu ());
  const MotionPlane *picture = job->picture;
  float *columns = motion_scratch_part (job->scratch, worker);

  for (int y = begin; y < end; y++) {
    float *out[MOTION_EXPANSION_PLANES];

    for (int i = 0; i < MOTION_EXPANSION_PLANES; i++)
      out[i] = motion_plane_row (&job->expansion[i], y);
    kernels->expand_columns (columns, picture->stride,
        motion_plane_row (picture, y) - MOTION_LANES, picture->stride,
        job->filters, picture->width + 2 * MOTION_LANES);
    kernels->expand_row (out, columns + MOTION_LANES, picture->stride,
        job->filters, picture->width);
  }
}

bool
motion_expand (MotionPlane expansion[MOTION_EXPANSION_PLANES],
    const MotionPlane *picture, const MotionPolyFilters *filters,
    MotionScratch *scratch, int threads, GError **error)
{
  if (!motion_planes_resize (expansion, MOTION_EXPANSION_PLANES, picture->width,
          picture->height, error) ||
      !motion_scratch_reserve (
          scratch, threads, 3 * picture->stride * sizeof (float), error))
    return false;

  motion_parallel_for (threads, picture->height, EXPANSION_ROWS, expand_rows,
      &(ExpandJob){ expansion, picture, filters, scratch });
  return true;
}

typedef struct {
  const MotionFarnebackStep *step;
  const MotionFarnebackKernels *kernels;
  MotionFarnebackWeights weights;
  const MotionScratch *scratch;
  ptrdiff_t pitch;
  int row_step;
  int ring_rows;
} StepJob;

/* Each member is TERMS rows, `pitch` apart. */
typedef struct {
  float *columns; /* Summed down the window. */
  float *blurred; /* Over a Gaussian window. */
  float *outside; /* Results for rows that belong to other bands. */
  float *ring; /* One such for each row that the window covers. */
} Workspace;

static float *
ring_row (const StepJob *job, const Workspace *work, int y)
{
  return work->ring +
      (y / job->row_step + job->ring_rows) % job->ring_rows * TERMS *
      job->pitch;
}

/* Row `y` takes the place of the one that the window has left. */
static void
build_row (const StepJob *job, const Workspace *work, int y)
{
  const MotionFarnebackStep *step = job->step;
  const float *first[MOTION_EXPANSION_PLANES], *second[MOTION_EXPANSION_PLANES];
  int last = step->flow->height - 1;
  MotionWarpRow row = motion_warp_row (step->flow, 1, MIN (y, last));

  /* Whatever lands far outside the picture gets no weight. */
  if (y > last)
    row.y = -1e6f;
  for (int i = 0; i < MOTION_EXPANSION_PLANES; i++) {
    first[i] = motion_plane_row (&step->first[i], MIN (y, last));
    second[i] = step->second[i].data;
  }
  job->kernels->build (ring_row (job, work, y), work->columns, job->pitch,
      first, second, &row, &job->weights, row.width);
}

static void
blur_window (const StepJob *job, const Workspace *work, int y)
{
  const MotionImageKernels *kernels = motion_image_kernels (motion_cpu ());
  const MotionBlur *gaussian = job->step->gaussian;
  const float *rows[MOTION_MAX_BLUR_TAPS];
  float weights[MOTION_MAX_BLUR_TAPS];

  for (ptrdiff_t offset = 0; offset < TERMS * job->pitch;
       offset += job->pitch) {
    for (int i = 0; i < job->ring_rows; i++) {
      rows[i] = ring_row (job, work, y - gaussian->radius + i * job->row_step) +
          offset;
      weights[i] = job->row_step * gaussian->weights[i * job->row_step];
    }
    kernels->mix (work->columns + offset, rows, weights, job->ring_rows,
        job->step->flow->width);
    motion_blur_row (kernels, work->blurred + offset, work->columns + offset,
        gaussian->weights, gaussian->radius, job->step->flow->width);
  }
}

static void
solve_row (
    const StepJob *job, const Workspace *work, int y, float *const out[3])
{
  const MotionFarnebackStep *step = job->step;
  int nearest = CLAMP (y, 0, step->flow->height - 1);

  if (step->gaussian)
    blur_window (job, work, y);
  job->kernels->solve (out, step->gaussian ? work->blurred : work->columns,
      job->pitch, step->gaussian ? 0 : step->radius,
      motion_plane_row (&step->flow[0], nearest),
      motion_plane_row (&step->flow[1], nearest), &job->weights,
      step->flow->width);
}

static void
step_rows (void *data, int begin, int end, int worker)
{
  static const float halves[] = { 0.5f, 0.5f };
  const StepJob *job = data;
  const MotionFarnebackStep *step = job->step;
  ptrdiff_t block = TERMS * job->pitch;
  float *memory = (float *) memset (motion_scratch_part (job->scratch, worker),
                      0, (3 + job->ring_rows) * block * sizeof (float)) +
      MOTION_BLUR_MARGIN;
  Workspace work = { memory, memory + block, memory + 2 * block,
    memory + 3 * block };
  int n_planes = 2 + step->with_confidence,
      first = begin - (begin + step->radius) % job->row_step;
  float *out[3] = { NULL };

  for (int y = MAX (first - step->radius, 0); y < first + step->radius;
       y += job->row_step)
    build_row (job, &work, y);

  for (int y = first; y < end + job->row_step - 1; y += job->row_step) {
    const float *above[3] = { out[0], out[1], out[2] };
    bool is_own = y >= begin && y < end;

    for (int i = 0; i < n_planes; i++)
      out[i] = is_own ? motion_plane_row (&step->result[i], y)
                      : (y < begin ? work.outside : work.ring) + i * job->pitch;
    build_row (job, &work, y + step->radius);
    solve_row (job, &work, y, out);

    for (int i = 0; i < n_planes; i++) {
      if (job->row_step > 1 && y > first) {
        motion_image_kernels (motion_cpu ())
            ->mix (motion_plane_row (&step->result[i], y - 1),
                (const float *[]){ above[i], out[i] }, halves, 2,
                step->flow->width);
        motion_plane_extend_row (&step->result[i], y - 1);
      }
      if (is_own)
        motion_plane_extend_row (&step->result[i], y);
    }
  }
}

bool
motion_farneback_step (const MotionFarnebackStep *step, MotionScratch *scratch,
    int threads, GError **error)
{
  int row_step = step->radius >= SPARSE_MIN_RADIUS &&
          step->flow->height >= SPARSE_MIN_HEIGHT
      ? 2
      : 1;
  StepJob job = { step, motion_farneback_kernels (motion_cpu ()), step->weights,
    scratch,
    motion_plane_stride (
        step->flow->width + 2 * (MOTION_BLUR_MARGIN - MOTION_PLANE_BORDER)),
    row_step, 2 * step->radius / row_step + 1 };
  int size = 2 * step->radius + 1, height = step->flow->height;
  int bands = MAX (height / (BAND_WINDOWS * size) / MIN_BANDS, 1) * MIN_BANDS;

  /* The weights are for a window's mean, but a box gives its sum. */
  if (!step->gaussian) {
    job.weights.damping *= job.ring_rows * size;
    job.weights.per_area /= job.ring_rows * size;
    job.weights.variance *= job.ring_rows * size;
  }
  if (!motion_scratch_reserve (scratch, threads,
          (3 + job.ring_rows) * TERMS * job.pitch * sizeof (float), error))
    return false;

  motion_parallel_for (
      threads, height, (height + bands - 1) / bands, step_rows, &job);
  return true;
}
