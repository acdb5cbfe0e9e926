/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Which markers are followed: pairs each frame's outlines with the tracks, and
 * starts and ends those. */

#include <motion/board_pose.h>

#include "camera/camera.h"
#include "core/log.h"
#include "core/params.h"
#include "marker/board_pose/follower.h"

typedef struct {
  double distance;
  guint track;
  guint sighting;
} Pairing;

struct MotionMarkerTracker {
  MotionMarkerTrackerParams params;
  MotionMarkerFinder finder;
  MotionKalman *kalman;
  GPtrArray *tracks;
  MotionBoardFollower *board; /* Or NULL. */
  GArray *targets;
  GArray *pairings;
  GArray *poses;
  GArray *sizes; /* Of MotionMarkerSize, in order of id. */
  bool over_limit;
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
  motion_marker_finder_init (&self->finder, detect, user_data);
  self->kalman = kalman;
  self->tracks = g_ptr_array_new_with_free_func (g_free);
  self->targets = g_array_new (FALSE, FALSE, sizeof (MotionMarkerTarget));
  self->poses = g_array_new (FALSE, FALSE, sizeof (MotionPose));
  self->pairings = g_array_new (FALSE, FALSE, sizeof (Pairing));
  self->sizes = g_array_new (FALSE, FALSE, sizeof (MotionMarkerSize));
  return self;
}

void
motion_marker_tracker_free (MotionMarkerTracker *self)
{
  if (!self)
    return;

  motion_marker_finder_clear (&self->finder);
  motion_kalman_free (self->kalman);
  g_ptr_array_unref (self->tracks);
  motion_board_follower_free (self->board);
  g_array_unref (self->targets);
  g_array_unref (self->poses);
  g_array_unref (self->pairings);
  g_array_unref (self->sizes);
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
  self->over_limit = false;
  motion_marker_finder_reset (&self->finder);
  if (self->board)
    motion_board_follower_reset (self->board);
}

bool
motion_marker_tracker_set_board (MotionMarkerTracker *self,
    const MotionBoard *board, MotionChessboardDetectFunc detect_chessboard,
    void *user_data, GError **error)
{
  g_return_val_if_fail (self != NULL, false);

  MotionBoardFollower *follower = NULL;

  if (board && board->kind != MOTION_BOARD_NONE) {
    if (!motion_board_check (board, error))
      return false;
    follower =
        motion_board_follower_new (board, detect_chessboard, user_data, error);
    if (!follower)
      return false;
  }
  motion_board_follower_free (self->board);
  self->board = follower;
  motion_marker_tracker_reset (self);
  return true;
}

static int
compare_sizes (gconstpointer a, gconstpointer b)
{
  int32_t first = ((const MotionMarkerSize *) a)->id;
  int32_t second = ((const MotionMarkerSize *) b)->id;

  return (first > second) - (first < second);
}

bool
motion_marker_tracker_set_sizes (MotionMarkerTracker *self,
    const MotionMarkerSize *sizes, size_t n_sizes, GError **error)
{
  g_return_val_if_fail (self && (sizes || n_sizes == 0), false);

  g_autoptr (GArray) sorted = g_array_new (FALSE, FALSE, sizeof *sizes);

  g_array_append_vals (sorted, sizes, n_sizes);
  g_array_sort (sorted, compare_sizes);
  for (guint i = 0; i < sorted->len; i++) {
    const MotionMarkerSize *one = &g_array_index (sorted, MotionMarkerSize, i);

    if (!motion_check_range ("A marker's id", one->id, 0, G_MAXINT32, error) ||
        !motion_check_range ("A marker's size", one->size,
            MOTION_MARKER_MIN_SIZE, MOTION_MARKER_MAX_SIZE, error))
      return false;
    if (i > 0 && one[-1].id == one->id) {
      g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
          "Marker %d is given two sizes", one->id);
      return false;
    }
  }
  g_array_unref (self->sizes);
  self->sizes = g_steal_pointer (&sorted);
  return true;
}

static double
size_of (const MotionMarkerTracker *self, int32_t id)
{
  guint index;

  return g_array_binary_search (
             self->sizes, &(MotionMarkerSize){ id }, compare_sizes, &index)
      ? g_array_index (self->sizes, MotionMarkerSize, index).size
      : self->params.marker_size;
}

static MotionMarkerTrack *
track_at (const MotionMarkerTracker *self, guint index)
{
  return g_ptr_array_index (self->tracks, index);
}

static int
compare_pairings (gconstpointer a, gconstpointer b)
{
  double first = ((const Pairing *) a)->distance;
  double second = ((const Pairing *) b)->distance;

  return (first > second) - (first < second);
}

/* Greedy nearest neighbour, so that of two markers with one id each keeps its
 * own. */
static void
update_tracks (MotionMarkerTracker *self)
{
  g_array_set_size (self->pairings, 0);
  for (guint i = 0; i < self->tracks->len; i++) {
    const MotionMarkerTrack *track = track_at (self, i);

    for (guint k = 0; k < self->finder.sightings->len; k++) {
      const MotionSighting *sighting =
          motion_marker_finder_get (&self->finder, k);
      Pairing pairing = { 0, i, k };

      if (!sighting->free ||
          !motion_marker_code_equal (
              &sighting->outline.code, &track->outline.code))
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
    MotionSighting *sighting =
        motion_marker_finder_get (&self->finder, pairing.sighting);

    if (track->paired || !sighting->free)
      continue;
    sighting->free = false;
    motion_marker_track_update (
        track, self->kalman, self->params.model, &sighting->outline);
  }
}

static void
start_tracks (MotionMarkerTracker *self)
{
  for (guint k = 0; k < self->finder.sightings->len; k++) {
    const MotionSighting *sighting =
        motion_marker_finder_get (&self->finder, k);
    guint place = self->tracks->len;

    if (!sighting->free)
      continue;
    if (place >= (guint) self->params.max_markers) {
      MOTION_LOG ("marker %d ignored: the limit is %d markers",
          sighting->outline.code.id, self->params.max_markers);
      self->over_limit = true;
      continue;
    }

    MotionMarkerTrack track;
    if (!motion_marker_track_start (
            &track, self->params.model, &sighting->outline))
      continue;
    MOTION_LOG ("marker %d found, with its top left corner at %.1f,%.1f",
        track.outline.code.id, track.outline.corners[0].x,
        track.outline.corners[0].y);
    while (place > 0 &&
        track_at (self, place - 1)->outline.code.id > track.outline.code.id)
      place--;
    g_ptr_array_insert (
        self->tracks, (int) place, g_memdup2 (&track, sizeof track));
  }
}

static MotionMarkerTrack *
get_board_track (const MotionMarkerTracker *self)
{
  return self->board ? motion_board_follower_get_track (self->board) : NULL;
}

/* Moves every track on to `frame`, and lists what to look for there. */
static void
predict (MotionMarkerTracker *self, MotionMarkerFrame *frame)
{
  g_array_set_size (self->targets, 0);
  for (guint i = 0; i < self->tracks->len; i++) {
    MotionMarkerTrack *track = track_at (self, i);

    motion_marker_track_predict (track, self->kalman, &self->params, frame->dt);

    MotionMarkerTarget target = { track->outline.code, track->expected,
      track->outline.homography, track->state == MOTION_STATE_TRACKED };
    g_array_append_val (self->targets, target);
  }
  if (get_board_track (self))
    motion_marker_track_predict (
        get_board_track (self), self->kalman, &self->params, frame->dt);
  if (self->board)
    motion_board_follower_aim (self->board, frame, self->targets);
}

static bool
has_coasted (const MotionMarkerTracker *self, const MotionMarkerTrack *track)
{
  return track->unseen > self->params.coast + MOTION_MARKER_TIME_SLACK;
}

/* Why the track ends on this frame, or NULL. */
static const char *
find_reason_to_end (const MotionMarkerTracker *self, guint index)
{
  const MotionMarkerTrack *track = track_at (self, index);

  if (!motion_marker_is_wanted (&self->params, track->outline.code.id))
    return "another id is asked for";
  if (index >= (guint) self->params.max_markers)
    return "it is past the limit of markers";
  if (has_coasted (self, track))
    return "it has coasted for too long";
  return NULL;
}

static void
report_board (MotionMarkerTracker *self, const MotionCamera *camera)
{
  MotionMarkerTrack *track = get_board_track (self);

  if (has_coasted (self, track))
    track->state = MOTION_STATE_LOST;
  if (track->state != MOTION_STATE_TRACKED)
    MOTION_LOG ("the board is %s, %.3f s after its last measurement",
        motion_state_name (track->state), track->unseen);

  MotionPose pose = motion_board_follower_report (
      self->board, camera, self->params.reference);
  g_array_append_val (self->poses, pose);
}

static void
report (MotionMarkerTracker *self, const MotionCamera *camera)
{
  g_array_set_size (self->poses, 0);
  if (get_board_track (self))
    report_board (self, camera);
  for (guint i = 0; i < self->tracks->len;) {
    MotionMarkerTrack *track = track_at (self, i);
    const char *reason = find_reason_to_end (self, i);

    if (reason) {
      MOTION_LOG ("marker %d lost, %.3f s after its last measurement: %s",
          track->outline.code.id, track->unseen, reason);
      track->state = MOTION_STATE_LOST;
    } else if (track->state == MOTION_STATE_PREDICTED) {
      MOTION_LOG ("marker %d predicted, %.3f s after its last measurement: %s",
          track->outline.code.id, track->unseen,
          track->paired ? "its outline was refused" : "no outline was found");
    }

    MotionPose pose = motion_marker_track_report (track, camera,
        self->params.reference, size_of (self, track->outline.code.id));
    g_array_append_val (self->poses, pose);
    if (reason)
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

  MotionMarkerFrame frame = { &self->params, self->targets, image, camera, dt };
  predict (self, &frame);
  if (!motion_marker_finder_run (&self->finder, &frame, error) ||
      (self->board &&
          !motion_board_follower_update (
              self->board, &self->finder, self->kalman, error)))
    return false;

  for (guint i = 0; i < self->tracks->len; i++)
    track_at (self, i)->state = MOTION_STATE_PREDICTED;
  self->over_limit = self->finder.overflowed ||
      self->tracks->len > (guint) self->params.max_markers;
  update_tracks (self);
  start_tracks (self);
  report (self, camera);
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

bool
motion_marker_tracker_is_over_limit (const MotionMarkerTracker *self)
{
  g_return_val_if_fail (self != NULL, false);

  return self->over_limit;
}
