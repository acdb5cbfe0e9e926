/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/fit/views.h"

#include "core/log.h"
#include "core/memory.h"
#include "core/scalar.h"
#include "core/select.h"
#include "linalg/matrix.h"

#include <string.h>

/* Corners nearly in a line leave the board free to turn about it. This is the
 * least determinant of their second moments, in radii; a square has 1/4. */
#define MIN_BREADTH 0.02

/* Views nearer than this, in diagonals, repeat each other's errors. */
#define MIN_DISTANCE 0.005

/* No edge is narrower than a pixel and the interpolation that reads it. */
#define MIN_BLUR 2.0

/* Worth wavers with noise, so a view must be this much better to replace one.
 */
#define MIN_GAIN 1.05

G_STATIC_ASSERT (MOTION_COVERAGE_CELLS <= 64);

bool
motion_kept_view_fit_homography (
    const MotionKeptView *view, const double *points, double h[9])
{
  double normal[8 * 8] = { 0 };

  memset (h, 0, 9 * sizeof *h);
  for (int i = 0; i < 2 * view->count; i++) {
    MotionVec2 place = view->corners[i / 2].place;
    double u = (place.x - view->centre[0]) / view->radius;
    double v = (place.y - view->centre[1]) / view->radius;
    double row[8] = { [6] = -points[i] * u, -points[i] * v };

    memcpy (row + 3 * (i % 2), (double[]){ u, v, 1 }, 3 * sizeof *row);
    for (int j = 0; j < 8; j++) {
      h[j] += row[j] * points[i];
      for (int k = 0; k < 8; k++)
        normal[8 * j + k] += row[j] * row[k];
    }
  }
  h[8] = 1;
  if (!motion_cholesky (normal, 8))
    return false;
  motion_cholesky_solve (normal, 8, h);
  return true;
}

/* The mean of the points, then their second moments about it: xx, xy and yy. */
static void
find_moments (const double *points, int count, double moments[5])
{
  memset (moments, 0, 5 * sizeof *moments);
  for (int i = 0; i < 2 * count; i++)
    moments[i % 2] += points[i] / count;
  for (int i = 0; i < count; i++) {
    double x = points[2 * i] - moments[0], y = points[2 * i + 1] - moments[1];

    moments[2] += x * x / count;
    moments[3] += x * y / count;
    moments[4] += y * y / count;
  }
}

static bool
find_traits (MotionKeptView *view, const double *points)
{
  double m[5], h[9];

  find_moments (points, view->count, m);
  if (!motion_kept_view_fit_homography (view, points, h))
    return false;

  /* sqrt (M) = (M + sqrt (det M) I) / sqrt (trace M + 2 sqrt (det M)). */
  double root = sqrt (m[2] * m[4] - m[3] * m[3]);
  double scale = sqrt (m[2] + m[4] + 2 * root);

  /* Perspective moves the corners along the gradient of depth: by J (h6, h7),
   * where J is the homography's Jacobian at the centre. */
  double slope = h[6] * h[6] + h[7] * h[7];
  const double traits[MOTION_VIEW_TRAITS] = { m[0], m[1], (m[2] + root) / scale,
    G_SQRT2 * m[3] / scale, (m[4] + root) / scale,
    h[0] * h[6] + h[1] * h[7] - h[2] * slope,
    h[3] * h[6] + h[4] * h[7] - h[5] * slope };

  memcpy (view->traits, traits, sizeof traits);
  return motion_matrix_is_finite (traits, MOTION_VIEW_TRAITS);
}

static int
find_cell (float position, int side)
{
  return (int) motion_clamp ((position + 0.5f) * MOTION_COVERAGE_SIDE / side, 0,
      MOTION_COVERAGE_SIDE - 1);
}

/* False if the corners cannot fix a pose. */
static bool
describe (MotionKeptView *view, int width, int height)
{
  g_autofree double *points = g_new (double, 2 * view->count);
  g_autofree float *blurs = g_new (float, view->count);
  double diagonal = hypot (width, height), m[5];

  for (int i = 0; i < view->count; i++) {
    points[2 * i] = view->corners[i].place.x;
    points[2 * i + 1] = view->corners[i].place.y;
  }
  find_moments (points, view->count, m);
  memcpy (view->centre, m, sizeof view->centre);
  view->radius = sqrt (m[2] + m[4]);
  if (!(m[2] * m[4] - m[3] * m[3] > MIN_BREADTH * pow (view->radius, 4)))
    return false;

  for (int i = 0; i < view->count; i++) {
    MotionVec2 pixel = view->corners[i].pixel;
    int cell = MOTION_COVERAGE_SIDE * find_cell (pixel.y, height) +
        find_cell (pixel.x, width);

    points[2 * i] = (pixel.x - width / 2.0) / diagonal;
    points[2 * i + 1] = (pixel.y - height / 2.0) / diagonal;
    blurs[i] = view->corners[i].blur;
    view->cells |= UINT64_C (1) << cell;
  }
  view->blur =
      fmax (motion_select (blurs, view->count, view->count / 2), MIN_BLUR);
  return find_traits (view, points);
}

double
motion_views_cover (
    const MotionViews *set, uint8_t views[MOTION_COVERAGE_CELLS])
{
  int covered = 0;

  for (int cell = 0; cell < MOTION_COVERAGE_CELLS; cell++) {
    views[cell] = 0;
    for (int i = 0; i < set->count; i++)
      views[cell] += set->views[i].cells >> cell & 1;
    covered += views[cell] > 0;
  }
  return (double) covered / MOTION_COVERAGE_CELLS;
}

/* The distance to the view most like it, whose index goes to `nearest`. */
static double
find_nearest (const MotionViews *set, int index, int *nearest)
{
  double least = INFINITY;

  for (int i = 0; i < set->count; i++) {
    double square = 0;

    for (int k = 0; k < MOTION_VIEW_TRAITS; k++)
      square += pow (set->views[i].traits[k] - set->views[index].traits[k], 2);
    if (i != index && square < least) {
      least = square;
      *nearest = i;
    }
  }
  return sqrt (least);
}

/* Its share of the cells that it covers, over the square of its blur: a
 * corner's variance grows at least so fast, as blur comes with movement. */
static double
worth (const MotionKeptView *view, const uint8_t views[MOTION_COVERAGE_CELLS])
{
  double share = 0;

  for (int cell = 0; cell < MOTION_COVERAGE_CELLS; cell++) {
    if (view->cells >> cell & 1)
      share += 1.0 / views[cell];
  }
  return share / (view->blur * view->blur);
}

/* The index of the view to drop now that the last has come, or -1. */
static int
choose_spare (const MotionViews *set)
{
  uint8_t views[MOTION_COVERAGE_CELLS];
  int last = set->count - 1, nearest = last, spare = -1;
  double least = INFINITY;

  motion_views_cover (set, views);
  if (find_nearest (set, last, &nearest) < MIN_DISTANCE)
    return worth (&set->views[last], views) >
            MIN_GAIN * worth (&set->views[nearest], views)
        ? nearest
        : last;

  for (int i = 0; set->count > MOTION_MAX_VIEWS && i < set->count; i++) {
    double loss = worth (&set->views[i], views) *
        find_nearest (set, i, &nearest) / (i == last ? MIN_GAIN : 1);

    if (spare < 0 || loss < least) {
      least = loss;
      spare = i;
    }
  }
  return spare;
}

bool
motion_views_offer (MotionViews *set, const MotionBoardCorner *corners,
    int count, bool *kept, GError **error)
{
  *kept = false;
  if (count < MOTION_CALIBRATOR_MIN_CORNERS)
    return true;

  MotionKeptView view = { motion_alloc (count, sizeof *corners, error), count };
  if (!view.corners)
    return false;
  memcpy (view.corners, corners, count * sizeof *corners);
  if (!describe (&view, set->width, set->height)) {
    MOTION_LOG ("view dropped: its %d corners are nearly in a line", count);
    motion_free (view.corners);
    return true;
  }

  set->offered += set->offered < G_MAXINT;
  set->views[set->count++] = view;

  int spare = choose_spare (set);
  *kept = spare != set->count - 1;
  MOTION_LOG ("view of %d corners, blurred over %.1f px: %s", count, view.blur,
      spare < 0   ? "kept"
          : *kept ? "kept in place of a poorer one"
                  : "adds too little");
  if (spare >= 0) {
    motion_free (set->views[spare].corners);
    set->views[spare] = set->views[--set->count];
  }
  return true;
}

void
motion_views_clear (MotionViews *set)
{
  for (int i = 0; i < set->count; i++)
    motion_free (set->views[i].corners);
  memset (set, 0, sizeof *set);
}
