/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "marker/finder.h"

#include "core/log.h"
#include "core/parallel.h"
#include "core/params.h"

#include <math.h>

/* Two outlines at less than this motion_homography_distance, which is a quarter
 * of a side, are one marker. */
#define SAME_PLACE 0.5

/* Looking near many missing markers would cost more than a whole scan. */
#define MAX_NEAR_SHARE 0.6

void
motion_marker_finder_init (
    MotionMarkerFinder *self, MotionMarkerDetectFunc detect, void *user_data)
{
  *self = (MotionMarkerFinder){ .search = { detect, user_data } };
  self->sightings = g_array_new (FALSE, FALSE, sizeof (MotionSighting));
  self->near_windows = g_array_new (FALSE, FALSE, sizeof (MotionSearchWindow));
  self->scan_windows = g_array_new (FALSE, FALSE, sizeof (MotionSearchWindow));
  self->detections = g_array_new (FALSE, FALSE, sizeof (MotionMarkerDetection));
}

void
motion_marker_finder_clear (MotionMarkerFinder *self)
{
  motion_marker_search_clear (&self->search);
  g_array_unref (self->sightings);
  g_array_unref (self->near_windows);
  g_array_unref (self->scan_windows);
  g_array_unref (self->detections);
}

void
motion_marker_finder_reset (MotionMarkerFinder *self)
{
  self->has_scanned = false;
  self->sweep = (MotionSweep){ 0 };
}

static const MotionMarkerTarget *
target_at (const MotionMarkerFinder *self, guint index)
{
  return &g_array_index (self->frame.targets, MotionMarkerTarget, index);
}

static bool
is_wanted (const MotionMarkerFrame *frame, int32_t id)
{
  return motion_marker_is_wanted (frame->params, id) ||
      motion_marker_is_on_board (frame, id);
}

/* Whether one of the first `count` sightings is there. */
static bool
is_taken (
    const MotionMarkerFinder *self, guint count, const MotionHomography *place)
{
  for (guint i = 0; i < count; i++) {
    const MotionSighting *other = motion_marker_finder_get (self, i);

    if (other->free &&
        motion_homography_distance (place, &other->outline.homography) <
            SAME_PLACE)
      return true;
  }
  return false;
}

static bool
fit_target (const MotionMarkerFrame *frame, const MotionMarkerTarget *target,
    MotionOutline *outline)
{
  const MotionImage *image = frame->image;
  const MotionCamera *camera = frame->camera;
  const MotionMarkerCode *code = &target->code;

  if (!is_wanted (frame, code->id))
    return false;
  if (motion_outline_fit (outline, image, camera, code, &target->expected))
    return true;
  return !target->is_covered &&
      (motion_outline_fit_near (
           outline, image, camera, code, &target->expected) ||
          motion_outline_fit_near (
              outline, image, camera, code, &target->last));
}

static void
follow_targets (void *data, int begin, int end, int worker)
{
  const MotionMarkerFinder *self = data;

  for (int i = begin; i < end; i++) {
    MotionSighting *sighting = motion_marker_finder_get (self, i);

    sighting->free =
        fit_target (&self->frame, target_at (self, i), &sighting->outline);
  }
}

/* Fits each marker where it is expected, with no detector. Sighting i is then
 * target i's. */
static void
follow (MotionMarkerFinder *self)
{
  g_array_set_size (self->sightings, self->frame.targets->len);
  motion_parallel_for (self->frame.params->threads,
      (int) self->frame.targets->len, 2, follow_targets, self);
  for (guint i = 0; i < self->sightings->len; i++) {
    MotionSighting *sighting = motion_marker_finder_get (self, i);

    sighting->free =
        sighting->free && !is_taken (self, i, &sighting->outline.homography);
  }
}

/* False for a marker that is not wanted, is already found, or is not there. */
static bool
fit_detection (const MotionMarkerFinder *self,
    const MotionMarkerDetection *found, MotionOutline *outline)
{
  const MotionMarkerFrame *frame = &self->frame;
  const MotionMarkerCode code = { found->id, found->bits, found->max_wrong_bits,
    found->code, MAX (found->border, 1), found->inverted != FALSE,
    found->dictionary };
  guint count = self->sightings->len;
  MotionHomography guess;

  return is_wanted (frame, code.id) &&
      motion_homography_from_corners (&guess, frame->camera, found->corners) &&
      !is_taken (self, count, &guess) &&
      motion_outline_fit (
          outline, frame->image, frame->camera, &code, &guess) &&
      !is_taken (self, count, &outline->homography);
}

static bool
search_windows (MotionMarkerFinder *self, const GArray *windows, GError **error)
{
  const MotionMarkerFrame *frame = &self->frame;
  guint room =
      frame->targets->len + frame->params->max_markers + frame->n_board_ids;

  g_array_set_size (self->detections, 0);
  if (!motion_marker_search_run (&self->search, frame->image,
          (const MotionSearchWindow *) windows->data, (int) windows->len,
          frame->params->threads, self->detections, error))
    return false;

  for (guint i = 0; i < self->detections->len; i++) {
    const MotionMarkerDetection *found =
        &g_array_index (self->detections, MotionMarkerDetection, i);
    MotionSighting sighting = { .free = true };

    if (!motion_check_range ("A detected marker's bits", found->bits, 2,
            MOTION_MARKER_MAX_BITS, error) ||
        !motion_check_range ("A detected marker's border", found->border, 0,
            MOTION_MARKER_MAX_BORDER, error))
      return false;
    if (self->overflowed || !fit_detection (self, found, &sighting.outline))
      continue;
    self->overflowed = self->sightings->len == room;
    if (!self->overflowed)
      g_array_append_val (self->sightings, sighting);
  }
  return true;
}

/* Any of a board's markers stands for the board. */
static bool
has_turned_up (const MotionMarkerFinder *self, guint index)
{
  const MotionMarkerCode *code = &target_at (self, index)->code;
  bool on_board = motion_marker_is_on_board (&self->frame, code->id);

  if (motion_marker_finder_get (self, index)->free)
    return true;
  for (guint k = on_board ? 0 : self->frame.targets->len;
       k < self->sightings->len; k++) {
    const MotionSighting *other = motion_marker_finder_get (self, k);

    if (other->free &&
        (on_board ? motion_marker_is_on_board (
                        &self->frame, other->outline.code.id)
                  : motion_marker_code_equal (&other->outline.code, code)))
      return true;
  }
  return false;
}

static void
list_near_windows (MotionMarkerFinder *self)
{
  g_array_set_size (self->near_windows, 0);
  for (guint i = 0; i < self->frame.targets->len; i++) {
    MotionVec2 corners[4];

    if (!target_at (self, i)->is_covered && !has_turned_up (self, i) &&
        motion_homography_get_corners (
            &target_at (self, i)->expected, self->frame.camera, corners))
      motion_windows_add_around (self->near_windows, self->frame.image->width,
          self->frame.image->height, corners);
  }
}

/* Whether a marker that the last frame showed has not turned up on this one. */
static bool
has_gone_missing (const MotionMarkerFinder *self)
{
  for (guint i = 0; i < self->frame.targets->len; i++) {
    if (target_at (self, i)->was_seen && !has_turned_up (self, i)) {
      MOTION_LOG ("marker %d is not near its prediction, so the whole picture "
                  "is scanned",
          target_at (self, i)->code.id);
      return true;
    }
  }
  return false;
}

/* Looks near the markers that were not where expected, then at this frame's
 * share of the whole picture. */
static bool
search (MotionMarkerFinder *self, GError **error)
{
  GArray *near = self->near_windows, *scan = self->scan_windows;
  double interval = self->frame.params->scan_interval;

  /* A whole number of frames, so that no scan takes longer than promised. */
  double frames = interval > 0
      ? floor ((interval + MOTION_MARKER_TIME_SLACK) / self->frame.dt)
      : 1;

  g_array_set_size (scan, 0);
  motion_windows_cover (
      scan, self->frame.image->width, self->frame.image->height);
  list_near_windows (self);

  bool whole = !self->has_scanned ||
      motion_windows_area (near) > MAX_NEAR_SHARE * motion_windows_area (scan);
  if (!whole && !search_windows (self, near, error))
    return false;
  if (!whole && !has_gone_missing (self))
    motion_sweep_advance (&self->sweep, scan, 1 / fmax (frames, 1));
  self->has_scanned = true;
  return search_windows (self, scan, error);
}

bool
motion_marker_finder_run (
    MotionMarkerFinder *self, const MotionMarkerFrame *frame, GError **error)
{
  self->frame = *frame;
  self->overflowed = false;
  g_array_set_size (self->sightings, 0);
  if (!frame->image)
    return true;

  follow (self);
  return search (self, error);
}
