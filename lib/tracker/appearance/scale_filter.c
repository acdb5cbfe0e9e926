/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracker/appearance/scale_filter.h"

/* The log of the ratio between neighbouring sizes. */
#define LOG_STEP 0.04f

/* The standard deviation of the ideal peak, in those steps. */
#define PEAK_STEPS 1.06f

/* A crop has this many cells for each of the view's. */
#define COARSENESS 0.35f

#define REGULARIZATION 0.01f
#define MIDDLE ((MOTION_SCALES - 1) / 2.0f)
#define RADIANS_PER_STEP (2 * (float) G_PI / MOTION_SCALES)
#define TABLE_LAST ((MOTION_SCALES - 1) * MOTION_SCALE_DETAIL)

bool
motion_scale_filter_init (MotionScaleFilter *filter, MotionShapeAxis axis,
    MotionVec2 extent, GError **error)
{
  int columns = (int) (COARSENESS * extent.x + 0.5f);
  int rows = (int) (COARSENESS * extent.y + 0.5f);

  g_assert (columns * rows <= MOTION_SCALE_CELLS);
  filter->axis = axis;
  filter->channels = columns * rows * MOTION_GRADIENT_CHANNELS;
  for (int k = 0; k < MOTION_SCALE_FREQUENCIES; k++) {
    for (int i = 0; i < MOTION_SCALES; i++) {
      float angle = RADIANS_PER_STEP * (i - MIDDLE);
      float window = 0.5f + 0.5f * cosf (angle);

      filter->transform[2 * k][i] = window * cosf (k * angle);
      filter->transform[2 * k + 1][i] = -window * sinf (k * angle);
    }
  }
  return motion_plane_resize (&filter->crop, MOTION_PIXELS_FOR_CELLS (columns),
      MOTION_PIXELS_FOR_CELLS (rows), error);
}

void
motion_scale_filter_clear (MotionScaleFilter *filter)
{
  motion_plane_clear (&filter->crop);
}

static void
tabulate (MotionScaleFilter *filter, const float *spectrum)
{
  int best = 0;

  for (int i = 0; i <= TABLE_LAST; i++) {
    float angle = RADIANS_PER_STEP * ((float) i / MOTION_SCALE_DETAIL - MIDDLE);
    MotionVec2 turn = { cosf (angle), sinf (angle) }, wave = turn;
    float sum = 0;

    /* The constant term would be taken off again below. */
    for (int k = 1; k < MOTION_SCALE_FREQUENCIES; k++) {
      sum += (spectrum[2 * k] * wave.x - spectrum[2 * k + 1] * wave.y) /
          (filter->denominator[k] + REGULARIZATION);
      wave = (MotionVec2){ wave.x * turn.x - wave.y * turn.y,
        wave.x * turn.y + wave.y * turn.x };
    }
    filter->response[i] = 2 * sum / MOTION_SCALES;
    if (filter->response[i] > filter->response[best])
      best = i;
  }

  float highest = filter->response[best];
  filter->best_factor =
      expf (LOG_STEP * ((float) best / MOTION_SCALE_DETAIL - MIDDLE));
  for (int i = 0; i <= TABLE_LAST; i++)
    filter->response[i] -= highest;
}

void
motion_scale_filter_apply (MotionScaleFilter *filter, MotionTargetView *view,
    MotionFeatureSpace *space, MotionRect rect)
{
  float spectrum[2 * MOTION_SCALE_FREQUENCIES];

  filter->rect = rect;
  for (int i = 0; i < MOTION_SCALES; i++) {
    float factor = expf (LOG_STEP * (i - MIDDLE));
    float height = filter->axis == MOTION_SHAPE_SIZE ? rect.height * factor
                                                     : rect.height / factor;

    motion_target_view_crop (view,
        motion_rect_around (
            motion_rect_centre (rect), rect.width * factor, height),
        &filter->crop);
    motion_describe_gradients (space, view, &filter->crop,
        filter->features + i * filter->channels, MOTION_GRADIENT_CHANNELS);
  }
  view->kernels->multiply (filter->sample, &filter->transform[0][0],
      filter->features, 2 * MOTION_SCALE_FREQUENCIES, MOTION_SCALES,
      filter->channels);
  view->kernels->correlate (spectrum, filter->numerator, filter->sample,
      MOTION_SCALE_FREQUENCIES, filter->channels);
  tabulate (filter, spectrum);
}

static float
steps_to (const MotionScaleFilter *filter, MotionRect rect)
{
  float wider = rect.width / filter->rect.width;
  float taller = rect.height / filter->rect.height;

  return logf (filter->axis == MOTION_SHAPE_SIZE ? wider * taller
                                                 : wider / taller) /
      (2 * LOG_STEP);
}

float
motion_scale_filter_read (const MotionScaleFilter *filter, MotionRect rect)
{
  float place = motion_clamp (
      (steps_to (filter, rect) + MIDDLE) * MOTION_SCALE_DETAIL, 0, TABLE_LAST);
  int left = (int) place;

  return motion_lerp (
      filter->response[left], filter->response[left + 1], place - left);
}

void
motion_scale_filter_learn (MotionScaleFilter *filter,
    const MotionAppearanceKernels *kernels, MotionRect rect, float rate)
{
  float factors[2 * MOTION_SCALE_FREQUENCIES],
      power[2 * MOTION_SCALE_FREQUENCIES];
  float steps = steps_to (filter, rect);

  kernels->correlate (power, filter->sample, filter->sample,
      MOTION_SCALE_FREQUENCIES, filter->channels);
  for (int k = 0; k < MOTION_SCALE_FREQUENCIES; k++) {
    float angle = RADIANS_PER_STEP * k;
    float desired = sqrtf (2 * (float) G_PI) * PEAK_STEPS *
        expf (-0.5f * motion_square (angle * PEAK_STEPS));

    factors[2 * k] = rate * desired * cosf (angle * steps);
    factors[2 * k + 1] = rate * desired * sinf (angle * steps);
    filter->denominator[k] =
        motion_lerp (filter->denominator[k], power[2 * k], rate);
  }
  kernels->accumulate (filter->numerator, 1 - rate, filter->sample, factors,
      MOTION_SCALE_FREQUENCIES, filter->channels);
}
