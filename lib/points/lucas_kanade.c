/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "points/lucas_kanade.h"

#define MAX_STEPS 10
#define COARSE_STOP 0.15f /* Pixels of the level. */
#define FINE_STOP 0.07f
#define MAX_GAIN 1.4f /* A change of contrast between two frames. */

/* Of the mean eigenvalue: keeps a step along an edge short. */
#define DAMPING 0.01f

/* Central differences understate fine detail, which makes steps overshoot. One
 * that turns back is cut to this share. */
#define REBOUND 0.6f

/* Blur, compression and bending leave residuals that are alike over about this
 * many pixels, which so count as one measurement. */
#define RESIDUAL_AREA 10

/* The pyramid's filter leaves this share of white noise's deviation on level 1,
 * and about half as much on each level after. */
#define HALVED_NOISE 0.31f

/* Pixels by which a wider window's motion differs from the point's, however
 * well it matches. */
#define PRIOR_SIGMA 0.2f

/* A distinct window is certain to this many pixels. Its weaker gradient also
 * has this many times the noise's variance, since a sensor's fixed pattern
 * pulls towards no motion by their ratio, and more pixels do not average that
 * away. */
#define DISTINCT_SIGMA 0.15f
#define DISTINCT_GRADIENT 2

/* The pixel steps of a straight edge give this share of its information to the
 * direction along it, where there is none. */
#define EDGE_LEAK 0.02f

/* A search stops if, at its present rate, it would end below this. */
#define HOPELESS_CORRELATION 0.5f

#define BETTER_MISMATCH 0.7f /* Of 1 - correlation. */

/* A window of one level, ready to be searched for. Sums are weighted. */
typedef struct {
  MotionWindow window;
  MotionWindowMoments moments;
  int level;
  MotionVec2 start; /* Its first sample, on that level. */
  float weight;
  float variance; /* Times the weight. */
  MotionTensor structure; /* H: the sum of the gradients' products. */
} Template;

static MotionMatch
no_match (MotionVec2 shift)
{
  return (MotionMatch){ shift, .correlation = -1, .likeness = -1 };
}

float
motion_match_sigma (const MotionMatch *match)
{
  MotionTensor known = match->information;

  return 1 /
      sqrtf (motion_max (
          tensor_least_eigenvalue (known) - EDGE_LEAK * (known.xx + known.yy),
          1e-6f));
}

bool
motion_match_is_better (const MotionMatch *match, const MotionMatch *other)
{
  return 1 - match->correlation < BETTER_MISMATCH * (1 - other->correlation);
}

/* A window may start half its size before the picture, or end so far past it.
 */
static inline MotionVec2
keep_readable (const MotionLevel *picture, int size, MotionVec2 start)
{
  float reach = size / 2.0f + 1;

  return (MotionVec2){ motion_clamp (
                           start.x, -reach, picture->width - size + reach),
    motion_clamp (start.y, -reach, picture->height - size + reach) };
}

/* The kernels' view of a position. */
static inline const int16_t *
locate (
    const MotionLevel *picture, MotionVec2 at, int16_t *right, int16_t *down)
{
  int left = motion_floor (at.x), top = motion_floor (at.y);

  *right = (int16_t) ((at.x - left) * INT16_MAX + 0.5f);
  *down = (int16_t) ((at.y - top) * INT16_MAX + 0.5f);
  return motion_level_row (picture, top) + left;
}

/* False if the window is blank, or off the picture after `shift`. */
static bool
load_template (Template *template, const MotionLucasKanade *method,
    MotionVec2 point, int level, MotionVec2 shift)
{
  const MotionLevel *picture = &method->from->levels[level];
  const MotionWindowMoments *m = &template->moments;
  int size = method->shape.size;
  float half = (size - 1) / 2.0f;
  MotionVec2 start = { motion_to_level (point.x, level) - half,
    motion_to_level (point.y, level) - half };
  const MotionVec2 ends[] = { start,
    keep_readable (picture, size,
        vec2_add (start, vec2_scale (shift, 1.0f / (float) (1 << level)))) };
  int16_t across[MOTION_WINDOW_PITCH], along[MOTION_WINDOW_PITCH], right, down;
  const int16_t *source = locate (picture, start, &right, &down);

  template->level = level;
  template->start = start;
  template->weight =
      motion_window_clip (level > 0 ? &method->coarse_shape : &method->shape,
          method->from, level, method->zones, ends, across, along);
  if (template->weight == 0)
    return false;

  template->window.size = size;
  template->window.offset = source[size / 2 * (picture->stride + 1)];
  method->kernels->window_load (&template->window, source, picture->stride,
      right, down, across, along, &template->moments);

  /* A change of brightness could explain any motion along the mean gradient.
   * The kernel's differences are twice the gradients. */
  float per_weight = 1 / template->weight;
  template->structure = tensor_scale (
      (MotionTensor){ m->xx - m->x * m->x * per_weight,
          m->xy - m->x * m->y * per_weight, m->yy - m->y * m->y * per_weight },
      0.25f);
  template->variance = m->self.squares - m->self.sum * m->self.sum *per_weight;

  /* Less than a pixel's unit is rounding. */
  return motion_min (template->variance,
             template->structure.xx + template->structure.yy) >
      template->weight;
}

/* Compares the template T with the window I at `at`, both less their means.
 * Returns their correlation, and sets `error` to the sum of
 * grad T (gain I - T). */
static inline float
compare (const Template *template, const MotionLucasKanade *method,
    MotionVec2 at, MotionVec2 *error)
{
  const MotionLevel *picture = &method->to->levels[template->level];
  const MotionWindowMoments *m = &template->moments;
  float per_weight = 1 / template->weight,
        per_variance = 1 / template->variance,
        own_mean = m->self.sum * per_weight;
  int16_t right, down;
  const int16_t *source = locate (picture, at, &right, &down);
  MotionWindowMatch sums;

  method->kernels->window_match (
      &template->window, source, picture->stride, right, down, &sums);

  float mean = sums.sum * per_weight;
  float ratio = sqrtf (
      template->variance / motion_max (sums.squares - mean * sums.sum, 1));
  float gain = motion_clamp (ratio, 1 / MAX_GAIN, MAX_GAIN);

  *error = (MotionVec2){ (gain * (sums.times_gx - mean * m->x) -
                             (m->self.times_gx - own_mean * m->x)) /
        2,
    (gain * (sums.times_gy - mean * m->y) -
        (m->self.times_gy - own_mean * m->y)) /
        2 };
  /* A far fainter window does not count as alike, whatever its shape. */
  return (sums.times_value - own_mean * sums.sum) *
      motion_min (ratio, 2 * MAX_GAIN) * per_variance;
}

/* Gauss-Newton steps in the inverse compositional form (Baker and Matthews,
 * 2004). With the residual's variance s and the prior's information P, each is
 *
 *   (H + s P) step = error + s P (shift - guess). */
static MotionMatch
search (const Template *template, const MotionLucasKanade *method,
    MotionVec2 guess, MotionTensor prior)
{
  int level = template->level;
  const MotionLevel *picture = &method->to->levels[level];
  const MotionTensor h = template->structure;
  float scale = (float) (1 << level), per_pixel = 1 / scale;
  float variance = template->variance / template->weight;
  float noise = motion_square (method->noise * MOTION_GREY_LEVEL *
      (level > 0 ? HALVED_NOISE * 2 * per_pixel : 1));
  float stop = level > 0 ? COARSE_STOP : FINE_STOP, correlation = -1,
        residual = 1;
  const MotionTensor damped =
      tensor_add_diagonal (h, DAMPING * (h.xx + h.yy) / 2);
  const MotionVec2 expected =
      vec2_add (template->start, vec2_scale (guess, per_pixel));
  MotionTensor inverse = tensor_invert (damped);
  MotionVec2 at = expected, last = { 0 };

  for (int i = 0; i < MAX_STEPS; i++) {
    MotionVec2 error;

    at = keep_readable (picture, template->window.size, at);
    float before = correlation;
    correlation = compare (template, method, at, &error);
    if (correlation + (correlation - before) * (MAX_STEPS - i) <
            HOPELESS_CORRELATION &&
        i > 0)
      break;
    residual =
        RESIDUAL_AREA * motion_max (2 * (1 - correlation) * variance, noise);
    if (prior.xx > 0) {
      MotionTensor pull = tensor_scale (prior, residual);

      error =
          vec2_add (error, tensor_apply (pull, vec2_subtract (at, expected)));
      inverse = tensor_invert (tensor_add (damped, pull));
    }

    MotionVec2 step = tensor_apply (inverse, error);
    last = vec2_dot (step, last) < 0 ? vec2_scale (step, REBOUND) : step;
    at = vec2_subtract (at, last);
    if (vec2_dot (last, last) < stop * stop)
      break;
  }

  float weakest = tensor_least_eigenvalue (h);
  bool is_faint = weakest <= DISTINCT_GRADIENT * noise * template->weight;

  return (MotionMatch){ .shift = vec2_scale (
                            vec2_subtract (at, template->start), scale),
    .information =
        tensor_add (tensor_scale (h, per_pixel * per_pixel / residual), prior),
    .correlation = correlation,
    .likeness = correlation / motion_max (1 - noise / variance, 0.5f),
    .is_faint = is_faint,
    .is_distinct =
        !is_faint && weakest > residual / motion_square (DISTINCT_SIGMA) };
}

MotionMatch
motion_lucas_kanade_search (const MotionLucasKanade *method, MotionVec2 point,
    int level, const MotionVec2 *guesses, int count)
{
  float pixel = (float) (1 << level);
  Template template;

  if (!load_template (&template, method, point, level, guesses[0]))
    return no_match (guesses[0]);

  MotionMatch best =
      search (&template, method, guesses[0], (MotionTensor){ 0 });
  for (int i = 1; i < count; i++) {
    /* From within a pixel, a search would end in the same place. */
    bool is_new = vec2_distance (best.shift, guesses[i]) > pixel;

    for (int k = 0; is_new && k < i; k++)
      is_new = vec2_distance (guesses[k], guesses[i]) > pixel;
    if (!is_new)
      continue;

    MotionMatch match =
        search (&template, method, guesses[i], (MotionTensor){ 0 });
    if (motion_match_is_better (&match, &best))
      best = match;
  }
  return best;
}

MotionMatch
motion_lucas_kanade_descend (const MotionLucasKanade *method, MotionVec2 point,
    int top, int bottom, MotionVec2 guess)
{
  MotionMatch match = no_match (guess);

  for (int level = top; level >= bottom; level--) {
    match = motion_lucas_kanade_search (method, point, level, &guess, 1);
    /* A level that matched nothing must not lead the next astray. */
    if (match.likeness < MOTION_MIN_LIKENESS)
      match = no_match (guess);
    guess = match.shift;
  }
  return match;
}

MotionMatch
motion_lucas_kanade_refine (const MotionLucasKanade *method, MotionVec2 point,
    const MotionMatch *coarse)
{
  /* The inverse of (the covariance + v I), in a form that allows a singular
   * information. */
  const float v = PRIOR_SIGMA * PRIOR_SIGMA;
  MotionTensor known = coarse->information;
  float extra = v * motion_max (tensor_determinant (known), 0);
  MotionTensor prior = tensor_scale (tensor_add_diagonal (known, extra),
      1 / (1 + v * (known.xx + known.yy + extra)));
  Template template;

  if (!load_template (&template, method, point, 0, coarse->shift))
    return no_match (coarse->shift);
  return search (&template, method, coarse->shift, prior);
}
