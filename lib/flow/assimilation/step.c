/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/assimilation/step.h"

#include "image/resample.h"

#define SOFTENING_CELLS 1.0f
#define OFFSET_CELLS 6.0f /* The scale of changes of brightness. */
#define KNOWN_MARGIN_CELLS 2.0f /* Beside a hole, the guess is poor too. */
#define CARRIED_CONFIDENCE \
  0.25f /* What is left after a step without pictures. */

/* Across a hole the flow may change by far more than the model allows, and must
 * not drag the steps that were seen along with it. */
#define HOLE_LOOSENESS 10.0f
#define BRIDGED_CONFIDENCE 0.4f
#define PICTURE_WEIGHT 0.1f /* Neighbouring residuals are not independent. */

/* Guesses that differ from step to step by much more than this many pixels
 * differ for real: an occlusion, or an object that speeds up. */
#define REAL_CHANGE 0.4f

/* The observer's `fit` planes are free until the step is observed. */
enum {
  KNOWN,
  SPARE,
  PREDICTED
};

/* Runs `statement` with `i` as the offset of each pixel of planes like `shape`.
 */
#define FOR_EACH_PIXEL(shape, statement)                                      \
  for (ptrdiff_t start = 0; start < (shape)->height * (shape)->stride;        \
       start += (shape)->stride) {                                            \
    for (ptrdiff_t i = start, stop = start + (shape)->width; i < stop; i++) { \
      statement;                                                              \
    }                                                                         \
  }

static void
find_known (MotionPlane *work, const MotionPlane flow[2],
    const MotionPair *pair, void *scratch)
{
  MotionBlur margin = motion_blur_gaussian (KNOWN_MARGIN_CELLS, 0);
  float *known = work[KNOWN].data, *both = work[SPARE].data;

  motion_plane_fill (&work[KNOWN], 1);
  if (!pair->first_known && !pair->second_known)
    return;

  motion_plane_warp (&work[SPARE], NULL,
      pair->second_known ? pair->second_known : &work[KNOWN], flow, 1, 1);
  if (pair->first_known)
    FOR_EACH_PIXEL (work, both[i] *= pair->first_known->data[i]);
  motion_plane_blur (&work[KNOWN], &work[SPARE], &margin, 1, scratch);
  FOR_EACH_PIXEL (work, known[i] = motion_clamp (3 * known[i] - 1.8f, 0, 1));
  motion_plane_extend (&work[KNOWN]);
}

/* The previous flow and confidence, a step later. */
static void
predict (MotionPlane *predicted, const MotionAssimStep *step,
    const MotionAssimStep *previous, const MotionPlane flow[2],
    MotionPlane path[2])
{
  const MotionPlane *sources[] = { &flow[0], &flow[1],
    &previous->guess[MOTION_FIELD_CONFIDENCE] };
  float reach = step->evolution == MOTION_EVOLUTION_TRANSPORT ? -1 : 0;

  /* What arrives at a cell left from where the flow there points back to. */
  for (int i = 0; i < 2; i++)
    motion_plane_warp (&path[i], NULL, &flow[i], flow, reach, 1);
  for (int i = 0; i < MOTION_FIELD_PLANES; i++)
    motion_plane_warp (&predicted[i], NULL, sources[i], path, reach, 1);
}

static void
fill_holes (MotionAssimStep *step, const MotionPlane *known,
    const MotionPlane *predicted)
{
  float *confidence = step->guess[MOTION_FIELD_CONFIDENCE].data;

  for (int k = 0; predicted && k < 2; k++) {
    float *guess = step->guess[k].data;
    FOR_EACH_PIXEL (known,
        guess[i] =
            motion_lerp (guess[i], step->time_ratio * predicted[k].data[i],
                step->carried_share * (1 - known->data[i])));
  }
  FOR_EACH_PIXEL (known, {
    float carried = predicted
        ? CARRIED_CONFIDENCE * predicted[MOTION_FIELD_CONFIDENCE].data[i]
        : 0;
    confidence[i] =
        motion_max (motion_lerp (carried, confidence[i], known->data[i]),
            MOTION_MIN_CONFIDENCE);
  });
}

/* The guess differs from the evolved previous flow. The large, sharp part of
 * that is taken as real. The rest is the model error that the control starts
 * with, and which the minimisation removes unless the pictures call for it.
 * After a hole, all of it is, so that it gets spread over the missing steps. */
static void
start_model_error (MotionAssimStep *step, const MotionAssimStep *previous,
    int downscale, void *scratch)
{
  MotionControl *control = &step->model_error;
  float *u = control->state[0].data, *v = control->state[1].data,
        scale = motion_square (
            downscale / (REAL_CHANGE + step->noise / step->contrast));

  for (int k = 0; k < 2; k++) {
    motion_plane_fill (&control->adjoint[k], 0);
    motion_step_evolve (step, &control->adjoint[k],
        &previous->model_error.adjoint[k], &step->increment[0], scratch);
    motion_plane_add (&control->state[k], 1, &control->adjoint[k], -1);
  }
  FOR_EACH_PIXEL (control->state, {
    float share =
        1 / (1 + scale * previous->known.data[i] * (u[i] * u[i] + v[i] * v[i]));
    share *= control->is_uneven ? share / control->looseness.data[i] : share;
    /* In a lasting hole, following the surroundings is the model, not its
     * error. */
    share *= step->carried_share < 1 ? step->known.data[i] : 1;
    u[i] *= share;
    v[i] *= share;
  });
  for (int k = 0; k < 2; k++)
    motion_plane_blur (&control->vectors[MOTION_CONTROL_VALUE][k],
        &control->state[k], &control->blur, 1 / control->gain, scratch);
}

static void
weigh_pictures (MotionAssimStep *step, MotionPlane *work, void *scratch)
{
  MotionBlur blur = motion_blur_gaussian (OFFSET_CELLS, 0);
  float *weight = step->weight.data, *residual = work[SPARE].data,
        *offset = step->offset.data;

  motion_plane_warp (
      &work[SPARE], &step->weight, &step->second, step->guess, 1, 1);
  FOR_EACH_PIXEL (work, {
    weight[i] *= PICTURE_WEIGHT * work[KNOWN].data[i] *
        step->guess[MOTION_FIELD_CONFIDENCE].data[i];
    residual[i] = weight[i] * (residual[i] - step->first.data[i]);
  });
  motion_plane_blur (&step->offset, &work[SPARE], &blur, 1, scratch);
  motion_plane_blur (&work[SPARE], &step->weight, &blur, 1, scratch);
  FOR_EACH_PIXEL (work, offset[i] /= residual[i] + 1e-6f);
}

/* On sharp detail, interpolation favours half-pixel positions, and central
 * differences are not its slope. */
static void
soften (MotionPlane *target, const MotionPlane *picture, void *scratch)
{
  MotionBlur blur = motion_blur_gaussian (SOFTENING_CELLS, 0);

  motion_plane_blur (target, picture, &blur, 1, scratch);
  motion_plane_extend (target);
}

static bool
resize_step (MotionAssimStep *step, const MotionPlane *shape,
    MotionObserver *observer, GError **error)
{
  int width = shape->width, height = shape->height,
      half_width = motion_level_side (width, 1),
      half_height = motion_level_side (height, 1);

  return motion_plane_resize (&step->first, width, height, error) &&
      motion_plane_resize (&step->second, width, height, error) &&
      motion_plane_resize (&step->offset, width, height, error) &&
      motion_plane_resize (&step->weight, width, height, error) &&
      motion_planes_resize (
          step->increment, 2, half_width, half_height, error) &&
      motion_planes_resize (
          observer->fit, MOTION_FIT_TERMS, width, height, error) &&
      motion_planes_resize (observer->spare, 2, width, height, error) &&
      motion_scratch_reserve (
          &observer->scratch, 1, motion_blur_scratch_size (width), error);
}

static bool
halve_planes (MotionPlane *targets, MotionPlane *sources, int count,
    MotionObserver *observer, int threads, GError **error)
{
  for (int i = 0; i < count; i++) {
    motion_plane_extend (&sources[i]);
    if (!motion_plane_halve (
            &targets[i], &sources[i], &observer->scratch, threads, error))
      return false;
  }
  return true;
}

static bool
link_to_previous (MotionAssimStep *step, MotionAssimStep *previous,
    const MotionAssimilationParams *params, MotionObserver *observer,
    GError **error)
{
  if (!halve_planes (step->model_error.state, step->guess, 2, observer,
          params->threads, error) ||
      !halve_planes (previous->model_error.adjoint, observer->flow, 2, observer,
          params->threads, error) ||
      !motion_planes_resize (
          step->path, 2, step->known.width, step->known.height, error))
    return false;

  /* Backwards along this step's own flow, which knows which surface is in
   * front. */
  for (int i = 0; i < 2; i++)
    motion_plane_add (&step->path[i], 0, &step->model_error.state[i],
        -0.5f / step->time_ratio);
  if (step->has_holes || previous->has_holes) {
    MotionPlane *looseness = &step->model_error.looseness;

    if (!motion_plane_resize (
            looseness, step->known.width, step->known.height, error))
      return false;
    FOR_EACH_PIXEL (looseness,
        looseness->data[i] = motion_lerp (HOLE_LOOSENESS, 1,
            motion_min (step->known.data[i], previous->known.data[i])));
    step->model_error.is_uneven = true;
  }
  start_model_error (step, previous, params->downscale, observer->scratch.data);
  return true;
}

bool
motion_step_start (MotionAssimStep *step, MotionAssimStep *previous,
    const MotionPair *pair, double dt, const MotionAssimilationParams *params,
    MotionObserver *observer, GError **error)
{
  /* Velocity wanders with the root of time, and a vector is velocity times dt.
   */
  float deviation = motion_clamp (
      params->model_error * dt * sqrt (dt) / params->downscale, 1e-4f, 10);
  MotionPlane *work = observer->fit;

  if (!resize_step (step, pair->first, observer, error) ||
      !motion_control_start (&step->model_error, step->increment, deviation,
          params->model_width / (2 * params->downscale), error) ||
      (previous &&
          !motion_step_get_flow (previous, observer, params->threads, error)))
    return false;

  soften (&step->first, pair->first, observer->scratch.data);
  soften (&step->second, pair->second, observer->scratch.data);
  step->noise = pair->noise;
  step->contrast = pair->contrast;
  step->is_linear = params->observation == MOTION_OBSERVATION_LINEAR;
  step->evolution = params->evolution;
  step->has_holes = pair->first_known || pair->second_known;

  find_known (work, step->guess, pair, observer->scratch.data);
  if (step->has_holes) {
    if (previous)
      predict (
          &work[PREDICTED], step, previous, observer->flow, observer->spare);
    fill_holes (step, &work[KNOWN], previous ? &work[PREDICTED] : NULL);
  }
  weigh_pictures (step, work, observer->scratch.data);

  if (!halve_planes (
          &step->known, &work[KNOWN], 1, observer, params->threads, error) ||
      (previous && !link_to_previous (step, previous, params, observer, error)))
    return false;
  motion_plane_fill (&step->increment[0], 0);
  motion_plane_fill (&step->increment[1], 0);
  return motion_step_observe (step, observer, params->threads, error);
}

bool
motion_step_bridge (MotionAssimStep *step,
    const MotionPlane bridge[MOTION_FIELD_PLANES], const MotionPair *pair,
    float share, MotionObserver *observer, int threads, GError **error)
{
  /* The guess so far is the last step's speed, and the bridge gives the mean
   * speed of this step and the next. At a steady acceleration, this step's is
   * in between. */
  const float gains[] = { share, share, BRIDGED_CONFIDENCE },
              reach = 2 * share / (1 + share);
  MotionPlane *work = observer->fit;
  float *gained = work[KNOWN].data, *known = work[SPARE].data;

  find_known (work, bridge, pair, observer->scratch.data);
  if (!motion_planes_resample (&work[SPARE], &step->known, 1, 0.5f, 1,
          &observer->scratch, threads, error))
    return false;
  FOR_EACH_PIXEL (work, gained[i] *= 1 - known[i]);

  for (int k = 0; k < MOTION_FIELD_PLANES; k++) {
    float *guess = step->guess[k].data;
    FOR_EACH_PIXEL (work,
        guess[i] = motion_lerp (
            guess[i], gains[k] * bridge[k].data[i], reach * gained[i]));
  }
  FOR_EACH_PIXEL (work, known[i] += BRIDGED_CONFIDENCE * gained[i]);
  return halve_planes (
             &step->known, &work[SPARE], 1, observer, threads, error) &&
      motion_step_observe (step, observer, threads, error);
}

void
motion_step_clear (MotionAssimStep *step)
{
  motion_planes_clear (step->guess, MOTION_FIELD_PLANES);
  motion_plane_clear (&step->first);
  motion_plane_clear (&step->second);
  motion_plane_clear (&step->offset);
  motion_plane_clear (&step->weight);
  motion_plane_clear (&step->known);
  motion_planes_clear (step->increment, 2);
  motion_planes_clear (step->fit, MOTION_FIT_TERMS);
  motion_planes_clear (step->path, 2);
  motion_control_clear (&step->model_error);
}
