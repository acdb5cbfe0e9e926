/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "image/blur.h"

#include "core/parallel.h"

#define BAND_ROWS 32

typedef struct {
  MotionPlane *targets;
  const MotionPlane *sources;
  int n_planes;
  const MotionBlur *blur;
  const MotionScratch *scratch;
} Job;

MotionBlur
motion_blur_gaussian (float sigma, int radius)
{
  MotionBlur blur = { MIN (
      radius > 0 ? radius : (int) (3 * sigma + 0.5f), MOTION_MAX_BLUR_RADIUS) };
  float sum = 0;

  for (int i = 0; i <= 2 * blur.radius; i++)
    sum += blur.weights[i] = i == blur.radius
        ? 1
        : expf (-0.5f * motion_square ((i - blur.radius) / sigma));
  for (int i = 0; i <= 2 * blur.radius; i++)
    blur.weights[i] /= sum;
  return blur;
}

void
motion_blur_row (const MotionImageKernels *kernels, float *out,
    const float *row, const float *weights, int radius, int count)
{
  const float *taps[MOTION_MAX_BLUR_TAPS];

  for (int i = 0; i <= 2 * radius; i++)
    taps[i] = row + i - radius;
  kernels->mix (out, taps, weights, 2 * radius + 1, count);
}

static int
mirror (int index, int size)
{
  while (index < 0 || index >= size)
    index = index < 0 ? -1 - index : 2 * size - 1 - index;
  return index;
}

static void
blur_rows (void *data, int begin, int end, int worker)
{
  const Job *job = data;
  const MotionImageKernels *kernels = motion_image_kernels (motion_cpu ());
  float *mixed =
      (float *) motion_scratch_part (job->scratch, worker) + MOTION_BLUR_MARGIN;
  int radius = job->blur->radius, width = job->sources->width;
  const float *rows[MOTION_MAX_BLUR_TAPS];

  for (int plane = 0; plane < job->n_planes; plane++) {
    for (int y = begin; y < end; y++) {
      for (int i = 0; i <= 2 * radius; i++)
        rows[i] = motion_plane_row (&job->sources[plane],
            mirror (y + i - radius, job->sources->height));
      kernels->mix (mixed, rows, job->blur->weights, 2 * radius + 1, width);
      for (int i = 0; i < radius; i++) {
        mixed[-1 - i] = mixed[mirror (-1 - i, width)];
        mixed[width + i] = mixed[mirror (width + i, width)];
      }
      motion_blur_row (kernels, motion_plane_row (&job->targets[plane], y),
          mixed, job->blur->weights, radius, width);
      motion_plane_extend_row (&job->targets[plane], y);
    }
  }
}

bool
motion_planes_blur (MotionPlane *targets, const MotionPlane *sources,
    int n_planes, const MotionBlur *blur, MotionScratch *scratch, int threads,
    GError **error)
{
  if (!motion_planes_resize (
          targets, n_planes, sources->width, sources->height, error) ||
      !motion_scratch_reserve (scratch, threads,
          (sources->width + 2 * MOTION_BLUR_MARGIN) * sizeof (float), error))
    return false;

  motion_parallel_for (threads, sources->height, BAND_ROWS, blur_rows,
      &(Job){ targets, sources, n_planes, blur, scratch });
  return true;
}
