/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/inverse_search/dense_flow.h"

#include "field/cut.h"

#include "core/params.h"
#include "flow/inverse_search/kernels.h"
#include "image/resample.h"

#define MIN_LEVEL_SIDE 8
#define SWEEPS 8

struct MotionDenseFlow {
  MotionFrame frames[2]; /* The earlier, then the later. */
  MotionDenseSolver solver;
  MotionFieldPool *pool;
};

MotionDenseFlowParams
motion_dense_flow_params_default (void)
{
  return (MotionDenseFlowParams){ .downscale = 2,
    .window_size = 8,
    .patch_step = 4,
    .refinement = 2,
    .smoothness = 1 };
}

static bool
check_params (const MotionDenseFlowParams *params, GError **error)
{
  return MOTION_CHECK_PARAM (params, levels, 0, MOTION_MAX_LEVELS, error) &&
      MOTION_CHECK_PARAM (
          params, window_size, 1, MOTION_MAX_PATCH + MOTION_LANES - 1, error) &&
      MOTION_CHECK_PARAM (
          params, patch_step, 1, MOTION_DENSE_FLOW_MAX_PATCH_STEP, error) &&
      MOTION_CHECK_PARAM (
          params, refinement, 0, MOTION_DENSE_FLOW_MAX_REFINEMENT, error) &&
      MOTION_CHECK_PARAM (params, smoothness, MOTION_MIN_SMOOTHNESS,
          MOTION_MAX_SMOOTHNESS, error);
}

static MotionRefineWeights
refine_weights (const MotionPair *pair, float smoothness)
{
  float noise = motion_square (pair->noise),
        contrast = motion_square (pair->contrast);

  return (MotionRefineWeights){
    .brightness = 0.15f,
    .gradient = 1,
    .brightness_floor = 2 * noise + 0.01f * contrast,
    .gradient_floor = 2 * noise + 0.01f * contrast,
    .data_softness = motion_square (0.025f),
    .smoothness = 1.4f * smoothness,
    .smoothness_softness = motion_square (0.01f),
    .edge_scale = 2.4f / (contrast + 4 * noise),
    .edge_floor = 0.2f,
    .damping = 0.01f,
  };
}

int
motion_dense_top_level (const MotionFrame *frame, int levels, int finest)
{
  int depth = levels > 0
      ? levels
      : motion_pyramid_depth (frame->width, frame->height, MIN_LEVEL_SIDE);

  return MAX (depth - 1, finest);
}

bool
motion_dense_start_level (MotionDenseSolver *solver, const MotionPair *pair,
    int level, bool is_top, int threads, GError **error)
{
  MotionPlane *field = solver->levels[level];

  if (!motion_planes_resize (field, MOTION_FIELD_PLANES, pair->first->width,
          pair->first->height, error))
    return false;
  if (!is_top)
    return motion_planes_resample (field, solver->levels[level + 1], 2, 0.5f, 2,
               &solver->scratch, threads, error) &&
        motion_planes_resample (&field[MOTION_FIELD_CONFIDENCE],
            &solver->levels[level + 1][MOTION_FIELD_CONFIDENCE], 1, 0.5f, 1,
            &solver->scratch, threads, error);

  for (int i = 0; i < MOTION_FIELD_PLANES; i++)
    motion_plane_fill (&field[i], 0);
  return true;
}

bool
motion_dense_solve (MotionDenseSolver *solver, const MotionFrame *first,
    const MotionFrame *second, int finest, const MotionDenseFlowParams *params,
    GError **error)
{
  int top = motion_dense_top_level (first, params->levels, finest),
      threads = params->threads;

  for (int level = top; level >= finest; level--) {
    MotionPair pair = motion_frame_pair (first, second, level);
    MotionPatchGrid grid = { MAX (params->window_size / MOTION_LANES, 1) *
          MOTION_LANES,
      params->patch_step, level > finest ? 2 : 1, level, top };
    MotionRefineWeights weights = refine_weights (&pair, params->smoothness);
    MotionPlane *field = solver->levels[level];

    if (!motion_dense_start_level (
            solver, &pair, level, level == top, threads, error) ||
        !motion_patches_search (
            &solver->patches, &pair, grid, field, threads, error))
      return false;

    /* Where no patch matched, as at an occlusion, smoothness alone decides. */
    pair.first_known = &field[MOTION_FIELD_CONFIDENCE];
    if (!motion_refine (&solver->refiner, &pair, &weights, params->refinement,
            SWEEPS, field, threads, error))
      return false;
  }
  return true;
}

void
motion_dense_solver_clear (MotionDenseSolver *solver)
{
  for (int level = 0; level < MOTION_MAX_LEVELS; level++)
    motion_planes_clear (solver->levels[level], MOTION_FIELD_PLANES);
  motion_patches_clear (&solver->patches);
  motion_refiner_clear (&solver->refiner);
  motion_scratch_clear (&solver->scratch);
}

MotionDenseFlow *
motion_dense_flow_new (void)
{
  MotionDenseFlow *flow = g_new0 (MotionDenseFlow, 1);

  flow->pool = motion_field_pool_new ();
  return flow;
}

void
motion_dense_flow_free (MotionDenseFlow *flow)
{
  if (!flow)
    return;

  motion_dense_flow_reset (flow);
  motion_dense_solver_clear (&flow->solver);
  motion_field_pool_unref (flow->pool);
  g_free (flow);
}

void
motion_dense_flow_reset (MotionDenseFlow *flow)
{
  g_return_if_fail (flow != NULL);

  motion_frame_clear (&flow->frames[0]);
  motion_frame_clear (&flow->frames[1]);
}

bool
motion_dense_flow_process (MotionDenseFlow *flow, const MotionImage *image,
    const MotionDenseFlowParams *params, MotionField **field, GError **error)
{
  g_return_val_if_fail (flow != NULL && image != NULL && field != NULL, false);

  MotionDenseFlowParams settings =
      params ? *params : motion_dense_flow_params_default ();
  MotionFrame *first = &flow->frames[0], *second = &flow->frames[1],
              spare = *first;
  int finest;

  *field = NULL;
  if (!check_params (&settings, error) ||
      !motion_downscale_level (settings.downscale, &finest, error))
    return false;

  *first = *second;
  *second = spare;
  if (!motion_frame_load (second, image, finest, settings.threads, error))
    return false;
  if (!motion_frames_match (first, second))
    return true;

  if (!motion_frame_extend (first, finest, settings.threads, error) ||
      !motion_dense_solve (
          &flow->solver, first, second, finest, &settings, error))
    return false;

  MotionFieldLayout layout =
      motion_field_layout (image->width, image->height, settings.downscale);
  *field =
      motion_field_pool_copy (flow->pool, &layout, flow->solver.levels[finest],
          (MotionVec2){ settings.downscale, settings.downscale }, error);
  if (*field)
    motion_field_blank_if_cut (*field, first, second);
  return *field != NULL;
}
