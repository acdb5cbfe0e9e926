/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "draw/wash.h"

#include "core/parallel.h"
#include "image/plane.h"

/* Twice a band of shapes, since each run colours two rows of cells again. */
#define RUN_ROWS (2 * MOTION_BAND_ROWS)

/* A row of chroma may need one row of cells that the luma beside it does not.
 */
#define KEPT_ROWS (MOTION_SPLINE_TAPS + 1)

/* Each channel's paint, and the share of the picture that is kept. */
#define MAX_SHADES (MOTION_MAX_CHANNELS + 1)

/* Whole and halved: the x_shift of a channel. */
#define RESOLUTIONS 2

/* Cells to spare at each end of a row, for what the spline kernel reads. */
#define BORDER (2 * MOTION_LANES)

typedef struct {
  const MotionDrawTarget *target;
  const MotionScratch *scratch;
  const MotionField *field;
  const MotionFieldLayout *layout;
  float gain;
  MotionShade shades[MAX_SHADES];
  MotionSplineRow taps[RESOLUTIONS];
  int counts[RESOLUTIONS]; /* Samples, in whole vectors; 0 if not needed. */
} Job;

/* A row of cells, carried to every column of samples. */
typedef struct {
  int index;
  float *paint[MOTION_MAX_CHANNELS];
  float *keep[RESOLUTIONS];
} Row;

typedef struct {
  float *cells[MAX_SHADES];
  Row rows[KEPT_ROWS];
} Worker;

/* max (x, 0), averaged over a window of `width`. */
static float
smooth_ramp (float x, float width)
{
  if (2 * fabsf (x) >= width)
    return motion_max (x, 0);
  return motion_square (x + width / 2) / (2 * width);
}

/* Linear interpolation has a crease at each cell, which the eye sees as blocks.
 * Its mean over the width of a cell has none: that is the quadratic B-spline.
 * A sample is a mean over its own width already, so the window is only the
 * rest, and a field as fine as the samples is not blurred.
 *
 * Returns the first cell, from -1 to n_cells - 1, for a sample that is `size`
 * pixels wide. */
static int
find_taps (int sample, int size, float step, int n_cells,
    float weights[MOTION_SPLINE_TAPS])
{
  float window = motion_max (1 - size / step, 0);
  float position = motion_clamp (
      (sample + 0.5f) * size / step - 0.5f, -0.5f, n_cells - 0.5f);
  int first = motion_floor (position - window / 2);
  float past_middle = position - (first + 1);

  weights[0] = smooth_ramp (-past_middle, window);
  weights[2] = smooth_ramp (past_middle, window);
  weights[1] = 1 - weights[0] - weights[2];
  return first;
}

static bool
find_column_taps (Job *job, MotionScratch *scratch, GError **error)
{
  size_t total = job->counts[0] + job->counts[1];

  if (!motion_scratch_reserve (scratch, 1,
          total * (sizeof (int32_t) + MOTION_SPLINE_TAPS * sizeof (float)),
          error))
    return false;

  int32_t *first = motion_scratch_part (scratch, 0);
  float *weights = (float *) (first + total);

  for (int shift = 0; shift < RESOLUTIONS; shift++) {
    MotionSplineRow *taps = &job->taps[shift];
    int count = job->counts[shift];

    *taps = (MotionSplineRow){ first,
      { weights, weights + count, weights + 2 * count } };
    for (int x = 0; x < count; x++) {
      float found[MOTION_SPLINE_TAPS];

      first[x] = find_taps (
          x, 1 << shift, job->layout->step_x, job->layout->width, found);
      for (int k = 0; k < MOTION_SPLINE_TAPS; k++)
        taps->weights[k][x] = found[k];
    }
    first += count;
    weights += MOTION_SPLINE_TAPS * count;
  }
  return true;
}

static size_t
cell_pitch (const Job *job)
{
  return motion_round_up (job->layout->width + 2 * BORDER, MOTION_LANES);
}

static size_t
worker_floats (const Job *job)
{
  int n_channels = job->target->n_channels;

  return (n_channels + 1) * cell_pitch (job) +
      (size_t) KEPT_ROWS * (n_channels + RESOLUTIONS) * job->counts[0];
}

static Worker
lay_out (const Job *job, float *memory)
{
  const MotionDrawTarget *target = job->target;
  Worker worker = { 0 };

  for (int i = 0; i <= target->n_channels; i++, memory += cell_pitch (job))
    worker.cells[i] = memory + BORDER;
  for (Row *row = worker.rows; row < worker.rows + KEPT_ROWS; row++) {
    row->index = -1;
    for (int c = 0; c < target->n_channels; c++) {
      row->paint[c] = memory;
      memory += job->counts[target->channels[c].x_shift];
    }
    for (int shift = 0; shift < RESOLUTIONS; shift++) {
      row->keep[shift] = memory;
      memory += job->counts[shift];
    }
  }
  return worker;
}

static void
color_row (const Job *job, float *const *cells, const Row *row)
{
  const MotionDrawTarget *target = job->target;
  ptrdiff_t start = (ptrdiff_t) row->index * job->layout->stride;
  int n_channels = target->n_channels;

  target->kernels->wheel (cells, job->shades, n_channels + 1,
      motion_field_get_plane (job->field, MOTION_FIELD_U) + start,
      motion_field_get_plane (job->field, MOTION_FIELD_V) + start, job->gain,
      job->layout->width);
  for (int i = 0; i <= n_channels; i++)
    motion_row_extend (cells[i], job->layout->width, MOTION_SPLINE_TAPS - 1);

  for (int shift = 0; shift < RESOLUTIONS; shift++) {
    const float *in[MAX_SHADES] = { cells[n_channels] };
    float *out[MAX_SHADES] = { row->keep[shift] };
    int n_rows = 1;

    for (int c = 0; c < n_channels; c++) {
      if (target->channels[c].x_shift == shift) {
        in[n_rows] = cells[c];
        out[n_rows++] = row->paint[c];
      }
    }
    target->kernels->spline (
        out, in, n_rows, &job->taps[shift], job->counts[shift]);
  }
}

static const Row *
get_row (const Job *job, Worker *worker, int index)
{
  index = CLAMP (index, 0, job->layout->height - 1);

  Row *row = &worker->rows[index % KEPT_ROWS];
  if (row->index != index) {
    row->index = index;
    color_row (job, worker->cells, row);
  }
  return row;
}

static void
wash_channel (const Job *job, Worker *worker, int c, int y)
{
  const MotionChannel *channel = &job->target->channels[c];
  MotionSamples samples = motion_draw_target_row (job->target, c, y);
  MotionWash wash;
  int first = find_taps (y >> channel->y_shift, 1 << channel->y_shift,
      job->layout->step_y, job->layout->height, wash.weights);

  for (int k = 0; k < MOTION_SPLINE_TAPS; k++) {
    /* A row without weight need not be coloured, or brought into the cache. */
    const Row *row =
        get_row (job, worker, first + (wash.weights[k] > 0 ? k : 0));

    wash.paint[k] = row->paint[c];
    wash.keep[k] = row->keep[channel->x_shift];
  }
  job->target->kernels->blend_wash (&samples, &wash);
}

static void
wash_rows (void *data, int top, int bottom, int index)
{
  const Job *job = data;
  Worker worker = lay_out (job, motion_scratch_part (job->scratch, index));

  for (int y = top; y < bottom; y++) {
    for (int c = 0; c < job->target->n_channels; c++) {
      if (y % (1 << job->target->channels[c].y_shift) == 0)
        wash_channel (job, &worker, c, y);
    }
  }
}

/* The shade of constant + conversion . colour. */
static MotionShade
get_shade (float constant, MotionColorWeights conversion, MotionColor still,
    float opacity)
{
  const float *weights = conversion.weights;
  float at_rest = still.alpha *
      (weights[0] * still.red + weights[1] * still.green +
          weights[2] * still.blue + weights[3]);

  return (MotionShade){ .still = constant + at_rest,
    .hue = { opacity * weights[0], opacity * weights[1], opacity * weights[2] },
    .offset = opacity * weights[3] - at_rest };
}

bool
motion_wash_draw (MotionWashMemory *memory, const MotionDrawTarget *target,
    const MotionField *field, float scale, MotionColor still, float opacity,
    GError **error)
{
  Job job = { .target = target,
    .scratch = &memory->rows,
    .field = field,
    .layout = motion_field_get_layout (field),
    .gain = 1 / scale };

  for (int c = 0; c < target->n_channels; c++) {
    job.shades[c] = get_shade (0, target->conversions[c], still, opacity);
    job.counts[target->channels[c].x_shift] = (int) motion_round_up (
        motion_draw_target_row (target, c, 0).count, MOTION_LANES);
  }
  job.shades[target->n_channels] =
      get_shade (1, (MotionColorWeights){ { 0, 0, 0, -1 } }, still, opacity);

  if (!find_column_taps (&job, &memory->taps, error) ||
      !motion_scratch_reserve (&memory->rows, target->threads,
          worker_floats (&job) * sizeof (float), error))
    return false;
  motion_parallel_for (
      target->threads, target->image.height, RUN_ROWS, wash_rows, &job);
  return true;
}

void
motion_wash_memory_clear (MotionWashMemory *memory)
{
  motion_scratch_clear (&memory->taps);
  motion_scratch_clear (&memory->rows);
}
