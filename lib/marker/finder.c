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

static const MotionMarkerTrack *
track_at (const MotionMarkerFinder *self, guint index)
{
  return g_ptr_array_index (self->frame.tracks, index);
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
fit_track (const MotionMarkerFrame *frame, const MotionMarkerTrack *track,
    MotionOutline *outline)
{
  const MotionImage *image = frame->image;
  const MotionCamera *camera = frame->camera;
  const MotionMarkerCode *code = &track->outline.code;

  return motion_marker_is_wanted (frame->params, code->id) &&
      (motion_outline_fit (outline, image, camera, code, &track->expected) ||
          motion_outline_fit_near (
              outline, image, camera, code, &track->expected) ||
          motion_outline_fit_near (
              outline, image, camera, code, &track->outline.homography));
}

static void
follow_tracks (void *data, int begin, int end, int worker)
{
  const MotionMarkerFinder *self = data;

  for (int i = begin; i < end; i++) {
    MotionSighting *sighting = motion_marker_finder_get (self, i);

    sighting->free =
        fit_track (&self->frame, track_at (self, i), &sighting->outline);
  }
}

/* Fits each marker where it is expected, with no detector. Sighting i is then
 * track i's. */
static void
follow (MotionMarkerFinder *self)
{
  g_array_set_size (self->sightings, self->frame.tracks->len);
  motion_parallel_for (self->frame.params->threads,
      (int) self->frame.tracks->len, 2, follow_tracks, self);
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

  return motion_marker_is_wanted (frame->params, code.id) &&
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
  guint room = frame->tracks->len + frame->params->max_markers;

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

static void
list_near_windows (MotionMarkerFinder *self)
{
  g_array_set_size (self->near_windows, 0);
  for (guint i = 0; i < self->frame.tracks->len; i++) {
    MotionVec2 corners[4];

    if (!motion_marker_finder_get (self, i)->free &&
        motion_homography_get_corners (
            &track_at (self, i)->expected, self->frame.camera, corners))
      motion_windows_add_around (self->near_windows, self->frame.image->width,
          self->frame.image->height, corners);
  }
}

/* Whether a marker that the last frame showed has not turned up on this one. */
static bool
has_gone_missing (const MotionMarkerFinder *self)
{
  for (guint i = 0; i < self->frame.tracks->len; i++) {
    const MotionMarkerTrack *track = track_at (self, i);
    bool found = motion_marker_finder_get (self, i)->free;

    for (guint k = self->frame.tracks->len; !found && k < self->sightings->len;
         k++)
      found = motion_marker_code_equal (
          &motion_marker_finder_get (self, k)->outline.code,
          &track->outline.code);
    if (!found && track->state == MOTION_STATE_TRACKED) {
      MOTION_LOG ("marker %d is not near its prediction, so the whole picture "
                  "is scanned",
          track->outline.code.id);
      return true;
    }
  }
  return false;
}

/* Looks near the markers that were not where expected, then at this frame's
 * share of the whole picture. */
static bool
search (MotionMarkerFinder *self, double dt, GError **error)
{
  GArray *near = self->near_windows, *scan = self->scan_windows;

  /* A whole number of frames, so that no scan takes longer than promised. */
  double frames = floor (
      (self->frame.params->scan_interval + MOTION_MARKER_TIME_SLACK) / dt);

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
  return search (self, frame->dt, error);
}
