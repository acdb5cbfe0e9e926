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

/* The first choice of corners keeps this share of an even spacing apart. */
#define SPREAD 0.65f

static size_t
count_seeded (const MotionPointTracker *tracker)
{
  return tracker->points->len - tracker->n_given;
}

static bool
has_room (const MotionPointTracker *tracker)
{
  return count_seeded (tracker) < (size_t) tracker->params.max_points &&
      tracker->points->len < MOTION_MAX_POINTS;
}

static bool
offer (MotionPointTracker *tracker, MotionVec2 position, float clearance,
    GError **error)
{
  if (!has_room (tracker) ||
      motion_neighbours_any (&tracker->neighbours, position, clearance))
    return true;

  motion_neighbours_add (&tracker->neighbours, position, 0);
  return motion_point_tracker_start_track (tracker, position, false, error);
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

  for (int pass = 0; pass < 2; pass++) {
    for (size_t i = 0; i < count && has_room (tracker) &&
         corners[i].score >= tracker->params.quality * corners[0].score;
         i++) {
      if (!offer (tracker,
              (MotionVec2){ corners[i].x << level, corners[i].y << level },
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
  bool due = ++tracker->frames_since_seeding >= SEEDING_INTERVAL ||
      count_seeded (tracker) <=
          (1 - URGENT_LOSS) * tracker->count_after_seeding;

  if (params->seeding == MOTION_SEEDING_NONE || !due || !has_room (tracker))
    return true;

  float spacing =
      sqrtf ((float) image->width * image->height / params->max_points);

  bool is_grid = params->seeding == MOTION_SEEDING_GRID;
  int cell_size =
      is_grid || motion_max (params->min_distance, SPREAD * spacing) >= 12 ? 8
                                                                           : 4;

  /* Corners that noise hides at full size may still stand out at half size. */
  for (int level = 0;
       level < MIN (tracker->current.count, 2) && has_room (tracker); level++) {
    float floor = noise_scores[level] * motion_square (tracker->method.noise);

    if (!motion_corners_find (&tracker->corners,
            &tracker->current.levels[level], cell_size >> level,
            params->threads, error) ||
        !(is_grid ? seed_grid (tracker, image, level, spacing, floor, error)
                  : seed_corners (tracker, level, spacing, floor, error)))
      return false;
  }
  tracker->frames_since_seeding = 0;
  tracker->count_after_seeding = count_seeded (tracker);
  return true;
}
