/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "marker/pose/pose_filter.h"

#include "linalg/matrix.h"
#include "linalg/rotation.h"

#include <math.h>

/* Chi-square with 3 degrees of freedom passes this once in a million. */
#define GATE 30.7

/* What is assumed of a new marker: distances, and radians, per second. */
#define START_SPEED 2.0
#define START_SPIN 6.0

/* Over a longer step, in seconds, a velocity says nothing. */
#define MAX_STEP 10.0

/* Log odds: the most that the past may count for, and how far the other pose
 * must lead before the filter changes sides. */
#define MAX_EVIDENCE 25.0
#define SWITCH_EVIDENCE 3.0

/* Radians by which an orientation may miss its prediction, beyond the filter's
 * own estimate, when deciding which of the two poses continues it. */
#define SURPRISE_ANGLE 0.04

/* An outline has taken in the edge of something in front of the marker if it is
 * this many times rougher than usual, or this many cells more misprinted, and
 * fits no pose well. */
#define SPOILT_ROUGHNESS 4.0
#define SPOILT_MISPRINT 0.05
#define SPOILT_MISFIT 15.0

typedef struct {
  const MotionChart *from;
  const MotionChart *to;
  double dt;
} Step;

static bool
advance_position (const double *x, const double *u, double *next, double *A,
    double *W, void *step)
{
  motion_advance_linearly (((const Step *) step)->dt, x, next, A);
  return true;
}

static bool
advance_orientation (const double *x, const double *u, double *next, double *A,
    double *W, void *user_data)
{
  const Step *step = user_data;

  motion_chart_advance (step->from, step->to, step->dt, x, next, A);
  return true;
}

/* Log odds of `fit` over `rival`. The tails are heavy (Student's t), because a
 * blurred frame or a poor calibration can make either pose fit badly. */
static double
weigh (const MotionPlanarFit *fit, const MotionPlanarFit *rival)
{
  const double freedom = 4;

  return (freedom / 2 + 1) *
      log ((freedom + rival->misfit) / (freedom + fit->misfit));
}

/* The covariance of angles whose turn, `slope` times them, has `covariance`. It
 * stays finite in gimbal lock. */
static void
to_chart_covariance (
    const double slope[9], const double *covariance, double *out)
{
  double transposed[9], normal[9], inverse[9], product[9];

  motion_matrix_transpose (transposed, slope, 3, 3);
  motion_matrix_multiply (normal, transposed, slope, 3, 3, 3);
  for (int i = 0; i < 3; i++)
    normal[4 * i] += 1e-9;
  motion_cholesky (normal, 3);
  memcpy (product, slope, sizeof product);
  for (int row = 0; row < 3; row++)
    motion_cholesky_solve (normal, 3, product + 3 * row);
  motion_matrix_transpose (inverse, product, 3, 3);
  memset (out, 0, sizeof product);
  motion_matrix_add_sandwich (out, inverse, covariance, 3, 3, product);
}

static bool
start_at (MotionPoseFilter *filter, MotionPoseModel model,
    const MotionOutline *outline, const MotionPlanarFit *fit, double evidence)
{
  const double *position = fit->pose.position, zero[3] = { 0 };
  double angles[3], quaternion[4], slope[9], covariance[9];
  MotionPoseMeasurement seen;

  if (!motion_planar_measure (outline, fit, NULL, NULL, &seen))
    return false;

  filter->evidence = evidence;
  filter->doubtful = false;
  filter->roughness = outline->roughness;
  filter->misprint = outline->misprint;
  filter->chart.model = model;
  memcpy (filter->chart.anchor, fit->pose.quaternion, sizeof quaternion);
  motion_bank_start (&filter->position, position, seen.covariance[0],
      START_SPEED * sqrt (motion_dot (position, position, 3)));

  motion_chart_from_quaternion (
      &filter->chart, fit->pose.quaternion, zero, angles);
  motion_chart_to_quaternion (&filter->chart, angles, quaternion, slope);
  to_chart_covariance (slope, seen.covariance[1], covariance);
  motion_bank_start (&filter->orientation, angles, covariance, START_SPIN);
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
  return start_at (filter, model, outline, fits, weigh (&fits[0], &fits[1]));
}

void
motion_pose_filter_predict (MotionPoseFilter *filter, MotionKalman *kalman,
    const MotionMarkerTrackerParams *params, double dt)
{
  const MotionPoseFilter before = *filter;
  const double *position = before.position.blend.state;
  const double *angles = before.orientation.blend.state;
  double square = motion_dot (position, position, 3);
  double high = params->max_process_noise;
  double low = fmin (params->min_process_noise, high);
  Step step = { &before.chart, &filter->chart, dt };

  /* The anchor moves along, so that the angles stay small. */
  motion_rotation_turn (filter->chart.anchor, angles, before.chart.anchor);
  motion_rotation_turn (filter->chart.anchor,
      (double[]){ dt * angles[3], dt * angles[4], dt * angles[5] },
      filter->chart.anchor);

  if (dt > MAX_STEP ||
      !motion_bank_predict (&filter->position, kalman,
          (MotionExtendedProcess){ advance_position, .user_data = &step }, dt,
          low * square, high * square) ||
      !motion_bank_predict (&filter->orientation, kalman,
          (MotionExtendedProcess){ advance_orientation, .user_data = &step },
          dt, low, high)) {
    *filter = before;
    filter->doubtful = true;
  }
}

/* Corrects three values, measured through `slope`, towards `values` plus an
 * `offset` that has been through it already. */
static bool
correct (MotionBank *bank, MotionKalman *kalman, const double slope[9],
    const double values[3], const double offset[3], const double *covariance)
{
  double H[3 * 6] = { 0 }, z[3];
  const MotionLinearSensor sensor = { 3, H, covariance };

  for (int i = 0; i < 3; i++) {
    memcpy (H + 6 * i, slope + 3 * i, 3 * sizeof *H);
    z[i] = motion_dot (slope + 3 * i, values, 3) + offset[i];
  }
  return motion_bank_update (bank, kalman, &sensor, z, GATE);
}

static bool
absorb (MotionPoseFilter *filter, MotionKalman *kalman,
    const MotionPoseMeasurement *seen)
{
  MotionPoseFilter next = *filter;
  double identity[9], angles[3], quaternion[4], slope[9];

  motion_matrix_identity (identity, 3);
  motion_chart_from_quaternion (
      &next.chart, seen->pose.quaternion, next.orientation.blend.state, angles);
  motion_chart_to_quaternion (&next.chart, angles, quaternion, slope);
  if (!correct (&next.position, kalman, identity, seen->pose.position,
          seen->offset, seen->covariance[0]) ||
      !correct (&next.orientation, kalman, slope, angles, seen->offset + 3,
          seen->covariance[1]))
    return false;
  *filter = next;
  return true;
}

/* Log odds that the first fit, not the second, continues the prediction. */
static double
continuity (const MotionPoseEstimate *predicted, const MotionPlanarFit fits[2])
{
  const double *covariance = predicted->covariance[1];
  double variance = SURPRISE_ANGLE * SURPRISE_ANGLE +
      (covariance[0] + covariance[4] + covariance[8]) / 2;
  double angles[2];

  for (int i = 0; i < 2; i++)
    angles[i] = motion_quaternion_angle (
        predicted->pose.quaternion, fits[i].pose.quaternion);
  return (angles[1] * angles[1] - angles[0] * angles[0]) / (2 * variance);
}

/* A change that lasts becomes the usual within a few frames. */
static bool
is_spoilt (MotionPoseFilter *filter, const MotionOutline *outline,
    const MotionPlanarFit *best)
{
  double limit = SPOILT_ROUGHNESS * filter->roughness;
  double excess = outline->misprint - filter->misprint;

  filter->roughness +=
      (fmin (outline->roughness, limit) - filter->roughness) / 8;
  filter->misprint += fmin (excess, SPOILT_MISPRINT) / 4;
  if (best->misfit > SPOILT_MISFIT)
    return outline->roughness > limit || excess > SPOILT_MISPRINT;

  /* So rough an outline fits any pose within its own errors. */
  return outline->roughness > SPOILT_ROUGHNESS * limit;
}

bool
motion_pose_filter_update (MotionPoseFilter *filter, MotionKalman *kalman,
    MotionPoseModel model, const MotionOutline *outline,
    MotionTransform *measured)
{
  MotionPoseEstimate predicted = motion_pose_filter_get (filter);
  MotionPoseMeasurement seen;
  MotionPlanarFit fits[2];

  if (!motion_planar_solve (outline, fits) || is_spoilt (filter, outline, fits))
    return false;

  /* The past counts only as far as it is clear which pose carries it on. */
  double odds = continuity (&predicted, fits);
  int side = odds < 0;
  double past = fmin (filter->evidence, fabs (odds));
  double evidence =
      fmin (past + weigh (&fits[side], &fits[!side]), MAX_EVIDENCE);
  bool switches = evidence < -fmin (SWITCH_EVIDENCE, fabs (odds));

  if (switches) {
    side = !side;
    evidence = -evidence;
  }
  *measured = fits[side].pose;
  if ((switches && fabs (odds) > SWITCH_EVIDENCE) ||
      model != filter->chart.model)
    return start_at (filter, model, outline, &fits[side], evidence);

  if (motion_planar_measure (outline, &fits[side], predicted.pose.quaternion,
          predicted.covariance[1], &seen) &&
      absorb (filter, kalman, &seen)) {
    filter->evidence = evidence;
    filter->doubtful = false;
    return true;
  }
  if (filter->doubtful)
    return motion_pose_filter_start (filter, model, outline, measured);
  filter->doubtful = true;
  return false;
}

MotionPoseEstimate
motion_pose_filter_get (const MotionPoseFilter *filter)
{
  const MotionEstimate *position = &filter->position.blend;
  const MotionEstimate *angles = &filter->orientation.blend;
  MotionPoseEstimate estimate = { 0 };
  double slope[9], covariance[9], product[9];

  motion_chart_to_quaternion (
      &filter->chart, angles->state, estimate.pose.quaternion, slope);
  for (int i = 0; i < 3; i++) {
    estimate.pose.position[i] = position->state[i];
    estimate.velocity[i] = position->state[3 + i];
    estimate.angular_velocity[i] =
        filter->chart.model == MOTION_POSE_MODEL_EULER
        ? motion_dot (slope + 3 * i, angles->state + 3, 3)
        : angles->state[3 + i];
    for (int j = 0; j < 3; j++) {
      estimate.covariance[0][3 * i + j] = position->covariance[6 * i + j];
      covariance[3 * i + j] = angles->covariance[6 * i + j];
    }
  }
  motion_matrix_add_sandwich (
      estimate.covariance[1], slope, covariance, 3, 3, product);
  return estimate;
}
