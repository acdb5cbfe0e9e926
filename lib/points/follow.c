/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Follows all the tracks into a frame. A few scouts go first and find the
 * camera's motion, which is most of every other point's. */

#include "points/tracker.h"

#include "core/log.h"
#include "core/parallel.h"

#define POINTS_A_TASK 16
#define BAND_ROWS 32
#define RESCUE_CELLS 4 /* How far to look for neighbours, in mean spacings. */
#define RESCUE_GUESSES 6

/* If fewer than this share of so many tracks survive, the rest are accidents of
 * a scene cut. */
#define CUT_SHARE 0.08f
#define CUT_MIN_TRACKS 12

typedef struct {
  const MotionPointTracker *tracker;
  const int *indices;
} Job;

static MotionPointTrack *
track_at (const MotionPointTracker *tracker, int index)
{
  return &g_array_index (tracker->tracks, MotionPointTrack, index);
}

static void
scout_tracks (void *data, int begin, int end, int worker)
{
  const Job *job = data;

  for (int i = begin; i < end; i++)
    motion_track_scout (
        track_at (job->tracker, job->indices[i]), &job->tracker->step);
}

static void
follow_tracks (void *data, int begin, int end, int worker)
{
  const Job *job = data;

  for (int i = begin; i < end; i++)
    motion_track_follow (
        track_at (job->tracker, job->indices[i]), &job->tracker->step);
}

/* Coarse levels blur a small object into its background, and miss fast motion.
 * The neighbours that were followed offer better guesses. */
static void
rescue_tracks (void *data, int begin, int end, int worker)
{
  const Job *job = data;
  const MotionPointTracker *tracker = job->tracker;

  for (int i = begin; i < end; i++) {
    MotionPointTrack *track = track_at (tracker, job->indices[i]);
    MotionVec2 guesses[MOTION_MAX_NEAREST];
    int nearest[MOTION_MAX_NEAREST];
    int count = motion_neighbours_nearest (&tracker->neighbours, track->from,
        RESCUE_CELLS * tracker->neighbours.cell_size, RESCUE_GUESSES, nearest);

    for (int k = 0; k < count; k++)
      guesses[k] = vec2_subtract (track_at (tracker, nearest[k])->to,
          track_at (tracker, nearest[k])->from);
    motion_track_rescue (track, &tracker->step, guesses, count);
  }
}

static int
band_of (const MotionPointTrack *track)
{
  return (int) track->from.y / BAND_ROWS;
}

/* Going down the picture keeps its rows in the cache from one point to the
 * next. */
static int *
order_by_row (MotionPointTracker *tracker)
{
  int count = (int) tracker->tracks->len,
      starts[MOTION_MAX_FRAME_SIDE / BAND_ROWS + 1] = { 0 };
  int *order = (int *) g_array_set_size (tracker->order, count)->data;

  for (int i = 0; i < count; i++)
    starts[band_of (track_at (tracker, i)) + 1]++;
  for (size_t band = 1; band < G_N_ELEMENTS (starts); band++)
    starts[band] += starts[band - 1];
  for (int i = 0; i < count; i++)
    order[starts[band_of (track_at (tracker, i))]++] = i;
  return order;
}

static MotionGlobalMotion
find_camera (const MotionPointTracker *tracker)
{
  MotionVec2 positions[MOTION_MAX_SHIFTS], shifts[MOTION_MAX_SHIFTS];
  int n_tracks = (int) tracker->tracks->len, scouts[MOTION_MAX_SHIFTS],
      n_scouts = 0, count = 0;

  for (int i = 0; i < n_tracks; i += n_tracks / MOTION_MAX_SHIFTS + 1)
    scouts[n_scouts++] = i;
  motion_parallel_for (tracker->params.threads, n_scouts, POINTS_A_TASK,
      scout_tracks, &(Job){ tracker, scouts });

  for (int i = 0; i < n_scouts; i++) {
    const MotionPointTrack *track = track_at (tracker, scouts[i]);

    if (!track->fault) {
      positions[count] = track->from;
      shifts[count++] = vec2_subtract (track->to, track->from);
    }
  }
  return motion_global_motion_fit (positions, shifts, count);
}

void
motion_point_tracker_follow (MotionPointTracker *tracker)
{
  const MotionLevel *picture = tracker->current.levels;
  int count = (int) tracker->tracks->len, threads = tracker->params.threads,
      n_lost = 0, *order = order_by_row (tracker);

  tracker->step.camera = find_camera (tracker);
  motion_parallel_for (
      threads, count, POINTS_A_TASK, follow_tracks, &(Job){ tracker, order });

  motion_neighbours_start (
      &tracker->neighbours, picture->width, picture->height, count);
  for (int i = 0; i < count; i++) {
    if (track_at (tracker, i)->fault)
      order[n_lost++] = i;
    else
      motion_neighbours_add (
          &tracker->neighbours, track_at (tracker, i)->from, i);
  }

  if (count - (int) tracker->n_given >= CUT_MIN_TRACKS &&
      count - n_lost < CUT_SHARE * count) {
    MOTION_LOG (
        "a scene cut: only %d of %d points were found", count - n_lost, count);
    for (int i = 0; i < count; i++)
      track_at (tracker, i)->fault = "the scene was cut";
    tracker->step.camera = (MotionGlobalMotion){ 0 };
    return;
  }
  motion_parallel_for (
      threads, n_lost, POINTS_A_TASK, rescue_tracks, &(Job){ tracker, order });
}
