/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The two priors: a field is smooth, and it evolves from the one before. Both
 * have Cauchy's heavy tails, by iteratively reweighted least squares. */

#include "flow/assimilation/window.h"

#include "image/blur.h"
#include "image/resample.h"

#include <string.h>

#define DIFFUSION_CELLS 0.7f /* How far the state spreads in a step. */

/* S ties neighbouring cells of the state, and lets go of a step between them
 * that is well above EDGE_STEP, in the field's cells. Steps that a strict model
 * binds into one field each count S again, so each takes a small share of the
 * tie that a lone field needs; that is why eddies survive. A model is half
 * loose at this deviation, in the field's cells. */
#define LONE_SMOOTHNESS 160.0f
#define BOUND_SMOOTHNESS 12.0f
#define LOOSE_DEVIATION 0.2f
#define EDGE_STEP 0.02f

/* Q^-1 = tie (1 / range^2 - Laplacian), Whittle's (1954) sparse stand-in for a
 * Gaussian covariance. The correlation is about a half at a third of its range,
 * and the variance about 1 / (2 tie); the tie is set a little looser. */
#define RANGE_IN_WIDTHS 3.25f
#define TIE_TIMES_VARIANCE 0.32f

/* In deviations. A model error well above the first, or that steps by more than
 * the second from cell to cell, is real: an object that speeds up, or an
 * occlusion. */
#define REAL_CHANGE 1.8f
#define REAL_STEP 0.5f

/* In pixels. Guesses jitter by this much however strict the model,
 * which must not pass for real change. */
#define GUESS_DEVIATION 0.06f

/* A change over missing frames first shows where the pictures resume. It must
 * be spread over the missing steps, not taken as real there. */
#define HOLE_TOLERANCE 10.0f

typedef struct {
  const MotionAssimStep *step;
  MotionPlane *target;
  const MotionPlane *source;
  const MotionPlane *minuend;
} Evolution;

typedef struct {
  MotionAssimStep *step;
  const MotionPlane *error;
  int downscale;
  float width; /* Of the model error, in the state's cells. */
  MotionAssimVector vector;
} Job;

static void
diffuse (const MotionAssimStep *step, MotionGridWork *work, MotionPlane *target,
    const MotionPlane *source)
{
  MotionBlur blur = motion_blur_gaussian (DIFFUSION_CELLS, 0);

  motion_plane_blur (target, source, &blur, step->time_ratio, work->rows.data);
}

/* Semi-Lagrangian: each value is an average of old ones, so none can grow. */
static float
transport_row (void *data, int y, const MotionGridRows *rows)
{
  const Evolution *job = data;
  MotionWarpRow row = motion_warp_row (job->step->path, 1, y);

  rows->image->warp (rows->spare, NULL,
      (const float *[]){ job->source[0].data, job->source[1].data }, 2, &row,
      row.width);
  for (int i = 0; i < 2; i++)
    rows->image->mix (motion_plane_row (&job->target[i], y),
        (const float *[]){
            motion_plane_row (&job->minuend[i], y), rows->spare[i] },
        (const float[]){ 1, -job->step->time_ratio }, 2, row.width);
  return 0;
}

/* target = minuend - M source. */
static void
subtract_evolved (MotionAssimStep *step, MotionEvolution evolution,
    MotionPlane target[2], const MotionPlane minuend[2],
    const MotionPlane source[2])
{
  if (evolution == MOTION_EVOLUTION_TRANSPORT) {
    motion_grid_for_rows (&step->work, target, transport_row,
        &(Evolution){ step, target, source, minuend });
    return;
  }
  for (int i = 0; i < 2; i++) {
    diffuse (step, &step->work, &target[i], &source[i]);
    motion_plane_add (&target[i], -1, &minuend[i], 1);
  }
}

/* target -= M' source. It spoils the step's MODEL_ERROR. `work` is the
 * target's, since another thread may be using the step's own. */
static void
subtract_adjoint (MotionAssimStep *step, MotionGridWork *work,
    MotionEvolution evolution, MotionPlane target[2],
    const MotionPlane source[2])
{
  MotionPlane *spare = step->vectors[MOTION_VECTOR_MODEL_ERROR];

  if (evolution == MOTION_EVOLUTION_DIFFUSION) {
    for (int i = 0; i < 2; i++) {
      diffuse (step, work, spare, &source[i]);
      motion_plane_add (&target[i], 1, spare, -1);
    }
    return;
  }
  for (int y = 0; y < source->height; y++) {
    MotionWarpRow row = motion_warp_row (step->path, 1, y);

    work->kernels->scatter (MOTION_ROWS2 (target, 0),
        MOTION_CONST_ROWS2 (source, y), -step->time_ratio, &row, row.width);
  }
}

/* v[k] - M v[k - 1], in MODEL_ERROR unless it is v[k] itself. */
static const MotionPlane *
find_model_error (MotionAssimWindow *window, int k, MotionAssimVector v)
{
  MotionAssimStep *step = window->steps[k];
  MotionPlane *error = step->vectors[MOTION_VECTOR_MODEL_ERROR];

  if (!step->follows || (k == 0 && v != MOTION_VECTOR_STATE))
    return step->vectors[v];
  subtract_evolved (step, window->params.evolution, error, step->vectors[v],
      k > 0 ? window->steps[k - 1]->vectors[v] : window->background);
  return error;
}

/* Ties each cell of row `y` to the next ones, by Cauchy's weight of the steps
 * in `field`: `gain` times `trust`, and half that at a step of `step`. */
static void
tie_row (const MotionAssimKernels *kernels, MotionPlane *ties,
    const MotionPlane field[2], const float *trust, float gain, float step,
    int y)
{
  const float *const *here = MOTION_CONST_ROWS2 (field, y);
  float *right = motion_plane_row (&ties[MOTION_TIE_RIGHT], y),
        *down = motion_plane_row (&ties[MOTION_TIE_DOWN], y),
        scale = 1 / motion_square (step);
  int width = field->width;

  kernels->attenuate (right, trust, gain, here,
      (const float *[]){ here[0] + 1, here[1] + 1 }, scale, width);
  kernels->attenuate (down, trust, y + 1 < field->height ? gain : 0, here,
      MOTION_CONST_ROWS2 (field, y + 1), scale, width);
  right[-1] = right[width - 1] = 0;
  if (y == 0)
    memset (down - ties->stride, 0, width * sizeof (float));
}

static float
weigh_row (void *data, int y, const MotionGridRows *rows)
{
  const Job *job = data;
  MotionAssimStep *step = job->step;
  const MotionPlane *error = job->error;
  float bound = 1 / (1 + motion_square (step->deviation / LOOSE_DEVIATION));

  tie_row (rows->kernels, step->smoothness, step->vectors[MOTION_VECTOR_STATE],
      NULL, motion_lerp (LONE_SMOOTHNESS, BOUND_SMOOTHNESS, bound), EDGE_STEP,
      y);
  if (!step->follows)
    return 0;

  const float *trust = motion_plane_row (&step->trust, y);
  float tie = TIE_TIMES_VARIANCE / motion_square (step->deviation),
        usual = hypotf (step->deviation, GUESS_DEVIATION / job->downscale) *
      (step->borders_hole ? HOLE_TOLERANCE : 1);

  tie_row (
      rows->kernels, step->precision, error, trust, tie, REAL_STEP * usual, y);
  rows->kernels->attenuate (
      motion_plane_row (&step->precision[MOTION_TIE_OWN], y), trust,
      tie / motion_square (RANGE_IN_WIDTHS * job->width),
      MOTION_CONST_ROWS2 (error, y), NULL,
      1 / motion_square (REAL_CHANGE * usual), error->width);
  return 0;
}

void
motion_window_weigh_priors (MotionAssimWindow *window, int k)
{
  const MotionAssimilationParams *params = &window->params;
  MotionAssimStep *step = window->steps[k];
  float width = k > 0 ? params->model_width : params->background_width;

  motion_grid_for_rows (&step->work, step->smoothness, weigh_row,
      &(Job){ step, find_model_error (window, k, MOTION_VECTOR_STATE),
          params->downscale, width / (2 * params->downscale) });
}

static float
apply_row (void *data, int y, const MotionGridRows *rows)
{
  const Job *job = data;
  MotionAssimStep *step = job->step;
  const MotionPlane *v = step->vectors[job->vector];
  float *const *adjoint =
      MOTION_ROWS2 (step->vectors[MOTION_VECTOR_ADJOINT], y);
  const float *smoothness[MOTION_TIES] = {
    motion_plane_row (&step->smoothness[MOTION_TIE_RIGHT], y),
    motion_plane_row (&step->smoothness[MOTION_TIE_DOWN], y)
  };
  float sum = 0;

  if (step->follows)
    sum = rows->kernels->apply_ties (adjoint, NULL,
        MOTION_CONST_ROWS3 (step->precision, y),
        MOTION_CONST_ROWS2 (job->error, y), v->stride, v->width);
  return sum +
      rows->kernels->apply_ties (
          MOTION_ROWS2 (step->vectors[MOTION_VECTOR_PRODUCT], y),
          step->follows ? (const float *const *) adjoint : NULL, smoothness,
          MOTION_CONST_ROWS2 (v, y), v->stride, v->width);
}

double
motion_window_apply_priors (
    MotionAssimWindow *window, int k, MotionAssimVector v)
{
  MotionAssimStep *step = window->steps[k];

  return motion_grid_for_rows (&step->work, step->smoothness, apply_row,
      &(Job){ step, find_model_error (window, k, v), .vector = v });
}

void
motion_window_add_adjoint (MotionAssimWindow *window, int k)
{
  if (k + 1 < window->count)
    subtract_adjoint (window->steps[k + 1], &window->steps[k]->work,
        window->params.evolution,
        window->steps[k]->vectors[MOTION_VECTOR_PRODUCT],
        window->steps[k + 1]->vectors[MOTION_VECTOR_ADJOINT]);
}
