/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the pictures, and the first guess, say of a step's flow. */

#include "flow/assimilation/window.h"

#include "core/parallel.h"
#include "image/resample.h"

#define BAND_ROWS 16

/* A residual's scale: noise, and the error of interpolating a slope. */
#define NOISE_SHARE 2.0f
#define CONTRAST_SHARE 0.01f
#define SLOPE_SHARE 0.05f

/* The first guess counts as an observation too. It holds flat areas, of which
 * the pictures say nothing, and motion edges, which smooth increments would
 * blur. Its variance, in squared cells, grows with the noise. */
#define GUESS_VARIANCE 0.02f
#define GUESS_NOISE_SHARE 2.0f

typedef struct {
  const MotionAssimStep *step;
  MotionObserver *observer;
} Job;

bool
motion_step_get_flow (const MotionAssimStep *step, MotionObserver *observer,
    int threads, GError **error)
{
  if (!motion_planes_resize (
          observer->flow, 2, step->guess->width, step->guess->height, error) ||
      !motion_planes_resample (observer->flow, step->increment, 2, 0.5f, 1,
          &observer->scratch, threads, error))
    return false;

  for (int i = 0; i < 2; i++)
    motion_plane_add (&observer->flow[i], 1, &step->guess[i], 1);
  return true;
}

static void
observe_rows (void *data, int begin, int end, int worker)
{
  const MotionAssimStep *step = ((const Job *) data)->step;
  MotionObserver *observer = ((const Job *) data)->observer;

  for (int y = begin; y < end; y++) {
    float *fit[MOTION_FIT_TERMS];
    MotionObservedRow row = { motion_plane_row (&step->first, y),
      motion_plane_row (step->is_linear ? &step->second : &observer->warped, y),
      step->first.stride, motion_plane_row (&step->offset, y),
      motion_plane_row (&step->weight, y),
      .floor = NOISE_SHARE * motion_square (step->noise) +
          CONTRAST_SHARE * motion_square (step->contrast),
      .slope_share = SLOPE_SHARE };

    if (step->is_linear) {
      row.u = motion_plane_row (&observer->flow[0], y);
      row.v = motion_plane_row (&observer->flow[1], y);
    }
    for (int i = 0; i < MOTION_FIT_TERMS; i++)
      fit[i] = motion_plane_row (&observer->fit[i], y);
    observer->sums.data[y] = motion_assim_kernels (motion_cpu ())
                                 ->observe (fit, &row, step->first.width);
    for (int i = 0; i < MOTION_FIT_TERMS; i++)
      motion_plane_extend_row (&observer->fit[i], y);
  }
}

/* Halving, times four, is the adjoint of enlarging the increment. */
static double
add_guess (MotionAssimStep *step)
{
  float weight = 1 /
      (GUESS_VARIANCE +
          GUESS_NOISE_SHARE * motion_square (step->noise / step->contrast));
  double cost = 0;

  for (int y = 0; y < step->known.height; y++) {
    const float *known = motion_plane_row (&step->known, y),
                *u = motion_plane_row (&step->increment[0], y),
                *v = motion_plane_row (&step->increment[1], y);
    const MotionImageKernels *kernels = motion_image_kernels (motion_cpu ());
    float *fit[MOTION_FIT_TERMS], sum = 0;

    for (int i = 0; i < MOTION_FIT_TERMS; i++) {
      fit[i] = motion_plane_row (&step->fit[i], y);
      kernels->mix (fit[i], (const float *[]){ fit[i], known },
          (const float[]){ 4, weight },
          i == MOTION_FIT_H11 || i == MOTION_FIT_H22 ? 2 : 1,
          step->known.width);
    }
    for (int x = 0; x < step->known.width; x++) {
      fit[MOTION_FIT_G1][x] += weight * known[x] * u[x];
      fit[MOTION_FIT_G2][x] += weight * known[x] * v[x];
      sum += known[x] * (u[x] * u[x] + v[x] * v[x]);
    }
    cost += weight / 2 * sum;
  }
  return cost;
}

bool
motion_step_observe (MotionAssimStep *step, MotionObserver *observer,
    int threads, GError **error)
{
  int width = step->guess->width, height = step->guess->height;
  Job job = { step, observer };

  if (!motion_step_get_flow (step, observer, threads, error) ||
      !motion_plane_resize (&observer->warped, width, height, error) ||
      !motion_planes_resize (
          observer->fit, MOTION_FIT_TERMS, width, height, error) ||
      !motion_plane_resize (&observer->sums, height, 1, error))
    return false;

  if (!step->is_linear)
    motion_plane_warp (
        &observer->warped, NULL, &step->second, observer->flow, 1, threads);
  motion_parallel_for (threads, height, BAND_ROWS, observe_rows, &job);
  for (int i = 0; i < MOTION_FIT_TERMS; i++) {
    if (!motion_plane_halve (&step->fit[i], &observer->fit[i],
            &observer->scratch, threads, error))
      return false;
  }

  step->cost = add_guess (step);
  for (int y = 0; y < height; y++)
    step->cost += observer->sums.data[y];
  return true;
}

void
motion_observer_clear (MotionObserver *observer)
{
  motion_planes_clear (observer->flow, 2);
  motion_planes_clear (observer->spare, 2);
  motion_plane_clear (&observer->warped);
  motion_planes_clear (observer->fit, MOTION_FIT_TERMS);
  motion_plane_clear (&observer->sums);
  motion_scratch_clear (&observer->scratch);
}
