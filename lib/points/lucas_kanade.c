/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "points/lucas_kanade.h"

#include <string.h>

#define MAX_STEPS 12
#define COARSE_STOP 0.2f /* Pixels of the level. */
#define FINE_STOP 0.03f
#define MIN_COARSE_LIKENESS 0.5f
#define MAX_GAIN 1.4f
#define EDGE_FALLOFF 0.7f
#define DAMPING                                                      \
  0.01f /* Of the mean eigenvalue: keeps a step along an edge short. \
         */

/* A window of one level, ready to be searched for. */
typedef struct {
  MotionWindow window;
  MotionWindowMoments moments;
  float weight;
  float variance; /* Times the weight, as are all sums here. */
  float inverse_xx;
  float inverse_xy;
  float inverse_yy;
} Template;

static MotionWindowShape
make_shape (int size, float falloff)
{
  MotionWindowShape shape = { size };
  float centre = (size - 1) / 2.0f;

  for (int i = 0; i < size; i++)
    shape.total += shape.weights[i] =
        1 - falloff * motion_square ((i - centre) / (centre + 1));
  return shape;
}

/* Coarse levels only bring the next within reach, so their window is cut to
 * whole vectors and left flat. */
MotionLucasKanade
motion_lucas_kanade (int window_size, float noise)
{
  return (MotionLucasKanade){ motion_point_kernels (motion_cpu ()), noise,
    make_shape (window_size, EDGE_FALLOFF),
    make_shape (MAX (window_size / MOTION_LANES, 1) * MOTION_LANES, 0) };
}

/* Gives no weight to what is outside either picture, and returns the sum. */
static float
clip_weights (const MotionWindowShape *shape, float from, float to, int side,
    float *weights)
{
  float low = motion_min (from, to), high = motion_max (from, to), sum = 0;
  int first = -motion_floor (low + 0.5f),
      last = motion_floor (side - 0.5f - high);

  memcpy (weights, shape->weights, sizeof shape->weights);
  if (first <= 0 && last >= shape->size - 1)
    return shape->total;

  for (int i = 0; i < shape->size; i++)
    sum += weights[i] = i >= first && i <= last ? weights[i] : 0;
  return sum;
}

/* Positions here are of a window's first sample. */
static bool
load_template (Template *template, const MotionPointKernels *kernels,
    const MotionWindowShape *shape, const MotionPlane *plane, MotionVec2 from,
    MotionVec2 to)
{
  float across[MOTION_WINDOW_PITCH], along[MOTION_WINDOW_PITCH];
  int left = motion_floor (from.x), top = motion_floor (from.y);
  const float *source = motion_plane_row (plane, top) + left;
  const MotionWindowMoments *m = &template->moments;

  template->weight = clip_weights (shape, from.x, to.x, plane->width, across) *
      clip_weights (shape, from.y, to.y, plane->height, along);
  if (template->weight == 0)
    return false;

  template->window.size = shape->size;
  template->window.offset = source[shape->size / 2 * (plane->stride + 1)];
  kernels->window_load (&template->window, source, plane->stride, from.x - left,
      from.y - top, across, along, &template->moments);

  /* A change of brightness could explain any motion along the mean gradient. */
  float per_weight = 1 / template->weight;
  float xx = m->xx - m->x * m->x * per_weight,
        xy = m->xy - m->x * m->y * per_weight,
        yy = m->yy - m->y * m->y * per_weight;
  float damping = DAMPING * (m->xx + m->yy) / 2;
  float determinant = (xx + damping) * (yy + damping) - xy * xy;

  template->variance = m->self.squares - m->self.sum * m->self.sum *per_weight;
  if (!(determinant > 1e-12f && template->variance > 1e-6f))
    return false;

  template->inverse_xx = (yy + damping) / determinant;
  template->inverse_xy = -xy / determinant;
  template->inverse_yy = (xx + damping) / determinant;
  return true;
}

/* A window may start this far before the picture, or end this far past it. */
static MotionVec2
keep_readable (const MotionPlane *plane, int size, MotionVec2 start)
{
  float reach = size / 2.0f + 1;

  return (
      MotionVec2){ motion_clamp (start.x, -reach, plane->width - size + reach),
    motion_clamp (start.y, -reach, plane->height - size + reach) };
}

/* Gauss-Newton steps in the inverse compositional form. Returns the likeness.
 */
static float
search (const Template *template, const MotionPointKernels *kernels,
    const MotionPlane *plane, float stop, MotionVec2 *position)
{
  const MotionWindowMoments *m = &template->moments;
  float per_weight = 1 / template->weight, own_mean = m->self.sum * per_weight;
  float own_x = m->self.times_gx - own_mean * m->x,
        own_y = m->self.times_gy - own_mean * m->y;
  float likeness = -1;
  MotionVec2 at = *position, last = { 0 };

  for (int i = 0; i < MAX_STEPS; i++) {
    MotionWindowMatch match;

    at = keep_readable (plane, template->window.size, at);
    int left = motion_floor (at.x), top = motion_floor (at.y);
    kernels->window_match (&template->window,
        motion_plane_row (plane, top) + left, plane->stride, at.x - left,
        at.y - top, &match);

    float mean = match.sum * per_weight;
    float ratio = sqrtf (template->variance /
        motion_max (match.squares - mean * match.sum, 1e-6f));
    float gain = motion_clamp (ratio, 1 / MAX_GAIN, MAX_GAIN);
    float error_x = gain * (match.times_gx - mean * m->x) - own_x,
          error_y = gain * (match.times_gy - mean * m->y) - own_y;
    MotionVec2 step = { template->inverse_xx * error_x +
          template->inverse_xy * error_y,
      template->inverse_xy * error_x + template->inverse_yy * error_y };

    /* Central differences understate fine detail, which makes steps overshoot.
     */
    if (step.x * last.x + step.y * last.y < 0)
      step = (MotionVec2){ 0.6f * step.x, 0.6f * step.y };
    at = (MotionVec2){ at.x - step.x, at.y - step.y };
    last = step;
    likeness = (match.times_value - own_mean * match.sum) *
        motion_min (ratio, 2 * MAX_GAIN) / template->variance;
    if (step.x * step.x + step.y * step.y < stop * stop)
      break;
  }
  *position = at;
  return likeness;
}

MotionMatch
motion_lucas_kanade_track (const MotionLucasKanade *method,
    const MotionPyramid *from, const MotionPyramid *to, int top,
    MotionVec2 point, MotionVec2 guess)
{
  MotionVec2 shift = { guess.x - point.x, guess.y - point.y };
  float likeness = -1;
  Template template;

  for (int level = top; level >= 0; level--) {
    const MotionWindowShape *shape =
        level > 0 ? &method->coarse : &method->fine;
    float scale = 1 << level, half = (shape->size - 1) / 2.0f;
    MotionVec2 start = { motion_to_level (point.x, level) - half,
      motion_to_level (point.y, level) - half };
    MotionVec2 found = keep_readable (&to->levels[level], shape->size,
        (MotionVec2){ start.x + shift.x / scale, start.y + shift.y / scale });

    likeness = -1;
    if (load_template (&template, method->kernels, shape, &from->levels[level],
            start, found)) {
      likeness = search (&template, method->kernels, &to->levels[level],
          level > 0 ? COARSE_STOP : FINE_STOP, &found);
      /* Noise alone takes this share off a right match. */
      if (level == 0)
        likeness /= motion_max (1 -
                motion_square (method->noise) * template.weight /
                    template.variance,
            0.5f);
    }
    /* A coarse level that matched nothing must not lead the next astray. */
    if (level == 0 || likeness > MIN_COARSE_LIKENESS)
      shift = (MotionVec2){ (found.x - start.x) * scale,
        (found.y - start.y) * scale };
  }
  return (MotionMatch){ { point.x + shift.x, point.y + shift.y }, likeness };
}
