/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/fit/bundle.h"

#include "core/select.h"
#include "linalg/matrix.h"
#include "linalg/rotation.h"

#include <math.h>
#include <string.h>

/* A view's own unknowns are a shift, a turn and a bend. A row of the Jacobian
 * has those, the shared ones, and last the residual. */
#define OWN (6 + MOTION_BEND_TERMS)
#define SHARED MOTION_SHARED_COUNT
#define ROW (OWN + SHARED + 1)
#define RESIDUAL (ROW - 1)

/* In deviations: where Cauchy's weight is a half, which costs 5% of efficiency
 * under Gaussian noise; and where a corner is counted as an outlier. */
#define CAUCHY_SCALE 2.7
#define OUTLIER_SCALE 6.0

/* The median length of a Gaussian vector in the plane: sqrt (2 ln 2). */
#define MEDIAN_PER_DEVIATION 1.1774

/* In pixels: the least noise, so that exact corners divide by no zero; and the
 * miss that is charged for a corner that the lens cannot show. */
#define MIN_NOISE 1e-3
#define UNSEEN_MISS 1e4

/* Deviations of the priors. Over its radius, paper on a wall sags by a percent,
 * and a hand changes that by a fraction. No term of distortion does much more
 * than double the radius in the picture's corner. */
#define SHARED_BEND 0.01
#define OWN_BEND 0.002
#define DISTORTION 1.0

#define MAX_STEPS 60
#define MAX_DAMPING 1e6

/* A step that lowers chi^2 by less is a tenth of a deviation long. */
#define MIN_PROGRESS 0.01

/* [J r]' W [J r] for one view, with its own priors. Only the upper triangle is
 * kept. */
typedef struct {
  double at[ROW][ROW];
} Normal;

MotionCamera
motion_bundle_get_camera (const MotionBundle *bundle)
{
  const double *shared = bundle->shared;
  MotionCamera camera = { bundle->model, bundle->set->width,
    bundle->set->height,
    bundle->model == MOTION_LENS_FISHEYE ? 4 : MAX (bundle->n_free, 5),
    shared[MOTION_SHARED_FX], shared[MOTION_SHARED_FY],
    shared[MOTION_SHARED_CX], shared[MOTION_SHARED_CY] };

  memcpy (camera.distortion, shared + MOTION_SHARED_DISTORTION,
      bundle->n_free * sizeof *shared);
  return camera;
}

/* The precision of each shared unknown's prior, whose mean is 0. One that is
 * held has no derivative, so any prior keeps it there. */
static void
get_priors (const MotionBundle *bundle, double precision[SHARED])
{
  /* The power of the radius that each coefficient goes with. */
  static const int powers[][8] = {
    [MOTION_LENS_PINHOLE] = { 2, 4, 1, 1, 6, 2, 4, 6 },
    [MOTION_LENS_FISHEYE] = { 2, 4, 6, 8 },
  };
  double radius = fmin (1,
      hypot (bundle->set->width, bundle->set->height) / 2 /
          bundle->shared[MOTION_SHARED_FX]);

  memset (precision, 0, SHARED * sizeof *precision);
  for (int i = 0; i < 8; i++)
    precision[MOTION_SHARED_DISTORTION + i] =
        pow (pow (radius, powers[bundle->model][i]) / DISTORTION, 2);
  for (int i = 0; i < MOTION_BEND_TERMS; i++)
    precision[MOTION_SHARED_BEND + i] = 1 / (SHARED_BEND * SHARED_BEND);
}

/* A corner in the board's frame, and the terms of the bend there. */
static void
shape (const MotionBundle *bundle, int index, int corner, double point[3],
    double terms[MOTION_BEND_TERMS])
{
  const MotionKeptView *view = &bundle->set->views[index];
  double x = (view->corners[corner].place.x - view->centre[0]) / bundle->unit;
  double y = (view->corners[corner].place.y - view->centre[1]) / bundle->unit;

  terms[0] = x * x;
  terms[1] = x * y;
  terms[2] = y * y;
  point[0] = x;
  point[1] = y;
  point[2] = motion_dot (terms, bundle->views[index].bend, MOTION_BEND_TERMS) +
      motion_dot (
          terms, bundle->shared + MOTION_SHARED_BEND, MOTION_BEND_TERMS);
}

/* In pixels. */
static double
find_miss (const MotionBundle *bundle, const MotionCamera *camera, int index,
    int corner)
{
  MotionVec2 seen = bundle->set->views[index].corners[corner].pixel;
  double point[3], terms[MOTION_BEND_TERMS], pixel[2];

  shape (bundle, index, corner, point, terms);
  motion_transform_apply (&bundle->views[index].pose, point, point);
  if (!motion_camera_project (camera, point, pixel))
    return UNSEEN_MISS;
  return fmin (hypot (pixel[0] - seen.x, pixel[1] - seen.y), UNSEEN_MISS);
}

void
motion_bundle_measure_noise (MotionBundle *bundle)
{
  g_autoptr (GArray) misses = g_array_new (FALSE, FALSE, sizeof (float));
  MotionCamera camera = motion_bundle_get_camera (bundle);

  for (int i = 0; i < bundle->set->count; i++) {
    for (int k = 0; k < bundle->set->views[i].count; k++) {
      float miss = (float) find_miss (bundle, &camera, i, k);

      g_array_append_val (misses, miss);
    }
  }
  bundle->noise = fmax (MIN_NOISE,
      motion_select (&g_array_index (misses, float, 0), (int) misses->len,
          (int) misses->len / 2) /
          MEDIAN_PER_DEVIATION);
}

static double
find_cost (const MotionBundle *bundle, const double precision[SHARED])
{
  MotionCamera camera = motion_bundle_get_camera (bundle);
  double cost = 0;

  for (int i = 0; i < SHARED; i++)
    cost += precision[i] * bundle->shared[i] * bundle->shared[i];
  for (int i = 0; i < bundle->set->count; i++) {
    const double *bend = bundle->views[i].bend;

    cost += motion_dot (bend, bend, MOTION_BEND_TERMS) / (OWN_BEND * OWN_BEND);
    for (int k = 0; k < bundle->set->views[i].count; k++) {
      double miss =
          find_miss (bundle, &camera, i, k) / (CAUCHY_SCALE * bundle->noise);

      cost += CAUCHY_SCALE * CAUCHY_SCALE * log1p (miss * miss);
    }
  }
  return camera.fx > 0 && camera.fy > 0 ? cost : INFINITY;
}

/* The derivative of the projection by `*unknown`, which is part of `camera` or
 * of `point`. Differences keep this true to the one model in camera.c. */
static bool
differentiate (const MotionCamera *camera, const double point[3],
    const double pixel[2], double *unknown, double slope[2])
{
  const double nudge = 1e-6, value = *unknown;

  *unknown += nudge;
  bool seen = motion_camera_project (camera, point, slope);
  *unknown = value;
  for (int i = 0; seen && i < 2; i++)
    slope[i] = (slope[i] - pixel[i]) / nudge;
  return seen;
}

/* A corner's two rows, in pixels; they start zeroed. */
static bool
linearize (const MotionBundle *bundle, MotionCamera *camera, int index,
    int corner, double rows[2][ROW])
{
  const MotionTransform *pose = &bundle->views[index].pose;
  MotionVec2 seen = bundle->set->views[index].corners[corner].pixel;
  double place[3], terms[MOTION_BEND_TERMS], arm[3], point[3], pixel[2];
  double slope[2], out[3];

  shape (bundle, index, corner, place, terms);
  motion_quaternion_rotate (arm, pose->quaternion, place);
  for (int k = 0; k < 3; k++)
    point[k] = arm[k] + pose->position[k];
  if (!motion_camera_project (camera, point, pixel))
    return false;

  for (int k = 0; k < 3 + bundle->n_free; k++) {
    int column = k < 3 ? k : OWN + MOTION_SHARED_DISTORTION + k - 3;

    if (!differentiate (camera, point, pixel,
            k < 3 ? &point[k] : &camera->distortion[k - 3], slope))
      return false;
    rows[0][column] = slope[0];
    rows[1][column] = slope[1];
  }

  motion_quaternion_rotate (out, pose->quaternion, (double[]){ 0, 0, 1 });
  for (int i = 0; i < 2; i++) {
    double *row = rows[i], *shared = row + OWN;

    motion_cross (row + 3, arm, row);
    shared[MOTION_SHARED_FX + i] =
        (pixel[i] - bundle->shared[MOTION_SHARED_CX + i]) /
        bundle->shared[MOTION_SHARED_FX + i];
    shared[MOTION_SHARED_CX + i] = 1;
    row[RESIDUAL] = (i == 0 ? seen.x : seen.y) - pixel[i];
    for (int k = 0; bundle->bends && k < MOTION_BEND_TERMS; k++)
      row[6 + k] = shared[MOTION_SHARED_BEND + k] =
          terms[k] * motion_dot (row, out, 3);
  }
  return true;
}

static void
add_prior (Normal *normal, int unknown, double value, double precision)
{
  normal->at[unknown][unknown] += precision;
  normal->at[unknown][RESIDUAL] -= precision * value;
  normal->at[RESIDUAL][RESIDUAL] += precision * value * value;
}

static Normal
build_normal (const MotionBundle *bundle, int index)
{
  MotionCamera camera = motion_bundle_get_camera (bundle);
  Normal normal = { 0 };

  for (int corner = 0; corner < bundle->set->views[index].count; corner++) {
    double rows[2][ROW] = { 0 };

    if (!linearize (bundle, &camera, index, corner, rows))
      continue;

    double miss = hypot (rows[0][RESIDUAL], rows[1][RESIDUAL]) / CAUCHY_SCALE;
    double weight = 1 / (bundle->noise * bundle->noise + miss * miss);
    for (int j = 0; j < ROW; j++) {
      double x = weight * rows[0][j], y = weight * rows[1][j];

      for (int k = j; k < ROW; k++)
        normal.at[j][k] += x * rows[0][k] + y * rows[1][k];
    }
  }
  for (int k = 0; k < MOTION_BEND_TERMS; k++)
    add_prior (
        &normal, 6 + k, bundle->views[index].bend[k], 1 / pow (OWN_BEND, 2));
  return normal;
}

/* Gaussian elimination of the unknowns from `first` to before `end`, which
 * leaves their Schur complement in the later rows. */
static bool
eliminate (Normal *normal, int first, int end, double damping)
{
  for (int i = first; i < end; i++)
    normal->at[i][i] *= 1 + damping;
  for (int i = first; i < end; i++) {
    if (!(normal->at[i][i] > 0))
      return false;
    for (int j = i + 1; j < ROW; j++) {
      double factor = normal->at[i][j] / normal->at[i][i];

      for (int k = j; k < ROW; k++)
        normal->at[j][k] -= factor * normal->at[i][k];
    }
  }
  return true;
}

/* Solves for those unknowns, given the later ones in `step`. */
static void
substitute (const Normal *normal, int first, int end, double step[RESIDUAL])
{
  for (int i = end - 1; i >= first; i--) {
    const double *row = normal->at[i];

    step[i] = (row[RESIDUAL] -
                  motion_dot (row + i + 1, step + i + 1, RESIDUAL - i - 1)) /
        row[i];
  }
}

static void
add_shared (Normal *sum, const Normal *part, double sign)
{
  for (int j = OWN; j < ROW; j++) {
    for (int k = j; k < ROW; k++)
      sum->at[j][k] += sign * part->at[j][k];
  }
}

/* Eliminates each view's own unknowns in place, and sums what is left. A view
 * that the lens cannot show is held where it is. */
static Normal
reduce (const MotionBundle *bundle, const double precision[SHARED],
    Normal *normals, double damping)
{
  Normal sum = { 0 };

  for (int i = 0; i < bundle->set->count; i++) {
    if (!eliminate (&normals[i], 0, OWN, damping)) {
      normals[i] = (Normal){ 0 };
      for (int k = 0; k < OWN; k++)
        normals[i].at[k][k] = 1;
    }
    add_shared (&sum, &normals[i], 1);
  }
  for (int k = 0; k < SHARED; k++)
    add_prior (&sum, OWN + k, bundle->shared[k], precision[k]);
  return sum;
}

static bool
take_step (MotionBundle *bundle, const double precision[SHARED],
    const Normal *normals, double damping)
{
  g_autofree Normal *reduced =
      g_memdup2 (normals, bundle->set->count * sizeof *normals);
  Normal sum = reduce (bundle, precision, reduced, damping);
  double step[RESIDUAL];

  if (!eliminate (&sum, OWN, RESIDUAL, damping))
    return false;
  substitute (&sum, OWN, RESIDUAL, step);
  for (int k = 0; k < SHARED; k++)
    bundle->shared[k] += step[OWN + k];

  for (int i = 0; i < bundle->set->count; i++) {
    MotionBundleView *view = &bundle->views[i];

    substitute (&reduced[i], 0, OWN, step);
    motion_quaternion_turn (
        view->pose.quaternion, step + 3, view->pose.quaternion);
    for (int k = 0; k < 3; k++)
      view->pose.position[k] += step[k];
    for (int k = 0; k < MOTION_BEND_TERMS; k++)
      view->bend[k] += step[6 + k];
  }
  return true;
}

static Normal *
build_normals (const MotionBundle *bundle)
{
  Normal *normals = g_new (Normal, bundle->set->count);

  for (int i = 0; i < bundle->set->count; i++)
    normals[i] = build_normal (bundle, i);
  return normals;
}

/* Raises the damping until a step lowers the cost, and returns by how much. */
static double
descend (MotionBundle *bundle, double *damping)
{
  g_autofree Normal *normals = build_normals (bundle);
  double precision[SHARED];

  get_priors (bundle, precision);
  for (double cost = find_cost (bundle, precision); *damping < MAX_DAMPING;
       *damping *= 10) {
    MotionBundle trial = *bundle;
    double gain = take_step (&trial, precision, normals, *damping)
        ? cost - find_cost (&trial, precision)
        : -1;

    if (gain >= 0) {
      *bundle = trial;
      *damping /= 10;
      return gain;
    }
  }
  return 0;
}

void
motion_bundle_adjust (MotionBundle *bundle)
{
  double damping = 1e-4;

  for (int step = 0; step < MAX_STEPS; step++) {
    motion_bundle_measure_noise (bundle);
    if (descend (bundle, &damping) < MIN_PROGRESS)
      break;
  }
}

/* A view's cost once the shared unknowns have moved by `step`, and its own have
 * followed. */
static double
cost_after (const Normal *reduced, const double step[RESIDUAL])
{
  double cost = reduced->at[RESIDUAL][RESIDUAL];

  for (int j = OWN; j < RESIDUAL; j++) {
    const double *row = reduced->at[j];

    cost += step[j] *
        (row[j] * step[j] - 2 * row[RESIDUAL] +
            2 * motion_dot (row + j + 1, step + j + 1, RESIDUAL - j - 1));
  }
  return cost;
}

/* Leaves out each view in turn, by one Newton step. That gives both the error
 * on a view not seen and the jackknife's variances, which, unlike the formal
 * ones, allow for the errors that a view's corners have in common. */
static bool
cross_validate (const MotionBundle *bundle, const Normal *reduced,
    const Normal *sum, MotionBundleReport *report)
{
  int count = bundle->set->count;
  double logarithm = 0, step[RESIDUAL];

  for (int i = 0; i < count; i++) {
    Normal rest = *sum;

    add_shared (&rest, &reduced[i], -1);
    if (!eliminate (&rest, OWN, RESIDUAL, 0))
      return false;
    substitute (&rest, OWN, RESIDUAL, step);
    for (int k = 0; k < SHARED; k++)
      report->sigma[k] =
          hypot (report->sigma[k], step[OWN + k] * sqrt (1 - 1.0 / count));

    /* A view with no cost at all is one that the lens cannot show. */
    double cost = cost_after (&reduced[i], step);
    logarithm += reduced[i].at[RESIDUAL][RESIDUAL] == 0
        ? 2 * log (UNSEEN_MISS / bundle->noise)
        : log (fmax (cost, 1) / bundle->set->views[i].count);
  }
  report->held_out_error = bundle->noise * exp (logarithm / (2 * count));
  return true;
}

/* Raises each deviation to the formal one, from the inverse of `sum`. */
static bool
bound_deviations (const Normal *sum, double sigma[SHARED])
{
  for (int k = 0; k < SHARED; k++) {
    Normal unit = *sum;
    double column[RESIDUAL];

    for (int j = 0; j < SHARED; j++)
      unit.at[OWN + j][RESIDUAL] = j == k;
    if (!eliminate (&unit, OWN, RESIDUAL, 0))
      return false;
    substitute (&unit, OWN, RESIDUAL, column);
    sigma[k] = fmax (sigma[k], sqrt (column[OWN + k]));
  }
  return true;
}

static void
sum_up_corners (const MotionBundle *bundle, MotionBundleReport *report)
{
  MotionCamera camera = motion_bundle_get_camera (bundle);
  double misses = 0, heights = 0;

  for (int i = 0; i < bundle->set->count; i++) {
    int count = bundle->set->views[i].count;
    double sum = 0;

    for (int k = 0; k < count; k++) {
      double miss = find_miss (bundle, &camera, i, k);
      double point[3], terms[MOTION_BEND_TERMS];

      if (miss > OUTLIER_SCALE * bundle->noise)
        report->n_outliers++;
      else
        misses += miss * miss;
      shape (bundle, i, k, point, terms);
      sum += point[2];
      heights += point[2] * point[2];
    }
    heights -= sum * sum / count;
    report->n_corners += count;
  }
  report->error = sqrt (misses / (report->n_corners - report->n_outliers));
  report->bend = bundle->unit * sqrt (fmax (heights, 0) / report->n_corners);
}

bool
motion_bundle_assess (const MotionBundle *bundle, MotionBundleReport *report)
{
  g_autofree Normal *normals = build_normals (bundle);
  double precision[SHARED];

  *report = (MotionBundleReport){ 0 };
  get_priors (bundle, precision);
  sum_up_corners (bundle, report);

  Normal sum = reduce (bundle, precision, normals, 0);
  return cross_validate (bundle, normals, &sum, report) &&
      bound_deviations (&sum, report->sigma) &&
      motion_matrix_is_finite (report->sigma, SHARED);
}
