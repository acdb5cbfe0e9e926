/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/assimilation/horn_schunck.h"

#include "image/blur.h"
#include "image/resample.h"

#define PASSES 4
#define SWEEPS 12

/* The refinement's penalties are quadratic well inside their softness. */
static MotionRefineWeights
quadratic_weights (const MotionPair *pair)
{
  const float wide = 1e3f;
  float scale =
            motion_square (pair->contrast) + 8 * motion_square (pair->noise),
        floor = scale * wide * wide;

  return (MotionRefineWeights){ .brightness = floor / scale,
    .brightness_floor = floor,
    .gradient_floor = 1,
    .data_softness = 1,
    .smoothness = wide,
    .smoothness_softness = wide * wide,
    .damping = 0.001f };
}

/* A level's first guess: rest, or the flow of the level above. */
static bool
start_level (MotionDenseSolver *solver, const MotionPair *pair, int level,
    bool is_top, int threads, GError **error)
{
  MotionPlane *field = solver->levels[level];

  if (!motion_planes_resize (field, MOTION_FIELD_PLANES, pair->first->width,
          pair->first->height, error))
    return false;
  if (!is_top)
    return motion_planes_resample (field, solver->levels[level + 1], 2, 0.5f, 2,
        &solver->scratch, threads, error);

  for (int i = 0; i < MOTION_FIELD_PLANES; i++)
    motion_plane_fill (&field[i], 0);
  return true;
}

/* Without a robust penalty, ripples in the field grow from one warp to the
 * next. */
static bool
calm (MotionDenseSolver *solver, MotionPlane flow[2], GError **error)
{
  MotionBlur blur = motion_blur_gaussian (2.0f, 0);

  if (!motion_scratch_reserve (
          &solver->scratch, 1, motion_blur_scratch_size (flow->width), error))
    return false;
  for (int i = 0; i < 2; i++) {
    motion_plane_blur (
        &solver->refiner.spare[i], &flow[i], &blur, 1, solver->scratch.data);
    motion_plane_extend (&solver->refiner.spare[i]);
  }
  motion_planes_swap (flow, solver->refiner.spare, 2);
  return true;
}

/* From the residual, in pixels, that is left after warping. What was filled
 * in for missing pixels may match well, but says nothing. */
static void
rate_vectors (
    MotionPlane field[MOTION_FIELD_PLANES], const MotionPair *pair, int threads)
{
  float scale =
      1 / (motion_square (pair->contrast) + 4 * motion_square (pair->noise));

  motion_plane_warp (
      &field[MOTION_FIELD_CONFIDENCE], NULL, pair->second, field, 1, threads);
  for (int y = 0; y < field->height; y++) {
    float *row = motion_plane_row (&field[MOTION_FIELD_CONFIDENCE], y);
    const float *first = motion_plane_row (pair->first, y),
                *u = motion_plane_row (&field[MOTION_FIELD_U], y),
                *v = motion_plane_row (&field[MOTION_FIELD_V], y);

    for (int x = 0; x < field->width; x++) {
      float known = motion_known_at (pair->first_known, x, y) *
          motion_known_at (pair->second_known, x + u[x], y + v[x]);

      row[x] =
          motion_max (known / (1 + scale * motion_square (row[x] - first[x])),
              MOTION_MIN_CONFIDENCE);
    }
  }
}

bool
motion_horn_schunck (MotionDenseSolver *solver, const MotionFrame *first,
    const MotionFrame *second, int finest, int threads, GError **error)
{
  int top = motion_dense_top_level (first, 0, finest);

  for (int level = top; level >= finest; level--) {
    MotionPair pair = motion_frame_pair (first, second, level);
    MotionRefineWeights weights = quadratic_weights (&pair);

    if (!start_level (solver, &pair, level, level == top, threads, error))
      return false;
    for (int pass = 0; pass < PASSES; pass++) {
      if (!motion_refine (&solver->refiner, &pair, &weights, 1, SWEEPS,
              solver->levels[level], threads, error) ||
          !calm (solver, solver->levels[level], error))
        return false;
    }
    if (level == finest)
      rate_vectors (solver->levels[level], &pair, threads);
  }
  return true;
}
