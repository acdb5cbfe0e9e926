/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "egomotion/background.h"

#include <motion/random.h>

#include "core/log.h"

#include <float.h>
#include <string.h>

#define MAX_LAYERS 3
#define SAMPLES 12 /* For each layer. */
#define LAYER_STEPS 3
#define POLISH_STEPS 4
#define MIN_TOLERANCE 0.04f /* Pixels: the bias of bilinear interpolation. */

/* Of the votes. No sample could do much better than the first share, and a
 * layer with under the second of the best one's could not span enough to win.
 */
#define SUFFICIENT_SHARE 0.8f
#define RIVAL_SHARE 0.25f

/* Parallax and the skew of a rolling shutter grow with the motion. */
#define TOLERANCE_AT_REST 0.5 /* Pixels. */
#define TOLERANCE_SHARE 0.07
#define MAX_TOLERANCE 3.0

/* In tolerances: a model that is fixed less well is never used. */
#define MAX_DEVIATION 2
#define MAX_SHIFT_DEVIATION 4

typedef struct {
  MotionCorrespondence pairs[MOTION_MAX_CELLS]; /* Those with a vote. */
  float agreement[MOTION_MAX_CELLS]; /* With the warp last tried. */
  int count;
  MotionVec2 corner;
} Voters;

float
motion_background_tolerance (const double h[9])
{
  return fmin (hypot (TOLERANCE_AT_REST, TOLERANCE_SHARE * hypot (h[2], h[5])),
      MAX_TOLERANCE);
}

static void
gather (Voters *voters, const MotionCells *grid, float tolerance)
{
  voters->count = 0;
  voters->corner = (MotionVec2){ grid->size.x / 2, grid->size.y / 2 };
  for (int i = 0; i < motion_cells_count (grid); i++) {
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

  for (int i = 0; i < SAMPLES && best < SUFFICIENT_SHARE * total; i++) {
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

  gather (&all, grid, motion_background_tolerance (h) / 2);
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
    if (dismiss (&rest, layer) < RIVAL_SHARE * best_votes)
      break;
  }
}

/* The root mean square of what the agreeing cells miss by, along one axis. */
static float
typical_miss (const Voters *voters)
{
  float sum = 0, weights = FLT_MIN;

  for (int i = 0; i < voters->count; i++) {
    const MotionCorrespondence *pair = &voters->pairs[i];
    float a = voters->agreement[i];

    /* a^2 d^2, since a = c / (c + d^2). */
    sum += pair->vote * MOTION_HALF_AGREEMENT * a * (1 - a);
    weights += pair->vote * a * a * motion_cell_information (pair);
  }
  return sqrtf (sum / weights);
}

/* The tolerance follows the misses down, so that a thing that moves only a
 * little against a clean background is still told from it. */
static void
polish (const MotionCells *grid, double h[9], MotionFit *fit)
{
  float most = motion_background_tolerance (h);
  Voters voters;

  gather (&voters, grid, most / 2);

  /* A few cells may agree closely by chance, or because their tiles overlap. */
  float least =
      motion_max (most / sqrtf (1 + poll (&voters, h)), MIN_TOLERANCE);

  for (int step = 0; step < POLISH_STEPS; step++) {
    gather (&voters, grid, motion_clamp (typical_miss (&voters), least, most));
    reweigh (&voters, h, fit);
  }
}

static MotionBackgroundFit
solve (const MotionFit *fit, MotionWarpModel model)
{
  MotionBackgroundFit result = { model, { 1, 0, 0, 0, 1, 0, 0, 0, 1 },
    INFINITY };

  if (model != MOTION_WARP_NONE)
    motion_fit_solve (fit, model, result.h, &result.deviation);
  return result;
}

/* A model that is fixed to within the tolerance stands. One that is not must
 * differ from the next simpler by more than its own noise would. */
MotionBackgroundFit
motion_background_fit (
    const MotionCells *grid, double h[9], MotionWarpModel richest)
{
  MotionFit fit;

  polish (grid, h, &fit);

  float tolerance = motion_background_tolerance (h);
  MotionBackgroundFit rich = solve (&fit, richest);

  while (rich.model != MOTION_WARP_NONE && !(rich.deviation < tolerance)) {
    MotionBackgroundFit simple = solve (&fit, rich.model + 1);
    int most =
        simple.model == MOTION_WARP_NONE ? MAX_SHIFT_DEVIATION : MAX_DEVIATION;

    if (rich.deviation < most * tolerance &&
        (isinf (simple.deviation) ||
            motion_fit_distance (&fit, rich.h, simple.h) > 2 * rich.deviation))
      break;
    MOTION_LOG ("no %s: the background fixes its corners only to %.3g px",
        motion_warp_model_name (rich.model), rich.deviation * grid->pixel_size);
    rich = simple;
  }
  return rich;
}
