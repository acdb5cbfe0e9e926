/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "image/pyramid.h"

#include "core/parallel.h"
#include "image/image.h"

#define BAND_ROWS 32
#define TAPS 4

typedef struct {
  MotionPlane *target;
  const MotionPlane *source; /* Or NULL, for level `image_level` of `image`. */
  const MotionImage *image;
  int image_level; /* 0, or 1 for a plane of bytes. */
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

static const float *
read_row (const Job *job, int y, float *out)
{
  const MotionImageKernels *kernels = motion_image_kernels (motion_cpu ());

  if (job->image_level == 1)
    motion_image_halve_luma (job->image, kernels, y, out);
  else
    motion_image_read_luma (job->image, kernels, 0, y, job->image->width, out);
  return out;
}

static void
read_rows (void *data, int begin, int end, int worker)
{
  const Job *job = data;

  for (int y = begin; y < end; y++) {
    read_row (job, y, motion_plane_row (job->target, y));
    motion_plane_extend_row (job->target, y);
  }
}

static int
source_width (const Job *job)
{
  return job->source ? job->source->width
                     : motion_level_side (job->image->width, job->image_level);
}

static const float *
source_row (const Job *job, int y, float *spare)
{
  if (job->source)
    return motion_plane_row (job->source, y);

  int height = motion_level_side (job->image->height, job->image_level);
  return read_row (job, CLAMP (y, 0, height - 1), spare);
}

static void
halve_rows (void *data, int begin, int end, int worker)
{
  static const float weights[TAPS] = { 0.125f, 0.375f, 0.375f, 0.125f };
  const Job *job = data;
  const MotionImageKernels *kernels = motion_image_kernels (motion_cpu ());
  int width = source_width (job);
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

    kernels->mix (mixed, window, weights, TAPS, width);
    motion_row_extend (mixed, width, 2);
    kernels->halve (
        motion_plane_row (job->target, y), mixed, job->target->width);
    motion_plane_extend_row (job->target, y);
  }
}

/* The target has its size already. */
static bool
halve (Job job, MotionScratch *scratch, int threads, GError **error)
{
  if (!motion_scratch_reserve (scratch, threads,
          (1 + TAPS) * motion_plane_stride (source_width (&job)) *
              sizeof (float),
          error))
    return false;

  job.scratch = scratch;
  motion_parallel_for (
      threads, job.target->height, BAND_ROWS, halve_rows, &job);
  return true;
}

bool
motion_plane_halve (MotionPlane *target, const MotionPlane *source,
    MotionScratch *scratch, int threads, GError **error)
{
  return motion_plane_resize (target, motion_level_side (source->width, 1),
             motion_level_side (source->height, 1), error) &&
      halve ((Job){ target, source }, scratch, threads, error);
}

bool
motion_pyramid_build (MotionPyramid *pyramid, const MotionImage *image,
    int first, int count, int threads, GError **error)
{
  pyramid->count = 0;
  if (!motion_image_check (image, error))
    return false;

  /* Level 0 can be read straight from the image, and from bytes level 1 too.
   * Halving that on the way gives one more, without storing the one before. */
  int readable = motion_image_has_byte_plane (image) ? 1 : 0,
      start = MIN (first, readable + 1);

  for (int level = start; level < count; level++) {
    Job job = { .target = &pyramid->levels[level],
      .source = level > start ? &pyramid->levels[level - 1] : NULL,
      .image = image,
      .image_level = MIN (level, readable) };

    if (!motion_plane_resize (job.target,
            motion_level_side (image->width, level),
            motion_level_side (image->height, level), error))
      return false;
    if (level <= readable)
      motion_parallel_for (
          threads, job.target->height, BAND_ROWS, read_rows, &job);
    else if (!halve (job, &pyramid->scratch, threads, error))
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
