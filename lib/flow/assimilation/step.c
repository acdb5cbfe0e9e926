/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/assimilation/step.h"

#include "flow/assimilation/holes.h"
#include "image/resample.h"

/* In pixels: what the state misses of a guess is a motion edge if it
 * is well above this, and the guess's own error if it is well below. */
#define EDGE_DETAIL 0.3f

/* Across a hole the flow may change by far more than the model allows, and must
 * not drag the steps that were seen along with it. */
#define HOLE_TRUST 0.1f

/* The inverse variance of a bridge, which is good to about a fifth of a cell.
 */
#define BRIDGE_WEIGHT 25.0f

typedef struct {
  const MotionAssimStep *step;
  MotionPlane *flow;
  float factor;
} Job;

static float
flow_row (void *data, int y, const MotionGridRows *rows)
{
  const Job *job = data;

  motion_step_flow_row (job->step, rows->spare, y, rows);
  for (int i = 0; i < 2; i++)
    rows->image->mix (motion_plane_row (&job->flow[i], y),
        (const float *[]){ rows->spare[i] }, &job->factor, 1, job->flow->width);
  return 0;
}

void
motion_step_get_flow (const MotionAssimStep *step, MotionPlane flow[2],
    float gain, MotionGridWork *work)
{
  motion_grid_for_rows (work, flow, flow_row, &(Job){ step, flow, gain });
}

/* With d = flow - E x: detail = d - d / (1 + factor |d|^2). */
static float
detail_row (void *data, int y, const MotionGridRows *rows)
{
  const Job *job = data;
  const float difference[] = { 1, -1 };
  float *const *rest = rows->spare, *dropped = rows->spare[2];
  int width = job->flow->width;

  for (int i = 0; i < 2; i++) {
    motion_grid_enlarge_row (
        rest[i], &job->step->vectors[MOTION_VECTOR_STATE][i], y, rows);
    rows->image->mix (rest[i],
        (const float *[]){ motion_plane_row (&job->flow[i], y), rest[i] },
        difference, 2, width);
  }
  for (int i = 0; i < 2; i++) {
    rows->kernels->attenuate (dropped, rest[i], 1, (const float *const *) rest,
        NULL, job->factor, width);
    rows->image->mix (motion_plane_row (&job->step->detail[i], y),
        (const float *[]){ rest[i], dropped }, difference, 2, width);
  }
  return 0;
}

static bool
halve (MotionPlane *target, MotionPlane *source, MotionGridWork *work,
    GError **error)
{
  motion_plane_extend (source);
  return motion_plane_halve (target, source, &work->rows, work->threads, error);
}

/* Parts `flow` into the state and the detail. Only motion edges are kept as
 * detail, so elsewhere nothing of the guess is beyond the assimilation's reach.
 * With no iterations, the result is the guess, and all is kept. */
static bool
set_flow (MotionAssimStep *step, MotionPlane flow[2], MotionAssimWindow *window,
    GError **error)
{
  MotionGridWork *work = &window->work.grid;
  float least = window->params.iterations > 0
      ? EDGE_DETAIL / window->params.downscale
      : 1e-6f;

  for (int i = 0; i < 2; i++) {
    if (!halve (&step->vectors[MOTION_VECTOR_STATE][i], &flow[i], work, error))
      return false;
  }
  motion_grid_for_rows (
      work, flow, detail_row, &(Job){ step, flow, 1 / motion_square (least) });
  return true;
}

static bool
resize_step (MotionAssimStep *step, const MotionPlane *fine, GError **error)
{
  MotionAssimObservation *seen = &step->observation;
  int width = motion_level_side (fine->width, 1),
      height = motion_level_side (fine->height, 1);
  bool done = motion_planes_resize (
                  step->detail, 2, fine->width, fine->height, error) &&
      motion_plane_resize (
          &step->confidence, fine->width, fine->height, error) &&
      motion_plane_resize (
          &seen->reference, fine->width, fine->height, error) &&
      motion_plane_resize (&seen->second, fine->width, fine->height, error) &&
      motion_plane_resize (&seen->weight, fine->width, fine->height, error) &&
      motion_planes_resize (
          seen->fit, MOTION_FIT_TERMS, width, height, error) &&
      motion_planes_resize (
          step->smoothness, MOTION_TIE_OWN, width, height, error) &&
      motion_planes_resize (step->path, 2, width, height, error) &&
      motion_plane_resize (&step->trust, width, height, error) &&
      motion_planes_resize (
          step->precision, MOTION_TIES, width, height, error) &&
      motion_grid_work_reserve (&step->work, fine, 1, error);

  for (int i = 0; done && i < MOTION_VECTORS; i++)
    done = motion_planes_resize (step->vectors[i], 2, width, height, error);
  for (int i = 0; done && i < MOTION_ASSIM_LEVELS; i++) {
    done = motion_planes_resize (step->levels[i].inverse, MOTION_TENSOR_TERMS,
               motion_level_side (width, i), motion_level_side (height, i),
               error) &&
        motion_planes_resize (step->levels[i].vector, i > 0 ? 2 : 0,
            motion_level_side (width, i), motion_level_side (height, i), error);
  }
  return done;
}

static bool
resize_work (MotionAssimWindow *window, const MotionPlane *fine, GError **error)
{
  MotionAssimWork *work = &window->work;
  int width = motion_level_side (fine->width, 1),
      height = motion_level_side (fine->height, 1);

  return motion_grid_work_reserve (
             &work->grid, fine, window->params.threads, error) &&
      motion_planes_resize (work->sample, G_N_ELEMENTS (work->sample),
          fine->width, fine->height, error) &&
      motion_planes_resize (
          work->moments, G_N_ELEMENTS (work->moments), width, height, error) &&
      motion_plane_resize (&work->offset, width, height, error) &&
      motion_plane_resize (&work->precision, width, height, error) &&
      motion_planes_resize (window->background, 2, width, height, error);
}

static void
distrust_holes (MotionAssimStep *step, const MotionAssimStep *previous)
{
  for (int y = 0; y < step->trust.height; y++) {
    float *trust = motion_plane_row (&step->trust, y);

    for (int x = 0; x < step->trust.width; x++)
      trust[x] *= motion_lerp (HOLE_TRUST, 1,
          motion_min (
              step->has_holes ? motion_plane_row (&step->known, y)[x] : 1,
              previous->has_holes ? motion_plane_row (&previous->known, y)[x]
                                  : 1));
  }
}

/* Fixes M, which so is linear: it follows this step's own guess backwards,
 * since that knows which surface is in front. */
static void
link_to_previous (MotionAssimStep *step, const MotionAssimStep *previous,
    const MotionAssimilationParams *params)
{
  float reach = params->evolution == MOTION_EVOLUTION_TRANSPORT ? -0.5f : 0;

  for (int i = 0; i < 2; i++)
    motion_plane_add (&step->path[i], 0, &step->vectors[MOTION_VECTOR_STATE][i],
        reach / step->time_ratio);

  /* The model says nothing of what comes in from outside the frame. */
  for (int y = 0; y < step->trust.height; y++) {
    MotionWarpRow row = motion_warp_row (step->path, 1, y);

    step->work.image->warp (
        NULL, motion_plane_row (&step->trust, y), NULL, 0, &row, row.width);
  }
  step->borders_hole = step->has_holes || previous->has_holes;
  if (step->borders_hole)
    distrust_holes (step, previous);
}

bool
motion_step_start (MotionAssimStep *step, const MotionAssimStep *previous,
    const MotionAssimGuess *guess, MotionAssimWindow *window, GError **error)
{
  MotionAssimWork *work = &window->work;
  const MotionPair *pair = &guess->pair;

  /* Velocity wanders with the root of time, and a vector is velocity times dt.
   */
  step->deviation = motion_clamp (window->params.model_error * guess->dt *
          sqrt (guess->dt) / window->params.downscale,
      1e-4f, 10);
  step->follows = previous != NULL;
  step->time_ratio = guess->time_ratio;
  step->has_holes = pair->first_known || pair->second_known;
  if (!resize_step (step, pair->first, error) ||
      !resize_work (window, pair->first, error))
    return false;
  if (step->has_holes &&
      !(motion_holes_find (
            work, pair, guess->field, previous, guess->time_ratio, error) &&
          motion_holes_fill (
              work, guess, previous, window->params.evolution, error) &&
          halve (&step->known, &work->known, &work->grid, error)))
    return false;
  if (!set_flow (step, guess->field, window, error))
    return false;

  motion_planes_swap (
      &step->confidence, &guess->field[MOTION_FIELD_CONFIDENCE], 1);
  motion_step_weigh_pictures (step, pair, step->has_holes ? &work->known : NULL,
      window->params.downscale, work);
  if (previous)
    link_to_previous (step, previous, &window->params);
  return true;
}

/* The flow across a hole is the only observation there. */
bool
motion_step_bridge (MotionAssimStep *step,
    const MotionPlane bridge[MOTION_FIELD_PLANES], const MotionPair *pair,
    float share, MotionAssimWindow *window, GError **error)
{
  MotionAssimWork *work = &window->work;
  MotionAssimObservation *seen = &step->observation;
  MotionPlane *weight = &seen->bridge_weight;

  if (!motion_holes_find (work, pair, bridge, step, 1 / share, error))
    return false;
  motion_holes_bridge (work, step, bridge, share);
  if (!set_flow (step, work->flow, window, error) ||
      !halve (weight, &work->known, &work->grid, error) ||
      !motion_planes_resize (
          seen->bridge, 2, weight->width, weight->height, error))
    return false;

  for (int y = 0; y < weight->height; y++) {
    float *row = motion_plane_row (weight, y);

    for (int x = 0; x < weight->width; x++)
      row[x] = BRIDGE_WEIGHT * motion_max (1 - row[x], 0);
  }
  for (int i = 0; i < 2; i++)
    motion_plane_add (
        &seen->bridge[i], 0, &step->vectors[MOTION_VECTOR_STATE][i], 1);
  seen->has_bridge = true;
  motion_step_observe (step, &work->grid);
  return true;
}

void
motion_step_clear (MotionAssimStep *step)
{
  MotionAssimObservation *seen = &step->observation;

  motion_plane_clear (&seen->reference);
  motion_plane_clear (&seen->second);
  motion_plane_clear (&seen->weight);
  motion_planes_clear (seen->fit, MOTION_FIT_TERMS);
  motion_planes_clear (seen->bridge, 2);
  motion_plane_clear (&seen->bridge_weight);
  motion_planes_clear (step->detail, 2);
  motion_plane_clear (&step->confidence);
  for (int i = 0; i < MOTION_VECTORS; i++)
    motion_planes_clear (step->vectors[i], 2);
  motion_planes_clear (step->smoothness, MOTION_TIE_OWN);
  for (int i = 0; i < MOTION_ASSIM_LEVELS; i++) {
    motion_planes_clear (step->levels[i].inverse, MOTION_TENSOR_TERMS);
    motion_planes_clear (step->levels[i].vector, 2);
  }
  motion_plane_clear (&step->known);
  motion_planes_clear (step->path, 2);
  motion_plane_clear (&step->trust);
  motion_planes_clear (step->precision, MOTION_TIES);
  motion_grid_work_clear (&step->work);
}

void
motion_assim_work_clear (MotionAssimWork *work)
{
  motion_grid_work_clear (&work->grid);
  motion_planes_clear (work->flow, 2);
  motion_planes_clear (work->sample, G_N_ELEMENTS (work->sample));
  motion_plane_clear (&work->known);
  motion_planes_clear (work->path, 2);
  motion_plane_clear (&work->spare);
  motion_planes_clear (work->moments, G_N_ELEMENTS (work->moments));
  motion_plane_clear (&work->offset);
  motion_plane_clear (&work->precision);
}
