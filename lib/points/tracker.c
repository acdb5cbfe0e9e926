/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "points/tracker.h"

#include "core/log.h"
#include "core/params.h"
#include "points/point.h"
#include "image/noise.h"

#define MIN_LEVEL_SIDE 12

/* Grey levels. Any more is more likely a fine texture that can be followed. */
#define MAX_NOISE 12.0f

MotionPointTrackerParams
motion_point_tracker_params_default (void)
{
  return (MotionPointTrackerParams){ .seeding = MOTION_SEEDING_CORNERS,
    .max_points = 500,
    .min_distance = 8,
    .quality = 0.0005f,
    .window_size = 15,
    .back_check = 1.5f };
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
  motion_levels_clear (&tracker->previous);
  motion_levels_clear (&tracker->current);
  motion_neighbours_clear (&tracker->neighbours);
  motion_corners_clear (&tracker->corners);
  g_free (tracker->zones.rects);
  g_free (tracker);
}

void
motion_point_tracker_clear (MotionPointTracker *tracker)
{
  g_return_if_fail (tracker != NULL);

  for (guint i = 0; i < tracker->tracks->len; i++)
    motion_free (
        g_array_index (tracker->tracks, MotionPointTrack, i).anchor.model);
  g_array_set_size (tracker->points, 0);
  g_array_set_size (tracker->tracks, 0);
  tracker->n_given = 0;
  tracker->step.camera = (MotionGlobalMotion){ 0 };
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
  MotionPointTrack track = { .anchor.model = motion_alloc (
                                 1, sizeof (MotionAnchorModel), error),
    .from = position,
    .is_given = is_given,
    .is_new = true };

  if (!track.anchor.model)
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
             tracker->current.levels->height, &tracker->zones,
             tracker->points->len, error) &&
      motion_point_tracker_start_track (tracker, position, true, error);
}

bool
motion_point_tracker_set_excluded (MotionPointTracker *tracker,
    const MotionRect *zones, size_t n_zones, GError **error)
{
  g_return_val_if_fail (
      tracker != NULL && (zones != NULL || n_zones == 0), false);

  if (!motion_check_zones (zones, n_zones, error))
    return false;

  g_free (tracker->zones.rects);
  tracker->zones =
      (MotionZones){ g_memdup2 (zones, n_zones * sizeof *zones), n_zones };
  return true;
}

void
motion_point_tracker_end_tracks (MotionPointTracker *tracker)
{
  MotionPoint *points = (MotionPoint *) tracker->points->data;
  MotionPointTrack *tracks = (MotionPointTrack *) tracker->tracks->data;
  guint kept = 0;

  for (guint i = 0; i < tracker->tracks->len; i++) {
    if (tracks[i].fault) {
      motion_point_log_end (&points[i], tracks[i].fault);
      motion_free (tracks[i].anchor.model);
      tracker->n_given -= tracks[i].is_given;
    } else {
      points[kept] = points[i];
      tracks[kept++] = tracks[i];
    }
  }
  g_array_set_size (tracker->points, kept);
  g_array_set_size (tracker->tracks, kept);
}

/* Moves the tracks that were followed, and ends the rest. Of two that have run
 * together, or if there are too many, the younger ends too. */
static void
advance_tracks (MotionPointTracker *tracker, const MotionImage *image)
{
  const MotionPointTrackerParams *params = &tracker->params;
  int n_seeded = 0;

  motion_neighbours_start (&tracker->neighbours, image->width, image->height,
      params->max_points + tracker->n_given);
  for (guint i = 0; i < tracker->tracks->len; i++) {
    MotionPoint *point = &g_array_index (tracker->points, MotionPoint, i);
    MotionPointTrack *track =
        &g_array_index (tracker->tracks, MotionPointTrack, i);

    if (!track->fault)
      motion_track_advance (track, &tracker->step);
    if (!track->fault && !track->is_given) {
      if (n_seeded >= params->max_points)
        track->fault = "there are more points than the maximum";
      else if (motion_neighbours_any (
                   &tracker->neighbours, track->to, params->min_distance / 3))
        track->fault = "it ran into an older point";
    }
    if (!track->fault) {
      motion_neighbours_add (
          &tracker->neighbours, track->to, !motion_track_is_still (track));
      n_seeded += !track->is_given;
      *point = motion_point_moved (point, track->to);
    }
  }
  motion_point_tracker_end_tracks (tracker);
}

static void
prepare_step (MotionPointTracker *tracker, const MotionImage *image)
{
  MotionFrameStep *step = &tracker->step;

  step->forward = (MotionLucasKanade){ motion_point_kernels (motion_cpu ()),
    &tracker->previous, &tracker->current, &tracker->zones,
    motion_window_shape (tracker->params.window_size, true),
    motion_window_shape (tracker->params.window_size, false),
    motion_min (motion_image_noise (image), MAX_NOISE) };
  step->backward = step->forward;
  step->backward.from = &tracker->current;
  step->backward.to = &tracker->previous;
  step->top_level = MIN (tracker->current.count, tracker->previous.count) - 1;
  step->back_check = tracker->params.back_check;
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

  /* Only contrast matters, so the stored values serve as they are. */
  MotionImage stored = *image;
  stored.limited_range = false;
  image = &stored;

  MotionLevels spare = tracker->previous;
  tracker->previous = tracker->current;
  tracker->current = spare;

  int count = params->levels > 0
      ? MIN (params->levels,
            motion_pyramid_depth (image->width, image->height, 3))
      : motion_pyramid_depth (image->width, image->height, MIN_LEVEL_SIDE);
  bool built = motion_levels_build (
      &tracker->current, image, count, params->threads, error);
  if (!built || tracker->previous.count == 0 ||
      tracker->previous.levels->width != image->width ||
      tracker->previous.levels->height != image->height) {
    if (built && tracker->points->len > 0)
      MOTION_LOG ("every point ended: the picture's size changed");
    motion_point_tracker_clear (tracker);
  }
  if (!built)
    return false;

  prepare_step (tracker, image);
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
