/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "marker/board_pose/follower.h"

#include "core/log.h"
#include "marker/board/layout.h"
#include "marker/board_pose/consensus.h"

#include <math.h>

#define ROBUST_ROUNDS 3

/* One marker alone may be a stray one with the same id, so it only continues a
 * track, and only within this motion_homography_distance of the prediction. */
#define MAX_LONE_DISTANCE 0.25

typedef struct {
  MotionMarkerCode code; /* Its `bits` are 0 until the detector has read it. */
  bool seen; /* When the board last was. */
} Marker;

struct MotionBoardFollower {
  MotionBoard given; /* In metres. */
  double size[2];
  double unit; /* Metres. */
  int n_markers; /* Whichever colour comes first. */
  MotionBoardFinder *chessboard_finder; /* Only for a plain chessboard. */

  MotionBoardView view; /* In units, and in the colours last seen. */
  Marker *markers;
  bool following;
  MotionMarkerTrack track;
  double since_search; /* Seconds. */

  /* For one frame. */
  GArray *clues;
  GPtrArray *outlines;
};

MotionBoardFollower *
motion_board_follower_new (const MotionBoard *board,
    MotionChessboardDetectFunc detect, void *user_data, GError **error)
{
  MotionBoardFollower self = { *board };
  MotionBoard whiter = *board;

  if (board->kind == MOTION_BOARD_CHESSBOARD) {
    self.chessboard_finder =
        motion_board_finder_new (board, NULL, detect, user_data, error);
    if (!self.chessboard_finder)
      return NULL;
    self.given.marker = 0;
    self.given.white_first = FALSE;
  }
  motion_board_get_size (board, self.size);
  self.unit = fmax (self.size[0], self.size[1]) / 2;
  whiter.white_first = TRUE;
  self.n_markers = motion_board_count_markers (&whiter);
  self.markers = g_new (Marker, self.n_markers);
  self.clues = g_array_new (FALSE, FALSE, sizeof (MotionClue));
  self.outlines = g_ptr_array_new ();
  motion_board_follower_reset (&self);
  return g_memdup2 (&self, sizeof self);
}

void
motion_board_follower_free (MotionBoardFollower *self)
{
  if (!self)
    return;

  motion_board_finder_free (self->chessboard_finder);
  g_free (self->markers);
  g_array_unref (self->clues);
  g_ptr_array_unref (self->outlines);
  g_free (self);
}

void
motion_board_follower_reset (MotionBoardFollower *self)
{
  self->view = (MotionBoardView){ self->given };
  self->view.board.square /= self->unit;
  self->view.board.marker /= self->unit;
  self->view.board.gap /= self->unit;
  for (int i = 0; i < self->n_markers; i++)
    self->markers[i] = (Marker){ 0 };
  self->following = false;
  self->since_search = INFINITY;
}

MotionMarkerTrack *
motion_board_follower_get_track (MotionBoardFollower *self)
{
  return self->following ? &self->track : NULL;
}

void
motion_board_follower_aim (
    const MotionBoardFollower *self, MotionMarkerFrame *frame, GArray *targets)
{
  const MotionMarkerTrack *track = &self->track;
  double half = self->view.board.marker / 2, at[2];

  frame->first_board_id = self->given.first_id;
  frame->n_board_ids = self->n_markers;
  for (int i = 0; i < self->n_markers && self->following; i++) {
    const Marker *marker = &self->markers[i];

    if (marker->code.bits == 0 ||
        !motion_board_get_marker_centre (
            &self->view.board, marker->code.id, at))
      continue;

    MotionMarkerTarget target = { marker->code,
      motion_homography_part (&track->expected, at[0], at[1], half, half),
      motion_homography_part (
          &track->outline.homography, at[0], at[1], half, half),
      .was_seen = marker->seen && track->state == MOTION_STATE_TRACKED,
      .is_covered = !marker->seen };
    g_array_append_val (targets, target);
  }
}

static void
take_sightings (MotionBoardFollower *self, MotionMarkerFinder *finder)
{
  g_ptr_array_set_size (self->outlines, 0);
  for (guint i = 0; i < finder->sightings->len; i++) {
    MotionSighting *sighting = motion_marker_finder_get (finder, i);

    if (sighting->free &&
        motion_marker_is_on_board (&finder->frame, sighting->outline.code.id)) {
      sighting->free = false;
      g_ptr_array_add (self->outlines, &sighting->outline);
    }
  }
}

static void
learn_markers (MotionBoardFollower *self)
{
  for (int i = 0; i < self->n_markers; i++)
    self->markers[i].seen = false;
  for (guint i = 0; i < self->outlines->len; i++) {
    const MotionOutline *outline = self->outlines->pdata[i];

    self->markers[outline->code.id - self->given.first_id] =
        (Marker){ outline->code, true };
  }
}

/* The markers place the board, and its squares are measured from there. */
static bool
fit_with_markers (MotionBoardFollower *self, MotionPlaneFit *fit)
{
  const MotionCamera *camera = self->view.camera;

  if (!motion_board_find_consensus (
          &self->view, self->outlines, self->clues, fit))
    return false;
  if ((int) self->outlines->len < MIN (2, self->n_markers) &&
      !(self->following &&
          motion_homography_distance (&self->track.expected, &fit->homography) <
              MAX_LONE_DISTANCE))
    return false;
  if (!motion_plane_fit (fit, self->clues, camera, 0))
    return false;

  learn_markers (self);
  motion_squares_measure (&self->view, &fit->homography, self->clues);
  return motion_plane_fit (fit, self->clues, camera, ROBUST_ROUNDS);
}

static bool
follow_chessboard (MotionBoardFollower *self, MotionPlaneFit *fit)
{
  const MotionHomography *guesses[] = { &self->track.expected,
    &self->track.outline.homography };

  for (size_t i = 0; i < G_N_ELEMENTS (guesses) && self->following; i++) {
    fit->homography = *guesses[i];
    if (motion_chessboard_fit (&self->view, self->clues, fit))
      return true;
  }
  return false;
}

/* A board that has just gone missing is searched for at once. */
static bool
fit_chessboard (MotionBoardFollower *self, const MotionMarkerFrame *frame,
    MotionPlaneFit *fit, bool *found, GError **error)
{
  *found = follow_chessboard (self, fit);
  self->since_search += frame->dt;
  if (!*found &&
      self->since_search + MOTION_MARKER_TIME_SLACK >=
          frame->params->scan_interval) {
    self->since_search = 0;
    if (!motion_board_finder_process (self->chessboard_finder, frame->image,
            frame->params->threads, error))
      return false;
    *found =
        motion_chessboard_fit_corners (&self->view, self->chessboard_finder,
            self->following ? &self->track.expected : NULL, self->clues, fit);
  }
  if (*found)
    self->since_search = INFINITY;
  return true;
}

/* The board's corners may lie far outside the picture, where a lens model no
 * longer holds. An ideal lens stands in there. */
static void
set_corners (const MotionBoardFollower *self, MotionOutline *outline)
{
  MotionHomography whole = motion_homography_part (&outline->homography, 0, 0,
      self->size[0] / (2 * self->unit), self->size[1] / (2 * self->unit));
  MotionCamera ideal = *self->view.camera;

  memset (ideal.distortion, 0, sizeof ideal.distortion);
  for (int i = 0; i < 4; i++) {
    const double *at = motion_square_corners[i];
    double pixel[2];

    if (motion_homography_project (
            &whole, self->view.camera, at[0], at[1], pixel) ||
        motion_homography_project (&whole, &ideal, at[0], at[1], pixel))
      outline->corners[i] = (MotionVec2){ (float) pixel[0], (float) pixel[1] };
  }
}

static MotionOutline
make_outline (const MotionBoardFollower *self, const MotionPlaneFit *fit)
{
  /* With residuals that never change, the filter takes none for covered. The
   * fit has left out what is. */
  MotionOutline outline = { .homography = fit->homography, .relative_rms = 1 };

  for (int i = 0; i < self->n_markers; i++)
    outline.code.dictionary =
        MAX (outline.code.dictionary, self->markers[i].code.dictionary);
  memcpy (outline.information, fit->information, sizeof outline.information);
  set_corners (self, &outline);
  return outline;
}

bool
motion_board_follower_update (MotionBoardFollower *self,
    MotionMarkerFinder *finder, MotionKalman *kalman, GError **error)
{
  const MotionMarkerFrame *frame = &finder->frame;
  MotionPlaneFit fit = { 0 };
  bool found = false;

  self->view.image = frame->image;
  self->view.camera = frame->camera;
  self->track.state = MOTION_STATE_PREDICTED;
  take_sightings (self, finder);
  if (!self->chessboard_finder)
    found = fit_with_markers (self, &fit);
  else if (frame->image && !fit_chessboard (self, frame, &fit, &found, error))
    return false;
  if (!found)
    return true;

  const MotionOutline outline = make_outline (self, &fit);
  if (self->following) {
    motion_marker_track_update (
        &self->track, kalman, frame->params->model, &outline);
  } else if (motion_marker_track_start (
                 &self->track, frame->params->model, &outline)) {
    self->following = true;
    MOTION_LOG ("the board is found, by %u markers and %d sides of squares%s%s",
        self->outlines->len, fit.n_inliers[MOTION_CLUE_EDGE],
        self->view.inverted ? ", inverted" : "",
        self->view.board.white_first ? ", with a white square first" : "");
  }
  return true;
}

MotionPose
motion_board_follower_report (MotionBoardFollower *self,
    const MotionCamera *camera, MotionReference reference)
{
  MotionPose pose = motion_marker_track_report (
      &self->track, camera, reference, 2 * self->unit);
  MotionHomography measured =
      motion_homography_from_pose (&self->track.measured);

  pose.kind = MOTION_POSE_KIND_BOARD;
  pose.marker_size =
      (float) (self->n_markers > 0 ? self->given.marker : self->given.square);
  pose.board_width = (float) self->size[0];
  pose.board_height = (float) self->size[1];
  if (pose.state == MOTION_STATE_TRACKED)
    pose.reprojection_error =
        (float) motion_clues_rms (self->clues, &measured, camera);
  if (pose.state == MOTION_STATE_LOST)
    motion_board_follower_reset (self);
  return pose;
}
