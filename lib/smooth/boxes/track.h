/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "smooth/boxes/signature.h"
#include "smooth/boxes/votes.h"
#include "smooth/history.h"

#include <math.h>

/* A box as the filter measures it. */
typedef struct {
  MotionBox box;
  int source; /* Its index in the frame. */
  int track; /* The index of its track, or -1. */
  double centre[2];
  double size[2]; /* Logarithms, so that no size can go negative. */
  double scale; /* The side of a square of its area, in pixels. */
  double log_odds; /* That it shows a real object, by its confidence alone. */
  MotionSignature colors;
} MotionDetection;

typedef struct {
  MotionTrack base; /* The id is -1 until the track is trusted. */
  MotionPath size;
  MotionTrail size_trail;
  MotionBox input; /* The last one. */
  MotionSignature colors;
  MotionVotes votes;
  GQuark label; /* To report. */
  double scale;
  bool named; /* Followed by the id that came with it. */
  bool is_newcomer; /* Not yet known to last or to be fleeting. */
  bool shown; /* On this frame, by what was known then. */
  bool replaced; /* A newcomer takes its id before its next box. */
  double age; /* Seconds. */
  int hits;
  int misses; /* In a row, on frames that the detector looked at. */

  /* Log odds that it is a real object. */
  double weight; /* By this frame's detection. */
  double evidence; /* By the detections up to this frame. */
  double later_evidence; /* By those after it; set only when looking ahead. */
} MotionBoxTrack;

/* Standard deviations of a detector's error, in box scales. They are those of a
 * Faster R-CNN against the MOTChallenge's labels, and are always allowed. */
#define MOTION_CENTRE_TOLERANCE 0.09
#define MOTION_SIZE_TOLERANCE 0.22

/* The probability that a detection with these log odds is false. */
static inline double
motion_doubt (double log_odds)
{
  return 1 / (1 + exp (log_odds));
}

/* It starts zeroed. */
typedef struct {
  MotionSignatureModel colors;
  MotionArray missing; /* Of int: the trusted tracks that were not matched. */

  /* Working memory. */
  MotionArray candidates;
  MotionArray pairings;
  MotionArray choices;
} MotionMatcher;

/* Sets `track` in those detections that have none and continue a track without
 * a name. */
bool motion_match_boxes (MotionMatcher *matcher, const MotionMoment *moment,
    MotionDetection *detections, size_t n_detections, GError **error);

/* For the detection that confirms a newcomer, after the frame's matching: the
 * index of a track that has been missing all that newcomer's life and is likely
 * the same object, or -1. Its gate is wider, since real newcomers are rarer
 * than clutter. */
int motion_match_returner (const MotionMatcher *matcher,
    const MotionMoment *moment, const MotionDetection *detection);

void motion_matcher_clear (MotionMatcher *matcher);
