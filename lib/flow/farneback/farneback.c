/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <motion/farneback.h>

#include "core/params.h"
#include "flow/farneback/level.h"
#include "field/cut.h"
#include "field/field.h"
#include "image/resample.h"

#define MIN_LEVEL_SIDE 8

typedef struct {
  MotionPlane planes[MOTION_EXPANSION_PLANES];
  float contrast;
} Level;

typedef struct {
  MotionFrame frame;
  Level levels[MOTION_FARNEBACK_MAX_LEVELS];
  int n_levels;
  MotionFarnebackParams params; /* That it was expanded with. */
} Expansion;

struct MotionFarneback {
  Expansion expansions[2];
  int latest;
  MotionPlane picture;
  MotionPlane flows[2][2]; /* Each stage reads one and writes the other. */
  MotionScratch scratch;
  MotionFieldPool *pool;
};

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
get_picture (MotionFarneback *self, const MotionFrame *frame, float pixel,
    int threads, GError **error)
{
  int level = ilogbf (pixel);
  const MotionPlane *finer = &frame->pyramid.levels[level];
  float step = pixel / (float) (1 << level);

  if (step == 1)
    return finer;
  if (!motion_plane_resize (&self->picture, (int) ceilf (frame->width / pixel),
          (int) ceilf (frame->height / pixel), error) ||
      !motion_planes_resample (
          &self->picture, finer, 1, step, 1, &self->scratch, threads, error))
    return NULL;
  return &self->picture;
}

static bool
expand (MotionFarneback *self, Expansion *expansion,
    const MotionFarnebackParams *params, GError **error)
{
  MotionPolyFilters filters =
      motion_poly_filters (params->poly_n / 2, params->poly_sigma);
  int count = count_levels (params, &expansion->frame);

  expansion->n_levels = 0;
  for (int i = 0; i < count; i++) {
    const MotionPlane *picture = get_picture (self, &expansion->frame,
        pixel_size (params, i), params->threads, error);

    if (!picture ||
        !motion_expand (expansion->levels[i].planes, picture, &filters,
            &self->scratch, params->threads, error))
      return false;
    expansion->levels[i].contrast = motion_plane_contrast (picture);
  }
  expansion->n_levels = count;
  expansion->params = *params;
  return true;
}

static bool
expanded_alike (const Expansion *a, const Expansion *b)
{
  return a->n_levels == b->n_levels &&
      a->params.downscale == b->params.downscale &&
      a->params.pyramid_scale == b->params.pyramid_scale &&
      a->params.poly_n == b->params.poly_n &&
      a->params.poly_sigma == b->params.poly_sigma;
}

static MotionFarnebackWeights
level_weights (const Expansion *first, const Expansion *second, int level)
{
  float pixel = pixel_size (&second->params, level);
  float noise = (first->frame.noise + second->frame.noise) / (2 * pixel);

  /* All of it is relative to the pictures, so that contrast does not matter. */
  return (MotionFarnebackWeights){
    .floor = 0.1f * motion_square (noise) +
        0.001f * motion_square (first->levels[level].contrast),
    .texture = 0.3f,
    .damping = 0.015f,
    .per_area = 1,
    .gain = 1,
    .variance = 0.1f * pixel * pixel,
  };
}

static bool
start_level (MotionFarneback *self, MotionPlane flow[2],
    const MotionPlane *coarser, const MotionPlane *shape,
    const MotionFarnebackParams *params, GError **error)
{
  if (!motion_planes_resize (flow, 2, shape->width, shape->height, error))
    return false;
  if (coarser)
    return motion_planes_resample (flow, coarser, 2, params->pyramid_scale,
        1 / params->pyramid_scale, &self->scratch, params->threads, error);

  motion_plane_fill (&flow[0], 0);
  motion_plane_fill (&flow[1], 0);
  return true;
}

static bool
estimate (MotionFarneback *self, const Expansion *first,
    const Expansion *second, MotionField *field, GError **error)
{
  const MotionFarnebackParams *params = &second->params;
  int radius = params->window_size / 2, top = second->n_levels - 1, turn = 0;
  MotionBlur gaussian = motion_blur_gaussian (0.5f * radius, radius);

  for (int level = top; level >= 0; level--) {
    const MotionPlane *shape = first->levels[level].planes;
    int iterations =
        level > 0 ? params->iterations : MAX (params->iterations / 2, 1);
    MotionFarnebackStep step = { .first = shape,
      .second = second->levels[level].planes,
      .weights = level_weights (first, second, level),
      .gaussian = params->gaussian ? &gaussian : NULL,
      .radius = radius };

    turn = !turn;
    if (!start_level (self, self->flows[turn],
            level < top ? self->flows[!turn] : NULL, shape, params, error))
      return false;

    for (int i = 0; i < iterations; i++, turn = !turn) {
      step.with_confidence = level == 0 && i == iterations - 1;
      step.flow = self->flows[turn];
      step.result = step.with_confidence ? field->planes : self->flows[!turn];
      step.weights.gain = step.with_confidence ? params->downscale : 1;
      if (!motion_planes_resize (
              step.result, 2, shape->width, shape->height, error) ||
          !motion_farneback_step (
              &step, &self->scratch, params->threads, error))
        return false;
    }
  }
  return true;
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

  for (int i = 0; i < 2; i++) {
    motion_frame_clear (&flow->expansions[i].frame);
    motion_planes_clear (flow->flows[i], 2);
    for (int level = 0; level < MOTION_FARNEBACK_MAX_LEVELS; level++)
      motion_planes_clear (
          flow->expansions[i].levels[level].planes, MOTION_EXPANSION_PLANES);
  }
  motion_plane_clear (&flow->picture);

  motion_scratch_clear (&flow->scratch);
  motion_field_pool_unref (flow->pool);
  g_free (flow);
}

void
motion_farneback_reset (MotionFarneback *flow)
{
  g_return_if_fail (flow != NULL);

  motion_frame_clear (&flow->expansions[0].frame);
  motion_frame_clear (&flow->expansions[1].frame);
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

  Expansion *first = &flow->expansions[flow->latest],
            *second = &flow->expansions[!flow->latest];
  flow->latest = !flow->latest;
  if (!motion_frame_load (
          &second->frame, image, finest, settings.threads, error) ||
      !expand (flow, second, &settings, error))
    return false;
  if (!motion_frames_match (&first->frame, &second->frame))
    return true;
  if (!expanded_alike (first, second) &&
      !(motion_frame_extend (&first->frame, finest, settings.threads, error) &&
          expand (flow, first, &settings, error)))
    return false;

  MotionFieldLayout layout =
      motion_field_layout (image->width, image->height, settings.downscale);
  *field = motion_field_pool_acquire (flow->pool, &layout, error);
  if (*field && !estimate (flow, first, second, *field, error))
    g_clear_pointer (field, motion_field_unref);
  if (*field)
    motion_field_blank_if_cut (*field, &first->frame, &second->frame);
  return *field != NULL;
}
