/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "marker/pose/planar.h"

#include "linalg/matrix.h"
#include "linalg/rotation.h"
#include "marker/pose/orientation.h"

#include <math.h>

#define MAX_STEPS 30
#define SETTLED_MISFIT 1e-3

/* A larger misfit than this is not noise, but a poor calibration or a bent
 * marker, and a prediction has to pull that much harder. */
#define USUAL_MISFIT 5.0

/* A prediction that adds more than this to the misfit is left out. */
#define MAX_PULL 30.0

/* Keeps the covariance finite where the outline says nothing of the tilt. */
#define MIN_ROTATION_INFORMATION 1.0

/* How fast doubt about a tilt fades with its squared number of standard
 * deviations. */
#define TILT_DOUBT_SCALE 60.0

typedef struct {
  const MotionOutline *outline;
  const double *expected; /* An orientation to stay near, or NULL. */
  double pull[9]; /* The inverse of its covariance. */
} Problem;

/* A Gauss-Newton model of the cost around a pose. */
typedef struct {
  MotionTransform pose;
  double cost;
  double descent[6];
  double normal[36];
} Quadratic;

bool
motion_planar_compare (const MotionHomography *seen,
    const MotionTransform *pose, double warp[MOTION_WARP_SIZE],
    double *jacobian)
{
  MotionHomography posed = motion_homography_from_pose (pose);
  double adjugate[9], relative[9];
  double determinant = motion_homography_adjugate (seen, adjugate);

  motion_matrix_multiply (relative, adjugate, posed.matrix, 3, 3, 3);
  if (!(relative[8] * determinant > 0))
    return false;
  for (int i = 0; i < MOTION_WARP_SIZE; i++)
    warp[i] = relative[i] / relative[8] - (i % 4 == 0);

  for (int k = 0; k < 6; k++) {
    double change[9] = { 0 }, slope[9];
    int next = (k + 1) % 3, last = (k + 2) % 3;

    if (k < 3)
      change[3 * k + 2] = 1;
    for (int column = 0; k >= 3 && column < 2; column++) {
      change[3 * next + column] = -posed.matrix[3 * last + column];
      change[3 * last + column] = posed.matrix[3 * next + column];
    }
    motion_matrix_multiply (slope, adjugate, change, 3, 3, 3);
    for (int i = 0; i < MOTION_WARP_SIZE; i++)
      jacobian[6 * i + k] =
          (slope[i] - slope[8] * relative[i] / relative[8]) / relative[8];
  }
  return true;
}

void
motion_planar_move (MotionTransform *pose, const double change[6])
{
  for (int i = 0; i < 3; i++)
    pose->position[i] += change[i];
  motion_rotation_turn (pose->quaternion, change + 3, pose->quaternion);
}

static bool
expand (const Problem *problem, const MotionTransform *pose, Quadratic *model)
{
  enum {
    N = MOTION_WARP_SIZE
  };
  double warp[N], jacobian[N * 6], transposed[6 * N], weighted[6 * N];
  double pressure[N];

  *model = (Quadratic){ .pose = *pose };
  if (!motion_planar_compare (
          &problem->outline->homography, pose, warp, jacobian))
    return false;

  const double *information = problem->outline->information;
  motion_matrix_transpose (transposed, jacobian, N, 6);
  motion_matrix_add_sandwich (
      model->normal, transposed, information, 6, N, weighted);
  motion_matrix_multiply (pressure, information, warp, N, N, 1);
  model->cost = motion_dot (pressure, warp, N);
  for (int i = 0; i < 6; i++)
    model->descent[i] = -motion_dot (weighted + N * i, warp, N);

  if (problem->expected) {
    double back[3];

    motion_rotation_between (back, pose->quaternion, problem->expected);
    for (int i = 0; i < 3; i++) {
      double force = motion_dot (problem->pull + 3 * i, back, 3);

      model->cost += force * back[i];
      model->descent[3 + i] += force;
      for (int j = 0; j < 3; j++)
        model->normal[6 * (3 + i) + 3 + j] += problem->pull[3 * i + j];
    }
  }
  return isfinite (model->cost);
}

/* Levenberg-Marquardt. Only the rotation is damped: the rest is near linear. */
static bool
minimize (const Problem *problem, const MotionTransform *start, Quadratic *best)
{
  double damping = MIN_ROTATION_INFORMATION;

  if (!expand (problem, start, best))
    return false;

  for (int step = 0; step < MAX_STEPS; step++) {
    Quadratic trial = *best;
    MotionTransform pose = best->pose;

    for (int i = 3; i < 6; i++)
      trial.normal[7 * i] += damping;
    if (!motion_cholesky (trial.normal, 6))
      return false;
    motion_cholesky_solve (trial.normal, 6, trial.descent);
    if (motion_dot (trial.descent, best->descent, 6) < SETTLED_MISFIT)
      break;

    motion_planar_move (&pose, trial.descent);
    if (expand (problem, &pose, &trial) && trial.cost < best->cost) {
      *best = trial;
      damping = fmax (damping / 3, MIN_ROTATION_INFORMATION);
    } else {
      damping = fmax (8 * damping, 1e-4 * best->normal[21]);
    }
  }
  return true;
}

/* Seen along the ray to its centre, a small square is its rotation's top left
 * 2x2 block over its distance. That fixes the rest of the rotation but for one
 * sign. */
static MotionTransform
guess_pose (const MotionHomography *seen, int sign)
{
  const double *h = seen->matrix;
  double length = sqrt (h[2] * h[2] + h[5] * h[5] + h[8] * h[8]);
  double sight[4] = { -h[5], h[2], 0, length + h[8] }, back[4];
  double axes[3][3], matrix[9];
  MotionTransform pose;

  motion_quaternion_normalize (sight);
  motion_quaternion_conjugate (back, sight);
  for (int i = 0; i < 2; i++)
    motion_quaternion_rotate (
        axes[i], back, (double[]){ h[i], h[3 + i], h[6 + i] });

  double uu = motion_dot (axes[0], axes[0], 2);
  double vv = motion_dot (axes[1], axes[1], 2);
  double uv = motion_dot (axes[0], axes[1], 2);
  double square = (uu + vv + hypot (uu - vv, 2 * uv)) / 2;

  axes[0][2] = sign * sqrt (fmax (square - uu, 0));
  axes[1][2] = sign * copysign (sqrt (fmax (square - vv, 0)), -uv);
  for (int i = 0; i < 3; i++) {
    axes[0][i] /= sqrt (square);
    axes[1][i] /= sqrt (square);
    pose.position[i] = h[3 * i + 2] / sqrt (square);
  }
  motion_cross (axes[2], axes[0], axes[1]);
  for (int i = 0; i < 9; i++)
    matrix[i] = axes[i % 3][i / 3];
  motion_quaternion_from_matrix (pose.quaternion, matrix);
  motion_quaternion_multiply (pose.quaternion, sight, pose.quaternion);
  return pose;
}

bool
motion_planar_solve (const MotionOutline *outline, MotionPlanarFit fits[2])
{
  const Problem problem = { outline };
  MotionPlanarFit found[2];
  int count = 0;

  for (int sign = -1; sign <= 1; sign += 2) {
    MotionTransform start = guess_pose (&outline->homography, sign);
    Quadratic best;

    if (minimize (&problem, &start, &best))
      found[count++] = (MotionPlanarFit){ best.pose, fmax (best.cost, 0) };
  }
  if (count == 0)
    return false;

  bool swap = found[count - 1].misfit < found[0].misfit;
  fits[0] = found[swap ? count - 1 : 0];
  fits[1] = found[swap ? 0 : count - 1];
  return true;
}

/* Fills in the block of the inverse of L L' from row and column `first`. */
static void
invert_block (const double *factor, int n, int first, double scale, double *out)
{
  for (int i = 0; i < 3; i++) {
    double column[6] = { 0 };

    column[first + i] = scale;
    motion_cholesky_solve (factor, n, column);
    for (int j = 0; j <= i; j++)
      out[3 * i + j] = out[3 * j + i] = column[first + j];
  }
}

static bool
linearize (const MotionOutline *outline, const MotionTransform *pose,
    MotionPoseMeasurement *measurement)
{
  Quadratic model;

  if (!expand (&(Problem){ outline }, pose, &model))
    return false;
  for (int i = 3; i < 6; i++)
    model.normal[7 * i] += MIN_ROTATION_INFORMATION;
  if (!motion_cholesky (model.normal, 6))
    return false;

  measurement->pose = *pose;
  motion_cholesky_solve (model.normal, 6, model.descent);
  memcpy (measurement->offset, model.descent, sizeof model.descent);
  invert_block (model.normal, 6, 0, 1, measurement->covariance[0]);
  invert_block (model.normal, 6, 3, 1, measurement->covariance[1]);
  return true;
}

/* A tilt of a few standard deviations may be all noise, and point any way. This
 * is the variance that the linear model misses. */
static double
tilt_doubt (const MotionPoseMeasurement *measurement, double sight[3])
{
  const double *position = measurement->pose.position;
  const double *covariance = measurement->covariance[1];
  double normal[3], tilt[3];

  for (int i = 0; i < 3; i++)
    sight[i] = position[i] / sqrt (motion_dot (position, position, 3));
  motion_quaternion_rotate (
      normal, measurement->pose.quaternion, (double[]){ 0, 0, 1 });
  motion_cross (tilt, normal, sight);

  double square = motion_dot (tilt, tilt, 3);
  double variance = (covariance[0] + covariance[4] + covariance[8]) / 2;
  return square * exp (-square / (TILT_DOUBT_SCALE * variance));
}

/* The pose that fits both the outline and the prediction, if there is one. */
static bool
find_compromise (const MotionOutline *outline, const MotionPlanarFit *fit,
    const double *expected, const double *covariance, Quadratic *compromise)
{
  double inflation = fmax (1, fit->misfit / USUAL_MISFIT), factor[9];
  Problem guided = { outline, expected };

  memcpy (factor, covariance, sizeof factor);
  if (!motion_cholesky (factor, 3))
    return false;
  invert_block (factor, 3, 0, inflation, guided.pull);
  return minimize (&guided, &fit->pose, compromise) &&
      compromise->cost < fit->misfit + MAX_PULL * inflation;
}

bool
motion_planar_measure (const MotionOutline *outline, const MotionPlanarFit *fit,
    const double *expected, const double *covariance,
    MotionPoseMeasurement *measurement)
{
  Quadratic compromise;
  double sight[3];

  if (!linearize (outline, &fit->pose, measurement))
    return false;

  double doubt = tilt_doubt (measurement, sight);
  memset (measurement->offset, 0, sizeof measurement->offset);
  if (expected &&
      find_compromise (outline, fit, expected, covariance, &compromise))
    linearize (outline, &compromise.pose, measurement);
  for (int i = 0; i < 9; i++)
    measurement->covariance[1][i] +=
        doubt * ((i % 4 == 0) - sight[i / 3] * sight[i % 3]);
  return true;
}
