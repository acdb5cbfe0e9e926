/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/assimilation/holes.h"

#include "image/blur.h"
#include "image/resample.h"

/* Beside a hole the guess is poor too, so cells count as unknown until this
 * share of their surroundings is known, and as known from the next. */
#define MARGIN_CELLS 2.0f
#define LEAST_SHARE 0.6f
#define FULL_SHARE 0.93f

/* Confidence: the share that is left after a step without pictures, and after a
 * measurement across them. */
#define CARRIED_CONFIDENCE 0.25f
#define BRIDGED_CONFIDENCE 0.4f

/* A hole that lasts, such as a mask, would otherwise feed on its own flow for
 * ever. The rest comes from the guess, which follows the surroundings. */
#define LASTING_HOLE_SHARE 0.6f

static void
multiply (
    const MotionGridWork *work, MotionPlane *target, const MotionPlane *factor)
{
  for (int y = 0; y < target->height; y++)
    work->kernels->multiply (motion_plane_row (target, y),
        motion_plane_row (target, y), motion_plane_row (factor, y),
        target->width);
}

bool
motion_holes_find (MotionAssimWork *work, const MotionPair *pair,
    const MotionPlane flow[2], const MotionAssimStep *previous,
    float time_ratio, GError **error)
{
  MotionBlur margin = motion_blur_gaussian (MARGIN_CELLS, 0);
  MotionPlane *both = &work->spare;
  int threads = work->grid.threads;

  if (!motion_plane_resize (&work->known, flow->width, flow->height, error) ||
      !motion_plane_resize (both, flow->width, flow->height, error) ||
      !motion_planes_resize (work->flow, 2, flow->width, flow->height, error))
    return false;

  if (previous)
    motion_step_get_flow (previous, work->flow, 1, &work->grid);
  if (pair->second_known) {
    /* What goes into a hole may find a false match outside it, so the place
     * where it was heading must be known as well. */
    motion_plane_warp (both, NULL, pair->second_known, flow, 1, threads);
    motion_plane_warp (&work->known, NULL, pair->second_known,
        previous ? work->flow : flow, previous ? time_ratio : 0, threads);
    multiply (&work->grid, both, &work->known);
  } else {
    motion_plane_fill (both, 1);
  }
  if (pair->first_known)
    multiply (&work->grid, both, pair->first_known);

  motion_plane_blur (&work->known, both, &margin, 1, work->grid.rows.data);
  for (int y = 0; y < both->height; y++) {
    float *known = motion_plane_row (&work->known, y);

    for (int x = 0; x < both->width; x++)
      known[x] = motion_clamp (
          (known[x] - LEAST_SHARE) * (1 / (FULL_SHARE - LEAST_SHARE)), 0, 1);
  }
  return true;
}

/* target moves towards gain source, by share (1 - known). */
static void
fill (MotionPlane *target, const MotionPlane *source, float gain,
    const MotionPlane *known, float share)
{
  for (int y = 0; y < target->height; y++) {
    float *row = motion_plane_row (target, y);
    const float *from = motion_plane_row (source, y),
                *seen = motion_plane_row (known, y);

    for (int x = 0; x < target->width; x++)
      row[x] = motion_lerp (row[x], gain * from[x], share * (1 - seen[x]));
  }
}

static void
keep_some_confidence (MotionPlane *confidence)
{
  for (int y = 0; y < confidence->height; y++) {
    float *row = motion_plane_row (confidence, y);

    for (int x = 0; x < confidence->width; x++)
      row[x] = motion_max (row[x], MOTION_MIN_CONFIDENCE);
  }
}

bool
motion_holes_fill (MotionAssimWork *work, const MotionAssimGuess *guess,
    const MotionAssimStep *previous, MotionEvolution evolution, GError **error)
{
  MotionPlane *confidence = &guess->field[MOTION_FIELD_CONFIDENCE],
              *predicted = &work->spare;
  float reach = evolution == MOTION_EVOLUTION_TRANSPORT ? -1 : 0;
  int threads = work->grid.threads;

  if (!previous) {
    fill (confidence, confidence, 0, &work->known, 1);
    keep_some_confidence (confidence);
    return true;
  }
  if (!motion_planes_resize (
          work->path, 2, confidence->width, confidence->height, error))
    return false;

  /* What arrives at a cell left from where the flow there points back to. */
  for (int i = 0; i < 2; i++)
    motion_plane_warp (
        &work->path[i], NULL, &work->flow[i], work->flow, reach, threads);
  for (int i = 0; i < 2; i++) {
    motion_plane_warp (
        predicted, NULL, &work->flow[i], work->path, reach, threads);
    fill (&guess->field[i], predicted, guess->time_ratio, &work->known,
        guess->hole_lasts ? LASTING_HOLE_SHARE : 1);
  }
  motion_plane_warp (
      predicted, NULL, &previous->confidence, work->path, reach, threads);
  fill (confidence, predicted, CARRIED_CONFIDENCE, &work->known, 1);
  keep_some_confidence (confidence);
  return true;
}

/* known = 1 - known (1 - what the step knew): low where the bridge shows what
 * the step's own pictures lack. */
static float
gain_row (void *data, int y, const MotionGridRows *rows)
{
  MotionPlane *const *planes = data;
  float *known = motion_plane_row (planes[0], y), *before = rows->spare[0];

  motion_grid_enlarge_row (before, planes[1], y, rows);
  for (int x = 0; x < planes[0]->width; x++)
    known[x] = 1 - known[x] * (1 - before[x]);
  return 0;
}

void
motion_holes_bridge (MotionAssimWork *work, MotionAssimStep *step,
    const MotionPlane bridge[MOTION_FIELD_PLANES], float share)
{
  /* The flow so far has the last step's speed, and the bridge gives the mean
   * speed of this step and the next. At a steady acceleration, this step's is
   * in between. */
  float reach = 2 * share / (1 + share);

  motion_grid_for_rows (&work->grid, &work->known, gain_row,
      (MotionPlane *[]){ &work->known, &step->known });
  for (int i = 0; i < 2; i++)
    fill (&work->flow[i], &bridge[i], share, &work->known, reach);
  fill (&step->confidence, &bridge[MOTION_FIELD_CONFIDENCE], BRIDGED_CONFIDENCE,
      &work->known, reach);
  keep_some_confidence (&step->confidence);
}
