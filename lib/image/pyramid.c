/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "image/pyramid.h"

#include "core/parallel.h"
#include "image/image.h"

#define BAND_ROWS 32
#define TAPS 4

typedef struct {
  const MotionImageKernels *kernels;
  const MotionImage *image; /* The source, unless `source` is set. */
  const MotionPlane *source;
  MotionPlane *target;
  const MotionScratch *scratch;
} Job;

int
motion_pyramid_depth (int width, int height, int min_side)
{
  int count = 1;

  while (count < MOTION_MAX_LEVELS &&
      motion_level_side (MIN (width, height), count) >= min_side)
    count++;
  return count;
}

static void
read_rows (void *data, int begin, int end, int worker)
{
  const Job *job = data;

  for (int y = begin; y < end; y++) {
    motion_image_read_luma (job->image, job->kernels, 0, y, job->image->width,
        motion_plane_row (job->target, y));
    motion_plane_extend_row (job->target, y);
  }
}

static const float *
source_row (const Job *job, int y, float *spare)
{
  if (job->source)
    return motion_plane_row (job->source, y);

  motion_image_read_luma (job->image, job->kernels, 0,
      CLAMP (y, 0, job->image->height - 1), job->image->width, spare);
  return spare;
}

static void
halve_rows (void *data, int begin, int end, int worker)
{
  static const float weights[TAPS] = { 0.125f, 0.375f, 0.375f, 0.125f };
  const Job *job = data;
  int width = job->source ? job->source->width : job->image->width;
  ptrdiff_t stride = motion_plane_stride (width);
  float *mixed = (float *) motion_scratch_part (job->scratch, worker) +
      MOTION_PLANE_BORDER;
  const float *rows[TAPS];
  int next = 2 * begin - 1;

  for (int y = begin; y < end; y++) {
    const float *window[TAPS];

    for (; next <= 2 * y + 2; next++) {
      int slot = (next + 1) % TAPS;
      rows[slot] = source_row (job, next, mixed + (1 + slot) * stride);
    }
    for (int i = 0; i < TAPS; i++)
      window[i] = rows[(2 * y + i) % TAPS];

    job->kernels->mix (mixed, window, weights, TAPS, width);
    motion_row_extend (mixed, width, 2);
    job->kernels->halve (
        motion_plane_row (job->target, y), mixed, job->target->width);
    motion_plane_extend_row (job->target, y);
  }
}

static void
halve_byte_rows (void *data, int begin, int end, int worker)
{
  const Job *job = data;

  for (int y = begin; y < end; y++) {
    motion_image_halve_luma (
        job->image, job->kernels, y, motion_plane_row (job->target, y));
    motion_plane_extend_row (job->target, y);
  }
}

static bool
halve (Job job, int width, int height, MotionScratch *scratch, int threads,
    GError **error)
{
  if (!motion_plane_resize (job.target, motion_level_side (width, 1),
          motion_level_side (height, 1), error) ||
      !motion_scratch_reserve (scratch, threads,
          (1 + TAPS) * motion_plane_stride (width) * sizeof (float), error))
    return false;

  job.kernels = motion_image_kernels (motion_cpu ());
  job.scratch = scratch;
  motion_parallel_for (threads, job.target->height, BAND_ROWS,
      job.image && motion_image_has_byte_plane (job.image) ? halve_byte_rows
                                                           : halve_rows,
      &job);
  return true;
}

bool
motion_plane_halve (MotionPlane *target, const MotionPlane *source,
    MotionScratch *scratch, int threads, GError **error)
{
  return halve ((Job){ .source = source, .target = target }, source->width,
      source->height, scratch, threads, error);
}

bool
motion_pyramid_build (MotionPyramid *pyramid, const MotionImage *image,
    int first, int count, int threads, GError **error)
{
  int start = MIN (first, 1);
  Job job = { .kernels = motion_image_kernels (motion_cpu ()),
    .image = image,
    .target = &pyramid->levels[start] };

  pyramid->count = 0;
  if (!motion_image_check (image, error))
    return false;

  if (first > 0) {
    /* The full-size level is never stored. */
    if (!halve (job, image->width, image->height, &pyramid->scratch, threads,
            error))
      return false;
  } else {
    if (!motion_plane_resize (job.target, image->width, image->height, error))
      return false;
    motion_parallel_for (threads, image->height, BAND_ROWS, read_rows, &job);
  }

  for (int level = start + 1; level < count; level++) {
    const MotionPlane *finer = &pyramid->levels[level - 1];
    /* Bytes are a quarter as much to read again as floats. */
    Job halving = level == 1 && motion_image_has_byte_plane (image)
        ? (Job){ .image = image }
        : (Job){ .source = finer };

    halving.target = &pyramid->levels[level];
    if (!halve (halving, finer->width, finer->height, &pyramid->scratch,
            threads, error))
      return false;
  }
  pyramid->first = first;
  pyramid->count = count;
  return true;
}

void
motion_pyramid_clear (MotionPyramid *pyramid)
{
  motion_planes_clear (pyramid->levels, MOTION_MAX_LEVELS);
  motion_scratch_clear (&pyramid->scratch);
  pyramid->count = 0;
}
