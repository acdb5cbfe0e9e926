/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Follows points from frame to frame by pyramidal Lucas-Kanade. */

#pragma once

#include <motion/image.h>
#include <motion/results.h>

G_BEGIN_DECLS

#define MOTION_MAX_POINTS 50000
#define MOTION_MAX_ZONES 64 /* Since: 1.1 */
#define MOTION_POINT_TRACKER_MIN_WINDOW 5
#define MOTION_POINT_TRACKER_MAX_WINDOW 31

/* Where new tracks start, besides at the caller's points. */
typedef enum {
  MOTION_SEEDING_CORNERS,
  MOTION_SEEDING_GRID, /* At the nodes that have texture and no track nearby. */
  MOTION_SEEDING_NONE,
} MotionSeeding;

typedef struct {
  MotionSeeding seeding;
  int max_points; /* Seeded tracks to keep; time grows in proportion. */
  float min_distance; /* Pixels between a new track and any other. */
  float quality; /* The weakest corner to take, as a share of the strongest. */
  int window_size; /* Pixels. Larger resists noise; smaller, motion edges. */
  int levels; /* Each doubles the motion followed; 0: from the frame size. */
  float back_check; /* Pixels by which tracking back may miss; 0: no check. */
  int threads;
  uint32_t reserved[8];
} MotionPointTrackerParams;

typedef struct MotionPointTracker MotionPointTracker;

MOTION_API MotionPointTrackerParams motion_point_tracker_params_default (void);

MOTION_API MotionPointTracker *motion_point_tracker_new (void);
MOTION_API void motion_point_tracker_free (MotionPointTracker *tracker);

/* Ends every track and forgets the last frame. Ids start from 0 again. */
MOTION_API void motion_point_tracker_reset (MotionPointTracker *tracker);

/* Ends every track; later ones get new ids. */
MOTION_API void motion_point_tracker_clear (MotionPointTracker *tracker);

/* Leaves up to MOTION_MAX_ZONES parts of the picture out, such as a burnt-in
 * clock: no track starts there, one that enters ends, and their pixels do not
 * pull the tracks nearby. The zones are copied, replace any earlier ones, and
 * outlast a reset. Fails, changing nothing, if one has no area.
 * Since: 1.1 */
MOTION_API bool motion_point_tracker_set_excluded (MotionPointTracker *tracker,
    const MotionRect *zones, size_t n_zones, GError **error);

/* Follows the tracks into `image`, and seeds new ones. `params` may be NULL for
 * the defaults, and may differ from call to call. An image of another size ends
 * every track. */
MOTION_API bool motion_point_tracker_process (MotionPointTracker *tracker,
    const MotionImage *image, const MotionPointTrackerParams *params,
    GError **error);

/* Starts a track at a position in the last frame processed. It gets the next
 * id, and does not count against max_points. Fails outside the picture, and in
 * an excluded zone. */
MOTION_API bool motion_point_tracker_add (
    MotionPointTracker *tracker, MotionVec2 position, GError **error);

/* The live tracks, all inside the picture, by rising id. The array lasts until
 * the tracker is next changed. */
MOTION_API const MotionPoint *motion_point_tracker_get_points (
    const MotionPointTracker *tracker, size_t *n_points);

/* Since: 1.1 */
G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionPointTracker, motion_point_tracker_free)

G_END_DECLS
