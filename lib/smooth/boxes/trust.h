/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Decides which tracks are real objects, and on which frames each is reported.
 */

#pragma once

#include "smooth/boxes/track.h"

/* What has been learnt of the boxes' detector. It starts zeroed. */
typedef struct {
  int runs; /* Frames with boxes so far, up to 2. */
  bool looked; /* Whether the current frame has any. */
  double idle; /* Seconds since the last such frame. */
  double gap; /* Seconds between the last two. */
  double period; /* Seconds from one look to the next, as far as is known. */

  double usual_score; /* The mean log odds of those that can start a track. */
  int n_scores;

  /* Of its recent newcomers, how many were seen again and again, or not. */
  double lasting;
  double fleeting;
} MotionDetectorRecord;

static inline bool
motion_can_start_track (const MotionBox *box, const MotionSteadyParams *params)
{
  return box->confidence >= (float) params->min_confidence;
}

void motion_detector_record_advance (
    MotionDetectorRecord *detector, double dt, bool has_boxes);

/* Learns from the confidences of the detections whose `track` is -1, and sets
 * every detection's `log_odds`. */
void motion_trust_calibrate (MotionDetectorRecord *detector,
    const MotionSteadyParams *params, MotionDetection *detections,
    size_t count);

/* Counts a detection of the track. True if the track is to get an id. */
bool motion_trust_hit (MotionBoxTrack *track, const MotionDetection *detection,
    const MotionSteadyParams *params, MotionDetectorRecord *detector);

/* For a track with no box on this frame; may end it. */
void motion_trust_miss (MotionBoxTrack *track, const MotionMoment *moment,
    MotionDetectorRecord *detector);

/* Looking ahead: carries back the evidence from the track's next frame. */
void motion_trust_revise (MotionBoxTrack *track, const MotionBoxTrack *next);

bool motion_trust_is_reported (const MotionBoxTrack *track);
