/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The filter of one marker: an IMM for position and velocity, and another for
 * orientation and its rates, since either may be calm while the other is not.
 * Of the two poses that fit each outline, it follows one. */

#pragma once

#include "estimate/imm.h"
#include "marker/pose/planar.h"
#include "marker/pose/orientation.h"

/* A plain value. Its steps borrow a MotionKalman of 6 states to work in. */
typedef struct {
  MotionImm position;
  MotionImm orientation;
  MotionOrientationModel model;
  double log_odds; /* That the pose it follows, and not the mirror one, is
                      right. */
  double usual_rms; /* Running means of its outlines' relative_rms */
  double usual_offset; /* and code_offset. */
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
