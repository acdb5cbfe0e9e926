/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "smooth/history.h"

#include "smooth/steady.h"

/* Chi-square with two degrees of freedom passes this once in 20000 times. */
#define JUMP_NIS 20.0

static void
moment_free (void *moment)
{
  motion_array_clear (&((MotionMoment *) moment)->tracks);
  g_free (moment);
}

void
motion_history_init (MotionHistory *history, size_t track_size)
{
  *history = (MotionHistory){ track_size };
  g_queue_push_tail (&history->moments, g_new0 (MotionMoment, 1));
}

void
motion_history_clear (MotionHistory *history)
{
  g_queue_clear_full (&history->moments, moment_free);
  g_clear_pointer (&history->next, moment_free);
}

bool
motion_history_begin (MotionHistory *history, const MotionSteadyParams *params,
    const MotionRecord *frame, size_t n_items, double dt, GError **error)
{
  const MotionMoment *newest = motion_history_newest (history);

  if (!history->next)
    history->next = g_new0 (MotionMoment, 1);

  MotionMoment *next = history->next;

  next->tracks.count = 0;
  next->step = motion_transition_new (&newest->step, params, dt);
  next->width = frame->width;
  next->height = frame->height;
  return motion_array_reserve (&next->tracks, newest->tracks.count + n_items,
      history->track_size, error);
}

void *
motion_history_add (MotionHistory *history, int previous)
{
  MotionMoment *next = history->next;
  MotionTrack *track =
      motion_history_track (history, next, next->tracks.count++);

  track->previous = previous;
  track->source = -1;
  track->state = MOTION_STATE_PREDICTED;
  track->ended = track->found_later = false;
  if (previous < 0) {
    track->unseen = 0;
    track->trail = (MotionTrail){ 0 };
    return track;
  }

  const MotionTrack *before =
      motion_history_track (history, motion_history_newest (history), previous);

  track->id = before->id;
  track->unseen = (before->source < 0 ? before->unseen : 0) + next->step.dt;
  track->trail = before->trail;
  return track;
}

MotionVec2
motion_track_follow_camera (MotionTrack *track, const MotionTrack *before,
    const MotionCameraMotion *motion)
{
  if (!motion)
    return (MotionVec2){ 0 };

  const double *was = before->position.filtered.mean[MOTION_POSITION];
  MotionVec2 from = { motion_to_float (was[0]), motion_to_float (was[1]) };
  MotionVec2 to = motion_camera_motion_apply (motion, from);
  MotionVec2 shift = { to.x - from.x, to.y - from.y };

  motion_path_shift (
      &track->position, &track->trail, (double[]){ shift.x, shift.y });
  return shift;
}

/* The frames of the gap get the jump too, so that smoothing draws a line across
 * it and not a step at its end. */
static void
add_jump (MotionHistory *history, MotionTrack *track, double variance)
{
  for (GList *link = history->moments.tail;; link = link->prev) {
    motion_path_add_jump (&track->position, variance, track->unseen);
    if (!link->prev)
      return;
    track = motion_history_track (history, link->data, track->previous);
    if (track->source >= 0)
      return;
  }
}

bool
motion_is_jump (const MotionPath *path, const double z[2], double tolerance)
{
  return motion_path_miss (path, z) >
      JUMP_NIS * (path->predicted.P[0][0] + tolerance);
}

void
motion_history_measure (MotionHistory *history, MotionTrack *track,
    const double z[2], double variance, double tolerance)
{
  double miss = motion_path_miss (&track->position, z);

  if (motion_is_jump (&track->position, z, tolerance))
    add_jump (history, track, miss / (track->unseen * track->unseen));
  motion_path_measure (&track->position, &history->next->step, z, variance);
}

void
motion_history_commit (MotionHistory *history)
{
  g_queue_push_tail (&history->moments, g_steal_pointer (&history->next));
  history->smoothed = false;
}

static void
smooth_moment (MotionHistory *history, MotionMoment *moment,
    const MotionMoment *later, MotionReviseFunc revise)
{
  for (size_t i = 0; i < later->tracks.count; i++) {
    const MotionTrack *next = motion_history_track (history, later, i);

    if (next->previous < 0)
      continue;

    MotionTrack *track = motion_history_track (history, moment, next->previous);

    /* Only a later measurement has anything to add. */
    track->found_later = next->found_later ||
        (next->source >= 0 && next->state != MOTION_STATE_LOST);
    if (track->found_later)
      motion_path_smooth (&track->position, &next->position,
          motion_track_best (next, &next->position), &later->step);
    if (revise)
      revise (track, next, &later->step);
  }
}

const MotionMoment *
motion_history_pop (MotionHistory *history, MotionReviseFunc revise)
{
  g_clear_pointer (&history->next, moment_free);
  history->next = g_queue_pop_head (&history->moments);

  for (GList *link = history->moments.tail; !history->smoothed && link->prev;
       link = link->prev)
    smooth_moment (history, link->prev->data, link->data, revise);
  history->smoothed = true;
  return history->moments.head->data;
}
