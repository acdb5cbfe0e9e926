/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "foreground/light.h"

#include "core/log.h"
#include "core/parallel.h"
#include "core/select.h"
#include "image/blur.h"

#include <string.h>

#define WEIGHT MOTION_LIGHT_PLANES

#define CELL 16 /* Pixels. */
#define SAMPLE_STEP 4
#define GLOBAL_SAMPLES 24 /* Each way. */

/* The share by which the light may differ from place to place in one frame. */
#define LOCAL_CHANGE 0.04f

/* In samples: the belief that a cell's light changed as the whole picture's. */
#define PRIOR_WEIGHT 2

/* A change of the whole picture's light that is worth a line in the log. */
#define NOTABLE_CHANGE 0.1f

static bool
shows_background (const MotionModelRow *row, int x)
{
  return row->seen[MOTION_SEEN_VALID][x] > MOTION_VALID &&
      row->model[MOTION_MODEL_COUNT][x] > 0 &&
      row->model[MOTION_MODEL_COVERED][x] < 0.5f;
}

static float
find_global_gain (const MotionPanorama *panorama)
{
  float ratios[GLOBAL_SAMPLES * GLOBAL_SAMPLES];
  int count = 0;

  for (int i = 0; i < GLOBAL_SAMPLES; i++) {
    MotionModelRow row = motion_panorama_row (
        panorama, (2 * i + 1) * panorama->seen->height / (2 * GLOBAL_SAMPLES));

    for (int k = 0; k < GLOBAL_SAMPLES; k++) {
      int x = (2 * k + 1) * panorama->seen->width / (2 * GLOBAL_SAMPLES);

      if (shows_background (&row, x))
        ratios[count++] = motion_light_of (row.seen[MOTION_SEEN_Y][x]) /
            motion_light_of (row.model[MOTION_MODEL_Y][x]);
    }
  }
  return count < GLOBAL_SAMPLES ? 1 : motion_select (ratios, count, count / 2);
}

typedef struct {
  MotionLight *light;
  const MotionPanorama *panorama;
  float gain;
  const MotionColors *colors;
} Job;

/* One step of a robust mean of what the global gain leaves. */
static void
sum_cells (void *data, int begin, int end, int worker)
{
  const Job *job = data;
  const MotionPlane *seen = job->panorama->seen;

  for (int y = begin * CELL + SAMPLE_STEP / 2;
       y < MIN (end * CELL, seen->height); y += SAMPLE_STEP) {
    MotionModelRow row = motion_panorama_row (job->panorama, y);
    float *sums[WEIGHT + 1];

    for (int i = 0; i <= WEIGHT; i++)
      sums[i] = motion_plane_row (&job->light->sums[i], y / CELL);
    for (int x = SAMPLE_STEP / 2; x < seen->width; x += SAMPLE_STEP) {
      if (!shows_background (&row, x))
        continue;

      float per_light =
          1 / (job->gain * motion_light_of (row.model[MOTION_MODEL_Y][x]));
      float change =
          motion_light_of (row.seen[MOTION_SEEN_Y][x]) * per_light - 1;
      float spread = motion_square (LOCAL_CHANGE) +
          (row.model[MOTION_MODEL_LUMA_SPREAD][x] +
              motion_square (job->colors->noise)) *
              motion_square (2 * per_light);
      float agreement = spread / (spread + change * change);
      float weight = motion_square (agreement * LOCAL_CHANGE) / spread;

      sums[0][x / CELL] += weight * change;
      for (int i = 1; i < MOTION_LIGHT_PLANES; i++)
        sums[i][x / CELL] +=
            weight * (row.seen[i][x] - job->gain * row.model[i][x]);
      sums[WEIGHT][x / CELL] += weight;
    }
  }
}

static void
relight_rows (void *data, int begin, int end, int worker)
{
  const Job *job = data;
  const MotionPlane *field = job->light->field;
  float *mixed = motion_scratch_part (&job->light->scratch, worker);

  for (int y = begin; y < end; y++) {
    MotionModelRow row = motion_panorama_row (job->panorama, y);
    float place = motion_clamp ((y + 0.5f) / CELL - 0.5f, 0, field->height - 1);
    int top = (int) place, bottom = MIN (top + 1, field->height - 1);
    const float *light[MOTION_LIGHT_PLANES];

    for (int i = 0; i < MOTION_LIGHT_PLANES; i++) {
      light[i] = mixed + i * field->stride;
      motion_image_kernels (motion_cpu ())
          ->mix (mixed + i * field->stride,
              (const float *[]){ motion_plane_row (&field[i], top),
                  motion_plane_row (&field[i], bottom) },
              (float[]){ top + 1 - place, place - top }, 2, field->width);
    }
    motion_model_kernels (motion_cpu ())
        ->relight (&row, light, job->colors->white, field->width);
  }
}

/* Turns a row of sums into means, and interpolates them along it. */
static void
finish_row (const Job *job, int plane, int y)
{
  const MotionPlane *cells = job->light->cells,
                    *field = &job->light->field[plane];
  const float *weight = motion_plane_row (&cells[WEIGHT], y);
  float *cell = motion_plane_row (&cells[plane], y),
        *out = motion_plane_row (field, y);

  for (int x = 0; x < cells->width; x++) {
    cell[x] /= weight[x] + PRIOR_WEIGHT;
    if (plane == 0)
      cell[x] = job->gain * (1 + cell[x]) - 1;
  }
  motion_image_kernels (motion_cpu ())
      ->warp (&out, NULL, (const float *[]){ cell }, 1,
          &(MotionWarpRow){ .x = 0.5f / CELL - 0.5f,
              .step = 1.0f / CELL,
              .width = cells->width,
              .height = 1 },
          field->width);

  /* The kernel runs on past the window, where nothing may change. */
  memset (out + field->width, 0, MOTION_LANES * sizeof *out);
}

bool
motion_light_follow (MotionLight *light, const MotionPanorama *panorama,
    const MotionColors *colors, int threads, GError **error)
{
  int width = panorama->seen->width, height = panorama->seen->height;
  int columns = (width + CELL - 1) / CELL, rows = (height + CELL - 1) / CELL;
  Job job = { light, panorama, find_global_gain (panorama), colors };
  MotionBlur blur = motion_blur_gaussian (1, 0);

  if (!motion_planes_resize (light->sums, WEIGHT + 1, columns, rows, error) ||
      !motion_planes_resize (light->cells, WEIGHT + 1, columns, rows, error) ||
      !motion_planes_resize (
          light->field, MOTION_LIGHT_PLANES, width, rows, error) ||
      !motion_scratch_reserve (&light->scratch, threads,
          MOTION_LIGHT_PLANES * motion_blur_scratch_size (width), error))
    return false;

  if (fabsf (job.gain - 1) > NOTABLE_CHANGE)
    MOTION_LOG ("the light changed by a factor of %.2f", job.gain);
  for (int i = 0; i <= WEIGHT; i++)
    motion_plane_fill (&light->sums[i], 0);
  motion_parallel_for (
      threads, rows, MOTION_MODEL_BAND / CELL, sum_cells, &job);
  for (int i = 0; i <= WEIGHT; i++)
    motion_plane_blur (
        &light->cells[i], &light->sums[i], &blur, 1, light->scratch.data);

  for (int i = 0; i < MOTION_LIGHT_PLANES; i++) {
    for (int y = 0; y < rows; y++)
      finish_row (&job, i, y);
  }
  motion_parallel_for (threads, height, MOTION_MODEL_BAND, relight_rows, &job);
  return true;
}

void
motion_light_clear (MotionLight *light)
{
  motion_planes_clear (light->sums, WEIGHT + 1);
  motion_planes_clear (light->cells, WEIGHT + 1);
  motion_planes_clear (light->field, MOTION_LIGHT_PLANES);
  motion_scratch_clear (&light->scratch);
}
