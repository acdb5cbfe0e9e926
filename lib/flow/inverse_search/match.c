/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/inverse_search/match.h"

#define MAX_STEPS 2 /* Enough, since the next level goes on from there. */
#define DAMPING 0.02f /* Of the gradients' energy. */

/* Pixels; less is lost in the error of interpolation. */
#define MIN_STEP 0.03f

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
  float moved = vec2_squared_distance (vector, matcher->guess);

  matcher->kernels->match (&matcher->patch, &target, &trial->match);
  trial->vector = vector;
  trial->cost =
      motion_max (trial->match.square - motion_square (trial->match.value), 0);
  trial->total = trial->cost +
      (matcher->pull + PULL_OF_COST * trial->cost) *
          (moved / (1 + PULL_FADE * moved));
}

static MotionVec2
gauss_newton_step (const MotionMatcher *matcher, const MotionTrial *from)
{
  const MotionPatchMoments *m = &matcher->moments;
  MotionVec2 guess = matcher->guess, at = from->vector;
  float pull = matcher->pull + PULL_OF_COST * from->cost;

  /* The Hessian is the covariance of the patch's gradient. */
  float damping = pull + DAMPING * (m->xx + m->yy);
  float xx = m->xx - m->x * m->x + damping, xy = m->xy - m->x * m->y,
        yy = m->yy - m->y * m->y + damping;
  float scale = 1 / (xx * yy - xy * xy);

  pull /= motion_square (1 + PULL_FADE * vec2_squared_distance (at, guess));
  float slope_x =
      from->match.times_gx - from->match.value * m->x + pull * (at.x - guess.x);
  float slope_y =
      from->match.times_gy - from->match.value * m->y + pull * (at.y - guess.y);
  return (MotionVec2){ at.x - scale * (yy * slope_x - xy * slope_y),
    at.y - scale * (xx * slope_y - xy * slope_x) };
}

/* The list is thinned without branches, which could not be predicted. */
void
motion_descend (MotionDescent *descents, int count)
{
  for (int step = 0; step < MAX_STEPS; step++) {
    int moving = 0;

    for (int i = 0; i < count; i++) {
      MotionDescent *kept = &descents[moving];

      kept->matcher = descents[i].matcher;
      kept->best = descents[i].best;
      kept->next.vector = gauss_newton_step (kept->matcher, kept->best);
      moving += vec2_squared_distance (kept->next.vector, kept->best->vector) >=
          MIN_STEP * MIN_STEP;
    }
    for (int i = 0; i < moving; i++)
      motion_matcher_try (descents[i].matcher, descents[i].next.vector, false,
          &descents[i].next);

    count = 0;
    for (int i = 0; i < moving; i++) {
      const MotionTrial *either[] = { descents[i].best, &descents[i].next };
      bool helped = either[1]->total < either[0]->total;

      *descents[i].best = *either[helped];
      descents[count].matcher = descents[i].matcher;
      descents[count].best = descents[i].best;
      count += helped;
    }
  }
}

MotionTrial
motion_matcher_settle (MotionMatcher *matcher, MotionVec2 start)
{
  MotionVec2 guess = matcher->guess;
  MotionTrial trial;

  matcher->guess = start;
  motion_matcher_try (matcher, start, false, &trial);
  motion_descend (&(MotionDescent){ matcher, &trial }, 1);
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
