/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds the outlines on one frame: first where the tracks expect them, then
 * with the detector. It changes no track. */

#pragma once

#include "marker/detect/search.h"
#include "marker/track.h"

/* An outline found on this frame. */
typedef struct {
  MotionOutline outline;
  bool free; /* Found, and not yet given to a track. */
} MotionSighting;

typedef struct {
  const MotionMarkerTrackerParams *params;
  const GPtrArray *tracks; /* Of MotionMarkerTrack, predicted to this frame. */
  const MotionImage *image; /* NULL to find nothing. */
  const MotionCamera *camera;
  double dt;
} MotionMarkerFrame;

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
