/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "marker/pose/pose_filter.h"

#include "core/log.h"
#include "linalg/matrix.h"
#include "linalg/rotation.h"

#include <math.h>

/* The validation gate on the normalised innovation squared (NIS). Chi-square
 * with 3 degrees of freedom passes it once in a million. The constants below
 * are empirical. */
#define GATE 30.7

/* The standard deviations of a new marker's unknown rates: in its own distances
 * from the camera, and in radians, per second. */
#define START_SPEED 2.0
#define START_SPIN 6.0

/* Over a longer step, in seconds, a velocity says nothing. */
#define MAX_STEP 10.0

/* The choice between the two poses is a sequential probability ratio test. Its
 * sum is capped, so that a wrong choice can be undone soon, and it changes
 * sides at odds of e^3, or 20 to 1. */
#define MAX_LOG_ODDS 25.0
#define SWITCH_LOG_ODDS 3.0

/* Of the Student's t that stands for a fit's errors. Its tails are heavy
 * because a blurred frame or a poor calibration can make either pose fit badly.
 */
#define T_DEGREES_OF_FREEDOM 4.0

/* Radians by which an orientation may miss its prediction, beyond the filter's
 * own estimate, when deciding which of the two poses continues it. */
#define UNMODELLED_ANGLE 0.04

/* An outline has taken in the edge of something in front of the marker if its
 * residuals are so many times the usual, or its code so many cells further out
 * of place, and no pose fits it: chance passes this chi-square once in 1800. */
#define OCCLUDED_RMS_RATIO 4.0
#define OCCLUDED_OFFSET 0.05
#define OCCLUDED_CHI2 15.0

/* The time constants of those usual values. */
#define USUAL_RMS_FRAMES 8
#define USUAL_OFFSET_FRAMES 4

typedef struct {
  const MotionOrientationModel *from;
  const MotionOrientationModel *to;
  double dt;
} Step;

static bool
predict_position (const double *x, const double *u, double *next, double *A,
    double *W, void *step)
{
  motion_imm_extrapolate (((const Step *) step)->dt, x, next, A);
  return true;
}

static bool
predict_orientation (const double *x, const double *u, double *next, double *A,
    double *W, void *user_data)
{
  const Step *step = user_data;

  motion_orientation_predict (step->from, step->to, step->dt, x, next, A);
  return true;
}

/* log p (outline | fit) / p (outline | other). The residual has 2 degrees of
 * freedom, so under Student's t with nu of its own,
 *
 *   p (outline | pose) ~ (nu + chi2)^-(nu / 2 + 1). */
static double
log_likelihood_ratio (const MotionPlanarFit *fit, const MotionPlanarFit *other)
{
  const double nu = T_DEGREES_OF_FREEDOM;

  return (nu / 2 + 1) * log ((nu + other->chi2) / (nu + fit->chi2));
}

/* The covariance G C G' of angles whose turn, J times them, has the covariance
 * C. G = inverse (J' J + 1e-9 I) J' is J's inverse, but finite in gimbal lock.
 */
static void
to_angle_covariance (
    const double jacobian[9], const double *covariance, double *out)
{
  double transposed[9], normal[9], inverse[9], product[9];

  motion_matrix_transpose (transposed, jacobian, 3, 3);
  motion_matrix_multiply (normal, transposed, jacobian, 3, 3, 3);
  for (int i = 0; i < 3; i++)
    normal[4 * i] += 1e-9;
  motion_cholesky (normal, 3);
  memcpy (product, jacobian, sizeof product);
  for (int row = 0; row < 3; row++)
    motion_cholesky_solve (normal, 3, product + 3 * row);
  motion_matrix_transpose (inverse, product, 3, 3);
  memset (out, 0, sizeof product);
  motion_matrix_add_sandwich (out, inverse, covariance, 3, 3, product);
}

static bool
start_at (MotionPoseFilter *filter, MotionPoseModel model,
    const MotionOutline *outline, const MotionPlanarFit *fit, double log_odds)
{
  const double *position = fit->pose.position, zero[3] = { 0 };
  double angles[3], quaternion[4], jacobian[9], covariance[9];
  MotionPoseMeasurement seen;

  if (!motion_planar_measure (outline, fit, NULL, NULL, &seen))
    return false;

  filter->log_odds = log_odds;
  filter->doubtful = false;
  filter->usual_rms = outline->relative_rms;
  filter->usual_offset = outline->code_offset;
  filter->model.kind = model;
  memcpy (filter->model.nominal, fit->pose.quaternion, sizeof quaternion);
  motion_imm_start (&filter->position, position, seen.covariance[0],
      START_SPEED * sqrt (motion_dot (position, position, 3)));

  motion_orientation_from_quaternion (
      &filter->model, fit->pose.quaternion, zero, angles);
  motion_orientation_to_quaternion (
      &filter->model, angles, quaternion, jacobian);
  to_angle_covariance (jacobian, seen.covariance[1], covariance);
  motion_imm_start (&filter->orientation, angles, covariance, START_SPIN);
  return true;
}

bool
motion_pose_filter_start (MotionPoseFilter *filter, MotionPoseModel model,
    const MotionOutline *outline, MotionTransform *measured)
{
  MotionPlanarFit fits[2];

  if (!motion_planar_solve (outline, fits))
    return false;
  *measured = fits[0].pose;
  return start_at (
      filter, model, outline, fits, log_likelihood_ratio (&fits[0], &fits[1]));
}

void
motion_pose_filter_predict (MotionPoseFilter *filter, MotionKalman *kalman,
    const MotionMarkerTrackerParams *params, double dt)
{
  const MotionPoseFilter before = *filter;
  const double *position = before.position.combined.state;
  const double *angles = before.orientation.combined.state;
  double square = motion_dot (position, position, 3);
  double high = params->max_process_noise;
  double low = fmin (params->min_process_noise, high);
  Step step = { &before.model, &filter->model, dt };

  /* The nominal quaternion moves along, so that the angles stay small. */
  motion_quaternion_turn (filter->model.nominal, angles, before.model.nominal);
  motion_quaternion_turn (filter->model.nominal,
      (double[]){ dt * angles[3], dt * angles[4], dt * angles[5] },
      filter->model.nominal);

  /* Position noise scales with the squared distance, as if it were an angle. */
  if (dt > MAX_STEP ||
      !motion_imm_predict (&filter->position, kalman,
          (MotionExtendedProcess){ predict_position, .user_data = &step }, dt,
          low * square, high * square) ||
      !motion_imm_predict (&filter->orientation, kalman,
          (MotionExtendedProcess){ predict_orientation, .user_data = &step },
          dt, low, high)) {
    *filter = before;
    filter->doubtful = true;
  }
}

/* Updates with z = J values + offset and H = [J 0]. Returns the NIS. */
static double
update_imm (MotionImm *imm, MotionKalman *kalman, const double J[9],
    const double values[3], const double offset[3], const double *R)
{
  double H[3 * 6] = { 0 }, z[3];
  const MotionLinearSensor sensor = { 3, H, R };

  for (int i = 0; i < 3; i++) {
    memcpy (H + 6 * i, J + 3 * i, 3 * sizeof *H);
    z[i] = motion_dot (J + 3 * i, values, 3) + offset[i];
  }
  return motion_imm_update (imm, kalman, &sensor, z);
}

static bool
passes_gate (int32_t id, const char *quantity, double nis)
{
  if (nis <= GATE)
    return true;
  MOTION_LOG ("marker %d refused: its %s is outside the gate, with a NIS of "
              "%.1f (limit %g)",
      id, quantity, nis, GATE);
  return false;
}

/* The measurement update of both IMMs, or of neither if either gates it. */
static bool
update_if_in_gate (MotionPoseFilter *filter, MotionKalman *kalman, int32_t id,
    const MotionPoseMeasurement *seen)
{
  MotionPoseFilter next = *filter;
  double identity[9], angles[3], quaternion[4], jacobian[9];

  motion_matrix_identity (identity, 3);
  motion_orientation_from_quaternion (&next.model, seen->pose.quaternion,
      next.orientation.combined.state, angles);
  motion_orientation_to_quaternion (&next.model, angles, quaternion, jacobian);
  if (!passes_gate (id, "position",
          update_imm (&next.position, kalman, identity, seen->pose.position,
              seen->offset, seen->covariance[0])) ||
      !passes_gate (id, "orientation",
          update_imm (&next.orientation, kalman, jacobian, angles,
              seen->offset + 3, seen->covariance[1])))
    return false;
  *filter = next;
  return true;
}

/* The log odds that the first fit, not the second, continues the prediction:
 *
 *   (a_1^2 - a_0^2) / (2 variance),   where a_i is fit i's angle from it. */
static double
association_log_odds (
    const MotionPoseEstimate *predicted, const MotionPlanarFit fits[2])
{
  const double *covariance = predicted->covariance[1];
  double variance = UNMODELLED_ANGLE * UNMODELLED_ANGLE +
      (covariance[0] + covariance[4] + covariance[8]) / 2;
  double angles[2];

  for (int i = 0; i < 2; i++)
    angles[i] = motion_quaternion_angle (
        predicted->pose.quaternion, fits[i].pose.quaternion);
  return (angles[1] * angles[1] - angles[0] * angles[0]) / (2 * variance);
}

typedef struct {
  const MotionPlanarFit *fit;
  double log_odds; /* That it is the right one. */
  bool is_flip; /* It is clearly not the one that was being followed. */
} Choice;

/* The fit that continues the prediction inherits the past's log odds, as far as
 * it is clear which one that is, and this frame adds its own:
 *
 *   L' = min (L, |association|) + log likelihood ratio. */
static Choice
choose_fit (const MotionPoseFilter *filter, const MotionPoseEstimate *predicted,
    const MotionPlanarFit fits[2])
{
  double association = association_log_odds (predicted, fits);
  double clarity = fabs (association);
  const MotionPlanarFit *followed = &fits[association < 0];
  const MotionPlanarFit *mirror = &fits[!(association < 0)];
  double log_odds = fmin (fmin (filter->log_odds, clarity) +
          log_likelihood_ratio (followed, mirror),
      MAX_LOG_ODDS);

  if (log_odds < -fmin (SWITCH_LOG_ODDS, clarity))
    return (Choice){ mirror, -log_odds, clarity > SWITCH_LOG_ODDS };
  return (Choice){ followed, log_odds, false };
}

static bool
is_occluded (const MotionPoseFilter *filter, const MotionOutline *outline,
    const MotionPlanarFit *best)
{
  double limit = OCCLUDED_RMS_RATIO * filter->usual_rms;

  if (best->chi2 > OCCLUDED_CHI2)
    return outline->relative_rms > limit ||
        outline->code_offset - filter->usual_offset > OCCLUDED_OFFSET;

  /* With residuals this large, any pose fits within the outline's own errors.
   */
  return outline->relative_rms > OCCLUDED_RMS_RATIO * limit;
}

/* Running means of values that are clipped at the thresholds: one occluded
 * frame moves them little, and a change that lasts is soon the usual. */
static void
learn_usual_outline (MotionPoseFilter *filter, const MotionOutline *outline)
{
  double rms =
      fmin (outline->relative_rms, OCCLUDED_RMS_RATIO * filter->usual_rms);
  double rise =
      fmin (outline->code_offset - filter->usual_offset, OCCLUDED_OFFSET);

  filter->usual_rms += (rms - filter->usual_rms) / USUAL_RMS_FRAMES;
  filter->usual_offset += rise / USUAL_OFFSET_FRAMES;
}

bool
motion_pose_filter_update (MotionPoseFilter *filter, MotionKalman *kalman,
    MotionPoseModel model, const MotionOutline *outline,
    MotionTransform *measured)
{
  MotionPoseEstimate predicted = motion_pose_filter_get (filter);
  int32_t id = outline->code.id;
  MotionPoseMeasurement seen;
  MotionPlanarFit fits[2];

  if (!motion_planar_solve (outline, fits))
    return false;

  bool occluded = is_occluded (filter, outline, fits);
  if (occluded)
    MOTION_LOG ("marker %d refused as partly covered: residuals %.1f times the "
                "usual, code %.3f cells further out of place, chi-square %.1f",
        id, outline->relative_rms / filter->usual_rms,
        outline->code_offset - filter->usual_offset, fits->chi2);
  learn_usual_outline (filter, outline);
  if (occluded)
    return false;

  Choice choice = choose_fit (filter, &predicted, fits);
  *measured = choice.fit->pose;
  if (choice.is_flip || model != filter->model.kind) {
    MOTION_LOG ("marker %d's filter restarted: %s (log odds %.1f)", id,
        choice.is_flip ? "the mirror pose is likelier" : "the model changed",
        choice.log_odds);
    return start_at (filter, model, outline, choice.fit, choice.log_odds);
  }

  if (motion_planar_measure (outline, choice.fit, predicted.pose.quaternion,
          predicted.covariance[1], &seen) &&
      update_if_in_gate (filter, kalman, id, &seen)) {
    filter->log_odds = choice.log_odds;
    filter->doubtful = false;
    return true;
  }
  if (filter->doubtful) {
    MOTION_LOG (
        "marker %d's filter restarted: refused twice in a row, or after "
        "a failed prediction",
        id);
    return motion_pose_filter_start (filter, model, outline, measured);
  }
  filter->doubtful = true;
  return false;
}

MotionPoseEstimate
motion_pose_filter_get (const MotionPoseFilter *filter)
{
  const MotionEstimate *position = &filter->position.combined;
  const MotionEstimate *angles = &filter->orientation.combined;
  MotionPoseEstimate estimate = { 0 };
  double jacobian[9], covariance[9], product[9];

  motion_orientation_to_quaternion (
      &filter->model, angles->state, estimate.pose.quaternion, jacobian);
  for (int i = 0; i < 3; i++) {
    estimate.pose.position[i] = position->state[i];
    estimate.velocity[i] = position->state[3 + i];
    estimate.angular_velocity[i] = filter->model.kind == MOTION_POSE_MODEL_EULER
        ? motion_dot (jacobian + 3 * i, angles->state + 3, 3)
        : angles->state[3 + i];
    for (int j = 0; j < 3; j++) {
      estimate.covariance[0][3 * i + j] = position->covariance[6 * i + j];
      covariance[3 * i + j] = angles->covariance[6 * i + j];
    }
  }
  motion_matrix_add_sandwich (
      estimate.covariance[1], jacobian, covariance, 3, 3, product);
  return estimate;
}
