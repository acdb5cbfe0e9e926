/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Decides when and where new tracks start. */

#include "points/tracker.h"

/* Looking for corners costs as much as following hundreds of points, so it
 * waits for this many frames, or until this share of the tracks has ended. */
#define SEEDING_INTERVAL 5
#define URGENT_LOSS 0.1f

/* Pure noise of deviation s almost never scores above this times s squared, at
 * full size and at half size. */
static const float noise_scores[] = { 1.3f, 0.2f };

/* The first choice of corners keeps this many even spacings apart, which takes
 * about half of the points. The rest go to the strongest. */
#define SPREAD 1.2f

/* So many of the strongest free corners are tested for motion, or a quarter of
 * max_points if that is more. */
#define MIN_PROBES 128

static size_t
count_seeded (const MotionPointTracker *tracker)
{
  return tracker->points->len - tracker->n_given;
}

static size_t
capacity (const MotionPointTracker *tracker)
{
  return MIN ((size_t) tracker->params.max_points,
      MOTION_MAX_POINTS - tracker->n_given);
}

static bool
has_room (const MotionPointTracker *tracker)
{
  return count_seeded (tracker) < capacity (tracker);
}

static bool
start (MotionPointTracker *tracker, MotionVec2 position, GError **error)
{
  motion_neighbours_add (&tracker->neighbours, position, 0);
  return motion_point_tracker_start_track (tracker, position, false, error);
}

static bool
offer (MotionPointTracker *tracker, MotionVec2 position, float clearance,
    GError **error)
{
  return !has_room (tracker) ||
      motion_neighbours_any (&tracker->neighbours, position, clearance) ||
      start (tracker, position, error);
}

static bool
can_give_way (const MotionPointTrack *track)
{
  return !track->is_given && motion_track_is_still (track);
}

/* Still points live for ever. They give way to moving ones, down to half of
 * max_points. */
static int
count_spare (const MotionPointTracker *tracker)
{
  int n_still = 0;

  for (guint i = 0; i < tracker->tracks->len; i++)
    n_still +=
        can_give_way (&g_array_index (tracker->tracks, MotionPointTrack, i));
  return MAX (n_still - tracker->params.max_points / 2, 0);
}

/* Ends the youngest still tracks, until no more than max_points are seeded. */
static void
make_room (MotionPointTracker *tracker)
{
  int excess = (int) count_seeded (tracker) - (int) capacity (tracker);

  for (int i = (int) tracker->tracks->len - 1; i >= 0 && excess > 0; i--) {
    MotionPointTrack *track =
        &g_array_index (tracker->tracks, MotionPointTrack, i);

    if (can_give_way (track)) {
      track->fault = "it is still, and gave way to a moving corner";
      excess--;
    }
  }
  motion_point_tracker_end_tracks (tracker);
}

static MotionVec2
corner_position (const MotionPointTracker *tracker, size_t rank, int level)
{
  const MotionCorner *corner = &tracker->corners.cells[rank];

  return (MotionVec2){ corner->x << level, corner->y << level };
}

/* Whether what moves near `position` has its even share of tracks already. */
static bool
has_moving_track (
    const MotionPointTracker *tracker, MotionVec2 position, float spacing)
{
  int tags[MOTION_MAX_NEAREST],
      count = motion_neighbours_nearest (
          &tracker->neighbours, position, spacing, MOTION_MAX_NEAREST, tags);
  bool found = false;

  for (int i = 0; i < count; i++)
    found = found || tags[i];
  return found;
}

static bool
seed_moving_corners (MotionPointTracker *tracker, size_t count, int level,
    float clearance, float spacing, GError **error)
{
  int n_spare = count_spare (tracker),
      n_probes = MAX (tracker->params.max_points / 4, MIN_PROBES);
  size_t limit = capacity (tracker) + n_spare;
  bool ok = true;

  /* Without still points, nothing crowds the moving ones out. */
  if (n_spare == 0)
    return true;

  for (size_t i = 0;
       ok && i < count && n_probes > 0 && count_seeded (tracker) < limit; i++) {
    MotionVec2 position = corner_position (tracker, i, level);

    if (motion_neighbours_any (&tracker->neighbours, position, clearance) ||
        has_moving_track (tracker, position, spacing))
      continue;
    n_probes--;
    if (motion_is_moving_at (&tracker->step, position))
      ok = start (tracker, position, error);
  }
  make_room (tracker);
  return ok;
}

static bool
seed_corners (MotionPointTracker *tracker, int level, float spacing,
    float floor, GError **error)
{
  size_t count = motion_corners_rank (&tracker->corners, floor);
  const MotionCorner *corners = tracker->corners.cells;
  float min_distance = motion_max (tracker->params.min_distance, 1);
  const float clearances[] = { motion_max (SPREAD * spacing, min_distance),
    min_distance };

  while (count > 0 &&
      corners[count - 1].score < tracker->params.quality * corners[0].score)
    count--;
  if (!seed_moving_corners (
          tracker, count, level, min_distance, spacing, error))
    return false;

  for (int pass = 0; pass < 2; pass++) {
    for (size_t i = 0; i < count && has_room (tracker); i++) {
      if (!offer (tracker, corner_position (tracker, i, level),
              clearances[pass], error))
        return false;
    }
  }
  return true;
}

static bool
seed_grid (MotionPointTracker *tracker, const MotionImage *image, int level,
    float spacing, float floor, GError **error)
{
  const MotionCorners *corners = &tracker->corners;
  int max_points = tracker->params.max_points;

  spacing = ceilf (motion_max (spacing, tracker->params.min_distance));
  int columns = CLAMP ((int) (image->width / spacing), 1, max_points);
  int rows = CLAMP ((int) (image->height / spacing), 1, max_points / columns);
  int step = (int) spacing,
      left = (image->width - 1 - (columns - 1) * step) / 2,
      top = (image->height - 1 - (rows - 1) * step) / 2;

  for (int y = top; y < top + rows * step; y += step) {
    for (int x = left; x < left + columns * step; x += step) {
      bool textured =
          corners
              ->cells[(y >> level) / corners->cell_size * corners->columns +
                  (x >> level) / corners->cell_size]
              .score > floor;
      /* Any position in a grid of tracks is within 0.71 steps of one. */
      if (textured &&
          !offer (tracker, (MotionVec2){ x, y },
              motion_max (0.75f * step, tracker->params.min_distance), error))
        return false;
    }
  }
  return true;
}

bool
motion_point_tracker_seed (
    MotionPointTracker *tracker, const MotionImage *image, GError **error)
{
  const MotionPointTrackerParams *params = &tracker->params;

  tracker->frames_since_seeding +=
      tracker->frames_since_seeding < SEEDING_INTERVAL;
  bool due = tracker->frames_since_seeding == SEEDING_INTERVAL ||
      count_seeded (tracker) <=
          (1 - URGENT_LOSS) * tracker->count_after_seeding;
  bool is_grid = params->seeding == MOTION_SEEDING_GRID;

  if (params->seeding == MOTION_SEEDING_NONE || !due ||
      !(has_room (tracker) || (!is_grid && count_spare (tracker) > 0)))
    return true;

  float spacing =
      sqrtf ((float) image->width * image->height / params->max_points);
  /* A cell offers one corner, so it must be small where points lie close. */
  int cell_size =
      is_grid || motion_max (params->min_distance, spacing / 1.5f) >= 12 ? 8
                                                                         : 4;

  /* Corners of the half-size picture cost a quarter as much to find, and
   * outlast blur and noise. The full size adds the finest ones, if there is
   * room. */
  for (int level = MIN (tracker->current.count - 1, 1); level >= 0; level--) {
    float floor =
        noise_scores[level] * motion_square (tracker->step.forward.noise);

    if (!motion_corners_find (&tracker->corners,
            &tracker->current.levels[level], cell_size >> level,
            params->threads, error))
      return false;
    motion_corners_exclude (&tracker->corners, level, &tracker->zones);
    if (!(is_grid ? seed_grid (tracker, image, level, spacing, floor, error)
                  : seed_corners (tracker, level, spacing, floor, error)))
      return false;
    if (!has_room (tracker))
      break;
  }
  tracker->frames_since_seeding = 0;
  tracker->count_after_seeding = count_seeded (tracker);
  return true;
}
