/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The filter of one marker: position and velocity in one bank, orientation and
 * its rates in another, since either may be calm while the other is not. */

#pragma once

#include "estimate/imm.h"
#include "marker/pose/planar.h"
#include "marker/pose/orientation.h"

/* A plain value. Its steps borrow a MotionKalman of 6 states to work in. */
typedef struct {
  MotionBank position;
  MotionBank orientation;
  MotionChart chart;
  double
      evidence; /* Log odds that it follows the right one of the two poses. */
  double roughness; /* What its outlines usually have. */
  double misprint;
  bool doubtful; /* The last measurement was gated, or the state is stale. */
} MotionPoseFilter;

/* In the camera's frame. */
typedef struct {
  MotionTransform pose;
  double velocity[3];
  double angular_velocity[3];
  double covariance[2][9]; /* Of the position, and of the rotation. */
} MotionPoseEstimate;

/* `measured` gets the pose that this outline alone gives. */
bool motion_pose_filter_start (MotionPoseFilter *filter, MotionPoseModel model,
    const MotionOutline *outline, MotionTransform *measured);
void motion_pose_filter_predict (MotionPoseFilter *filter, MotionKalman *kalman,
    const MotionMarkerTrackerParams *params, double dt);

/* False for an outlier, which leaves the prediction in place. The second in a
 * row is a real jump, and starts the filter again, as does a change of model.
 */
bool motion_pose_filter_update (MotionPoseFilter *filter, MotionKalman *kalman,
    MotionPoseModel model, const MotionOutline *outline,
    MotionTransform *measured);

MotionPoseEstimate motion_pose_filter_get (const MotionPoseFilter *filter);
