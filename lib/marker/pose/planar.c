/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "marker/pose/planar.h"

#include "core/log.h"
#include "linalg/matrix.h"
#include "linalg/rotation.h"

#include <math.h>

/* The descent ends when a step would gain less than SETTLED_CHI2, which puts it
 * within about 0.03 standard deviations of the minimum. */
#define MAX_STEPS 30
#define SETTLED_CHI2 1e-3

/* Noise passes this chi-square one time in twelve. A larger one is put down to
 * a poor calibration or a bent marker, and the prior is strengthened in
 * proportion. */
#define USUAL_CHI2 5.0

/* A prior that adds more than this to the cost contradicts the outline, and is
 * left out. It is about the filter's gate. */
#define MAX_PRIOR_COST 30.0

/* A standard deviation of 1 radian. It keeps the covariance finite where the
 * outline says nothing of the tilt. */
#define MIN_ROTATION_INFORMATION 1.0

/* Empirical: see unresolved_tilt_variance. */
#define TILT_FADE 60.0

/* cost = chi2 + d' prior_information d, where d is the turn to `prior`. */
typedef struct {
  const MotionOutline *outline;
  const double *prior; /* An orientation, or NULL for chi2 alone. */
  double prior_information[9];
} Problem;

/* The Gauss-Newton step from `pose` solves hessian step = descent. */
typedef struct {
  MotionTransform pose;
  double cost;
  double descent[6]; /* -J' W r */
  double hessian[36]; /* J' W J */
} NormalEquations;

bool
motion_planar_residual (const MotionHomography *seen,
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

  /* H = [r1 r2 t] changes by e_k in t for a shift, and by e_k x r in r1 and r2
   * for a turn. The quotient rule takes that through the scaling. */
  for (int k = 0; k < 6; k++) {
    double change[9] = { 0 }, derivative[9];
    int next = (k + 1) % 3, last = (k + 2) % 3;

    if (k < 3)
      change[3 * k + 2] = 1;
    for (int column = 0; k >= 3 && column < 2; column++) {
      change[3 * next + column] = -posed.matrix[3 * last + column];
      change[3 * last + column] = posed.matrix[3 * next + column];
    }
    motion_matrix_multiply (derivative, adjugate, change, 3, 3, 3);
    for (int i = 0; i < MOTION_WARP_SIZE; i++)
      jacobian[6 * i + k] =
          (derivative[i] - derivative[8] * relative[i] / relative[8]) /
          relative[8];
  }
  return true;
}

void
motion_planar_perturb (MotionTransform *pose, const double change[6])
{
  for (int i = 0; i < 3; i++)
    pose->position[i] += change[i];
  motion_quaternion_turn (pose->quaternion, change + 3, pose->quaternion);
}

static bool
build_equations (const Problem *problem, const MotionTransform *pose,
    NormalEquations *system)
{
  enum {
    N = MOTION_WARP_SIZE
  };
  double warp[N], jacobian[N * 6], transposed[6 * N], weighted[6 * N];
  double weighted_warp[N];

  *system = (NormalEquations){ .pose = *pose };
  if (!motion_planar_residual (
          &problem->outline->homography, pose, warp, jacobian))
    return false;

  const double *information = problem->outline->information;
  motion_matrix_transpose (transposed, jacobian, N, 6);
  motion_matrix_add_sandwich (
      system->hessian, transposed, information, 6, N, weighted);
  motion_matrix_multiply (weighted_warp, information, warp, N, N, 1);
  system->cost = motion_dot (weighted_warp, warp, N);
  for (int i = 0; i < 6; i++)
    system->descent[i] = -motion_dot (weighted + N * i, warp, N);

  if (problem->prior) {
    double turn[3];

    motion_quaternion_difference (turn, pose->quaternion, problem->prior);
    for (int i = 0; i < 3; i++) {
      double weighted_turn =
          motion_dot (problem->prior_information + 3 * i, turn, 3);

      system->cost += weighted_turn * turn[i];
      system->descent[3 + i] += weighted_turn;
      for (int j = 0; j < 3; j++)
        system->hessian[6 * (3 + i) + 3 + j] +=
            problem->prior_information[3 * i + j];
    }
  }
  return isfinite (system->cost);
}

/* Levenberg-Marquardt. Only the rotation is damped: the rest is near linear. */
static bool
minimize (
    const Problem *problem, const MotionTransform *start, NormalEquations *best)
{
  double damping = MIN_ROTATION_INFORMATION;

  if (!build_equations (problem, start, best))
    return false;

  for (int step = 0; step < MAX_STEPS; step++) {
    NormalEquations trial = *best;
    MotionTransform pose = best->pose;

    for (int i = 3; i < 6; i++)
      trial.hessian[7 * i] += damping;
    if (!motion_cholesky (trial.hessian, 6))
      return false;
    motion_cholesky_solve (trial.hessian, 6, trial.descent);
    if (motion_dot (trial.descent, best->descent, 6) < SETTLED_CHI2)
      break;

    motion_planar_perturb (&pose, trial.descent);
    if (build_equations (problem, &pose, &trial) && trial.cost < best->cost) {
      *best = trial;
      damping = fmax (damping / 3, MIN_ROTATION_INFORMATION);
    } else {
      /* hessian[21] is the first turn's diagonal, which sets the scale. */
      damping = fmax (8 * damping, 1e-4 * best->hessian[21]);
    }
  }
  return true;
}

/* After IPPE (Collins and Bartoli 2014, "Infinitesimal plane-based pose
 * estimation"). In a camera turned to look at its centre, the homography's top
 * left 2x2 block is the rotation's times a scale, which is the block's larger
 * singular value. Orthonormality gives the third row, but for its `sign`. */
static MotionTransform
closed_form_pose (const MotionHomography *seen, int sign)
{
  const double *h = seen->matrix;
  double length = sqrt (h[2] * h[2] + h[5] * h[5] + h[8] * h[8]);
  double sight[4] = { -h[5], h[2], 0, length + h[8] }, inverse[4];
  double axes[3][3], matrix[9];
  MotionTransform pose;

  motion_quaternion_normalize (sight);
  motion_quaternion_conjugate (inverse, sight);
  for (int i = 0; i < 2; i++)
    motion_quaternion_rotate (
        axes[i], inverse, (double[]){ h[i], h[3 + i], h[6 + i] });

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
    MotionTransform start = closed_form_pose (&outline->homography, sign);
    NormalEquations best;

    if (minimize (&problem, &start, &best))
      found[count++] = (MotionPlanarFit){ best.pose, fmax (best.cost, 0) };
  }
  if (count == 0) {
    MOTION_LOG (
        "marker %d refused: no pose fits its outline", outline->code.id);
    return false;
  }

  bool swap = found[count - 1].chi2 < found[0].chi2;
  fits[0] = found[swap ? count - 1 : 0];
  fits[1] = found[swap ? 0 : count - 1];
  return true;
}

/* The 3x3 block of scale * inverse (L L') from row and column `first`. */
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

/* One Gauss-Newton step from `pose`, and its covariance inverse (J' W J). */
static bool
linearize (const MotionOutline *outline, const MotionTransform *pose,
    MotionPoseMeasurement *measurement)
{
  NormalEquations system;

  if (!build_equations (&(Problem){ outline }, pose, &system))
    return false;
  for (int i = 3; i < 6; i++)
    system.hessian[7 * i] += MIN_ROTATION_INFORMATION;
  if (!motion_cholesky (system.hessian, 6))
    return false;

  measurement->pose = *pose;
  motion_cholesky_solve (system.hessian, 6, system.descent);
  memcpy (measurement->offset, system.descent, sizeof system.descent);
  invert_block (system.hessian, 6, 0, 1, measurement->covariance[0]);
  invert_block (system.hessian, 6, 3, 1, measurement->covariance[1]);
  return true;
}

/* A tilt t of a few standard deviations s may be all noise, and point any way.
 * The linearisation misses that, so the variance across the line of sight gains
 *
 *   t^2 exp (-t^2 / (TILT_FADE s^2)).
 *
 * `sight` gets that line's direction. */
static double
unresolved_tilt_variance (
    const MotionPoseMeasurement *measurement, double sight[3])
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
  return square * exp (-square / (TILT_FADE * variance));
}

/* The maximum a posteriori pose, with the predicted orientation as the prior.
 * It is only a point to linearise at, as in an iterated EKF. */
static bool
find_posterior_mode (const MotionOutline *outline, const MotionPlanarFit *fit,
    const double *expected, const double *covariance, NormalEquations *mode)
{
  double inflation = fmax (1, fit->chi2 / USUAL_CHI2), factor[9];
  Problem problem = { outline, expected };

  memcpy (factor, covariance, sizeof factor);
  if (!motion_cholesky (factor, 3))
    return false;
  invert_block (factor, 3, 0, inflation, problem.prior_information);
  return minimize (&problem, &fit->pose, mode) &&
      mode->cost < fit->chi2 + MAX_PRIOR_COST * inflation;
}

bool
motion_planar_measure (const MotionOutline *outline, const MotionPlanarFit *fit,
    const double *expected, const double *covariance,
    MotionPoseMeasurement *measurement)
{
  NormalEquations mode;
  double sight[3];

  if (!linearize (outline, &fit->pose, measurement))
    return false;

  double tilt_variance = unresolved_tilt_variance (measurement, sight);
  memset (measurement->offset, 0, sizeof measurement->offset);
  if (expected &&
      find_posterior_mode (outline, fit, expected, covariance, &mode))
    linearize (outline, &mode.pose, measurement);
  for (int i = 0; i < 9; i++)
    measurement->covariance[1][i] +=
        tilt_variance * ((i % 4 == 0) - sight[i / 3] * sight[i % 3]);
  return true;
}
