/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One track from one frame to the next: where to look for it, and whether to
 * believe what is found. */

#pragma once

#include "points/anchor.h"
#include "points/global_motion.h"
#include "points/lucas_kanade.h"

/* What all tracks share. */
typedef struct {
  MotionLucasKanade forward;
  MotionLucasKanade backward;
  int top_level; /* Of both pyramids. */
  float back_check;
  MotionGlobalMotion camera; /* Until the scouts are back, the last frame's. */
} MotionFrameStep;

/* What a track has besides its MotionPoint. */
typedef struct {
  MotionVec2 from;
  MotionVec2 to;
  float sigma; /* Of the step between them. */
  const char *fault; /* Why it ends at this frame, or NULL. */
  bool is_scout; /* It was sought before the camera's motion was known. */
  bool is_given; /* By the caller, so followed however vaguely. */
  bool is_new; /* It has not yet made a step. */
  bool needs_prior; /* Its last window was not distinct. */

  MotionVec2 velocity; /* Its last step, less the camera's. */
  int paused; /* Frames since then, in which it has not moved. */
  int stillness; /* Rises while it moves only with the camera. */
  MotionVec2 strayed; /* From the camera, since its anchor last fitted. */

  MotionAnchor anchor;
  int until_anchor; /* Frames before the next fit. */
  int misfit_frames; /* For how long it has not fitted. */
} MotionPointTrack;

/* These set `to` or `fault`. A track that has scouted is followed too, once the
 * camera's motion is known. A rescue tries again from other points' steps,
 * which it spoils. */
void motion_track_scout (MotionPointTrack *track, const MotionFrameStep *step);
void motion_track_follow (MotionPointTrack *track, const MotionFrameStep *step);
void motion_track_rescue (MotionPointTrack *track, const MotionFrameStep *step,
    MotionVec2 *guesses, int count);

/* Takes the step, once the camera's motion is known. It may find a fault. */
void motion_track_advance (
    MotionPointTrack *track, const MotionFrameStep *step);

/* Whether it has been moving only with the camera. */
bool motion_track_is_still (const MotionPointTrack *track);

/* Whether what is at `position` in the later frame moves against the camera, or
 * was not there before. */
bool motion_is_moving_at (const MotionFrameStep *step, MotionVec2 position);
