/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "image/resample.h"

#include "core/parallel.h"

#define BAND_ROWS 32

typedef struct {
  MotionPlane *targets;
  const MotionPlane *sources;
  int n_planes;
  float step;
  float gain;
  const MotionScratch *scratch;
} Job;

typedef struct {
  MotionPlane *target;
  MotionPlane *inside;
  const float *source;
  const MotionPlane *flow;
  float gain;
} WarpJob;

static void
warp_rows (void *data, int begin, int end, int worker)
{
  const WarpJob *job = data;
  const MotionImageKernels *kernels = motion_image_kernels (motion_cpu ());

  for (int y = begin; y < end; y++) {
    MotionWarpRow row = motion_warp_row (job->flow, job->gain, y);
    float *out = motion_plane_row (job->target, y);

    kernels->warp (&out, job->inside ? motion_plane_row (job->inside, y) : NULL,
        &job->source, 1, &row, row.width);
    motion_plane_extend_row (job->target, y);
  }
}

void
motion_plane_warp (MotionPlane *target, MotionPlane *inside,
    const MotionPlane *source, const MotionPlane flow[2], float gain,
    int threads)
{
  motion_parallel_for (threads, target->height, BAND_ROWS, warp_rows,
      &(WarpJob){ target, inside, source->data, flow, gain });
}

static void
resample_rows (void *data, int begin, int end, int worker)
{
  const Job *job = data;
  const MotionImageKernels *kernels = motion_image_kernels (motion_cpu ());
  float *mixed = (float *) motion_scratch_part (job->scratch, worker) +
      MOTION_PLANE_BORDER;

  for (int i = 0; i < job->n_planes; i++) {
    const MotionPlane *source = &job->sources[i];
    MotionPlane *target = &job->targets[i];
    MotionWarpRow across = { .x = job->step / 2 - 0.5f,
      .step = job->step,
      .width = source->width,
      .height = 1 };

    for (int y = begin; y < end; y++) {
      float position =
          motion_clamp ((y + 0.5f) * job->step - 0.5f, 0, source->height - 1);
      int top = (int) position;
      const float *rows[] = { motion_plane_row (source, top) - 1,
        motion_plane_row (source, top + 1) - 1 },
                  *line = mixed;
      const float weights[] = { job->gain * (top + 1 - position),
        job->gain * (position - top) };
      float *out = motion_plane_row (target, y);

      kernels->mix (mixed - 1, rows, weights, 2, source->width + 2);
      if (job->step == 0.5f)
        kernels->enlarge (out, mixed, (target->width + 1) / 2);
      else
        kernels->warp (&out, NULL, &line, 1, &across, target->width);
      motion_plane_extend_row (target, y);
    }
  }
}

bool
motion_planes_resample (MotionPlane *targets, const MotionPlane *sources,
    int n_planes, float step, float gain, MotionScratch *scratch, int threads,
    GError **error)
{
  if (!motion_scratch_reserve (
          scratch, threads, sources->stride * sizeof (float), error))
    return false;

  motion_parallel_for (threads, targets->height, BAND_ROWS, resample_rows,
      &(Job){ targets, sources, n_planes, step, gain, scratch });
  return true;
}

void
motion_plane_add (MotionPlane *target, float target_gain,
    const MotionPlane *source, float source_gain)
{
  const MotionImageKernels *kernels = motion_image_kernels (motion_cpu ());
  const float weights[] = { source_gain, target_gain };

  for (int y = 0; y < target->height; y++) {
    const float *rows[] = { motion_plane_row (source, y),
      motion_plane_row (target, y) };
    kernels->mix (motion_plane_row (target, y), rows, weights,
        target_gain == 0 ? 1 : 2, target->width);
  }
}
