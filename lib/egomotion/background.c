/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "egomotion/background.h"

#include <motion/random.h>

#include <string.h>

#define MAX_LAYERS 3
#define SAMPLES 12 /* For each layer. */
#define LAYER_STEPS 3
#define POLISH_STEPS 4
#define LAYER_TOLERANCE 0.25f /* Pixels. */
#define MIN_TOLERANCE 0.04f /* The bias of bilinear interpolation. */

typedef struct {
  MotionCorrespondence pairs[MOTION_MAX_CELLS]; /* Those with a vote. */
  float agreement[MOTION_MAX_CELLS]; /* With the warp last tried. */
  int count;
  MotionVec2 corner;
} Voters;

static void
gather (Voters *voters, const MotionCells *grid, float tolerance)
{
  voters->count = 0;
  voters->corner = (MotionVec2){ grid->size.x / 2, grid->size.y / 2 };
  for (int i = 0; i < grid->columns * grid->rows; i++) {
    if (grid->cells[i].vote > 0)
      voters->pairs[voters->count++] = grid->cells[i];
  }
  motion_correspondences_loosen (
      voters->pairs, voters->pairs, voters->count, tolerance);
}

static float
poll (Voters *voters, const double h[9])
{
  return motion_fit_agreement (
      h, voters->pairs, voters->count, voters->agreement);
}

static void
reweigh (Voters *voters, double h[9], MotionFit *fit)
{
  poll (voters, h);
  motion_fit_init (
      fit, voters->corner, voters->pairs, voters->count, voters->agreement);
  motion_fit_solve (fit, MOTION_WARP_HOMOGRAPHY, h, NULL);
}

/* The votes for `h`, times the area that they span: the root of their
 * covariance's determinant. A background surrounds what is in front of it, so
 * it spans more than a face that has as many cells. */
static double
extent (Voters *voters, const double h[9])
{
  double n = 0, x = 0, y = 0, xx = 0, xy = 0, yy = 0;

  poll (voters, h);
  for (int i = 0; i < voters->count; i++) {
    double weight = voters->pairs[i].vote * voters->agreement[i];
    MotionVec2 p = voters->pairs[i].from;

    n += weight;
    x += weight * p.x;
    y += weight * p.y;
    xx += weight * p.x * p.x;
    xy += weight * p.x * p.y;
    yy += weight * p.y * p.y;
  }
  if (!(n > 0))
    return 0;

  /* A cell has some area of its own, so that a row of them counts. */
  double own = n * voters->corner.x * voters->corner.y / 100;

  xx += own - x * x / n;
  yy += own - y * y / n;
  xy -= x * y / n;
  return sqrt (xx * yy - xy * xy);
}

/* In proportion to the votes, whose running sum is `cumulative`. */
static int
draw (const float *cumulative, int count, MotionRandom *random)
{
  float target = motion_random_uniform (random) * cumulative[count - 1];
  int low = 0, high = count - 1;

  while (low < high) {
    int middle = (low + high) / 2;

    if (cumulative[middle] > target)
      high = middle;
    else
      low = middle + 1;
  }
  return low;
}

/* RANSAC, from the guess in `h`. Two cells are more often of one layer, and
 * four fit it better, so samples take turns. */
static void
sample_consensus (Voters *voters, MotionRandom *random, double h[9])
{
  float cumulative[MOTION_MAX_CELLS], total = 0, best = poll (voters, h);

  for (int i = 0; i < voters->count; i++)
    cumulative[i] = total += voters->pairs[i].vote;

  for (int i = 0; i < SAMPLES && best < 0.8f * total; i++) {
    MotionCorrespondence sample[4];
    int size = i % 2 ? 4 : 2;
    double candidate[9];
    MotionFit fit;

    for (int k = 0; k < size; k++)
      sample[k] = voters->pairs[draw (cumulative, voters->count, random)];
    motion_fit_init (&fit, voters->corner, sample, size, NULL);
    if (!motion_fit_solve (&fit,
            size == 4 ? MOTION_WARP_HOMOGRAPHY : MOTION_WARP_SIMILARITY,
            candidate, NULL))
      continue;

    float votes = poll (voters, candidate);
    if (votes > best) {
      best = votes;
      memcpy (h, candidate, sizeof candidate);
    }
  }
}

/* Drops those who agree with `h`, and returns the votes that are left. */
static float
dismiss (Voters *voters, const double h[9])
{
  float left = 0;
  int kept = 0;

  poll (voters, h);
  for (int i = 0; i < voters->count; i++) {
    if (voters->agreement[i] < 0.5f) {
      left += voters->pairs[i].vote;
      voters->pairs[kept++] = voters->pairs[i];
    }
  }
  voters->count = kept;
  return left;
}

void
motion_background_find (const MotionCells *grid, double h[9])
{
  Voters all, rest;
  MotionRandom random;
  double guess[9], best = 0;
  float best_votes = 0;

  gather (&all, grid, LAYER_TOLERANCE);
  rest = all;
  motion_random_init (&random, 0);
  memcpy (guess, h, sizeof guess);

  for (int i = 0; i < MAX_LAYERS && rest.count > 0; i++) {
    double layer[9];
    MotionFit fit;

    memcpy (layer, guess, sizeof layer);
    sample_consensus (&rest, &random, layer);
    for (int step = 0; step < LAYER_STEPS; step++)
      reweigh (step == 0 ? &rest : &all, layer, &fit);

    double size = extent (&all, layer);
    if (size > best) {
      best = size;
      best_votes = poll (&all, layer);
      memcpy (h, layer, sizeof layer);
    }
    if (dismiss (&rest, layer) < best_votes / 4)
      break;
  }
}

/* The root mean square of what the agreeing cells miss by, along one axis. */
static float
typical_miss (Voters *voters, const double h[9], float tolerance)
{
  float sum = 0, weights = 1e-6f;

  poll (voters, h);
  for (int i = 0; i < voters->count; i++) {
    const MotionCorrespondence *pair = &voters->pairs[i];
    float a = voters->agreement[i], weight = pair->vote * a * a;

    sum += pair->vote * a * 4 * (1 - a);
    weights += weight * motion_cell_information (pair);
  }
  return sqrtf (sum / weights);
}

void
motion_background_polish (const MotionCells *grid, double h[9], MotionFit *fit)
{
  float tolerance = LAYER_TOLERANCE;
  Voters voters;

  gather (&voters, grid, tolerance);
  for (int step = 0; step < POLISH_STEPS; step++) {
    tolerance = motion_clamp (typical_miss (&voters, h, tolerance),
        MIN_TOLERANCE, MOTION_BACKGROUND_TOLERANCE);
    gather (&voters, grid, tolerance);
    reweigh (&voters, h, fit);
  }
}
