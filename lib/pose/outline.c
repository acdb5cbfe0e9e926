/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "pose/outline.h"

#include "core/scalar.h"
#include "linalg/matrix.h"
#include "pose/edge.h"

#include <stdlib.h>

#define MAX_CELLS (MOTION_MARKER_MAX_BITS + 2)
#define MAX_SEGMENTS (2 * MAX_CELLS * (MAX_CELLS + 1))

/* Beside the warp there are unknowns, in pixels, that would otherwise pass for
 * a change of pose. Exposure, gamma and ink spread black into white. And many
 * generators round the cells to whole dots, which leaves the code a little off
 * centre and scale inside its square. */
enum {
  SPREAD = MOTION_WARP_SIZE,
  CODE_U,
  CODE_V,
  CODE_SCALE,
  UNKNOWNS
};

/* The weight, in edges, of the belief that each of those is zero. */
#define FLAW_PRIOR 0.02

#define MAX_PASSES 5
#define ROUGH_SAMPLES 3
#define FINE_SAMPLES 12
#define SETTLED_PIXELS 0.3f
#define MIN_CELL_PIXELS 1.0f
#define MIN_SEGMENTS (UNKNOWNS + 4)
#define MIN_SHARE_IN_VIEW 0.45
#define MIN_SHARE_FITTING 0.6
#define MAX_SCATTER_CELLS 0.12
#define MIN_SCATTER_PIXELS 0.01
#define TUKEY_SIGMAS 5.0

/* One side of one cell, with black on one hand and white on the other. */
typedef struct {
  double centre[2]; /* u, v. */
  int axis; /* The coordinate that is constant along it. */
  int polarity; /* 1 if that coordinate grows towards white, else -1. */
  bool continues[2]; /* Whether the edge runs on past each end. */
} Segment;

typedef struct {
  const Segment *segment;
  MotionEdge edge;
  double row[UNKNOWNS]; /* The offset's derivatives. */
  double trust; /* 0 for an outlier, up to 1. */
} Observation;

typedef struct {
  const MotionImage *image;
  const MotionCamera *camera;
  MotionOutline *outline;
  int cells; /* Along a side, with the border. */
  Segment segments[MAX_SEGMENTS];
  Observation observations[MAX_SEGMENTS];
  int n_segments;
  int n_observations;
  int n_in_view;
  float cell_pixels; /* Means over the observations. */
  float blur_pixels;
  double normal[UNKNOWNS * UNKNOWNS];
  double scatter; /* Of an observation of mean weight, in pixels. */
} Fit;

/* Cells count from the bottom left of the border. */
static bool
is_white (const Fit *fit, int u, int v)
{
  const MotionMarkerCode *code = &fit->outline->code;

  if (MIN (u, v) < 0 || MAX (u, v) >= fit->cells)
    return true;
  if (MIN (u, v) == 0 || MAX (u, v) == fit->cells - 1)
    return false;
  return code->cells >> ((code->bits - v) * code->bits + u - 1) & 1;
}

static int
polarity_at (const Fit *fit, int axis, int line, int along)
{
  return axis == 0
      ? is_white (fit, line, along) - is_white (fit, line - 1, along)
      : is_white (fit, along, line) - is_white (fit, along, line - 1);
}

static void
list_segments (Fit *fit)
{
  fit->n_segments = 0;
  for (int axis = 0; axis < 2; axis++) {
    for (int line = 0; line <= fit->cells; line++) {
      for (int along = 0; along < fit->cells; along++) {
        int polarity = polarity_at (fit, axis, line, along);
        Segment segment = { .axis = axis,
          .polarity = polarity,
          .continues = { polarity_at (fit, axis, line, along - 1) == polarity,
              polarity_at (fit, axis, line, along + 1) == polarity } };

        segment.centre[axis] = 2.0 * line / fit->cells - 1;
        segment.centre[!axis] = (2.0 * along + 1) / fit->cells - 1;
        if (polarity != 0)
          fit->segments[fit->n_segments++] = segment;
      }
    }
  }
}

/* `along` and `towards_white` are in cells. */
static bool
project_near (const Fit *fit, const Segment *segment, double along,
    double towards_white, MotionVec2 *point)
{
  double at[2] = { segment->centre[0], segment->centre[1] }, pixel[2];

  at[!segment->axis] += along * 2 / fit->cells;
  at[segment->axis] += segment->polarity * towards_white * 2 / fit->cells;
  if (!motion_homography_project (
          &fit->outline->homography, fit->camera, at[0], at[1], pixel))
    return false;
  *point = (MotionVec2){ (float) pixel[0], (float) pixel[1] };
  return true;
}

/* Aims at the segment less `margin` cells at an end where the edge turns. */
static bool
aim (const Fit *fit, const Segment *segment, double margin,
    MotionEdgeProbe *probe, double *middle)
{
  const double nudge = 0.125;
  double start = segment->continues[0] ? -0.5 : margin - 0.5;
  double end = segment->continues[1] ? 0.5 : 0.5 - margin;
  MotionVec2 beside;

  *middle = (start + end) / 2;
  if (!project_near (fit, segment, start, 0, &probe->start) ||
      !project_near (fit, segment, *middle, 0, &probe->middle) ||
      !project_near (fit, segment, end, 0, &probe->end) ||
      !project_near (fit, segment, *middle, nudge, &beside))
    return false;

  float x = probe->end.y - probe->start.y, y = probe->start.x - probe->end.x;
  float across =
      (beside.x - probe->middle.x) * x + (beside.y - probe->middle.y) * y;
  float scale = copysignf (1 / sqrtf (x * x + y * y), across);

  probe->normal = (MotionVec2){ x * scale, y * scale };
  probe->cell = across * scale / nudge;
  return probe->cell >= MIN_CELL_PIXELS;
}

static void
set_row (const Fit *fit, Observation *observation, double middle, float cell)
{
  const Segment *segment = observation->segment;
  double at[3] = { segment->centre[0], segment->centre[1], 1 };
  double pixels = segment->polarity * cell * fit->cells / 2.0;

  at[!segment->axis] += middle * 2 / fit->cells;
  for (int i = 0; i < 3; i++)
    observation->row[3 * segment->axis + i] = pixels * at[i];
  for (int i = 0; i < 2; i++)
    observation->row[6 + i] = -pixels * at[segment->axis] * at[i];
  observation->row[SPREAD] = 1;
  if (fabs (at[segment->axis]) < 1) {
    observation->row[CODE_U + segment->axis] = segment->polarity;
    observation->row[CODE_SCALE] = segment->polarity * at[segment->axis];
  }
}

/* The first pass looks far and coarsely. The others use what it learnt of the
 * marker's scale and blur. */
static bool
observe (Fit *fit, bool first)
{
  double margin = first
      ? 0.3
      : motion_clamp (fit->blur_pixels * 0.7f / fit->cell_pixels, 0.1f, 0.35f);
  float reach = first ? INFINITY : 2 * fit->blur_pixels + 2;
  float weights = 0, cells = 0, widths = 0;

  fit->n_observations = fit->n_in_view = 0;
  for (int i = 0; i < fit->n_segments; i++) {
    MotionEdgeProbe probe = { .max_samples =
                                  first ? ROUGH_SAMPLES : FINE_SAMPLES };
    Observation found = { .segment = &fit->segments[i], .trust = 1 };
    double middle;

    if (!aim (fit, found.segment, margin, &probe, &middle))
      continue;
    probe.reach = motion_min (reach, 0.9f * probe.cell);

    MotionEdgeResult result =
        motion_edge_find (fit->image, &probe, &found.edge);
    fit->n_in_view += result != MOTION_EDGE_OUT_OF_VIEW;
    if (result != MOTION_EDGE_FOUND)
      continue;

    set_row (fit, &found, middle, probe.cell);
    fit->observations[fit->n_observations++] = found;
    weights += found.edge.weight;
    cells += found.edge.weight * probe.cell;
    widths += found.edge.weight * found.edge.width;
  }
  if (fit->n_observations < MIN_SEGMENTS ||
      fit->n_in_view < MIN_SHARE_IN_VIEW * fit->n_segments)
    return false;

  fit->cell_pixels = cells / weights;
  fit->blur_pixels = widths / weights;
  for (int i = 0; i < fit->n_observations; i++)
    fit->observations[i].edge.weight *= fit->n_observations / weights;
  return true;
}

static bool
solve_weighted (Fit *fit, double solution[UNKNOWNS])
{
  double factor[UNKNOWNS * UNKNOWNS];

  memset (fit->normal, 0, sizeof fit->normal);
  memset (solution, 0, UNKNOWNS * sizeof *solution);
  for (int i = MOTION_WARP_SIZE; i < UNKNOWNS; i++)
    fit->normal[i * UNKNOWNS + i] = FLAW_PRIOR;
  for (int k = 0; k < fit->n_observations; k++) {
    const Observation *observation = &fit->observations[k];

    for (int i = 0; i < UNKNOWNS; i++) {
      double weighted =
          observation->trust * observation->edge.weight * observation->row[i];

      if (weighted == 0)
        continue;
      solution[i] += weighted * observation->edge.offset;
      for (int j = 0; j < UNKNOWNS; j++)
        fit->normal[i * UNKNOWNS + j] += weighted * observation->row[j];
    }
  }

  memcpy (factor, fit->normal, sizeof factor);
  if (!motion_cholesky (factor, UNKNOWNS))
    return false;
  motion_cholesky_solve (factor, UNKNOWNS, solution);
  return true;
}

static int
compare_doubles (const void *a, const void *b)
{
  double first = *(const double *) a, second = *(const double *) b;

  return (first > second) - (first < second);
}

/* Sets each observation's trust by Tukey's biweight, and the scatter. Returns
 * how many are trusted at all. */
static int
reweigh (Fit *fit, const double solution[UNKNOWNS])
{
  const double sigmas_per_median = 1.4826;
  double misses[MAX_SEGMENTS], sorted[MAX_SEGMENTS], squares = 0, total = 0;
  int count = fit->n_observations, trusted = 0;

  for (int i = 0; i < count; i++) {
    const Observation *observation = &fit->observations[i];

    sorted[i] = misses[i] = sqrtf (observation->edge.weight) *
        fabs (observation->edge.offset -
            motion_dot (observation->row, solution, UNKNOWNS));
  }
  qsort (sorted, count, sizeof *sorted, compare_doubles);

  double limit = TUKEY_SIGMAS *
      fmax (sigmas_per_median * sorted[count / 2] *
              sqrt ((double) count / (count - UNKNOWNS)),
          MIN_SCATTER_PIXELS);
  for (int i = 0; i < count; i++) {
    double trust = motion_square (
        motion_max (0, 1 - motion_square ((float) (misses[i] / limit))));

    fit->observations[i].trust = trust;
    squares += trust * misses[i] * misses[i];
    total += trust;
    trusted += trust > 0;
  }
  fit->scatter =
      fmax (sqrt (squares / fmax (total - UNKNOWNS, 1)), MIN_SCATTER_PIXELS);
  return trusted;
}

static bool
solve (Fit *fit, double solution[UNKNOWNS])
{
  int trusted = 0;

  for (int round = 0; round < 3; round++) {
    if (!solve_weighted (fit, solution))
      return false;
    trusted = reweigh (fit, solution);
  }
  return trusted >= MIN_SEGMENTS &&
      trusted >= MIN_SHARE_FITTING * fit->n_in_view;
}

/* From the nearest edges, so that a shadow across the marker does no harm. */
static float
threshold_at (const Fit *fit, float u, float v)
{
  float sum = 0, total = 0;

  for (int i = 0; i < fit->n_observations; i++) {
    const Observation *observation = &fit->observations[i];
    const double *centre = observation->segment->centre;
    float weight = (float) observation->trust /
        motion_square (motion_square ((float) centre[0] - u) +
            motion_square ((float) centre[1] - v));

    sum += weight * observation->edge.level;
    total += weight;
  }
  return sum / total;
}

static bool
shows_code (const Fit *fit)
{
  const MotionImage *image = fit->image;
  int wrong_bits = 0, wrong_border = 0;

  for (int row = 0; row < fit->cells; row++) {
    for (int column = 0; column < fit->cells; column++) {
      float u = (2.0f * column + 1) / fit->cells - 1;
      float v = (2.0f * row + 1) / fit->cells - 1;
      float spread = 0.12f * fit->cell_pixels, sum = 0;
      double at[2];

      if (!motion_homography_project (
              &fit->outline->homography, fit->camera, u, v, at) ||
          fmin (at[0], at[1]) < 0 || at[0] > image->width - 1 ||
          at[1] > image->height - 1)
        continue;
      for (int i = 0; i < 4; i++)
        sum += motion_edge_brightness (image,
            (float) (at[0] + spread * motion_marker_corners[i][0]),
            (float) (at[1] + spread * motion_marker_corners[i][1]));
      if ((sum / 4 > threshold_at (fit, u, v)) == is_white (fit, column, row))
        continue;
      if (MIN (row, column) == 0 || MAX (row, column) == fit->cells - 1)
        wrong_border++;
      else
        wrong_bits++;
    }
  }
  return wrong_bits <= fit->outline->code.max_wrong_bits &&
      wrong_border < fit->cells;
}

/* The information on the warp, whatever the other unknowns may be. */
static void
set_information (Fit *fit)
{
  double (*normal)[UNKNOWNS] = (double (*)[UNKNOWNS]) fit->normal;

  for (int k = UNKNOWNS - 1; k >= MOTION_WARP_SIZE; k--) {
    for (int i = 0; i < k; i++) {
      for (int j = 0; j < k; j++)
        normal[i][j] -= normal[k][i] * normal[k][j] / normal[k][k];
    }
  }
  for (int i = 0; i < MOTION_WARP_SIZE; i++) {
    for (int j = 0; j < MOTION_WARP_SIZE; j++)
      fit->outline->information[i * MOTION_WARP_SIZE + j] =
          normal[i][j] / (fit->scatter * fit->scatter);
  }
}

static double
largest_move (const Fit *fit, const double warp[MOTION_WARP_SIZE])
{
  double largest = 0;

  for (int i = 0; i < fit->n_observations; i++)
    largest = fmax (largest,
        fabs (motion_dot (fit->observations[i].row, warp, MOTION_WARP_SIZE)));
  return largest;
}

bool
motion_outline_fit (MotionOutline *outline, const MotionImage *image,
    const MotionCamera *camera, const MotionMarkerCode *code,
    const MotionHomography *guess)
{
  Fit fit = { image, camera, outline, code->bits + 2 };
  double solution[UNKNOWNS], adjugate[9];
  bool settled = false;

  *outline = (MotionOutline){ .code = *code, .homography = *guess };
  list_segments (&fit);
  for (int pass = 0; pass < MAX_PASSES && !settled; pass++) {
    if (!observe (&fit, pass == 0) || !solve (&fit, solution))
      return false;
    motion_homography_warp (&outline->homography, solution);
    settled = pass > 0 &&
        largest_move (&fit, solution) < SETTLED_PIXELS + 2 * fit.scatter;
  }

  set_information (&fit);
  return settled && fit.scatter < MAX_SCATTER_CELLS * fit.cell_pixels &&
      motion_homography_adjugate (&outline->homography, adjugate) < 0 &&
      motion_homography_get_corners (
          &outline->homography, camera, outline->corners) &&
      shows_code (&fit);
}
