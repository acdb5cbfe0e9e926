/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "marker/board_pose/plane_fit.h"

#include "core/select.h"
#include "linalg/matrix.h"
#include "marker/detect/tukey.h"

/* Beside the warp, how far black has spread into white, as for a marker. */
enum {
  SPREAD = MOTION_WARP_SIZE,
  UNKNOWNS
};

/* The weight, per square pixel, of the prior that there is no spread. */
#define SPREAD_PRIOR 1.0

/* Where Tukey's biweight reaches 0: 95% efficient on Gaussian noise. */
#define TUKEY_SIGMAS 4.685

/* Few residuals say little of the noise, so its estimate counts one more, of
 * this many pixels. */
#define USUAL_SIGMA 0.1

/* Of the finite differences, in the plane's units. */
#define STEP 1e-5

void
motion_clues_add_corner (GArray *clues, const double at[2], MotionVec2 pixel)
{
  const MotionClue pair[2] = {
    { MOTION_CLUE_CORNER, { at[0], at[1] }, pixel, { 1, 0 }, 1 },
    { MOTION_CLUE_CORNER, { at[0], at[1] }, pixel, { 0, 1 }, 1 },
  };

  g_array_append_vals (clues, pair, 2);
}

/* How far the clue lies beyond the picture of (u, v); NaN if there is none. */
static double
offset_from (const MotionClue *clue, const MotionHomography *homography,
    const MotionCamera *camera, double u, double v)
{
  double pixel[2];

  if (!motion_homography_project (homography, camera, u, v, pixel))
    return NAN;
  return (clue->pixel.x - pixel[0]) * clue->normal.x +
      (clue->pixel.y - pixel[1]) * clue->normal.y;
}

/* To first order a warp w moves the point p = (u, v, 1) by
 *
 *   du = w[0..2] p - u w[6..7] p,   dv = w[3..5] p - v w[6..7] p. */
static void
linearize (MotionClue *clue, const MotionHomography *homography,
    const MotionCamera *camera)
{
  double u = clue->at[0], v = clue->at[1];
  double offset = offset_from (clue, homography, camera, u, v);
  double by_u =
      (offset - offset_from (clue, homography, camera, u + STEP, v)) / STEP;
  double by_v =
      (offset - offset_from (clue, homography, camera, u, v + STEP)) / STEP;
  double outwards = by_u * u + by_v * v;
  const double row[UNKNOWNS] = { by_u * u, by_u * v, by_u, by_v * u, by_v * v,
    by_v, -outwards * u, -outwards * v, clue->kind == MOTION_CLUE_EDGE };

  memcpy (clue->row, row, sizeof row);
  clue->offset = offset;
  clue->robust_weight = 1;
}

static bool
solve (const MotionPlaneFit *fit, const GArray *clues,
    double normal[UNKNOWNS][UNKNOWNS], double solution[UNKNOWNS])
{
  double factor[UNKNOWNS * UNKNOWNS];

  memset (normal, 0, sizeof factor);
  memset (solution, 0, UNKNOWNS * sizeof *solution);
  normal[SPREAD][SPREAD] = SPREAD_PRIOR;
  for (guint k = 0; k < clues->len; k++) {
    const MotionClue *clue = &g_array_index (clues, MotionClue, k);
    double sigma = fit->sigmas[clue->kind];
    double weight = clue->robust_weight * clue->weight / (sigma * sigma);

    for (int i = 0; i < UNKNOWNS; i++) {
      solution[i] += weight * clue->row[i] * clue->offset;
      for (int j = 0; j < UNKNOWNS; j++)
        normal[i][j] += weight * clue->row[i] * clue->row[j];
    }
  }
  memcpy (factor, normal, sizeof factor);
  if (!motion_cholesky (factor, UNKNOWNS))
    return false;
  motion_cholesky_solve (factor, UNKNOWNS, solution);
  return true;
}

static float
residual_of (const MotionClue *clue, const double solution[UNKNOWNS])
{
  return sqrtf (clue->weight) *
      (float) fabs (clue->offset - motion_dot (clue->row, solution, UNKNOWNS));
}

static void
reweight (MotionPlaneFit *fit, GArray *clues, MotionClueKind kind,
    const double solution[UNKNOWNS])
{
  MotionClue *all = (MotionClue *) clues->data;
  g_autofree float *residuals = g_new (float, clues->len);
  int count = 0;

  for (guint k = 0; k < clues->len; k++) {
    if (all[k].kind == kind)
      residuals[count++] = residual_of (&all[k], solution);
  }
  fit->n_inliers[kind] = 0;
  if (count == 0)
    return;

  /* The kinds share the unknowns in proportion to their numbers. */
  double freedom = count * fmax (1 - (double) MOTION_WARP_SIZE / clues->len, 0);
  double sigma =
      MOTION_SIGMAS_PER_MEDIAN * motion_select (residuals, count, count / 2);

  sigma = sqrt (
      (count * sigma * sigma + USUAL_SIGMA * USUAL_SIGMA) / (freedom + 1));
  fit->sigmas[kind] = sigma;
  for (MotionClue *clue = all; clue < all + clues->len; clue++) {
    if (clue->kind != kind)
      continue;
    clue->robust_weight = motion_tukey_weight (
        residual_of (clue, solution) / (float) (TUKEY_SIGMAS * sigma));
    fit->n_inliers[kind] += clue->robust_weight > 0;
  }
}

bool
motion_plane_fit (MotionPlaneFit *fit, GArray *clues,
    const MotionCamera *camera, int robust_rounds)
{
  double normal[UNKNOWNS][UNKNOWNS], solution[UNKNOWNS];

  for (guint k = clues->len; k-- > 0;) {
    MotionClue *clue = &g_array_index (clues, MotionClue, k);

    linearize (clue, &fit->homography, camera);
    if (!motion_matrix_is_finite (clue->row, UNKNOWNS))
      g_array_remove_index_fast (clues, k);
  }
  for (MotionClueKind kind = 0; kind < MOTION_N_CLUE_KINDS; kind++)
    fit->sigmas[kind] = USUAL_SIGMA;
  if (clues->len < MOTION_WARP_SIZE || !solve (fit, clues, normal, solution))
    return false;
  for (int round = 0; round < robust_rounds; round++) {
    for (MotionClueKind kind = 0; kind < MOTION_N_CLUE_KINDS; kind++)
      reweight (fit, clues, kind, solution);
    if (!solve (fit, clues, normal, solution))
      return false;
  }

  /* The Schur complement marginalises the spread out. */
  for (int i = 0; i < MOTION_WARP_SIZE; i++) {
    for (int j = 0; j < MOTION_WARP_SIZE; j++)
      fit->information[i * MOTION_WARP_SIZE + j] = normal[i][j] -
          normal[i][SPREAD] * normal[j][SPREAD] / normal[SPREAD][SPREAD];
  }
  motion_homography_warp (&fit->homography, solution);
  return true;
}

double
motion_clues_rms (const GArray *clues, const MotionHomography *homography,
    const MotionCamera *camera)
{
  double squares = 0, points = 0;

  for (guint k = 0; k < clues->len; k++) {
    const MotionClue *clue = &g_array_index (clues, MotionClue, k);
    double offset =
        offset_from (clue, homography, camera, clue->at[0], clue->at[1]);

    if (clue->robust_weight > 0 && isfinite (offset)) {
      squares += offset * offset;
      points += clue->kind == MOTION_CLUE_CORNER ? 0.5 : 1;
    }
  }
  return points > 0 ? sqrt (squares / points) : MOTION_MAX_FRAME_SIDE;
}
