/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "egomotion/tile.h"

#define MAX_STEPS 6
#define SAME_GUESS 0.8f /* Pixels; well within the reach of a step. */
#define MAX_STEP 2.0f /* Pixels; the gradients say nothing about more. */
#define MIN_CORRELATION 0.6f

/* Of the gradients' energy: keeps a step along an edge short. */
#define DAMPING 0.005f

/* Central differences understate fine detail, so steps overshoot there. One
 * that turns back is cut to this share. */
#define TURNING_SHARE 0.6f

/* Of the difference of two pictures that were rounded to 8 bits. */
#define ROUNDING_VARIANCE (1 / 6.0f)

/* Sums here are about the mean, which removes a change of brightness. */
typedef struct {
  MotionTile tile;
  float per_area;
  float mean;
  float energy; /* The sum of squares. */
  MotionVec2 mean_gradient;
  MotionVec2 own_pull; /* The sum of value times gradient. */
  MotionSymmetric2 hessian;
} Template;

typedef struct {
  MotionVec2 shift;
  float correlation;
  MotionVec2 pull; /* The sum of difference times gradient. */
} Trial;

void
motion_tile_search_guess (MotionTileSearch *search, MotionVec2 shift)
{
  for (int i = 0; i < search->n_guesses; i++) {
    if (motion_square (search->guesses[i].x - shift.x) +
            motion_square (search->guesses[i].y - shift.y) <
        SAME_GUESS * SAME_GUESS)
      return;
  }
  if (search->n_guesses < MOTION_MAX_GUESSES)
    search->guesses[search->n_guesses++] = shift;
}

static MotionVec2
centred_pull (const Template *template, const float *sums)
{
  return (MotionVec2){ sums[MOTION_TILE_GX] -
        sums[MOTION_TILE_ONE] * template->mean_gradient.x,
    sums[MOTION_TILE_GY] - sums[MOTION_TILE_ONE] * template->mean_gradient.y };
}

static float
centred_energy (const Template *template, const float *sums)
{
  return sums[MOTION_TILE_ITSELF] -
      motion_square (sums[MOTION_TILE_ONE]) * template->per_area;
}

/* False if the tile shows no more than rounding would. */
static bool
load_template (Template *template, const MotionTileSearch *search)
{
  const MotionPlane *plane = search->first;
  const float *source = motion_plane_row (plane, search->top) + search->left;
  float m[MOTION_TILE_MOMENTS], sums[MOTION_TILE_SUMS];
  float per_area = template->per_area = 1 / motion_square (search->side);

  template->tile.side = search->side;
  template->tile.offset = source[search->side / 2 * (plane->stride + 1)];
  search->kernels->load (&template->tile, source, plane->stride, m, sums);

  MotionVec2 mean = { m[MOTION_TILE_X] * per_area,
    m[MOTION_TILE_Y] * per_area };

  template->mean_gradient = mean;
  template->mean = sums[MOTION_TILE_ONE] * per_area;
  template->energy = centred_energy (template, sums);
  template->own_pull = centred_pull (template, sums);
  template->hessian =
      (MotionSymmetric2){ m[MOTION_TILE_XX] - m[MOTION_TILE_X] * mean.x,
        m[MOTION_TILE_XY] - m[MOTION_TILE_X] * mean.y,
        m[MOTION_TILE_YY] - m[MOTION_TILE_Y] * mean.y };
  return motion_min (template->energy,
             4 * (template->hessian.xx + template->hessian.yy)) *
      per_area >
      ROUNDING_VARIANCE;
}

/* Whether the tile sticks out of the second picture by `margin` at most. */
static bool
is_inside (const MotionTileSearch *search, MotionVec2 shift, float margin)
{
  float x = search->left + shift.x, y = search->top + shift.y;

  return x >= -margin && x + search->side <= search->second->width + margin &&
      y >= -margin && y + search->side <= search->second->height + margin;
}

static Trial
try_shift (
    const Template *template, const MotionTileSearch *search, MotionVec2 shift)
{
  const MotionPlane *plane = search->second;
  const double *j = search->jacobian;
  float x = search->left + shift.x, y = search->top + shift.y;
  float sums[MOTION_TILE_SUMS];

  if (!is_inside (search, shift, search->side / 2.0f))
    return (Trial){ shift, -1 };

  if (j) {
    float half = (search->side - 1) / 2.0f;
    const float warp[6] = { j[0], j[1], x + half * (1 - j[0] - j[1]), j[2],
      j[3], y + half * (1 - j[2] - j[3]) };

    search->kernels->match_warped (&template->tile, plane, warp, sums);
  } else {
    int left = motion_floor (x), top = motion_floor (y);

    search->kernels->match (&template->tile,
        motion_plane_row (plane, top) + left, plane->stride, x - left, y - top,
        sums);
  }

  float gain = sqrtf (template->energy /
      motion_max (centred_energy (template, sums), ROUNDING_VARIANCE));
  MotionVec2 pull = centred_pull (template, sums);

  return (Trial){ shift,
    gain * (sums[MOTION_TILE_VALUE] - template->mean * sums[MOTION_TILE_ONE]) /
        template->energy,
    { gain * pull.x - template->own_pull.x,
        gain * pull.y - template->own_pull.y } };
}

static MotionVec2
gauss_newton_step (const Template *template, MotionVec2 pull)
{
  MotionSymmetric2 h = template->hessian;
  float damping = DAMPING * (h.xx + h.yy);
  float xx = h.xx + damping, yy = h.yy + damping;
  float scale = 1 / (xx * yy - h.xy * h.xy);

  return (MotionVec2){ motion_clamp ((h.xy * pull.y - yy * pull.x) * scale,
                           -MAX_STEP, MAX_STEP),
    motion_clamp ((h.xy * pull.x - xx * pull.y) * scale, -MAX_STEP, MAX_STEP) };
}

/* Noise that leaves a squared difference of `residual` adds n = residual / 4 to
 * each eigenvalue e of the Hessian, and fixes nothing. Along that eigenvector
 * the shift has the variance (residual / area) e / (e - n)^2. */
static MotionSymmetric2
information_of (const Template *template, float residual, float unreliable)
{
  MotionSymmetric2 h = template->hessian;
  float variance = motion_max (residual * template->per_area, 0) +
      ROUNDING_VARIANCE + unreliable;
  float noise = variance / template->per_area / 4;
  float middle = (h.xx + h.yy) / 2;
  float gap = sqrtf (motion_square (h.xx - middle) + h.xy * h.xy);
  float high = motion_max (middle + gap, noise),
        low = motion_max (middle - gap, noise);

  high = motion_square (high - noise) / (high * variance);
  low = motion_square (low - noise) / (low * variance);

  float slope = gap > 0 ? (high - low) / (2 * gap) : 0, mean = (high + low) / 2;

  return (MotionSymmetric2){ mean + slope * (h.xx - middle), slope * h.xy,
    mean + slope * (h.yy - middle) };
}

MotionTileMatch
motion_tile_find (const MotionTileSearch *search)
{
  const MotionTileMatch lost = { search->guesses[0] };
  Template template;

  if (!load_template (&template, search))
    return lost;

  Trial best = try_shift (&template, search, search->guesses[0]);

  for (int i = 1; i < search->n_guesses; i++) {
    Trial trial = try_shift (&template, search, search->guesses[i]);

    if (trial.correlation > best.correlation)
      best = trial;
  }

  MotionVec2 step = { 0 }, shift;

  for (int i = 1;; i++) {
    MotionVec2 last = step;

    step = gauss_newton_step (&template, best.pull);
    if (step.x * last.x + step.y * last.y < 0)
      step = (MotionVec2){ TURNING_SHARE * step.x, TURNING_SHARE * step.y };
    shift = (MotionVec2){ best.shift.x + step.x, best.shift.y + step.y };
    if (i == MAX_STEPS ||
        step.x * step.x + step.y * step.y < motion_square (search->precision))
      break;
    best = try_shift (&template, search, shift);
  }

  if (!(best.correlation > MIN_CORRELATION))
    return lost;
  /* What lies outside is made up: good enough to guide, but no measurement. */
  if (!is_inside (search, shift, 1))
    return (MotionTileMatch){ shift };
  return (MotionTileMatch){ shift,
    information_of (&template,
        2 * template.energy * (1 - best.correlation) + best.pull.x * step.x +
            best.pull.y * step.y,
        search->unreliable) };
}
