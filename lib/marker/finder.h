/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds the outlines on one frame: first where they are expected, then
 * with the detector. It changes no track. */

#pragma once

#include "marker/detect/search.h"
#include "marker/track.h"

/* An outline found on this frame. */
typedef struct {
  MotionOutline outline;
  bool free; /* Found, and not yet given to a track. */
} MotionSighting;

/* A marker that is expected on this frame. */
typedef struct {
  MotionMarkerCode code;
  MotionHomography expected;
  MotionHomography last;
  bool was_seen; /* On the last frame. */
  bool is_covered; /* Probably, so it is worth no search. */
} MotionMarkerTarget;

typedef struct {
  const MotionMarkerTrackerParams *params;
  const GArray *targets;
  const MotionImage *image; /* NULL to find nothing. */
  const MotionCamera *camera;
  double dt;
  int32_t first_board_id;
  int n_board_ids;
} MotionMarkerFrame;

static inline bool
motion_marker_is_on_board (const MotionMarkerFrame *frame, int32_t id)
{
  return id >= frame->first_board_id &&
      id - frame->first_board_id < frame->n_board_ids;
}

typedef struct {
  GArray *sightings; /* The result. */
  bool overflowed; /* It found more new ones than `max_markers`, and stopped. */

  MotionMarkerSearch search;
  bool has_scanned;
  MotionSweep sweep;

  /* For one frame. */
  MotionMarkerFrame frame;
  GArray *near_windows;
  GArray *scan_windows;
  GArray *detections;
} MotionMarkerFinder;

void motion_marker_finder_init (
    MotionMarkerFinder *self, MotionMarkerDetectFunc detect, void *user_data);
void motion_marker_finder_clear (MotionMarkerFinder *self);

/* The next frame is scanned whole. */
void motion_marker_finder_reset (MotionMarkerFinder *self);

bool motion_marker_finder_run (
    MotionMarkerFinder *self, const MotionMarkerFrame *frame, GError **error);

static inline MotionSighting *
motion_marker_finder_get (const MotionMarkerFinder *self, guint index)
{
  return &g_array_index (self->sightings, MotionSighting, index);
}
