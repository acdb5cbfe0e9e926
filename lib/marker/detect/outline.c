/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "marker/detect/outline.h"

#include "core/log.h"
#include "core/select.h"
#include "linalg/matrix.h"
#include "marker/detect/tukey.h"

/* Beside the warp there are nuisance parameters, in pixels, that would
 * otherwise pass for a change of pose. Exposure, gamma and ink spread black
 * into white. And many generators round the cells to whole dots, which leaves
 * the code a little off centre and scale inside its square. */
enum {
  SPREAD = MOTION_WARP_SIZE,
  CODE_U,
  CODE_V,
  CODE_SCALE,
  UNKNOWNS
};

/* The weight, in edges, of the prior that each of those is zero. The values in
 * this file are empirical. */
#define NUISANCE_PRIOR 0.02

/* The passes end when one moves no edge by more than SETTLED_PIXELS plus twice
 * the scatter. The first averages fewer profiles along each edge. */
#define MAX_PASSES 5
#define SETTLED_PIXELS 0.3f
#define ROUGH_SAMPLES 2
#define FINE_SAMPLES 12

/* Edges that a fit needs: some to spare, so that the scatter means something;
 * about half the marker in the picture; and a clear majority of inliers. */
#define MIN_SEGMENTS (UNKNOWNS + 4)
#define MIN_SHARE_IN_VIEW 0.45
#define MIN_SHARE_FITTING 0.6

/* Edges that scatter more are not a marker's. The least keeps the information
 * finite for a perfect picture. */
#define MAX_SCATTER_CELLS 0.08
#define MIN_SCATTER_PIXELS 0.01

/* Where Tukey's biweight reaches 0; 4.685 is 95% efficient on Gaussian noise.
 */
#define TUKEY_SIGMAS 5.0

/* Texture can be on the right side of the threshold in every cell by chance,
 * but not by much the same margin. This limits the margins' deviation over
 * their mean. */
#define MAX_UNEVENNESS 0.5f

/* A fit whose relative_rms is above CLEAN_RMS is tried without each side, from
 * SIDE_BEGINS outwards, and that is kept if it leaves this share of the
 * scatter. */
#define CLEAN_RMS 0.035
#define SIDE_BEGINS 0.6
#define SIDE_GAIN 0.6

typedef struct {
  double at[2]; /* u, v. */
  MotionEdge edge;
  double row[UNKNOWNS]; /* The offset's derivatives. */
  double robust_weight; /* 0 for an outlier, up to 1. */
} Observation;

typedef struct {
  const MotionImage *image;
  const MotionCamera *camera;
  MotionOutline *outline;
  MotionGrid grid;
  Observation observations[MOTION_GRID_MAX_SEGMENTS];
  int n_observations;
  int n_in_view;
  int n_inliers;
  float cell_pixels; /* Means over the observations. */
  float blur_pixels;
  double normal[UNKNOWNS][UNKNOWNS];
  double scatter; /* Of an observation of mean weight, in pixels. */
} Fit;

static bool
refuse (const Fit *fit, const char *quantity, double value, double limit)
{
  MOTION_LOG ("marker %d refused: %s is %.3g (limit %.3g)",
      fit->outline->code.id, quantity, value, limit);
  return false;
}

static void
set_row (Observation *observation, const MotionSegment *segment, int cells,
    float cell_pixels)
{
  const double at[3] = { observation->at[0], observation->at[1], 1 };
  double pixels = segment->polarity * cell_pixels * cells / 2.0;

  for (int i = 0; i < 3; i++)
    observation->row[3 * segment->axis + i] = pixels * at[i];
  for (int i = 0; i < 2; i++)
    observation->row[6 + i] = -pixels * at[segment->axis] * at[i];
  observation->row[SPREAD] = 1;
  if (segment->line > 0 && segment->line < cells) {
    observation->row[CODE_U + segment->axis] = segment->polarity;
    observation->row[CODE_SCALE] = segment->polarity * at[segment->axis];
  }
}

/* The first pass looks far and coarsely. The others use what it learnt of the
 * marker's scale and blur. The margin, in cells, keeps a probe clear of the
 * blur of a corner, and the reach stops short of the next edge. */
static bool
observe (Fit *fit, bool first)
{
  float margin = first
      ? 0.3f
      : motion_clamp (fit->blur_pixels * 0.7f / fit->cell_pixels, 0.1f, 0.35f);
  float reach = first ? INFINITY : 2 * fit->blur_pixels + 2;
  float weights = 0, cells = 0, widths = 0;

  motion_grid_place (&fit->grid, &fit->outline->homography, fit->camera);
  fit->n_observations = fit->n_in_view = 0;
  for (int i = 0; i < fit->grid.n_segments; i++) {
    MotionEdgeProbe probe = { .max_samples =
                                  first ? ROUGH_SAMPLES : FINE_SAMPLES };
    const MotionSegment *segment = &fit->grid.segments[i];
    Observation found = { .robust_weight = 1 };

    if (!motion_grid_aim (&fit->grid, segment, margin, &probe, found.at))
      continue;
    probe.reach = motion_min (reach, 0.9f * probe.cell);

    MotionEdgeResult result =
        motion_edge_find (fit->image, &probe, &found.edge);
    fit->n_in_view += result != MOTION_EDGE_OUT_OF_VIEW;
    if (result != MOTION_EDGE_FOUND)
      continue;

    set_row (&found, segment, fit->grid.cells, probe.cell);
    fit->observations[fit->n_observations++] = found;
    weights += found.edge.weight;
    cells += found.edge.weight * probe.cell;
    widths += found.edge.weight * found.edge.width;
  }
  if (fit->n_in_view < MIN_SHARE_IN_VIEW * fit->grid.n_segments)
    return refuse (fit, "the share of its edges in view",
        (double) fit->n_in_view / fit->grid.n_segments, MIN_SHARE_IN_VIEW);
  if (fit->n_observations < MIN_SEGMENTS)
    return refuse (
        fit, "the number of edges found", fit->n_observations, MIN_SEGMENTS);

  fit->cell_pixels = cells / weights;
  fit->blur_pixels = widths / weights;
  for (int i = 0; i < fit->n_observations; i++)
    fit->observations[i].edge.weight *= fit->n_observations / weights;
  return true;
}

static inline void
add_scaled (double *restrict sum, const double *restrict row, double scale)
{
  for (int i = 0; i < UNKNOWNS; i++)
    sum[i] += scale * row[i];
}

static bool
solve_weighted (Fit *fit, double solution[UNKNOWNS])
{
  double factor[UNKNOWNS * UNKNOWNS];

  memset (fit->normal, 0, sizeof fit->normal);
  memset (solution, 0, UNKNOWNS * sizeof *solution);
  for (int i = MOTION_WARP_SIZE; i < UNKNOWNS; i++)
    fit->normal[i][i] = NUISANCE_PRIOR;
  for (int k = 0; k < fit->n_observations; k++) {
    const Observation *observation = &fit->observations[k];

    for (int i = 0; i < UNKNOWNS; i++) {
      double weighted = observation->robust_weight * observation->edge.weight *
          observation->row[i];

      if (weighted == 0)
        continue;
      solution[i] += weighted * observation->edge.offset;
      add_scaled (fit->normal[i], observation->row, weighted);
    }
  }

  memcpy (factor, fit->normal, sizeof factor);
  if (!motion_cholesky (factor, UNKNOWNS))
    return false;
  motion_cholesky_solve (factor, UNKNOWNS, solution);
  return true;
}

/* Sets the robust weights, with their limit scaled by the median absolute
 * residual, and the scatter. Returns how many are above 0. */
static int
reweight (Fit *fit, const double solution[UNKNOWNS])
{
  float residuals[MOTION_GRID_MAX_SEGMENTS], shuffled[MOTION_GRID_MAX_SEGMENTS];
  double squares = 0, total = 0;
  int count = fit->n_observations, inliers = 0;

  for (int i = 0; i < count; i++) {
    const Observation *observation = &fit->observations[i];

    shuffled[i] = residuals[i] = sqrtf (observation->edge.weight) *
        (float) fabs (observation->edge.offset -
            motion_dot (observation->row, solution, UNKNOWNS));
  }

  double limit = TUKEY_SIGMAS *
      fmax (MOTION_SIGMAS_PER_MEDIAN *
              motion_select (shuffled, count, count / 2) *
              sqrt ((double) count / (count - UNKNOWNS)),
          MIN_SCATTER_PIXELS);
  for (int i = 0; i < count; i++) {
    double robust_weight = motion_tukey_weight ((float) (residuals[i] / limit));

    fit->observations[i].robust_weight = robust_weight;
    squares += robust_weight * residuals[i] * residuals[i];
    total += robust_weight;
    inliers += robust_weight > 0;
  }
  fit->scatter =
      fmax (sqrt (squares / fmax (total - UNKNOWNS, 1)), MIN_SCATTER_PIXELS);
  return inliers;
}

static double
inliers_needed (const Fit *fit)
{
  return fmax (MIN_SEGMENTS, MIN_SHARE_FITTING * fit->n_in_view);
}

/* Starts without the edges near `side`, which is 0 to 3, or -1 for none. */
static bool
solve_from (Fit *fit, int side, int rounds, double solution[UNKNOWNS])
{
  fit->n_inliers = 0;
  for (int i = 0; i < fit->n_observations; i++) {
    Observation *observation = &fit->observations[i];

    observation->robust_weight = side < 0 ||
        (side < 2 ? 1 : -1) * observation->at[side % 2] < SIDE_BEGINS;
  }
  for (int round = 0; round < rounds; round++) {
    if (!solve_weighted (fit, solution))
      return false;
    fit->n_inliers = reweight (fit, solution);
  }
  return fit->n_inliers >= inliers_needed (fit);
}

/* Something that covers one side moves all its edges alike, and reweighting
 * alone would bend the fit to them. */
static bool
solve (Fit *fit, double solution[UNKNOWNS])
{
  bool solved = solve_from (fit, -1, 3, solution);
  double best = solved ? SIDE_GAIN * fit->scatter : INFINITY;
  int covered = -1;

  if (solved && fit->scatter < CLEAN_RMS * fit->blur_pixels)
    return true;
  for (int side = 0; side < 4; side++) {
    if (solve_from (fit, side, 1, solution) && fit->scatter < best) {
      best = fit->scatter;
      covered = side;
    }
  }
  return solve_from (fit, covered, 3, solution) ||
      refuse (fit, "the number of edges that fit", fit->n_inliers,
          inliers_needed (fit));
}

/* From the nearest edges, so that a shadow across the marker does no harm. */
static float
threshold_at (const Fit *fit, float u, float v)
{
  float sum = 0, total = 0;

  for (int i = 0; i < fit->n_observations; i++) {
    const Observation *observation = &fit->observations[i];
    const double *centre = observation->at;
    float weight = (float) observation->robust_weight /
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
  int wrong_bits = 0, wrong_border = 0, right = 0;
  float margins = 0, squares = 0;

  for (int row = 0; row < fit->grid.cells; row++) {
    for (int column = 0; column < fit->grid.cells; column++) {
      float u = (2.0f * column + 1) / fit->grid.cells - 1;
      float v = (2.0f * row + 1) / fit->grid.cells - 1;
      float spread = 0.12f * fit->cell_pixels, sum = 0;
      MotionVec2 at = motion_grid_get_centre (&fit->grid, column, row);

      if (!(at.x >= 0 && at.y >= 0 && at.x <= image->width - 1 &&
              at.y <= image->height - 1))
        continue;
      for (int i = 0; i < 4; i++)
        sum += motion_edge_brightness (image,
            at.x + spread * (float) motion_square_corners[i][0],
            at.y + spread * (float) motion_square_corners[i][1]);

      float margin = (sum / 4 - threshold_at (fit, u, v)) *
          (motion_grid_is_white (&fit->grid, column, row) ? 1 : -1);
      if (margin > 0) {
        margins += margin;
        squares += margin * margin;
        right++;
      } else if (motion_grid_is_border (&fit->grid, column, row)) {
        wrong_border++;
      } else {
        wrong_bits++;
      }
    }
  }
  if (wrong_bits > fit->outline->code.max_wrong_bits)
    return refuse (fit, "the number of wrong bits", wrong_bits,
        fit->outline->code.max_wrong_bits);
  if (wrong_border >= fit->grid.cells)
    return refuse (fit, "the number of wrong border cells", wrong_border,
        fit->grid.cells - 1);
  return squares * right <
      (1 + MAX_UNEVENNESS * MAX_UNEVENNESS) * margins * margins ||
      refuse (fit, "the unevenness of its cells",
          sqrtf (squares * right / (margins * margins) - 1), MAX_UNEVENNESS);
}

/* Marginalises the nuisance parameters out: the Schur complement. */
static void
set_information (Fit *fit)
{
  double (*normal)[UNKNOWNS] = fit->normal;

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
  Fit fit = { image, camera, outline };
  double solution[UNKNOWNS], adjugate[9];
  bool settled = false;

  *outline = (MotionOutline){ .code = *code, .homography = *guess };
  motion_grid_init (&fit.grid, code);
  for (int pass = 0; pass < MAX_PASSES && !settled; pass++) {
    if (!observe (&fit, pass == 0) || !solve (&fit, solution))
      return false;
    motion_homography_warp (&outline->homography, solution);
    settled = pass > 0 &&
        largest_move (&fit, solution) < SETTLED_PIXELS + 2 * fit.scatter;
  }

  set_information (&fit);
  outline->relative_rms = fit.scatter / fit.blur_pixels;
  outline->code_offset =
      sqrt (motion_dot (solution + CODE_U, solution + CODE_U, 3)) /
      fit.cell_pixels;
  if (!settled)
    return refuse (&fit, "the last pass's move in pixels",
        largest_move (&fit, solution), SETTLED_PIXELS + 2 * fit.scatter);
  if (!(fit.scatter < MAX_SCATTER_CELLS * fit.cell_pixels))
    return refuse (&fit, "the edges' scatter in cells",
        fit.scatter / fit.cell_pixels, MAX_SCATTER_CELLS);
  if (!(motion_homography_adjugate (&outline->homography, adjugate) < 0) ||
      !motion_homography_get_corners (
          &outline->homography, camera, outline->corners)) {
    MOTION_LOG (
        "marker %d refused: it faces away, or the lens cannot see a corner",
        code->id);
    return false;
  }
  return shows_code (&fit);
}

bool
motion_outline_fit_near (MotionOutline *outline, const MotionImage *image,
    const MotionCamera *camera, const MotionMarkerCode *code,
    const MotionHomography *guess)
{
  MotionHomography slid = *guess;
  MotionGrid grid;

  if (MIN (image->width, image->height) < 2)
    return false;
  motion_grid_init (&grid, code);
  motion_grid_slide (&grid, image, camera, &slid);
  return motion_outline_fit (outline, image, camera, code, &slid);
}
