/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the pictures say of a step's flow. They are read through a quadratic
 * B-spline, whose blur is the same between pixels as on them, so that no
 * position is favoured, and whose slope is continuous, so that J's gradient is
 * exact. */

#include "flow/assimilation/window.h"

#include "image/blur.h"
#include "image/resample.h"

#include <string.h>

/* W = PICTURE_WEIGHT / the residual's variance, since the spline's blur makes
 * neighbouring residuals far from independent. */
#define PICTURE_WEIGHT 0.29f

/* That variance has these shares of the noise's, as the pyramid and the spline
 * leave it; of the squared contrast, for texture that changes; and of the local
 * variance that the guess leaves, past the noise, as at an occlusion. */
#define NOISE_SHARE 0.3f
#define CONTRAST_SHARE 0.003f
#define MISFIT_SHARE 0.6f
#define MISFIT_NOISE_MARGIN 1.4f

/* However steep a slope, aliasing leaves its place this uncertain, in squared
 * cells. Slopes under the share of the squared contrast are not steep. */
#define PLACE_VARIANCE 0.046f
#define STEEP_SHARE 0.01f

/* The offset is the change of brightness: the residual's mean over the first
 * deviation, in the state's cells, and a share of what its mean over the second
 * adds to that. The share is a half where the noise is OFFSET_NOISE of the
 * contrast, since so local a mean holds noise and motion too. */
#define LIGHTING_CELLS 5.0f
#define OFFSET_CELLS 1.2f
#define OFFSET_NOISE 0.25f

/* Noise has slopes of its own, which the flow would line up. The pictures are
 * blurred by this many pixels for each unit of noise over contrast, up to the
 * limit in cells. */
#define SOFTENING 1.1f
#define MAX_SOFTENING 1.5f

/* Local sums of w, w r and w r^2. */
enum {
  WEIGHT,
  MEAN,
  SQUARE,
  MOMENTS
};

typedef struct {
  MotionAssimStep *step;
  MotionAssimWork *work;
  const MotionPlane *known;
  float slope_scale;
} Job;

void
motion_step_flow_row (const MotionAssimStep *step, float *const flow[2], int y,
    const MotionGridRows *rows)
{
  for (int i = 0; i < 2; i++) {
    motion_grid_enlarge_row (
        flow[i], &step->vectors[MOTION_VECTOR_STATE][i], y, rows);
    rows->image->mix (flow[i],
        (const float *[]){ flow[i], motion_plane_row (&step->detail[i], y) },
        (const float[]){ 1, 1 }, 2, step->detail->width);
  }
}

/* The later picture, where the flow takes row `y`. */
static void
sample_row (const MotionAssimStep *step, float *const out[MOTION_SAMPLE_TERMS],
    int y, const MotionGridRows *rows)
{
  float *const *flow = rows->spare + MOTION_SAMPLE_TERMS;
  MotionWarpRow row = motion_warp_row (step->detail, 1, y);

  motion_step_flow_row (step, flow, y, rows);
  row.u = flow[0];
  row.v = flow[1];
  rows->kernels->sample (out, step->observation.second.data, &row, row.width);
}

/* Samples at the guess, and starts W with what is known of each pixel. */
static float
start_row (void *data, int y, const MotionGridRows *rows)
{
  const Job *job = data;
  const MotionPlane *sample = job->work->sample;
  float *weight = motion_plane_row (&job->step->observation.weight, y);

  sample_row (job->step,
      (float *[]){ motion_plane_row (&sample[MOTION_SAMPLE_VALUE], y),
          motion_plane_row (&sample[MOTION_SAMPLE_SLOPE_X], y),
          motion_plane_row (&sample[MOTION_SAMPLE_SLOPE_Y], y), weight },
      y, rows);
  rows->kernels->multiply (weight, weight,
      motion_plane_row (&job->step->confidence, y), sample->width);
  if (job->known)
    rows->kernels->multiply (
        weight, weight, motion_plane_row (job->known, y), sample->width);
  rows->kernels->attenuate (weight, weight, 1,
      MOTION_CONST_ROWS2 (&sample[MOTION_SAMPLE_SLOPE_X], y), NULL,
      job->slope_scale, sample->width);
  return 0;
}

static float
moments_row (void *data, int y, const MotionGridRows *rows)
{
  const Job *job = data;
  const MotionAssimObservation *seen = &job->step->observation;
  float *residual = rows->spare[0];
  int width = seen->weight.width;

  rows->image->mix (residual,
      (const float *[]){
          motion_plane_row (&job->work->sample[MOTION_SAMPLE_VALUE], y),
          motion_plane_row (&seen->reference, y) },
      (const float[]){ 1, -1 }, 2, width);
  memcpy (rows->out[WEIGHT], motion_plane_row (&seen->weight, y),
      width * sizeof (float));
  rows->kernels->multiply (rows->out[MEAN], rows->out[WEIGHT], residual, width);
  rows->kernels->multiply (rows->out[SQUARE], rows->out[MEAN], residual, width);
  return 0;
}

/* From the moments to the offset, and to the factor that completes W. */
static void
describe_residuals (MotionAssimWork *work, const MotionPair *pair, float floor)
{
  MotionBlur blur = motion_blur_gaussian (OFFSET_CELLS, 0),
             wide = motion_blur_gaussian (LIGHTING_CELLS, 0);
  void *scratch = work->grid.rows.data;
  MotionPlane *moments = work->moments;
  float noise = motion_square (pair->noise),
        share = 1 / (1 + noise / motion_square (OFFSET_NOISE * pair->contrast));

  for (int i = 0; i < MOMENTS; i++) {
    motion_plane_blur (&work->offset, &moments[i], &blur, 1, scratch);
    motion_planes_swap (&work->offset, &moments[i], 1);
  }

  /* The results' planes first hold the wide sums. */
  motion_plane_blur (&work->offset, &moments[MEAN], &wide, 1, scratch);
  motion_plane_blur (&work->precision, &moments[WEIGHT], &wide, 1, scratch);
  for (int y = 0; y < moments->height; y++) {
    float *const *sums = MOTION_ROWS3 (moments, y);
    float *offset = motion_plane_row (&work->offset, y),
          *precision = motion_plane_row (&work->precision, y);

    for (int x = 0; x < moments->width; x++) {
      float scale = 1 / (sums[WEIGHT][x] + 1e-6f), mean = scale * sums[MEAN][x];
      float broad = offset[x] / (precision[x] + 1e-6f);

      offset[x] = motion_lerp (broad, mean, share);

      float variance =
          scale * sums[SQUARE][x] - offset[x] * (2 * mean - offset[x]);
      precision[x] = PICTURE_WEIGHT /
          (floor +
              MISFIT_SHARE *
                  motion_max (variance - MISFIT_NOISE_MARGIN * noise, 0));
    }
  }
}

static float
finish_row (void *data, int y, const MotionGridRows *rows)
{
  const Job *job = data;
  const MotionAssimObservation *seen = &job->step->observation;
  float *reference = motion_plane_row (&seen->reference, y),
        *weight = motion_plane_row (&seen->weight, y), *spare = rows->spare[0];

  motion_grid_enlarge_row (spare, &job->work->offset, y, rows);
  rows->image->mix (reference, (const float *[]){ reference, spare },
      (const float[]){ 1, 1 }, 2, seen->weight.width);
  motion_grid_enlarge_row (spare, &job->work->precision, y, rows);
  rows->kernels->multiply (weight, weight, spare, seen->weight.width);
  return 0;
}

static float
fit_row (const MotionAssimObservation *seen, const float *const *sample, int y,
    const MotionGridRows *rows)
{
  return rows->kernels->fit (rows->out, sample,
      motion_plane_row (&seen->reference, y),
      motion_plane_row (&seen->weight, y), seen->weight.width);
}

static float
first_fit_row (void *data, int y, const MotionGridRows *rows)
{
  const Job *job = data;

  return fit_row (&job->step->observation,
      MOTION_CONST_ROWS3 (job->work->sample, y), y, rows);
}

/* The reference is read on its pixels, where the spline is a filter of
 * (1 6 1) / 8. */
static void
copy_pictures (MotionAssimObservation *seen, const MotionPair *pair,
    int downscale, void *scratch)
{
  float sigma = motion_min (
      SOFTENING / downscale * pair->noise / pair->contrast, MAX_SOFTENING);
  MotionBlur soft = motion_blur_gaussian (sigma, 0), both = { soft.radius + 1 };

  for (int i = 0; i <= 2 * soft.radius; i++) {
    both.weights[i] += 0.125f * soft.weights[i];
    both.weights[i + 1] += 0.75f * soft.weights[i];
    both.weights[i + 2] += 0.125f * soft.weights[i];
  }
  motion_plane_blur (&seen->reference, pair->first, &both, 1, scratch);
  motion_plane_blur (&seen->second, pair->second, &soft, 1, scratch);
  motion_plane_extend (&seen->second);
}

void
motion_step_weigh_pictures (MotionAssimStep *step, const MotionPair *pair,
    const MotionPlane *known, int downscale, MotionAssimWork *work)
{
  MotionAssimObservation *seen = &step->observation;
  const MotionPlane *fine = &seen->weight;
  float floor = NOISE_SHARE * motion_square (pair->noise) +
      CONTRAST_SHARE * motion_square (pair->contrast);
  Job job = { step, work, known,
    PLACE_VARIANCE / (floor + STEEP_SHARE * motion_square (pair->contrast)) };

  copy_pictures (seen, pair, downscale, work->grid.rows.data);
  motion_grid_for_rows (&work->grid, fine, start_row, &job);
  motion_grid_gather (
      &work->grid, work->moments, MOMENTS, fine, moments_row, &job);
  describe_residuals (work, pair, floor);
  motion_grid_for_rows (&work->grid, fine, finish_row, &job);
  seen->cost = motion_grid_gather (&work->grid, seen->fit, MOTION_FIT_TERMS,
                   fine, first_fit_row, &job) /
      2;
  seen->has_bridge = false;
}

static float
refit_row (void *data, int y, const MotionGridRows *rows)
{
  const MotionAssimStep *step = data;

  sample_row (step, rows->spare, y, rows);
  return fit_row (
      &step->observation, (const float *const *) rows->spare, y, rows);
}

static float
bridge_row (void *data, int y, const MotionGridRows *rows)
{
  const MotionAssimStep *step = data;
  const MotionAssimObservation *seen = &step->observation;
  const float *weight = motion_plane_row (&seen->bridge_weight, y);
  float sum = 0;

  for (int i = 0; i < 2; i++) {
    const float *state = motion_plane_row (
                    &step->vectors[MOTION_VECTOR_STATE][i], y),
                *bridge = motion_plane_row (&seen->bridge[i], y);
    float *gradient = motion_plane_row (&seen->fit[MOTION_FIT_GRADIENT + i], y),
          *curvature =
              motion_plane_row (&seen->fit[MOTION_FIT_HESSIAN +
                                    (i ? MOTION_TENSOR_VV : MOTION_TENSOR_UU)],
                  y);

    for (int x = 0; x < seen->bridge->width; x++) {
      curvature[x] += weight[x];
      gradient[x] += weight[x] * (state[x] - bridge[x]);
      sum += weight[x] * motion_square (state[x] - bridge[x]);
    }
  }
  return sum;
}

void
motion_step_observe (MotionAssimStep *step, MotionGridWork *work)
{
  MotionAssimObservation *seen = &step->observation;
  double sum = motion_grid_gather (
      work, seen->fit, MOTION_FIT_TERMS, &seen->weight, refit_row, step);

  if (seen->has_bridge)
    sum += motion_grid_for_rows (work, seen->bridge, bridge_row, step);
  seen->cost = sum / 2;
}
