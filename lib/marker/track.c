/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "marker/track.h"

#include "linalg/matrix.h"
#include "linalg/rotation.h"

#include <math.h>

bool
motion_marker_track_start (MotionMarkerTrack *track, MotionPoseModel model,
    const MotionOutline *outline)
{
  *track = (MotionMarkerTrack){ .outline = *outline };
  return motion_pose_filter_start (
      &track->filter, model, outline, &track->measured);
}

void
motion_marker_track_predict (MotionMarkerTrack *track, MotionKalman *kalman,
    const MotionMarkerTrackerParams *params, double dt)
{
  motion_pose_filter_predict (&track->filter, kalman, params, dt);

  MotionPoseEstimate estimate = motion_pose_filter_get (&track->filter);
  track->expected = motion_homography_from_pose (&estimate.pose);
  track->unseen += dt;
  track->paired = false;
}

void
motion_marker_track_update (MotionMarkerTrack *track, MotionKalman *kalman,
    MotionPoseModel model, const MotionOutline *outline)
{
  track->paired = true;
  track->outline = *outline;
  if (motion_pose_filter_update (
          &track->filter, kalman, model, outline, &track->measured)) {
    track->state = MOTION_STATE_TRACKED;
    track->unseen = 0;
  }
}

static float
reprojection_error (const MotionMarkerTrack *track, const MotionCamera *camera)
{
  MotionHomography posed = motion_homography_from_pose (&track->measured);
  const MotionVec2 *seen = track->outline.corners;
  MotionVec2 corners[4];
  double squares = 0;

  if (!motion_homography_get_corners (&posed, camera, corners))
    return MOTION_MAX_FRAME_SIDE;
  for (int i = 0; i < 4; i++)
    squares +=
        pow (corners[i].x - seen[i].x, 2) + pow (corners[i].y - seen[i].y, 2);
  return (float) sqrt (squares / 4);
}

/* The inverse of the pose (R, p) is (R', -R' p). Its Jacobian by a shift and a
 * turn of the pose,
 *
 *   | -R'  -R' [p] |
 *   |  0   -R'     |
 *
 * carries both the velocities and the covariance over. */
static void
refer_to_marker (MotionPose *pose)
{
  double rotation[9], cross[9], lever[9], jacobian[36] = { 0 };
  double rates[6], covariance[36] = { 0 }, product[36];

  motion_cross_matrix (cross, pose->filtered.position);
  pose->filtered = motion_transform_invert (&pose->filtered);
  if (pose->state == MOTION_STATE_TRACKED)
    pose->measured = motion_transform_invert (&pose->measured);

  motion_quaternion_to_matrix (rotation, pose->filtered.quaternion);
  motion_matrix_multiply (lever, rotation, cross, 3, 3, 3);
  for (int i = 0; i < 3; i++) {
    for (int j = 0; j < 3; j++) {
      jacobian[6 * i + j] = jacobian[6 * (3 + i) + 3 + j] =
          -rotation[3 * i + j];
      jacobian[6 * i + 3 + j] = -lever[3 * i + j];
    }
  }

  memcpy (rates, pose->velocity, sizeof pose->velocity);
  memcpy (rates + 3, pose->angular_velocity, sizeof pose->angular_velocity);
  motion_matrix_multiply (pose->velocity, jacobian, rates, 3, 6, 1);
  motion_matrix_multiply (
      pose->angular_velocity, jacobian + 18, rates, 3, 6, 1);
  motion_matrix_add_sandwich (
      covariance, jacobian, pose->covariance, 6, 6, product);
  memcpy (pose->covariance, covariance, sizeof covariance);
}

MotionPose
motion_marker_track_report (MotionMarkerTrack *track,
    const MotionCamera *camera, MotionReference reference, double side)
{
  MotionPoseEstimate estimate = motion_pose_filter_get (&track->filter);
  double metres = side / 2;
  MotionPose pose = { .id = track->outline.code.id,
    .state = track->state,
    .reference = reference,
    .marker_size = (float) side,
    .dictionary = track->outline.code.dictionary,
    .filtered = estimate.pose };

  motion_quaternion_align_sign (pose.filtered.quaternion, track->quaternion);
  memcpy (
      track->quaternion, pose.filtered.quaternion, sizeof track->quaternion);
  if (track->state == MOTION_STATE_TRACKED) {
    pose.measured = track->measured;
    motion_quaternion_align_sign (pose.measured.quaternion, track->quaternion);
    memcpy (pose.corners, track->outline.corners, sizeof pose.corners);
    pose.reprojection_error = reprojection_error (track, camera);
  }

  for (int i = 0; i < 3; i++) {
    pose.filtered.position[i] *= metres;
    pose.measured.position[i] *= metres;
    pose.velocity[i] = metres * estimate.velocity[i];
    pose.angular_velocity[i] = estimate.angular_velocity[i];
    for (int j = 0; j < 3; j++) {
      pose.covariance[6 * i + j] =
          metres * metres * estimate.covariance[0][3 * i + j];
      pose.covariance[6 * (3 + i) + 3 + j] = estimate.covariance[1][3 * i + j];
    }
  }
  if (reference == MOTION_REFERENCE_MARKER)
    refer_to_marker (&pose);
  return pose;
}
