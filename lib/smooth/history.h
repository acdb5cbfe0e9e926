/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The tracks of the frames that are waiting for their results. Each frame has
 * its own array of tracks, linked to those of the frame before. */

#pragma once

#include "core/array.h"
#include "smooth/jitter.h"
#include "smooth/path.h"

/* The start of a point's or a box's track on one frame. */
typedef struct {
  int64_t id;
  int previous; /* Its index on the frame before, or -1. */
  int source; /* The index of the item that this frame gave it, or -1. */
  MotionState state;
  bool ended; /* It is not carried to the next frame. */
  bool found_later; /* Its paths are smoothed by a later measurement. */
  double unseen; /* Seconds since its last item, before this frame's. */
  MotionTrail trail;
  MotionPath position;
} MotionTrack;

typedef struct {
  MotionArray tracks;
  MotionTransition step;
  int width;
  int height;
  double spans; /* The step over the span of the points' dx and dy. */
  bool has_items; /* Whether the frame's result has this kind at all. */
} MotionMoment;

typedef struct {
  size_t track_size;
  GQueue moments; /* The last one popped, then those that wait. */
  MotionMoment *next; /* The one being built. */
  bool smoothed;
} MotionHistory;

/* Carries anything more than the position back to a track from its successor.
 */
typedef void (*MotionReviseFunc) (
    MotionTrack *track, const MotionTrack *next, const MotionTransition *step);

void motion_history_init (MotionHistory *history, size_t track_size);
void motion_history_clear (MotionHistory *history);

static inline void *
motion_history_track (
    const MotionHistory *history, const MotionMoment *moment, size_t index)
{
  return (char *) moment->tracks.items + index * history->track_size;
}

static inline MotionMoment *
motion_history_newest (const MotionHistory *history)
{
  return history->moments.tail->data;
}

/* Starts `next` empty, with room for the newest tracks and `n_items` more. */
bool motion_history_begin (MotionHistory *history,
    const MotionSteadyParams *params, const MotionRecord *frame, size_t n_items,
    double dt, GError **error);

/* Adds to `next` the successor of the newest frame's track at `previous`, or
 * with -1 a new track. Its paths and any fields of its own are still to be set.
 */
void *motion_history_add (MotionHistory *history, int previous);

/* Carries a track's prediction along with the background, so that its velocity
 * is its own. Returns the shift in pixels, which is 0 if `motion` is NULL. */
MotionVec2 motion_track_follow_camera (MotionTrack *track,
    const MotionTrack *before, const MotionCameraMotion *motion);

/* Whether `z` misses the prediction by several sigmas, where the variance is
 * the prediction's plus `tolerance`. */
bool motion_is_jump (
    const MotionPath *path, const double z[2], double tolerance);

/* Measures the position of a track in `next`. A jump is taken as a change of
 * course just after the track was last seen. */
void motion_history_measure (MotionHistory *history, MotionTrack *track,
    const double z[2], double variance, double tolerance);

/* Makes `next` the newest frame. */
void motion_history_commit (MotionHistory *history);

/* Smooths the oldest waiting frame and returns it. `next` then holds the frame
 * before it, as it was popped. `revise` may be NULL. */
const MotionMoment *motion_history_pop (
    MotionHistory *history, MotionReviseFunc revise);

static inline const MotionKinematic *
motion_track_best (const MotionTrack *track, const MotionPath *path)
{
  return track->found_later ? &path->smoothed : &path->filtered;
}
