/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "points/levels.h"

#include "core/parallel.h"
#include "image/image.h"

#include <string.h>

#define BAND_PIXELS 65536 /* Less is not worth handing to another thread. */
#define BAND_ROWS 32 /* Of level 1. */

typedef struct {
  const MotionPointKernels *kernels;
  const MotionImageKernels *image_kernels;
  const MotionImage *image;
  const MotionScratch *scratch;
  MotionLevel *level;
} Job;

static bool
resize (MotionLevel *level, int width, int height, GError **error)
{
  if (level->block && level->width == width && level->height == height)
    return true;

  /* An odd number of cache lines, so that a window's rows do not share sets. */
  ptrdiff_t stride =
      (ptrdiff_t) (motion_round_up (width + 2 * MOTION_LEVEL_BORDER_X, 32) |
          32);

  motion_free (level->block);
  *level = (MotionLevel){ .stride = stride,
    .width = width,
    .height = height,
    .block = motion_alloc (stride * (height + 2 * MOTION_LEVEL_BORDER_Y),
        sizeof (int16_t), error) };
  if (level->block)
    level->data =
        level->block + MOTION_LEVEL_BORDER_Y * stride + MOTION_LEVEL_BORDER_X;
  return level->block != NULL;
}

static void
extend_row (const MotionLevel *level, int y)
{
  int16_t *row = motion_level_row (level, y),
          *start = row - MOTION_LEVEL_BORDER_X, *end = row + level->width;
  int16_t first = row[0], last = end[-1];

  for (int x = 0; x < MOTION_LEVEL_BORDER_X; x++)
    start[x] = first;
  for (int x = 0; x < MOTION_LEVEL_BORDER_X; x++)
    end[x] = last;
  for (int i = 1; y == 0 && i <= MOTION_LEVEL_BORDER_Y; i++)
    memcpy (start - i * level->stride, start, level->stride * sizeof *row);
  for (int i = 1; y == level->height - 1 && i <= MOTION_LEVEL_BORDER_Y; i++)
    memcpy (start + i * level->stride, start, level->stride * sizeof *row);
}

static void
read_rows (void *data, int begin, int end, int worker)
{
  const Job *job = data;
  const MotionImage *image = job->image;
  const MotionChannel *luma = image->channels;
  float *grey = motion_scratch_part (job->scratch, worker);

  for (int y = begin; y < end; y++) {
    int16_t *row = motion_level_row (job->level, y);

    if (motion_image_has_byte_plane (image)) {
      job->kernels->widen (row, luma->data + y * luma->stride, image->width);
    } else {
      motion_image_read_luma (
          image, job->image_kernels, 0, y, image->width, grey);
      job->kernels->quantize (row, grey, image->width);
    }
    extend_row (job->level, y);
  }
}

static void
halve_rows (void *data, int begin, int end, int worker)
{
  const Job *job = data;
  const MotionLevel *finer = job->level - 1;
  int16_t *mixed = (int16_t *) motion_scratch_part (job->scratch, worker) +
      MOTION_LEVEL_BORDER_X;

  for (int y = begin; y < end; y++) {
    job->kernels->halve (motion_level_row (job->level, y),
        motion_level_row (finer, 2 * y - 1), finer->stride, mixed,
        job->level->width);
    extend_row (job->level, y);
  }
}

/* Makes level 1 from rows of level 0 that are still in the cache. Its row y
 * takes rows 2y - 1 to 2y + 2, so a band's first and last are left for later.
 */
static void
read_and_halve_bands (void *data, int begin, int end, int worker)
{
  Job *half = data, full = *half;

  full.level--;
  for (int y = begin * BAND_ROWS;
       y < MIN (end * BAND_ROWS, half->level->height); y++) {
    read_rows (&full, 2 * y, MIN (2 * y + 2, full.level->height), worker);
    if (y % BAND_ROWS >= 2)
      halve_rows (half, y - 1, y, worker);
  }
}

/* Fills levels 0 and 1; the job is for the second. */
static void
read_and_halve (Job *job, int threads)
{
  int height = job->level->height;

  motion_parallel_for (threads, (height + BAND_ROWS - 1) / BAND_ROWS,
      BAND_PIXELS / (4 * BAND_ROWS * job->level->width) + 1,
      read_and_halve_bands, job);
  for (int first = 0; first < height; first += BAND_ROWS) {
    int last = MIN (first + BAND_ROWS, height) - 1;

    halve_rows (job, first, first + 1, 0);
    halve_rows (job, last, last + 1, 0);
  }
}

bool
motion_levels_build (MotionLevels *pyramid, const MotionImage *image, int count,
    int threads, GError **error)
{
  Job job = { motion_point_kernels (motion_cpu ()),
    motion_image_kernels (motion_cpu ()), image, &pyramid->scratch };

  pyramid->count = 0;
  if (!motion_scratch_reserve (&pyramid->scratch, threads,
          (image->width + 2 * MOTION_LEVEL_BORDER_X) * sizeof (float), error))
    return false;

  for (int i = 0; i < count; i++) {
    job.level = &pyramid->levels[i];
    if (!resize (job.level, motion_level_side (image->width, i),
            motion_level_side (image->height, i), error))
      return false;
    if (i == 1)
      read_and_halve (&job, threads);
    else if (i > 1 || count == 1) /* Or level 0 waits for level 1. */
      motion_parallel_for (threads, job.level->height,
          BAND_PIXELS / job.level->width, i == 0 ? read_rows : halve_rows,
          &job);
  }
  pyramid->count = count;
  return true;
}

void
motion_levels_clear (MotionLevels *pyramid)
{
  for (int i = 0; i < MOTION_MAX_LEVELS; i++)
    motion_free (pyramid->levels[i].block);
  motion_scratch_clear (&pyramid->scratch);
  *pyramid = (MotionLevels){ 0 };
}
