/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <motion/marker.h>

#include "core/parallel.h"
#include "core/params.h"
#include "camera/camera.h"
#include "marker/track.h"
#include "marker/detect/search.h"

#include <math.h>

/* Two outlines at less than this motion_homography_distance are one marker. */
#define SAME_PLACE 0.5

/* Time stamps are rounded, and a limit of whole frames should not depend on
 * which way. */
#define TIME_SLACK 1e-6

/* Looking near many missing markers would cost more than a whole scan. */
#define MAX_NEAR_SHARE 0.6

/* An outline found on this frame. */
typedef struct {
  MotionOutline outline;
  bool free; /* Found, and not yet given to a track. */
} Sighting;

typedef struct {
  double distance;
  guint track;
  guint sighting;
} Pairing;

struct MotionMarkerTracker {
  MotionMarkerTrackerParams params;
  MotionMarkerSearch search;
  MotionKalman *kalman;
  GPtrArray *tracks;
  GArray *poses;

  bool has_scanned;
  MotionSweep sweep;

  /* For one frame. */
  const MotionImage *image;
  const MotionCamera *camera;
  GArray *sightings;
  GArray *near_windows;
  GArray *scan_windows;
  GArray *detections;
  GArray *pairings;
};

MotionMarkerTrackerParams
motion_marker_tracker_params_default (void)
{
  return (MotionMarkerTrackerParams){ .marker_size = 0.05,
    .min_process_noise = 1e-8,
    .max_process_noise = 100,
    .coast = 0.5,
    .scan_interval = 0.2,
    .model = MOTION_POSE_MODEL_QUATERNION,
    .reference = MOTION_REFERENCE_CAMERA,
    .marker_id = -1,
    .max_markers = 256 };
}

MotionMarkerTracker *
motion_marker_tracker_new (
    MotionMarkerDetectFunc detect, void *user_data, GError **error)
{
  g_return_val_if_fail (detect != NULL, NULL);

  MotionKalman *kalman = motion_kalman_new (6, 3, error);
  if (!kalman)
    return NULL;

  MotionMarkerTracker *self = g_new0 (MotionMarkerTracker, 1);
  self->search = (MotionMarkerSearch){ detect, user_data };
  self->kalman = kalman;
  self->tracks = g_ptr_array_new_with_free_func (g_free);
  self->poses = g_array_new (FALSE, FALSE, sizeof (MotionPose));
  self->sightings = g_array_new (FALSE, FALSE, sizeof (Sighting));
  self->near_windows = g_array_new (FALSE, FALSE, sizeof (MotionSearchWindow));
  self->scan_windows = g_array_new (FALSE, FALSE, sizeof (MotionSearchWindow));
  self->detections = g_array_new (FALSE, FALSE, sizeof (MotionMarkerDetection));
  self->pairings = g_array_new (FALSE, FALSE, sizeof (Pairing));
  return self;
}

void
motion_marker_tracker_free (MotionMarkerTracker *self)
{
  if (!self)
    return;

  motion_marker_search_clear (&self->search);
  motion_kalman_free (self->kalman);
  g_ptr_array_unref (self->tracks);
  g_array_unref (self->poses);
  g_array_unref (self->sightings);
  g_array_unref (self->near_windows);
  g_array_unref (self->scan_windows);
  g_array_unref (self->detections);
  g_array_unref (self->pairings);
  g_free (self);
}

static bool
check_params (const MotionMarkerTrackerParams *params, GError **error)
{
#define CHECK(field, low, high) \
  MOTION_CHECK_PARAM (params, field, low, high, error)
  bool good =
      CHECK (marker_size, MOTION_MARKER_MIN_SIZE, MOTION_MARKER_MAX_SIZE) &&
      CHECK (min_process_noise, MOTION_MARKER_MIN_PROCESS_NOISE,
          MOTION_MARKER_MAX_PROCESS_NOISE) &&
      CHECK (max_process_noise, MOTION_MARKER_MIN_PROCESS_NOISE,
          MOTION_MARKER_MAX_PROCESS_NOISE) &&
      CHECK (coast, 0, MOTION_MARKER_MAX_SECONDS) &&
      CHECK (scan_interval, 0, MOTION_MARKER_MAX_SECONDS) &&
      CHECK (model, 0, MOTION_POSE_MODEL_EULER) &&
      CHECK (reference, 0, MOTION_REFERENCE_MARKER) &&
      CHECK (marker_id, -1, G_MAXINT) &&
      CHECK (max_markers, 1, MOTION_MAX_MARKERS) &&
      CHECK (threads, 0, G_MAXINT);
#undef CHECK

  return good;
}

void
motion_marker_tracker_reset (MotionMarkerTracker *self)
{
  g_return_if_fail (self != NULL);

  g_ptr_array_set_size (self->tracks, 0);
  g_array_set_size (self->poses, 0);
  self->has_scanned = false;
  self->sweep = (MotionSweep){ 0 };
}

static MotionMarkerTrack *
track_at (const MotionMarkerTracker *self, guint index)
{
  return g_ptr_array_index (self->tracks, index);
}

static Sighting *
sighting_at (const MotionMarkerTracker *self, guint index)
{
  return &g_array_index (self->sightings, Sighting, index);
}

static bool
is_wanted (const MotionMarkerTracker *self, int32_t id)
{
  return self->params.marker_id < 0 || id == self->params.marker_id;
}

/* Whether one of the first `count` sightings is there. */
static bool
is_taken (
    const MotionMarkerTracker *self, guint count, const MotionHomography *place)
{
  for (guint i = 0; i < count; i++) {
    const Sighting *other = sighting_at (self, i);

    if (other->free &&
        motion_homography_distance (place, &other->outline.homography) <
            SAME_PLACE)
      return true;
  }
  return false;
}

static void
follow_tracks (void *data, int begin, int end, int worker)
{
  const MotionMarkerTracker *self = data;

  for (int i = begin; i < end; i++) {
    const MotionMarkerTrack *track = track_at (self, i);
    const MotionMarkerCode *code = &track->outline.code;
    Sighting *sighting = sighting_at (self, i);

    sighting->free = is_wanted (self, code->id) &&
        (motion_outline_fit (&sighting->outline, self->image, self->camera,
             code, &track->expected) ||
            motion_outline_fit_near (&sighting->outline, self->image,
                self->camera, code, &track->expected) ||
            motion_outline_fit_near (&sighting->outline, self->image,
                self->camera, code, &track->outline.homography));
  }
}

/* Fits each marker where it is expected, with no detector. Sighting i is then
 * track i's. */
static void
follow (MotionMarkerTracker *self)
{
  g_array_set_size (self->sightings, self->tracks->len);
  motion_parallel_for (
      self->params.threads, (int) self->tracks->len, 2, follow_tracks, self);
  for (guint i = 0; i < self->sightings->len; i++) {
    Sighting *sighting = sighting_at (self, i);

    sighting->free =
        sighting->free && !is_taken (self, i, &sighting->outline.homography);
  }
}

static bool
search_windows (
    MotionMarkerTracker *self, const GArray *windows, GError **error)
{
  g_array_set_size (self->detections, 0);
  if (!motion_marker_search_run (&self->search, self->image,
          (const MotionSearchWindow *) windows->data, (int) windows->len,
          self->params.threads, self->detections, error))
    return false;

  for (guint i = 0; i < self->detections->len; i++) {
    const MotionMarkerDetection *found =
        &g_array_index (self->detections, MotionMarkerDetection, i);
    const MotionMarkerCode code = { found->id, found->bits,
      found->max_wrong_bits, found->code };
    guint count = self->sightings->len;
    Sighting sighting = { .free = true };
    MotionHomography guess;

    if (!motion_check_range ("A detected marker's bits", code.bits, 2,
            MOTION_MARKER_MAX_BITS, error))
      return false;
    if (count < self->tracks->len + self->params.max_markers &&
        is_wanted (self, code.id) &&
        motion_homography_from_corners (&guess, self->camera, found->corners) &&
        !is_taken (self, count, &guess) &&
        motion_outline_fit (
            &sighting.outline, self->image, self->camera, &code, &guess) &&
        !is_taken (self, count, &sighting.outline.homography))
      g_array_append_val (self->sightings, sighting);
  }
  return true;
}

static void
list_near_windows (MotionMarkerTracker *self)
{
  g_array_set_size (self->near_windows, 0);
  for (guint i = 0; i < self->tracks->len; i++) {
    MotionVec2 corners[4];

    if (!sighting_at (self, i)->free &&
        motion_homography_get_corners (
            &track_at (self, i)->expected, self->camera, corners))
      motion_windows_add_around (
          self->near_windows, self->image->width, self->image->height, corners);
  }
}

/* Whether a marker that the last frame showed has not turned up on this one. */
static bool
has_gone_missing (const MotionMarkerTracker *self)
{
  for (guint i = 0; i < self->tracks->len; i++) {
    const MotionMarkerTrack *track = track_at (self, i);
    bool found = sighting_at (self, i)->free;

    for (guint k = self->tracks->len; !found && k < self->sightings->len; k++)
      found = sighting_at (self, k)->outline.code.id == track->outline.code.id;
    if (!found && track->state == MOTION_STATE_TRACKED)
      return true;
  }
  return false;
}

/* Looks near the markers that were not where expected, then at this frame's
 * share of the whole picture. */
static bool
search (MotionMarkerTracker *self, double dt, GError **error)
{
  GArray *near = self->near_windows, *scan = self->scan_windows;

  /* A whole number of frames, so that no scan takes longer than promised. */
  double frames = floor ((self->params.scan_interval + TIME_SLACK) / dt);

  g_array_set_size (scan, 0);
  motion_windows_cover (scan, self->image->width, self->image->height);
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

static int
compare_pairings (gconstpointer a, gconstpointer b)
{
  double first = ((const Pairing *) a)->distance;
  double second = ((const Pairing *) b)->distance;

  return (first > second) - (first < second);
}

/* Nearest first, so that of two markers with one id each keeps its own. */
static void
update_tracks (MotionMarkerTracker *self)
{
  g_array_set_size (self->pairings, 0);
  for (guint i = 0; i < self->tracks->len; i++) {
    const MotionMarkerTrack *track = track_at (self, i);

    for (guint k = 0; k < self->sightings->len; k++) {
      const Sighting *sighting = sighting_at (self, k);
      Pairing pairing = { 0, i, k };

      if (!sighting->free ||
          sighting->outline.code.id != track->outline.code.id)
        continue;
      pairing.distance = motion_homography_distance (
          &sighting->outline.homography, &track->expected);
      g_array_append_val (self->pairings, pairing);
    }
  }
  g_array_sort (self->pairings, compare_pairings);

  for (guint i = 0; i < self->pairings->len; i++) {
    Pairing pairing = g_array_index (self->pairings, Pairing, i);
    MotionMarkerTrack *track = track_at (self, pairing.track);
    Sighting *sighting = sighting_at (self, pairing.sighting);

    if (track->paired || !sighting->free)
      continue;
    track->paired = true;
    sighting->free = false;
    track->outline = sighting->outline;
    if (motion_pose_filter_update (&track->filter, self->kalman,
            self->params.model, &track->outline, &track->measured)) {
      track->state = MOTION_STATE_TRACKED;
      track->unseen = 0;
    }
  }
}

static void
start_tracks (MotionMarkerTracker *self)
{
  for (guint k = 0; k < self->sightings->len; k++) {
    const Sighting *sighting = sighting_at (self, k);
    guint place = self->tracks->len;

    if (!sighting->free || place >= (guint) self->params.max_markers)
      continue;

    MotionMarkerTrack track = { .outline = sighting->outline };
    if (!motion_pose_filter_start (
            &track.filter, self->params.model, &track.outline, &track.measured))
      continue;
    while (place > 0 &&
        track_at (self, place - 1)->outline.code.id > track.outline.code.id)
      place--;
    g_ptr_array_insert (
        self->tracks, (int) place, g_memdup2 (&track, sizeof track));
  }
}

static void
predict (MotionMarkerTracker *self, double dt)
{
  for (guint i = 0; i < self->tracks->len; i++) {
    MotionMarkerTrack *track = track_at (self, i);

    motion_pose_filter_predict (
        &track->filter, self->kalman, &self->params, dt);
    MotionPoseEstimate estimate = motion_pose_filter_get (&track->filter);
    track->expected = motion_homography_from_pose (&estimate.pose);
    track->unseen += dt;
    track->paired = false;
  }
}

static void
report (MotionMarkerTracker *self)
{
  g_array_set_size (self->poses, 0);
  for (guint i = 0; i < self->tracks->len;) {
    MotionMarkerTrack *track = track_at (self, i);

    if (track->unseen > self->params.coast + TIME_SLACK ||
        !is_wanted (self, track->outline.code.id) ||
        i >= (guint) self->params.max_markers)
      track->state = MOTION_STATE_LOST;

    MotionPose pose =
        motion_marker_track_report (track, self->camera, &self->params);
    g_array_append_val (self->poses, pose);
    if (track->state == MOTION_STATE_LOST)
      g_ptr_array_remove_index (self->tracks, i);
    else
      i++;
  }
}

static bool
check_frame (const MotionImage *image, const MotionCamera *camera, double dt,
    GError **error)
{
  if (!motion_check_range ("The time step", dt, 0, G_MAXDOUBLE, error) ||
      !motion_camera_check (camera, error))
    return false;
  if (image &&
      (image->width != camera->width || image->height != camera->height)) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
        "The camera is for %dx%d, but the picture is %dx%d", camera->width,
        camera->height, image->width, image->height);
    return false;
  }
  return !image || motion_image_check (image, error);
}

bool
motion_marker_tracker_process (MotionMarkerTracker *self,
    const MotionImage *image, const MotionCamera *camera, double dt,
    const MotionMarkerTrackerParams *params, GError **error)
{
  g_return_val_if_fail (self && camera, false);

  self->params = params ? *params : motion_marker_tracker_params_default ();
  if (!check_params (&self->params, error) ||
      !check_frame (image, camera, dt, error))
    return false;

  self->image = image;
  self->camera = camera;
  g_array_set_size (self->sightings, 0);
  predict (self, dt);
  if (image) {
    follow (self);
    if (!search (self, dt, error))
      return false;
  }

  for (guint i = 0; i < self->tracks->len; i++)
    track_at (self, i)->state = MOTION_STATE_PREDICTED;
  update_tracks (self);
  start_tracks (self);
  report (self);
  return true;
}

const MotionPose *
motion_marker_tracker_get_poses (
    const MotionMarkerTracker *self, size_t *n_poses)
{
  g_return_val_if_fail (self && n_poses, NULL);

  *n_poses = self->poses->len;
  return (const MotionPose *) self->poses->data;
}
