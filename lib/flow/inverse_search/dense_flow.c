/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/inverse_search/dense_flow.h"

#include "core/log.h"
#include "core/params.h"
#include "field/cut.h"
#include "flow/inverse_search/blend.h"
#include "flow/inverse_search/search.h"

#define MIN_LEVEL_SIDE 8
#define SWEEPS 6

enum {
  BEFORE,
  FIRST,
  SECOND,
  FRAMES
};

struct MotionDenseFlow {
  MotionFrame frames[FRAMES];
  /* Whether the solver's last pair was BEFORE and FIRST, and no cut. */
  bool follows;
  MotionDenseFlowParams last_params;
  MotionDenseSolver solver;
  MotionFieldPool *pool;
};

MotionDenseFlowParams
motion_dense_flow_params_default (void)
{
  return (MotionDenseFlowParams){ .downscale = 2,
    .window_size = 8,
    .patch_step = 6,
    .refinement = 1,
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

/* All of it is relative to the pictures, so that contrast does not matter. */
static MotionRefineWeights
refine_weights (const MotionPair *pair, float smoothness)
{
  float noise = motion_square (pair->noise),
        contrast = motion_square (pair->contrast);

  return (MotionRefineWeights){
    /* The gradient leads, since a change of light leaves it alone. */
    .brightness = 0.07f,
    .gradient = 1,
    .brightness_floor = 2 * noise + 0.01f * contrast,
    .gradient_floor = 2 * noise + 0.01f * contrast,
    /* Both penalties are linear from a few hundredths of a pixel. */
    .data_softness = motion_square (0.025f),
    .smoothness = 1.4f * smoothness,
    .smoothness_softness = motion_square (0.01f),
    /* Across a step of the usual size or more, a tie falls towards a fifth. */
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

/* Sets the pictures' `before`, if the level above says that it can help. */
static void
look_back (const MotionDenseSolver *solver, const MotionFrame *before,
    int level, MotionPatchPictures *pictures)
{
  MotionVec2 change;

  if (motion_grid_acceleration (
          &solver->grids[level + 1], &solver->last_grids[level + 1], &change)) {
    pictures->before = &before->pyramid.levels[level];
    pictures->acceleration = (MotionVec2){ 2 * change.x, 2 * change.y };
  }
}

static bool
solve_level (MotionDenseSolver *solver, const MotionPatchSearch *search,
    MotionPlane *field, const MotionDenseFlowParams *params, GError **error)
{
  MotionPair pair = search->pictures->pair;
  MotionRefineWeights weights = refine_weights (&pair, params->smoothness);
  int size = MAX (params->window_size / MOTION_LANES, 1) * MOTION_LANES;

  if (!motion_grid_resize (
          search->grids, pair.first, size, params->patch_step, error) ||
      !motion_planes_resize (field, MOTION_FIELD_PLANES, pair.first->width,
          pair.first->height, error))
    return false;

  /* Where no patch matched, as at an occlusion, smoothness alone decides. */
  pair.first_known = &field[MOTION_FIELD_CONFIDENCE];
  return motion_patches_search (
             search, &solver->patch_scratch, params->threads, error) &&
      motion_patches_blend (search->grids, search->pictures, field,
          &solver->scratch, params->threads, error) &&
      motion_refine (&solver->refiner, &pair, &weights, params->refinement,
          SWEEPS, field, params->threads, error);
}

/* `before` is NULL, or made the solver's last pair with `first`, with grids of
 * the same shapes. */
static bool
solve (MotionDenseSolver *solver, const MotionFrame *before,
    const MotionFrame *first, const MotionFrame *second, int finest,
    const MotionDenseFlowParams *params, GError **error)
{
  int top = motion_dense_top_level (first, params->levels, finest);

  for (int level = top; level >= finest; level--) {
    MotionPatchPictures pictures = { motion_frame_pair (first, second, level) };
    MotionPatchSearch search = { &pictures, &solver->grids[level], top - level,
      level < top ? solver->levels[level + 1] : NULL,
      level > finest ? &first->pyramid.levels[level - 1] : NULL };

    if (before) {
      MotionPatchGrid spare = solver->last_grids[level];

      solver->last_grids[level] = solver->grids[level];
      solver->grids[level] = spare;
      search.last = &solver->last_grids[level];
      if (level < top)
        look_back (solver, before, level, &pictures);
    }
    if (!solve_level (solver, &search, solver->levels[level], params, error))
      return false;
  }
  return true;
}

bool
motion_dense_solve (MotionDenseSolver *solver, const MotionFrame *first,
    const MotionFrame *second, int finest, const MotionDenseFlowParams *params,
    GError **error)
{
  return solve (solver, NULL, first, second, finest, params, error);
}

void
motion_dense_solver_clear (MotionDenseSolver *solver)
{
  for (int level = 0; level < MOTION_MAX_LEVELS; level++) {
    motion_planes_clear (solver->levels[level], MOTION_FIELD_PLANES);
    motion_grid_clear (&solver->grids[level]);
    motion_grid_clear (&solver->last_grids[level]);
  }
  motion_refiner_clear (&solver->refiner);
  motion_scratch_clear (&solver->scratch);
  motion_scratch_clear (&solver->patch_scratch);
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

  for (int i = 0; i < FRAMES; i++)
    motion_frame_clear (&flow->frames[i]);
}

static bool
have_same_grids (const MotionDenseFlowParams *a, const MotionDenseFlowParams *b)
{
  return a->downscale == b->downscale && a->levels == b->levels &&
      a->window_size == b->window_size && a->patch_step == b->patch_step;
}

static int
count_found (
    const MotionDenseSolver *solver, int finest, int top, MotionFound found)
{
  int count = 0;

  for (int level = finest; level <= top; level++)
    count += motion_grid_count (&solver->grids[level], found);
  return count;
}

static void
log_search (const MotionDenseSolver *solver, int finest, int top)
{
  MOTION_LOG (
      "on levels %d to %d, %d patches followed their guess or a neighbour, "
      "%d overruled levels too coarse for their texture, %d were found by a "
      "wide scan, and %d matched only the picture before",
      finest, top, count_found (solver, finest, top, MOTION_FOUND_NEARBY),
      count_found (solver, finest, top, MOTION_FOUND_OVERRULING),
      count_found (solver, finest, top, MOTION_FOUND_BY_SCAN),
      count_found (solver, finest, top, MOTION_FOUND_BEFORE));
}

bool
motion_dense_flow_process (MotionDenseFlow *flow, const MotionImage *image,
    const MotionDenseFlowParams *params, MotionField **field, GError **error)
{
  g_return_val_if_fail (flow != NULL && image != NULL && field != NULL, false);

  MotionDenseFlowParams settings =
      params ? *params : motion_dense_flow_params_default ();
  MotionFrame *before = &flow->frames[BEFORE], *first = &flow->frames[FIRST],
              *second = &flow->frames[SECOND], spare = *before;
  bool follows =
      flow->follows && have_same_grids (&settings, &flow->last_params);
  int finest;

  *field = NULL;
  if (!check_params (&settings, error) ||
      !motion_downscale_level (settings.downscale, &finest, error))
    return false;

  *before = *first;
  *first = *second;
  *second = spare;
  flow->follows = false;
  flow->last_params = settings;
  if (!motion_frame_load (second, image, finest, settings.threads, error))
    return false;
  if (!motion_frames_match (first, second))
    return true;

  if (!motion_frame_extend (first, finest, settings.threads, error) ||
      !solve (&flow->solver, follows ? before : NULL, first, second, finest,
          &settings, error))
    return false;
  log_search (&flow->solver, finest,
      motion_dense_top_level (first, settings.levels, finest));

  MotionFieldLayout layout =
      motion_field_layout (image->width, image->height, settings.downscale);
  *field = motion_field_pool_adopt (flow->pool, &layout,
      flow->solver.levels[finest], settings.threads, error);
  if (*field)
    flow->follows = !motion_field_blank_if_cut (*field, first, second);
  return *field != NULL;
}
