/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/farneback/match.h"

#include <float.h>

/* A block whose match would hang over the picture's edge is moved in, by up to
 * this many pixels, so that it still holds half of itself. */
#define MAX_INSET (MOTION_BLOCK / 2.0f)

/* Shares of the block's variance. A match may cost this much more at the
 * nearest whole pixel than between pixels; and along a stripe, costs differ by
 * up to the second through noise alone. */
#define WHOLE_PIXEL_SHARE 0.6f
#define STRIPE_SHARE 0.05f

/* Pixels each way: one vector of positions across, and two. */
#define NEAREST_REACH (MOTION_LANES / 2)
#define UNIQUE_REACH MOTION_LANES
#define MAX_SIDE (2 * UNIQUE_REACH)

/* Lowe's ratio test: a match is unique if all those further than this many
 * pixels from it cost this many times as much, and more than a tie. */
#define SAME_VALLEY 2.5f
#define UNIQUE_RATIO 2.5f

static bool
is_in_view (float start, int side)
{
  return start >= -MAX_INSET && start <= side - MOTION_BLOCK + MAX_INSET;
}

/* The nearest start for a block that, moved by `least` to `most` pixels, stays
 * in the picture. Failing that, it at least starts there itself. */
static int
inset (int start, int least, int most, int side)
{
  int last = side - MOTION_BLOCK;

  return MAX (MIN (MAX (MIN (start, last - most), -least), last), 0);
}

/* A displacement along one axis. Its fraction is shared between the pictures:
 * interpolating one alone would make a sharp pattern match best at whichever
 * of its periods is nearest to a whole pixel. */
typedef struct {
  int first; /* Where each picture's block starts. */
  int second;
  float fraction; /* Past `second`; 1 less this, past `first`. */
} Reading;

static inline Reading
share_displacement (int start, float displacement, int side)
{
  int whole = motion_floor (displacement + 0.5f);
  float half = (displacement - whole) / 2;
  int is_back = half < 0;

  start = inset (start, whole, whole, side);
  return (
      Reading){ start - 1 + is_back, start + whole - is_back, half + is_back };
}

MotionBlockMatch
motion_match_at (const MotionBlockMatcher *matcher, MotionVec2 vector)
{
  const MotionPlane *second = matcher->second;

  if (!is_in_view (matcher->x + vector.x, second->width) ||
      !is_in_view (matcher->y + vector.y, second->height))
    return (MotionBlockMatch){ vector, INFINITY };

  Reading x = share_displacement (matcher->x, vector.x, second->width),
          y = share_displacement (matcher->y, vector.y, second->height);
  return (MotionBlockMatch){ vector,
    matcher->kernels->mismatch (
        motion_plane_row (matcher->first, y.first) + x.first,
        motion_plane_row (second, y.second) + x.second, second->stride,
        x.fraction, y.fraction) };
}

/* The parabola through the costs at a match and a pixel either side of it. */
typedef struct {
  float slope;
  float curvature;
} Parabola;

static Parabola
fit_parabola (const MotionBlockMatcher *matcher, MotionBlockMatch match,
    float step_x, float step_y)
{
  MotionVec2 at = match.vector;
  float before = motion_match_at (
            matcher, (MotionVec2){ at.x - step_x, at.y - step_y })
                     .cost,
        after = motion_match_at (
            matcher, (MotionVec2){ at.x + step_x, at.y + step_y })
                    .cost;
  float curvature = before + after - 2 * match.cost;

  return curvature > 0 && isfinite (curvature)
      ? (Parabola){ (after - before) / 2, curvature }
      : (Parabola){ 0 };
}

/* A Newton step along each axis, damped so that noise does not slide a match
 * along a stripe. */
MotionBlockMatch
motion_match_refine (const MotionBlockMatcher *matcher, MotionBlockMatch match)
{
  Parabola x = fit_parabola (matcher, match, 1, 0),
           y = fit_parabola (matcher, match, 0, 1);
  float damping = STRIPE_SHARE * (x.curvature + y.curvature) + FLT_MIN;
  MotionBlockMatch refined = motion_match_at (matcher,
      (MotionVec2){ match.vector.x -
              motion_clamp (x.slope / (x.curvature + damping), -1, 1),
          match.vector.y -
              motion_clamp (y.slope / (y.curvature + damping), -1, 1) });

  return refined.cost < match.cost ? refined : match;
}

/* The costs at whole pixels around a vector, infinite out of view. */
typedef struct {
  float costs[MAX_SIDE][MAX_SIDE];
  int side;
  int left; /* The vector of costs[0][0]. */
  int top;
  MotionBlockMatch best;
} CostMap;

/* False if `centre` is out of view. From one in view, the search stays within
 * the picture's border. */
static bool
map_costs (CostMap *map, const MotionBlockMatcher *matcher, MotionVec2 centre,
    int reach)
{
  const MotionPlane *second = matcher->second;

  if (!is_in_view (matcher->x + centre.x, second->width) ||
      !is_in_view (matcher->y + centre.y, second->height))
    return false;

  map->side = 2 * reach;
  map->left = motion_floor (centre.x) + 1 - reach;
  map->top = motion_floor (centre.y) + 1 - reach;
  map->best = (MotionBlockMatch){ centre, INFINITY };

  /* The edge must not hide a period that is nearer than those in view. */
  int block_x = inset (matcher->x, map->left + reach / 2,
          map->left + reach + reach / 2, second->width),
      block_y = inset (matcher->y, map->top + reach / 2,
          map->top + reach + reach / 2, second->height);
  const float *block = motion_plane_row (matcher->first, block_y) + block_x;
  int left = block_x + map->left, top = block_y + map->top;

  for (int y = 0; y < map->side; y++) {
    float *row = map->costs[y];

    for (int x = 0; x < map->side; x += MOTION_LANES)
      matcher->kernels->mismatch_along (row + x, block,
          motion_plane_row (second, top + y) + left + x, second->stride);
    for (int x = 0; x < map->side; x++) {
      if (!is_in_view (left + x, second->width) ||
          !is_in_view (top + y, second->height))
        row[x] = INFINITY;
      if (row[x] < map->best.cost)
        map->best =
            (MotionBlockMatch){ { map->left + x, map->top + y }, row[x] };
    }
  }
  return true;
}

static MotionBlockMatch
map_at (const CostMap *map, int x, int y)
{
  return (
      MotionBlockMatch){ { map->left + x, map->top + y }, map->costs[y][x] };
}

static bool
is_local_minimum (const CostMap *map, int x, int y, float slack)
{
  float cost = map->costs[y][x] - slack;
  int last = map->side - 1;

  return cost <= map->costs[y][MAX (x - 1, 0)] &&
      cost <= map->costs[y][MIN (x + 1, last)] &&
      cost <= map->costs[MAX (y - 1, 0)][x] &&
      cost <= map->costs[MIN (y + 1, last)][x];
}

MotionBlockMatch
motion_match_nearest (const MotionBlockMatcher *matcher, MotionVec2 centre,
    float variance, float limit)
{
  MotionBlockMatch minima[4 * NEAREST_REACH * NEAREST_REACH],
      none = { centre, INFINITY };
  CostMap map;
  int count = 0;

  if (!map_costs (&map, matcher, centre, NEAREST_REACH))
    return none;

  for (int y = 0; y < map.side; y++) {
    for (int x = 0; x < map.side; x++) {
      if (map.costs[y][x] < motion_min (limit, map.best.cost) +
                  WHOLE_PIXEL_SHARE * variance &&
          is_local_minimum (&map, x, y, STRIPE_SHARE * variance))
        minima[count++] = map_at (&map, x, y);
    }
  }

  for (; count > 0; count--) {
    int nearest = 0;

    for (int i = 1; i < count; i++) {
      if (vec2_squared_distance (minima[i].vector, centre) <
          vec2_squared_distance (minima[nearest].vector, centre))
        nearest = i;
    }

    MotionBlockMatch match = motion_match_refine (matcher, minima[nearest]);
    if (match.cost <
        motion_min (limit, map.best.cost + MOTION_TIE_SHARE * variance))
      return match;
    minima[nearest] = minima[count - 1];
  }
  return none;
}

MotionBlockMatch
motion_match_unique (
    const MotionBlockMatcher *matcher, MotionVec2 centre, float variance)
{
  MotionBlockMatch none = { centre, INFINITY };
  CostMap map;

  if (!map_costs (&map, matcher, centre, UNIQUE_REACH))
    return none;

  MotionBlockMatch best = motion_match_refine (matcher, map.best);
  for (int y = 0; y < map.side; y++) {
    for (int x = 0; x < map.side; x++) {
      if (map.costs[y][x] <=
              UNIQUE_RATIO * best.cost + MOTION_TIE_SHARE * variance &&
          vec2_squared_distance (map_at (&map, x, y).vector, best.vector) >
              motion_square (SAME_VALLEY))
        return none;
    }
  }
  return best;
}
