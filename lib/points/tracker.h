/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <motion/point_tracker.h>

#include "points/anchor.h"
#include "points/corners.h"
#include "points/lucas_kanade.h"
#include "points/neighbours.h"

/* What a track has besides its MotionPoint. */
typedef struct {
  MotionAnchor *anchor;
  MotionMatch match; /* In the frame being processed. */
  const char *fault; /* Why it was not followed there, or NULL. */
  bool is_given; /* By the caller, so never thinned out. */
} MotionPointTrack;

struct MotionPointTracker {
  MotionPointTrackerParams params;
  MotionLucasKanade method;
  MotionPyramid previous;
  MotionPyramid current;
  int top_level; /* Of both pyramids. */

  GArray *points;
  GArray *tracks; /* In step with `points`. */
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

/* Sets every track's `match` and `fault`. */
void motion_point_tracker_follow (MotionPointTracker *tracker);

/* Starts new tracks if they are due. `neighbours` holds the live ones. */
bool motion_point_tracker_seed (
    MotionPointTracker *tracker, const MotionImage *image, GError **error);
