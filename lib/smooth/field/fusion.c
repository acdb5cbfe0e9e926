/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "smooth/field/fusion.h"

#include "core/parallel.h"
#include "image/resample.h"
#include "smooth/field/kernels.h"

#define BAND_ROWS 16
#define ROWS_A_PRIOR 6 /* The planes, `inside` and the drift. */

/* Pixels a second. Larger changes show up as drift or surprise. */
#define USUAL_PROCESS_NOISE 12.0

/* Pixels squared: a vector's variance at confidence 1, and about 1/2. */
#define LEAST_VARIANCE 0.001f
#define USUAL_VARIANCE 0.1f

/* Of a squared drift or disagreement: a change is known to a third of itself.
 */
#define CHANGE_SHARE 0.1f

/* When the camera or a large object speeds up, a whole region changes alike.
 * That drift is the median change around each of a few blocks. */
#define BLOCKS_ACROSS 12
#define SAMPLES_ALONG 7
#define BLOCK_REACH 2.0f /* Blocks. */

typedef struct {
  const MotionPlane *planes;
  MotionPlane *drift;
  float reach; /* Cells to where a surface is in this field, per pixel of u. */
  float gain;
} Prior;

typedef struct {
  const MotionPlane *measured;
  Prior priors[2];
  int n_priors;
  MotionField *result;
  float aspect; /* A cell's width over its height. */
  float block_size;
  MotionFieldNoise noise;
  const MotionScratch *scratch;
} Job;

/* The mean of the middle third, which is steadier than the median itself. */
static float
middle_of (float *values, int count)
{
  int skipped = count / 3;
  float sum = 0;

  for (int i = 1; i < count; i++) {
    float value = values[i];
    int place = i;

    for (; place > 0 && values[place - 1] > value; place--)
      values[place] = values[place - 1];
    values[place] = value;
  }
  for (int i = skipped; i < count - skipped; i++)
    sum += values[i];
  return sum / (count - 2 * skipped);
}

/* Spreads the samples over the part of a block's surroundings that is in view.
 */
static float
sample_position (const Job *job, int block, int sample, int side)
{
  float low = motion_max ((block + 0.5f - BLOCK_REACH) * job->block_size, 0),
        high =
            motion_min ((block + 0.5f + BLOCK_REACH) * job->block_size, side);

  return motion_lerp (low, high, (sample + 0.5f) / SAMPLES_ALONG);
}

static void
measure_drift (const Job *job, const Prior *prior, int column, int row)
{
  float changes[2][SAMPLES_ALONG * SAMPLES_ALONG];

  for (int i = 0; i < SAMPLES_ALONG * SAMPLES_ALONG; i++) {
    float x = sample_position (
              job, column, i % SAMPLES_ALONG, job->measured->width),
          y = sample_position (
              job, row, i / SAMPLES_ALONG, job->measured->height);
    const float vector[2] = { motion_plane_sample (&job->measured[0], x, y),
      motion_plane_sample (&job->measured[1], x, y) };

    for (int k = 0; k < 2; k++)
      changes[k][i] = vector[k] -
          prior->gain *
              motion_plane_sample (&prior->planes[k],
                  x + prior->reach * vector[0],
                  y + prior->reach * (job->aspect * vector[1]));
  }
  for (int k = 0; k < 2; k++)
    motion_plane_row (&prior->drift[k], row)[column] =
        middle_of (changes[k], SAMPLES_ALONG * SAMPLES_ALONG);
}

static void
measure_drift_rows (void *data, int begin, int end, int worker)
{
  const Job *job = data;

  for (int i = 0; i < job->n_priors; i++) {
    for (int column = 0; column < job->priors[i].drift->width; column++)
      measure_drift (job, &job->priors[i], column, begin);
  }
}

static void
fuse_rows (void *data, int begin, int end, int worker)
{
  const Job *job = data;
  const MotionImageKernels *kernels = motion_image_kernels (motion_cpu ());
  ptrdiff_t pitch = job->measured->stride;
  int width = job->measured->width;
  float *scaled_v = motion_scratch_part (job->scratch, worker);
  MotionPriorRow rows[2] = { 0 };

  for (int i = 0; i < job->n_priors; i++) {
    const MotionPlane *drift = job->priors[i].drift;
    float *memory = scaled_v + (1 + i * ROWS_A_PRIOR) * pitch;
    /* The drift changes so slowly that one row of it serves the band. */
    MotionWarpRow across = { .x = 0.5f / job->block_size - 0.5f,
      .y = (begin + end) / (2 * job->block_size) - 0.5f,
      .step = 1 / job->block_size,
      .width = drift->width,
      .height = drift->height,
      .stride = drift->stride };

    rows[i] = (MotionPriorRow){ { memory, memory + pitch, memory + 2 * pitch },
      memory + 3 * pitch, { memory + 4 * pitch, memory + 5 * pitch },
      job->priors[i].gain };
    kernels->warp (rows[i].drift, NULL,
        (const float *[]){ drift[0].data, drift[1].data }, 2, &across, width);
  }

  for (int y = begin; y < end; y++) {
    const float *measured[MOTION_FIELD_PLANES];
    float *out[MOTION_FIELD_PLANES];

    for (int i = 0; i < MOTION_FIELD_PLANES; i++) {
      measured[i] = motion_plane_row (&job->measured[i], y);
      out[i] = motion_plane_row (&job->result->planes[i], y);
    }
    if (job->aspect != 1)
      kernels->mix (
          scaled_v, &measured[MOTION_FIELD_V], &job->aspect, 1, width);
    for (int i = 0; i < job->n_priors; i++) {
      const MotionPlane *planes = job->priors[i].planes;
      MotionWarpRow warp =
          motion_warp_row (job->measured, job->priors[i].reach, y);

      if (job->aspect != 1)
        warp.v = scaled_v;
      kernels->warp (rows[i].planes, rows[i].inside,
          (const float *[]){ planes[0].data, planes[1].data, planes[2].data },
          MOTION_FIELD_PLANES, &warp, width);
    }
    motion_field_kernels (motion_cpu ())
        ->update (out, measured, rows, job->n_priors, &job->noise, width);
  }
}

static MotionFieldNoise
get_noise (const MotionFieldFilterParams *params, double dt)
{
  double process =
      params->process_noise > 0 ? params->process_noise : USUAL_PROCESS_NOISE;
  float fixed = motion_square (params->measurement_noise);

  /* Velocity wanders with the root of time, and a vector is velocity times dt.
   */
  return (MotionFieldNoise){ .least = LEAST_VARIANCE,
    .scale = motion_max (fixed, USUAL_VARIANCE),
    .fixed = fixed,
    .process = fmin (process * process * dt * dt * dt, 1e12),
    .drift_share = CHANGE_SHARE,
    .surprise = CHANGE_SHARE };
}

bool
motion_fuse_fields (MotionFusion *fusion, MotionTimedField before,
    MotionTimedField measured, MotionTimedField after,
    const MotionFieldFilterParams *params, MotionField *result, GError **error)
{
  const MotionFieldLayout *layout = &measured.field->layout;
  Job job = { .measured = measured.field->planes,
    .result = result,
    .aspect = layout->step_x / layout->step_y,
    .block_size = (float) MAX (layout->width, layout->height) / BLOCKS_ACROSS,
    .scratch = &fusion->scratch };
  int columns = (int) ceilf (layout->width / job.block_size),
      rows = (int) ceilf (layout->height / job.block_size);

  if (before.field)
    job.priors[job.n_priors++] =
        (Prior){ before.field->planes, fusion->drift[0],
          -before.dt / measured.dt / layout->step_x, measured.dt / before.dt };
  if (after.field)
    job.priors[job.n_priors++] = (Prior){ after.field->planes, fusion->drift[1],
      1 / layout->step_x, measured.dt / after.dt };
  job.noise = get_noise (params, measured.dt);

  for (int i = 0; i < job.n_priors; i++) {
    if (!motion_planes_resize (job.priors[i].drift, 2, columns, rows, error))
      return false;
  }
  if (!motion_scratch_reserve (&fusion->scratch, params->threads,
          (1 + 2 * ROWS_A_PRIOR) * layout->stride * sizeof (float), error))
    return false;

  motion_parallel_for (params->threads, rows, 1, measure_drift_rows, &job);
  motion_parallel_for (
      params->threads, layout->height, BAND_ROWS, fuse_rows, &job);
  return true;
}

void
motion_fusion_clear (MotionFusion *fusion)
{
  motion_planes_clear (fusion->drift[0], 2);
  motion_planes_clear (fusion->drift[1], 2);
  motion_scratch_clear (&fusion->scratch);
}
