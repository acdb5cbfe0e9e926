/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "points/tracker.h"

#include "core/log.h"
#include "core/params.h"
#include "points/point.h"
#include "image/noise.h"

#define MIN_LEVEL_SIDE 12
#define MAX_NOISE \
  12.0f /* Any more is more likely a fine texture that can be followed. */

MotionPointTrackerParams
motion_point_tracker_params_default (void)
{
  return (MotionPointTrackerParams){ .seeding = MOTION_SEEDING_CORNERS,
    .max_points = 500,
    .min_distance = 8,
    .quality = 0.0005f,
    .window_size = 11,
    .back_check = 0.4f };
}

static bool
check_params (const MotionPointTrackerParams *params, GError **error)
{
  return MOTION_CHECK_PARAM (params, seeding, 0, MOTION_SEEDING_NONE, error) &&
      MOTION_CHECK_PARAM (params, max_points, 0, MOTION_MAX_POINTS, error) &&
      MOTION_CHECK_PARAM (
          params, min_distance, 0, MOTION_MAX_FRAME_SIDE, error) &&
      MOTION_CHECK_PARAM (params, quality, 0, 1, error) &&
      MOTION_CHECK_PARAM (params, window_size, MOTION_POINT_TRACKER_MIN_WINDOW,
          MOTION_POINT_TRACKER_MAX_WINDOW, error) &&
      MOTION_CHECK_PARAM (params, levels, 0, MOTION_MAX_LEVELS, error) &&
      MOTION_CHECK_PARAM (params, back_check, 0, MOTION_MAX_FRAME_SIDE, error);
}

MotionPointTracker *
motion_point_tracker_new (void)
{
  MotionPointTracker *tracker = g_new0 (MotionPointTracker, 1);

  tracker->points = g_array_new (FALSE, FALSE, sizeof (MotionPoint));
  tracker->tracks = g_array_new (FALSE, FALSE, sizeof (MotionPointTrack));
  tracker->order = g_array_new (FALSE, FALSE, sizeof (int));
  return tracker;
}

void
motion_point_tracker_free (MotionPointTracker *tracker)
{
  if (!tracker)
    return;

  motion_point_tracker_clear (tracker);
  g_array_unref (tracker->points);
  g_array_unref (tracker->tracks);
  g_array_unref (tracker->order);
  motion_pyramid_clear (&tracker->previous);
  motion_pyramid_clear (&tracker->current);
  motion_neighbours_clear (&tracker->neighbours);
  motion_corners_clear (&tracker->corners);
  g_free (tracker);
}

void
motion_point_tracker_clear (MotionPointTracker *tracker)
{
  g_return_if_fail (tracker != NULL);

  for (guint i = 0; i < tracker->tracks->len; i++)
    motion_free (g_array_index (tracker->tracks, MotionPointTrack, i).anchor);
  g_array_set_size (tracker->points, 0);
  g_array_set_size (tracker->tracks, 0);
  tracker->n_given = 0;
}

void
motion_point_tracker_reset (MotionPointTracker *tracker)
{
  g_return_if_fail (tracker != NULL);

  motion_point_tracker_clear (tracker);
  tracker->current.count = 0;
  tracker->next_id = 0;
}

bool
motion_point_tracker_start_track (MotionPointTracker *tracker,
    MotionVec2 position, bool is_given, GError **error)
{
  MotionPointTrack track = { .anchor =
                                 motion_alloc (1, sizeof (MotionAnchor), error),
    .is_given = is_given };

  if (!track.anchor)
    return false;

  MotionPoint point = {
    .id = tracker->next_id++, .x = position.x, .y = position.y
  };
  g_array_append_val (tracker->tracks, track);
  g_array_append_val (tracker->points, point);
  tracker->n_given += is_given;
  return true;
}

bool
motion_point_tracker_add (
    MotionPointTracker *tracker, MotionVec2 position, GError **error)
{
  g_return_val_if_fail (tracker != NULL && tracker->current.count > 0, false);

  return motion_check_new_point (position, tracker->current.levels->width,
             tracker->current.levels->height, tracker->points->len, error) &&
      motion_point_tracker_start_track (tracker, position, true, error);
}

/* Moves the tracks that were followed, and ends the rest. Of two that have run
 * together, or if there are too many, the younger ends too. */
static void
advance_tracks (MotionPointTracker *tracker, const MotionImage *image)
{
  MotionPoint *points = (MotionPoint *) tracker->points->data;
  MotionPointTrack *tracks = (MotionPointTrack *) tracker->tracks->data;
  const MotionPointTrackerParams *params = &tracker->params;
  size_t kept = 0, n_given = 0;

  motion_neighbours_start (&tracker->neighbours, image->width, image->height,
      params->max_points + tracker->n_given);
  for (guint i = 0; i < tracker->tracks->len; i++) {
    MotionVec2 to = tracks[i].match.position;
    const char *fault = tracks[i].fault;

    if (!fault && !tracks[i].is_given) {
      if (kept - n_given >= (size_t) params->max_points)
        fault = "there are more points than the maximum";
      else if (motion_neighbours_any (
                   &tracker->neighbours, to, params->min_distance / 3))
        fault = "it ran into an older point";
    }
    if (fault) {
      motion_point_log_end (&points[i], fault);
      motion_free (tracks[i].anchor);
      continue;
    }
    motion_neighbours_add (&tracker->neighbours, to, 0);
    n_given += tracks[i].is_given;
    points[kept] = motion_point_moved (&points[i], to);
    tracks[kept++] = tracks[i];
  }
  g_array_set_size (tracker->points, kept);
  g_array_set_size (tracker->tracks, kept);
  tracker->n_given = n_given;
}

bool
motion_point_tracker_process (MotionPointTracker *tracker,
    const MotionImage *image, const MotionPointTrackerParams *params,
    GError **error)
{
  g_return_val_if_fail (tracker != NULL && image != NULL, false);

  tracker->params = params ? *params : motion_point_tracker_params_default ();
  params = &tracker->params;
  if (!check_params (params, error) || !motion_image_check (image, error))
    return false;

  MotionPyramid spare = tracker->previous;
  tracker->previous = tracker->current;
  tracker->current = spare;

  int count = params->levels > 0
      ? MIN (params->levels,
            motion_pyramid_depth (image->width, image->height, 3))
      : motion_pyramid_depth (image->width, image->height, MIN_LEVEL_SIDE);
  bool built = motion_pyramid_build (
      &tracker->current, image, 0, count, params->threads, error);
  if (!built || tracker->previous.count == 0 ||
      tracker->previous.levels->width != image->width ||
      tracker->previous.levels->height != image->height) {
    if (built && tracker->points->len > 0)
      MOTION_LOG ("every point ended: the picture's size changed");
    motion_point_tracker_clear (tracker);
  }
  if (!built)
    return false;

  tracker->method = motion_lucas_kanade (
      params->window_size, motion_min (motion_image_noise (image), MAX_NOISE));
  tracker->top_level = MIN (count, tracker->previous.count) - 1;
  motion_point_tracker_follow (tracker);
  advance_tracks (tracker, image);
  return motion_point_tracker_seed (tracker, image, error);
}

const MotionPoint *
motion_point_tracker_get_points (
    const MotionPointTracker *tracker, size_t *n_points)
{
  g_return_val_if_fail (tracker != NULL && n_points != NULL, NULL);

  *n_points = tracker->points->len;
  return (const MotionPoint *) tracker->points->data;
}
