/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One marker that is being followed. */

#pragma once

#include "marker/pose/pose_filter.h"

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

/* In metres, and in the frame that `params` asks for. */
MotionPose motion_marker_track_report (MotionMarkerTrack *track,
    const MotionCamera *camera, const MotionMarkerTrackerParams *params);
