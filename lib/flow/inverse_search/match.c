/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/inverse_search/match.h"

#define MAX_STEPS 2
#define DAMPING 0.02f /* Of the gradients' energy. */

/* A step of fewer pixels is within the linear model, so is taken untried. */
#define SAFE_STEP 0.03f

/* k and f. The pull stops a patch sliding along edges and into occlusions, and
 * fades so that a far match can still win. */
#define PULL_OF_COST 0.05f
#define PULL_FADE 0.06f

#define SCAN_PLACES (MOTION_SCAN_SIDE * MOTION_SCAN_SIDE)

void
motion_matcher_init (
    MotionMatcher *matcher, const MotionPatchPictures *pictures, int size)
{
  float noise = motion_square (pictures->pair.noise),
        contrast = motion_square (pictures->pair.contrast);

  matcher->patch.size = size;
  /* A weight halves at about one and a half times the usual slope. */
  matcher->patch.slope_scale = 0.4f / (contrast + 4 * noise);
  matcher->kernels = motion_patch_kernels (motion_cpu ());
  matcher->pictures = pictures;
  /* Sliding over pure noise gains up to about four pixels' variance. */
  matcher->pull = (4 * noise + contrast / 100) / (size * size);
}

void
motion_matcher_load (MotionMatcher *matcher, int x, int y)
{
  const MotionPlane *first = matcher->pictures->pair.first;

  matcher->x = x;
  matcher->y = y;
  matcher->kernels->load (&matcher->patch, motion_plane_row (first, y) + x,
      first->stride, &matcher->moments);
  matcher->variance = motion_max (
      matcher->moments.square - motion_square (matcher->moments.value), 0);
}

void
motion_matcher_try (const MotionMatcher *matcher, MotionVec2 vector,
    bool is_back, MotionTrial *trial)
{
  MotionPatchTarget target = motion_patch_target (matcher->pictures, matcher->x,
      matcher->y, matcher->patch.size, vector, is_back);
  float moved = motion_trial_distance2 (vector, matcher->guess);

  matcher->kernels->match (&matcher->patch, &target, &trial->match);
  trial->vector = vector;
  trial->cost =
      motion_max (trial->match.square - motion_square (trial->match.value), 0);
  trial->total = trial->cost +
      (matcher->pull + PULL_OF_COST * trial->cost) *
          (moved / (1 + PULL_FADE * moved));
}

void
motion_matcher_descend (const MotionMatcher *matcher, MotionTrial *best)
{
  const MotionPatchMoments *m = &matcher->moments;
  MotionVec2 guess = matcher->guess;
  /* The Hessian is the covariance of the patch's gradient. */
  float damping =
      matcher->pull + PULL_OF_COST * best->cost + DAMPING * (m->xx + m->yy);
  float xx = m->xx - m->x * m->x + damping, xy = m->xy - m->x * m->y,
        yy = m->yy - m->y * m->y + damping;
  float scale = 1 / (xx * yy - xy * xy);

  for (int i = 0; i < MAX_STEPS; i++) {
    MotionVec2 at = best->vector;
    float pull = (matcher->pull + PULL_OF_COST * best->cost) /
        motion_square (1 + PULL_FADE * motion_trial_distance2 (at, guess));
    float slope_x = best->match.times_gx - best->match.value * m->x +
        pull * (at.x - guess.x);
    float slope_y = best->match.times_gy - best->match.value * m->y +
        pull * (at.y - guess.y);
    MotionVec2 next = { at.x - scale * (yy * slope_x - xy * slope_y),
      at.y - scale * (xx * slope_y - xy * slope_x) };
    MotionTrial trial;

    if (motion_trial_distance2 (next, at) < SAFE_STEP * SAFE_STEP) {
      best->vector = next;
      return;
    }
    motion_matcher_try (matcher, next, false, &trial);
    if (!(trial.total < best->total))
      return;
    *best = trial;
  }
}

MotionTrial
motion_matcher_settle (MotionMatcher *matcher, MotionVec2 start)
{
  MotionVec2 guess = matcher->guess;
  MotionTrial trial;

  matcher->guess = start;
  motion_matcher_try (matcher, start, false, &trial);
  motion_matcher_descend (matcher, &trial);
  matcher->guess = guess;
  return trial;
}

static int
least_of (const float costs[SCAN_PLACES])
{
  int best = 0;
  float least = costs[0];

  for (int i = 1; i < SCAN_PLACES; i++) {
    best = costs[i] < least ? i : best;
    least = motion_min (costs[i], least);
  }
  return best;
}

bool
motion_matcher_scan (const MotionMatcher *matcher, MotionVec2 *vector)
{
  const MotionPlane *first = matcher->pictures->pair.first,
                    *second = matcher->pictures->pair.second;
  const int span = matcher->patch.size + MOTION_SCAN_SIDE - 1;
  const float back = MOTION_SCAN_SIDE / 2.0f - 1;
  float costs[SCAN_PLACES];

  if (MIN (second->width, second->height) < span)
    return false;

  int left = (int) motion_clamp (
          matcher->x + matcher->guess.x - back, 0, second->width - span),
      top = (int) motion_clamp (
          matcher->y + matcher->guess.y - back, 0, second->height - span);
  matcher->kernels->scan (costs,
      motion_plane_row (first, matcher->y) + matcher->x,
      motion_plane_row (second, top) + left, first->stride,
      matcher->patch.size);
  int best = least_of (costs);
  left += best % MOTION_SCAN_SIDE;
  top += best / MOTION_SCAN_SIDE;
  *vector = (MotionVec2){ left - matcher->x, top - matcher->y };
  return true;
}

static float
share_inside (float start, int size, int side)
{
  return motion_max (
             motion_min (start + size, side) - motion_max (start, 0), 0) /
      MIN (size, side);
}

float
motion_matcher_in_view (const MotionMatcher *matcher, MotionVec2 vector)
{
  const MotionPlane *second = matcher->pictures->pair.second;

  return share_inside (
             matcher->x + vector.x, matcher->patch.size, second->width) *
      share_inside (matcher->y + vector.y, matcher->patch.size, second->height);
}
