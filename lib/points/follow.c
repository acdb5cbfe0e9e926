/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Decides where each track went, and whether to believe it. */

#include "points/tracker.h"

#include "core/log.h"
#include "core/parallel.h"
#include "points/point.h"

#define POINTS_A_TASK 32
#define BAND_ROWS 32
#define MIN_LIKENESS 0.8f
#define MIN_EXPECTED_LIKENESS 0.95f
#define MIN_RESCUED_LIKENESS 0.9f
#define RESCUE_GUESSES 3
#define RESCUE_CELLS 4 /* How far to look for them, in mean spacings. */
#define RESCUE_STRAY 4.0f /* Pixels that the answer may be from a guess. */
#define GUESS_LEVEL 1 /* Where a search from a good guess starts. */

/* If fewer than this share of so many tracks survive, the rest are accidents of
 * a scene cut. */
#define CUT_SHARE 0.08f
#define CUT_MIN_TRACKS 12

static float
distance (MotionVec2 a, MotionVec2 b)
{
  return sqrtf (motion_square (a.x - b.x) + motion_square (a.y - b.y));
}

static MotionVec2
position_of (const MotionPointTracker *tracker, int index)
{
  const MotionPoint *point =
      &g_array_index (tracker->points, MotionPoint, index);

  return (MotionVec2){ point->x, point->y };
}

/* Tracks there and back, expecting `shift`. Returns the fault, or NULL. */
static const char *
try_shift (const MotionPointTracker *tracker, MotionVec2 from, MotionVec2 shift,
    int top, float min_likeness, MotionMatch *match)
{
  *match = motion_lucas_kanade_track (&tracker->method, &tracker->previous,
      &tracker->current, top, from,
      (MotionVec2){ from.x + shift.x, from.y + shift.y });

  if (match->likeness < min_likeness)
    return "nothing in the new frame looks like it";
  if (!motion_point_keep_inside (&match->position,
          tracker->current.levels->width, tracker->current.levels->height))
    return "it left the picture";
  if (tracker->params.back_check == 0)
    return NULL;

  MotionVec2 to = match->position;
  MotionMatch back = motion_lucas_kanade_track (&tracker->method,
      &tracker->current, &tracker->previous, top, to,
      (MotionVec2){ to.x - shift.x, to.y - shift.y });
  return distance (back.position, from) <= tracker->params.back_check
      ? NULL
      : "the back check missed";
}

static void
remove_drift (
    const MotionPointTracker *tracker, MotionVec2 from, MotionPointTrack *track)
{
  const MotionPointKernels *kernels = tracker->method.kernels;

  if (!track->anchor->is_set)
    motion_anchor_set (track->anchor, kernels, tracker->previous.levels, from);
  if (track->anchor->is_set &&
      motion_anchor_find (track->anchor, kernels, tracker->current.levels,
          &track->match.position) == MOTION_ANCHOR_STALE)
    track->anchor->is_set = false;
}

static void
follow_points (void *data, int begin, int end, int worker)
{
  const MotionPointTracker *tracker = data;
  int near_level = MIN (GUESS_LEVEL, tracker->top_level);

  for (int place = begin; place < end; place++) {
    int i = g_array_index (tracker->order, int, place);
    const MotionPoint *point = &g_array_index (tracker->points, MotionPoint, i);
    MotionPointTrack *track =
        &g_array_index (tracker->tracks, MotionPointTrack, i);
    MotionVec2 from = position_of (tracker, i);

    /* Most points keep their speed, and need no coarse levels, which a fine
     * repeating pattern would mislead. */
    track->fault = try_shift (tracker, from,
        (MotionVec2){ point->dx, point->dy }, point->age > 0 ? near_level : 0,
        MIN_EXPECTED_LIKENESS, &track->match);
    if (track->fault)
      track->fault = try_shift (tracker, from, (MotionVec2){ 0 },
          tracker->top_level, MIN_LIKENESS, &track->match);
    if (!track->fault)
      remove_drift (tracker, from, track);
  }
}

/* Coarse levels blur a small object into its background, and miss fast motion.
 * The neighbours that were followed offer better guesses. */
static void
rescue (const MotionPointTracker *tracker, int index, MotionPointTrack *track)
{
  MotionVec2 from = position_of (tracker, index), tried[MOTION_MAX_NEAREST];
  int nearest[MOTION_MAX_NEAREST], n_tried = 0;
  int count = motion_neighbours_nearest (&tracker->neighbours, from,
      RESCUE_CELLS * tracker->neighbours.cell_size, MOTION_MAX_NEAREST,
      nearest);
  float bar = MIN_RESCUED_LIKENESS;

  for (int i = 0; i < count && n_tried < RESCUE_GUESSES; i++) {
    MotionVec2 start = position_of (tracker, nearest[i]),
               end =
                   g_array_index (tracker->tracks, MotionPointTrack, nearest[i])
                       .match.position;
    MotionVec2 shift = { end.x - start.x, end.y - start.y };
    bool is_new = true;
    MotionMatch match;

    for (int k = 0; k < n_tried; k++)
      is_new = is_new && distance (tried[k], shift) > RESCUE_STRAY / 2;
    if (!is_new)
      continue;

    tried[n_tried++] = shift;
    if (!try_shift (tracker, from, shift, MIN (GUESS_LEVEL, tracker->top_level),
            bar, &match) &&
        distance (match.position,
            (MotionVec2){ from.x + shift.x, from.y + shift.y }) <
            RESCUE_STRAY) {
      track->match = match;
      track->fault = NULL;
      bar = match.likeness;
    }
  }
  if (!track->fault)
    remove_drift (tracker, from, track);
}

static void
rescue_points (void *data, int begin, int end, int worker)
{
  const MotionPointTracker *tracker = data;

  for (int i = begin; i < end; i++) {
    MotionPointTrack *track =
        &g_array_index (tracker->tracks, MotionPointTrack, i);
    if (track->fault)
      rescue (tracker, i, track);
  }
}

/* Going down the picture keeps its rows in the cache from one point to the
 * next. */
static void
order_by_row (MotionPointTracker *tracker)
{
  guint count = tracker->tracks->len,
        starts[MOTION_MAX_FRAME_SIDE / BAND_ROWS + 1] = { 0 };

  g_array_set_size (tracker->order, count);
  for (guint i = 0; i < count; i++)
    starts[(int) position_of (tracker, i).y / BAND_ROWS + 1]++;
  for (size_t band = 1; band < G_N_ELEMENTS (starts); band++)
    starts[band] += starts[band - 1];
  for (guint i = 0; i < count; i++)
    g_array_index (tracker->order, int,
        starts[(int) position_of (tracker, i).y / BAND_ROWS]++) = i;
}

void
motion_point_tracker_follow (MotionPointTracker *tracker)
{
  MotionPointTrack *tracks = (MotionPointTrack *) tracker->tracks->data;
  int count = (int) tracker->tracks->len, threads = tracker->params.threads,
      n_followed = 0;

  order_by_row (tracker);
  motion_parallel_for (threads, count, POINTS_A_TASK, follow_points, tracker);

  motion_neighbours_start (&tracker->neighbours, tracker->current.levels->width,
      tracker->current.levels->height, count);
  for (int i = 0; i < count; i++) {
    if (!tracks[i].fault) {
      motion_neighbours_add (&tracker->neighbours, position_of (tracker, i), i);
      n_followed++;
    }
  }

  if (count - (int) tracker->n_given >= CUT_MIN_TRACKS &&
      n_followed < CUT_SHARE * count) {
    MOTION_LOG (
        "a scene cut: only %d of %d points were found", n_followed, count);
    for (int i = 0; i < count; i++)
      tracks[i].fault = "the scene was cut";
    return;
  }
  motion_parallel_for (threads, count, POINTS_A_TASK, rescue_points, tracker);
}
