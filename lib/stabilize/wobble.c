/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "stabilize/wobble.h"

#include "linalg/matrix.h"

#include <math.h>
#include <string.h>

#define TERMS MOTION_WOBBLE_TERMS

/* Half diagonals: 1 px at 640x360. A vector that misses the fit by more is
 * something that moves by itself. */
#define OUTLIER_DISTANCE 0.0027
#define ROUNDS 3

/* Each term is drawn to 0 as by this many good vectors, so that where there are
 * none the picture is not bent. */
#define RIDGE 1.0

/* Seconds: the deviation of the Gaussian window that tells quick from lasting.
 * It takes out nine tenths of a wobble at 3.5 Hz. */
#define WINDOW 0.1
#define REACH (3 * WINDOW)

typedef struct {
  MotionWobble step;
  double dt;
} Frame;

/* Legendre polynomials: a cubic surface, with two more degrees down the
 * picture, as a shutter rolls. */
static void
get_basis (
    const double point[2], const MotionViewport *viewport, double basis[TERMS])
{
  double x = CLAMP (point[0] / viewport->half[0], -1, 1);
  double y = CLAMP (point[1] / viewport->half[1], -1, 1);
  double x2 = 1.5 * x * x - 0.5, x3 = (5 * x * x2 - 2 * x) / 3;
  double y2 = 1.5 * y * y - 0.5, y3 = (5 * y * y2 - 2 * y) / 3;
  double y4 = (7 * y * y3 - 3 * y2) / 4, y5 = (9 * y * y4 - 4 * y3) / 5;

  memcpy (basis,
      (double[TERMS]){ 1, x, y, x2, x * y, y2, x3, x2 * y, x * y2, y3, y4, y5 },
      TERMS * sizeof *basis);
}

static void
get_shift (
    const MotionWobble *wobble, const double basis[TERMS], double shift[2])
{
  shift[0] = shift[1] = 0;
  for (int i = 0; i < TERMS; i++) {
    shift[0] += wobble->terms[0][i] * basis[i];
    shift[1] += wobble->terms[1][i] * basis[i];
  }
}

/* A round of reweighted least squares, with Geman and McClure's weights. */
static MotionWobble
refit (const MotionWobble *wobble, const MotionBackgroundGrid *grid,
    const MotionView *step, const MotionViewport *viewport)
{
  double matrix[TERMS][TERMS] = { 0 };
  MotionWobble fit = { 0 };

  for (int k = 0; k < grid->columns * grid->rows; k++) {
    const MotionBackgroundVector *vector = &grid->vectors[k];
    double from[2], to[2], expected[2], shift[2], basis[TERMS];

    if (!(vector->weight > 0))
      continue;
    motion_viewport_locate (viewport, vector->from, from);
    motion_viewport_locate (viewport, vector->to, to);
    motion_view_apply (step, from, expected, NULL);
    get_basis (from, viewport, basis);
    get_shift (wobble, basis, shift);

    double dx = to[0] - expected[0], dy = to[1] - expected[1];
    double miss_x = (dx - shift[0]) / OUTLIER_DISTANCE;
    double miss_y = (dy - shift[1]) / OUTLIER_DISTANCE;
    double doubt = 1 + miss_x * miss_x + miss_y * miss_y;
    double weight = vector->weight / (doubt * doubt);

    for (int i = 0; i < TERMS; i++) {
      double weighted = weight * basis[i];

      for (int j = 0; j < TERMS; j++)
        matrix[i][j] += weighted * basis[j];
      fit.terms[0][i] += weighted * dx;
      fit.terms[1][i] += weighted * dy;
    }
  }

  for (int i = 0; i < TERMS; i++)
    matrix[i][i] += RIDGE;
  if (!motion_cholesky (&matrix[0][0], TERMS))
    return *wobble;
  for (int axis = 0; axis < 2; axis++)
    motion_cholesky_solve (&matrix[0][0], TERMS, fit.terms[axis]);
  return fit;
}

MotionWobble
motion_wobble_fit (const MotionBackgroundGrid *grid, const MotionView *step,
    const MotionViewport *viewport)
{
  MotionWobble wobble = { 0 };

  for (int round = 0; round < ROUNDS; round++)
    wobble = refit (&wobble, grid, step, viewport);
  return wobble;
}

void
motion_wobble_apply (const MotionWobble *wobble, const MotionViewport *viewport,
    double limit, double point[2])
{
  double basis[TERMS], shift[2];

  if (!(limit > 0))
    return;
  get_basis (point, viewport, basis);
  get_shift (wobble, basis, shift);

  double gain =
      limit / sqrt (limit * limit + shift[0] * shift[0] + shift[1] * shift[1]);
  point[0] += gain * shift[0];
  point[1] += gain * shift[1];
}

void
motion_wobble_filter_clear (MotionWobbleFilter *filter)
{
  motion_array_clear (&filter->frames);
}

void
motion_wobble_filter_reset (MotionWobbleFilter *filter)
{
  filter->frames.count = filter->n_shown = 0;
}

bool
motion_wobble_filter_reserve (MotionWobbleFilter *filter, GError **error)
{
  return motion_array_reserve (
      &filter->frames, filter->frames.count + 1, sizeof (Frame), error);
}

void
motion_wobble_filter_push (
    MotionWobbleFilter *filter, const MotionWobble *step, double dt)
{
  ((Frame *) filter->frames.items)[filter->frames.count++] =
      (Frame){ *step, dt };
}

void
motion_wobble_add (MotionWobble *sum, const MotionWobble *wobble, double factor)
{
  for (int axis = 0; axis < 2; axis++)
    for (int i = 0; i < TERMS; i++)
      sum->terms[axis][i] += factor * wobble->terms[axis][i];
}

/* Weighted sums for a straight line through the frames' displacements, by time.
 * Both are measured from the frame in question. */
typedef struct {
  double powers[3];
  MotionWobble places[2];
} Regression;

/* Adds the frames of the same shot on one side, and returns how many. */
static size_t
add_neighbours (Regression *sums, const Frame *frames, size_t count, size_t now,
    int direction)
{
  size_t available = direction > 0 ? count - 1 - now : now, taken = 0;
  const Frame *link = &frames[now + (direction > 0)];
  MotionWobble place = { 0 };
  double time = 0;

  for (; taken < available; taken++, link += direction) {
    time += direction * link->dt;
    if (link->dt == 0 || fabs (time) > REACH)
      break;

    double weight = exp (-time * time / (2 * WINDOW * WINDOW));
    motion_wobble_add (&place, &link->step, direction);
    sums->powers[0] += weight;
    sums->powers[1] += weight * time;
    sums->powers[2] += weight * time * time;
    motion_wobble_add (&sums->places[0], &place, weight);
    motion_wobble_add (&sums->places[1], &place, weight * time);
  }
  return taken;
}

/* A line, unlike a mean, does not lag where the window has only one side. */
MotionWobble
motion_wobble_filter_pop (MotionWobbleFilter *filter)
{
  Frame *frames = filter->frames.items;
  size_t count = filter->frames.count, now = filter->n_shown;
  Regression sums = { .powers = { 1 } };
  MotionWobble wobble = { 0 };

  size_t stale = now - add_neighbours (&sums, frames, count, now, -1);
  add_neighbours (&sums, frames, count, now, 1);

  const double *powers = sums.powers;
  double determinant = powers[0] * powers[2] - powers[1] * powers[1];
  if (determinant > 0) {
    motion_wobble_add (&wobble, &sums.places[0], -powers[2] / determinant);
    motion_wobble_add (&wobble, &sums.places[1], powers[1] / determinant);
  }

  filter->frames.count -= stale;
  filter->n_shown = now + 1 - stale;
  memmove (frames, frames + stale, filter->frames.count * sizeof *frames);
  return wobble;
}
