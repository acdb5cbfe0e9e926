/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "smooth/history.h"

/* A box as the filter measures it. */
typedef struct {
  MotionBox box;
  int source; /* Its index in the frame. */
  int track; /* The index of its track, or -1. */
  double centre[2];
  double size[2]; /* Logarithms, so that no size can go negative. */
  double scale; /* The side of a square of its area, in pixels. */
} MotionDetection;

typedef struct {
  MotionTrack base; /* The id is -1 until the track is trusted. */
  MotionPath size;
  MotionTrail size_trail;
  MotionBox input; /* The last one. */
  double scale;
  bool named; /* Followed by the id that came with it. */
  int hits;
  int misses; /* In a row, on frames that the detector looked at. */
  double evidence; /* Log odds that it is a real object. */
  bool coasts; /* Reported on this frame although it has no box. */
} MotionBoxTrack;

/* Standard deviations that a detector is always allowed, in box scales. */
#define MOTION_CENTRE_TOLERANCE 0.12
#define MOTION_SIZE_TOLERANCE 0.22

/* Working memory. It starts zeroed. */
typedef struct {
  MotionArray candidates;
  MotionArray pairings;
  MotionArray choices;
} MotionMatcher;

/* Sets `track` in those detections that have none and continue a track without
 * a name. `noise` is the least standard deviation of a centre, in pixels. */
bool motion_match_boxes (MotionMatcher *matcher, const MotionMoment *moment,
    MotionDetection *detections, size_t n_detections, double noise,
    GError **error);
void motion_matcher_clear (MotionMatcher *matcher);
