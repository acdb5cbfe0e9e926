/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One marker, or a board, that is being followed. */

#pragma once

#include "marker/pose/pose_filter.h"

/* Seconds. Time stamps are rounded, and a limit of whole frames should not
 * depend on which way. */
#define MOTION_MARKER_TIME_SLACK 1e-6

typedef struct {
  MotionPoseFilter filter;
  MotionOutline outline; /* As last seen, even if the filter gated it. */
  MotionHomography expected; /* On this frame. */
  MotionTransform measured;
  MotionState state;
  bool paired; /* With an outline, on this frame. */
  double unseen; /* Seconds since the filter last took a measurement. */
  double quaternion[4]; /* As last reported, for its sign; at first zero. */
} MotionMarkerTrack;

static inline bool
motion_marker_is_wanted (const MotionMarkerTrackerParams *params, int32_t id)
{
  return params->marker_id < 0 || id == params->marker_id;
}

/* False if no pose fits the outline. */
bool motion_marker_track_start (MotionMarkerTrack *track, MotionPoseModel model,
    const MotionOutline *outline);
void motion_marker_track_predict (MotionMarkerTrack *track,
    MotionKalman *kalman, const MotionMarkerTrackerParams *params, double dt);

/* The state becomes tracked unless the filter refuses the outline. */
void motion_marker_track_update (MotionMarkerTrack *track, MotionKalman *kalman,
    MotionPoseModel model, const MotionOutline *outline);

/* In metres, for a square of this `side`. */
MotionPose motion_marker_track_report (MotionMarkerTrack *track,
    const MotionCamera *camera, MotionReference reference, double side);
