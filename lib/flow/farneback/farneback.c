/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <motion/farneback.h>

#include "core/log.h"
#include "core/params.h"
#include "field/cut.h"
#include "field/field.h"
#include "flow/farneback/overrule.h"
#include "image/resample.h"

#define MIN_LEVEL_SIDE 8

/* Neighbouring pixels' polynomials are fitted to nearly the same pixels. So a
 * large window on a large level has cells of 2x2 pixels, which is about three
 * times as fast for a few percent more error. */
#define CELLS_MIN_RADIUS 4
#define CELLS_MIN_HEIGHT 128

/* Levels this much coarser than the finest have few enough blocks to search. */
#define COARSE_SCALE 4

/* The finest levels are most of the work, and start from the best guesses. They
 * get half of the iterations. */
#define HALVED_LEVELS 2

/* The noise that a level is taken to have halves with its size, but white noise
 * falls faster. So what a level's residuals show counts this many times. */
#define NOISE_BOUND_MARGIN 2

struct MotionFarneback {
  MotionFrame frames[2];
  int latest;
  MotionPlane between[2]; /* Their pictures, at a size that no pyramid has. */

  /* Each stage reads the first and writes the second; then they are swapped. */
  MotionPlane flows[2][MOTION_FIELD_PLANES];
  MotionBlockGrid grids[MOTION_FARNEBACK_MAX_LEVELS];
  MotionBlockGrid previous; /* The finest of the last pair. */
  bool has_previous;

  MotionScratch scratch;
  MotionFieldPool *pool;
};

/* One pair of frames, on its way from coarse to fine. */
typedef struct {
  const MotionFrame *frames[2];
  const MotionFarnebackParams *params;
  int top;
  MotionFarnebackLevel level; /* The latest. */
  float noise; /* At full size, in grey levels. */
} Descent;

MotionFarnebackParams
motion_farneback_params_default (void)
{
  return (MotionFarnebackParams){ .downscale = 1,
    .pyramid_scale = 0.5f,
    .window_size = 11,
    .iterations = 2,
    .poly_n = 5,
    .poly_sigma = 1.0f,
    .gaussian = 0 };
}

static bool
check_params (const MotionFarnebackParams *params, GError **error)
{
  return MOTION_CHECK_PARAM (
             params, levels, 0, MOTION_FARNEBACK_MAX_LEVELS, error) &&
      MOTION_CHECK_PARAM (params, pyramid_scale,
          MOTION_FARNEBACK_MIN_PYRAMID_SCALE,
          MOTION_FARNEBACK_MAX_PYRAMID_SCALE, error) &&
      MOTION_CHECK_PARAM (params, window_size, MOTION_FARNEBACK_MIN_WINDOW,
          MOTION_FARNEBACK_MAX_WINDOW, error) &&
      MOTION_CHECK_PARAM (
          params, iterations, 1, MOTION_FARNEBACK_MAX_ITERATIONS, error) &&
      MOTION_CHECK_PARAM (params, poly_n, MOTION_FARNEBACK_MIN_POLY_N,
          MOTION_FARNEBACK_MAX_POLY_N, error) &&
      MOTION_CHECK_PARAM (params, poly_sigma, MOTION_FARNEBACK_MIN_POLY_SIGMA,
          MOTION_FARNEBACK_MAX_POLY_SIGMA, error);
}

/* The size of a level's pixels in the full frame. */
static float
pixel_size (const MotionFarnebackParams *params, int level)
{
  return params->downscale * powf (params->pyramid_scale, -level);
}

static int
count_levels (const MotionFarnebackParams *params, const MotionFrame *frame)
{
  int most = params->levels > 0 ? params->levels : MOTION_FARNEBACK_MAX_LEVELS,
      count = 1;

  while (count < most &&
      MIN (frame->width, frame->height) / pixel_size (params, count) >=
          (params->levels > 0 ? 2 : MIN_LEVEL_SIDE))
    count++;
  return count;
}

/* A level of the halving pyramid or, between two, one made from the finer. */
static const MotionPlane *
get_picture (MotionFarneback *self, const Descent *descent, int which,
    float pixel, GError **error)
{
  const MotionFrame *frame = descent->frames[which];
  int level = ilogbf (pixel);
  const MotionPlane *finer = &frame->pyramid.levels[level];
  MotionPlane *between = &self->between[which];
  float step = pixel / (float) (1 << level);

  if (step == 1)
    return finer;
  if (!motion_plane_resize (between, (int) ceilf (frame->width / pixel),
          (int) ceilf (frame->height / pixel), error) ||
      !motion_planes_resample (between, finer, 1, step, 1, &self->scratch,
          descent->params->threads, error))
    return NULL;
  return between;
}

/* Sets the level's pictures, and its flow to the coarser level's or to rest. */
static bool
start_level (MotionFarneback *self, Descent *descent, int index, GError **error)
{
  const MotionFarnebackParams *params = descent->params;
  MotionFarnebackLevel *level = &descent->level;
  MotionPlane *flow = self->flows[1];
  float pixel = pixel_size (params, index);
  int coarser_cell = level->cell;

  level->first = get_picture (self, descent, 0, pixel, error);
  level->second =
      level->first ? get_picture (self, descent, 1, pixel, error) : NULL;
  if (!level->second)
    return false;

  level->cell = level->radius >= CELLS_MIN_RADIUS &&
          level->first->height >= CELLS_MIN_HEIGHT
      ? 2
      : 1;
  if (!motion_planes_resize (flow, 2,
          motion_level_side (level->first->width, level->cell - 1),
          motion_level_side (level->first->height, level->cell - 1), error))
    return false;

  if (index == descent->top) {
    motion_plane_fill (&flow[0], 0);
    motion_plane_fill (&flow[1], 0);
  } else if (!motion_planes_resample (flow, level->flow, 2,
                 params->pyramid_scale * level->cell / coarser_cell,
                 1 / params->pyramid_scale, &self->scratch, params->threads,
                 error)) {
    return false;
  }
  motion_planes_swap (self->flows[0], self->flows[1], 2);
  return true;
}

/* One picture cannot tell noise from the finest texture, but two can: only
 * texture matches. */
static void
bound_noise (Descent *descent, float usual_cost, float pixel)
{
  float rounding = descent->frames[0]->quantum / sqrtf (12);
  float bound =
      NOISE_BOUND_MARGIN * pixel * sqrtf (usual_cost / MOTION_NOISE_COST);

  if (bound < descent->noise)
    descent->noise = motion_max (bound, rounding);
}

static void
check_guesses (MotionFarneback *self, Descent *descent, int index)
{
  const MotionBlockGrid *grid = &self->grids[index];
  /* Blocks far flatter than the noise, such as black bars, have no say. */
  float usual_cost = motion_blocks_usual_cost (grid, &descent->level,
      motion_square (descent->noise / (4 * grid->pixel)));

  bound_noise (descent, usual_cost, grid->pixel);

  MotionOverruling overruling = { .n_coarser = descent->top - index,
    .noise = descent->noise / grid->pixel,
    .usual_cost = usual_cost,
    .is_finest = index == 0,
    .is_coarse = grid->pixel >= COARSE_SCALE * descent->params->downscale,
    .previous = self->has_previous ? &self->previous : NULL };
  int n_overruled = motion_overrule (
          grid, &descent->level, &overruling, descent->params->threads),
      n_blocks = grid->columns * grid->rows;

  if (n_overruled > n_blocks / 2 && index < descent->top)
    MOTION_LOG ("level %d overruled the coarser ones in %d of its %d blocks",
        index, n_overruled, n_blocks);
}

/* All of it is relative to the pictures, so that contrast does not matter. */
static MotionFarnebackWeights
level_weights (const Descent *descent, float pixel)
{
  float noise = motion_square (descent->noise / pixel),
        contrast = motion_square (motion_plane_contrast (descent->level.first));

  return (MotionFarnebackWeights){
    /* The order of noise's |r|^2; the contrast stands in on a clean picture. */
    .floor = 0.1f * noise + 0.001f * contrast,
    /* A weight halves where r asks for about half a pixel: an outlier. */
    .texture = 0.3f,
    /* Half a percent of the largest G, 1 / texture: it only acts along edges.
     */
    .damping = 0.015f,
    .per_area = 1,
    /* A window holds about ten independent polynomials. */
    .variance = 0.1f * pixel * pixel,
  };
}

static bool
solve_level (MotionFarneback *self, Descent *descent, int index, GError **error)
{
  const MotionFarnebackParams *params = descent->params;
  MotionFarnebackLevel *level = &descent->level;
  MotionBlockGrid *grid = &self->grids[index];
  float pixel = pixel_size (params, index);
  int iterations = index >= HALVED_LEVELS ? params->iterations
                                          : MAX (params->iterations / 2, 1);

  if (!start_level (self, descent, index, error) ||
      !motion_blocks_start (grid, level, pixel, params->threads, error))
    return false;

  check_guesses (self, descent, index);
  level->weights = level_weights (descent, pixel);
  for (int i = 0; i < iterations; i++) {
    bool is_last = index == 0 && i == iterations - 1;

    if (!motion_farneback_iterate (level, self->flows[1], is_last,
            &self->scratch, params->threads, error))
      return false;
    motion_planes_swap (self->flows[0], self->flows[1], 2);
  }
  motion_blocks_finish (grid, level);
  return true;
}

static bool
estimate (MotionFarneback *self, const MotionFrame *first,
    const MotionFrame *second, const MotionFarnebackParams *params,
    MotionField *field, GError **error)
{
  Descent descent = { .frames = { first, second },
    .params = params,
    .top = count_levels (params, first) - 1,
    .level = { .kernels = motion_farneback_kernels (motion_cpu ()),
        .flow = self->flows[0],
        .radius = params->window_size / 2,
        .gaussian = params->gaussian,
        .filters =
            motion_poly_filters (params->poly_n / 2, params->poly_sigma) },
    .noise = (first->noise + second->noise) / 2 };

  for (int index = descent.top; index >= 0; index--) {
    if (!solve_level (self, &descent, index, error))
      return false;
  }

  MotionBlockGrid finest = self->grids[0];
  self->grids[0] = self->previous;
  self->previous = finest;

  float step = 1.0f / descent.level.cell;
  return motion_planes_resample (field->planes, self->flows[0], 2, step,
             params->downscale, &self->scratch, params->threads, error) &&
      motion_planes_resample (&field->planes[MOTION_FIELD_CONFIDENCE],
          &self->flows[1][MOTION_FIELD_CONFIDENCE], 1, step, 1, &self->scratch,
          params->threads, error);
}

MotionFarneback *
motion_farneback_new (void)
{
  MotionFarneback *self = g_new0 (MotionFarneback, 1);

  self->pool = motion_field_pool_new ();
  return self;
}

void
motion_farneback_free (MotionFarneback *flow)
{
  if (!flow)
    return;

  motion_farneback_reset (flow);
  motion_planes_clear (flow->between, 2);
  motion_planes_clear (flow->flows[0], MOTION_FIELD_PLANES);
  motion_planes_clear (flow->flows[1], MOTION_FIELD_PLANES);
  for (int i = 0; i < MOTION_FARNEBACK_MAX_LEVELS; i++)
    motion_blocks_clear (&flow->grids[i]);
  motion_blocks_clear (&flow->previous);
  motion_scratch_clear (&flow->scratch);
  motion_field_pool_unref (flow->pool);
  g_free (flow);
}

void
motion_farneback_reset (MotionFarneback *flow)
{
  g_return_if_fail (flow != NULL);

  motion_frame_clear (&flow->frames[0]);
  motion_frame_clear (&flow->frames[1]);
}

bool
motion_farneback_process (MotionFarneback *flow, const MotionImage *image,
    const MotionFarnebackParams *params, MotionField **field, GError **error)
{
  g_return_val_if_fail (flow != NULL && image != NULL && field != NULL, false);

  MotionFarnebackParams settings =
      params ? *params : motion_farneback_params_default ();
  int finest;

  *field = NULL;
  if (!check_params (&settings, error) ||
      !motion_downscale_level (settings.downscale, &finest, error))
    return false;

  MotionFrame *first = &flow->frames[flow->latest],
              *second = &flow->frames[!flow->latest];
  flow->latest = !flow->latest;
  if (!motion_frame_load (second, image, finest, settings.threads, error))
    return false;
  if (!motion_frames_match (first, second)) {
    flow->has_previous = false;
    return true;
  }
  if (!motion_frame_extend (first, finest, settings.threads, error))
    return false;

  MotionFieldLayout layout =
      motion_field_layout (image->width, image->height, settings.downscale);
  *field = motion_field_pool_acquire (flow->pool, &layout, error);
  if (*field && !estimate (flow, first, second, &settings, *field, error))
    g_clear_pointer (field, motion_field_unref);
  flow->has_previous =
      *field && !motion_field_blank_if_cut (*field, first, second);
  return *field != NULL;
}
