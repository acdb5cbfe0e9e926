/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/horn_schunck.h"

#include "image/resample.h"

#define PASSES 4
#define SWEEPS 12

/* The refinement's penalties are quadratic well inside their softness. */
static MotionRefineWeights
quadratic_weights (const MotionPair *pair)
{
  const float wide = 1e3f;
  float scale = 3 * motion_square (pair->contrast) +
      10 * motion_square (pair->noise),
        floor = scale * wide * wide;

  return (MotionRefineWeights){ .brightness = floor / scale,
    .brightness_floor = floor,
    .gradient_floor = 1,
    .data_softness = 1,
    .smoothness = wide,
    .smoothness_softness = wide * wide,
    .damping = 0.001f };
}

/* From the residual, in pixels, that is left after warping. */
static void
rate_vectors (MotionPlane field[MOTION_FIELD_PLANES], const MotionPair *pair)
{
  float scale =
      1 / (motion_square (pair->contrast) + 4 * motion_square (pair->noise));

  for (int y = 0; y < field->height; y++) {
    MotionWarpRow warp = motion_warp_row (field, 1, y);
    float *row = motion_plane_row (&field[MOTION_FIELD_CONFIDENCE], y);
    const float *first = motion_plane_row (pair->first, y),
                *second = pair->second->data;

    motion_image_kernels (motion_cpu ())
        ->warp (&row, NULL, &second, 1, &warp, field->width);
    for (int x = 0; x < field->width; x++)
      row[x] = motion_max (1 / (1 + scale * motion_square (row[x] - first[x])),
          MOTION_MIN_CONFIDENCE);
  }
}

bool
motion_horn_schunck (MotionDenseSolver *solver, const MotionFrame *first,
    const MotionFrame *second, int finest, int threads, GError **error)
{
  int top = motion_dense_top_level (first, 0, finest);
  MotionPair pair = { 0 };

  for (int level = top; level >= finest; level--) {
    pair = motion_frame_pair (first, second, level);

    MotionRefineWeights weights = quadratic_weights (&pair);
    if (!motion_dense_start_level (
            solver, &pair, level, level == top, threads, error) ||
        !motion_refine (&solver->refiner, &pair, &weights, PASSES, SWEEPS,
            solver->levels[level], threads, error))
      return false;
  }
  rate_vectors (solver->levels[finest], &pair);
  return true;
}
