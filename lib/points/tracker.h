/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <motion/point_tracker.h>

#include "points/corners.h"
#include "points/neighbours.h"
#include "points/track.h"

struct MotionPointTracker {
  MotionPointTrackerParams params;
  MotionZones zones;
  MotionLevels previous;
  MotionLevels current;
  MotionFrameStep step; /* From one to the other. */

  GArray *points;
  GArray *tracks; /* Of MotionPointTrack, in step with `points`. */
  GArray *order; /* In which to follow them. */
  int64_t next_id;
  size_t n_given;
  MotionNeighbours neighbours;

  MotionCorners corners;
  size_t count_after_seeding;
  int frames_since_seeding;
};

bool motion_point_tracker_start_track (MotionPointTracker *tracker,
    MotionVec2 position, bool is_given, GError **error);

/* Removes the tracks that have a fault. */
void motion_point_tracker_end_tracks (MotionPointTracker *tracker);

/* Sets every track's `to` or its `fault`, and the camera's motion. */
void motion_point_tracker_follow (MotionPointTracker *tracker);

/* Starts new tracks if they are due. `neighbours` holds the live ones, tagged 1
 * unless they are still. */
bool motion_point_tracker_seed (
    MotionPointTracker *tracker, const MotionImage *image, GError **error);
