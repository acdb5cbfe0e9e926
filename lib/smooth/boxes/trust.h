/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Decides which tracks are real objects, and for how long a missing one is
 * reported. */

#pragma once

#include "smooth/boxes/track.h"

/* What is known of where the boxes come from. It starts zeroed. */
typedef struct {
  int runs; /* Frames with boxes so far, up to 2. */
  bool looked; /* Whether the current frame has any. */
  double idle; /* Seconds since the last such frame. */
  double gap; /* Seconds between the last two. */
  double period; /* Seconds from one look to the next, as far as is known. */
  double usual_weight; /* Of a detection, in log odds. */
  int n_weights;
} MotionDetectorCadence;

void motion_detector_cadence_advance (
    MotionDetectorCadence *detector, double dt, bool has_boxes);

/* Counts the track's input. True if the track is to be trusted. */
bool motion_trust_hit (MotionBoxTrack *track, const MotionSteadyParams *params,
    MotionDetectorCadence *detector);

/* For a track with no box on this frame: sets `coasts` and `ended`. */
void motion_trust_miss (MotionBoxTrack *track, const MotionMoment *moment,
    const MotionDetectorCadence *detector);
