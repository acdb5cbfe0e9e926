/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionhint.h"

/* Seconds. The first wait is two default scans. A guess costs a whole scan, so
 * they take a frame each, and are repeated seldom. */
#define FIRST_WAIT 0.4
#define PAUSE 3.0

typedef struct {
  gboolean any_dictionary;
  gboolean mirrored;
} Guess;

/* Likeliest first: a mirror image can by chance be a code of a large family. */
static const Guess guesses[] = {
  { FALSE, FALSE },
  { FALSE, TRUE },
  { TRUE, FALSE },
  { TRUE, TRUE },
};

static gboolean
wants_board (const GstMotionAttempt *attempt)
{
  return motion_board_count_markers (attempt->board) > 0;
}

static gboolean
has_succeeded (const GstMotionAttempt *attempt)
{
  return attempt->n_poses > 0 &&
      (!wants_board (attempt) ||
          attempt->poses->kind == MOTION_POSE_KIND_BOARD);
}

static gboolean
is_worth_trying (const Guess *guess, const GstMotionAttempt *attempt)
{
  if (guess->any_dictionary)
    return attempt->dictionary != GST_MOTION_DICTIONARY_AUTO;
  return guess->mirrored || wants_board (attempt);
}

/* Top to bottom, which takes no copy. Only brightness is read, and that has a
 * sample on every row. */
static void
mirror (MotionImage *image, MotionCamera *camera)
{
  for (gint i = 0; i < (image->model == MOTION_COLOR_RGB ? 3 : 1); i++) {
    image->channels[i].data += (image->height - 1) * image->channels[i].stride;
    image->channels[i].stride *= -1;
  }
  camera->cy = camera->height - 1 - camera->cy;
}

/* The highest id that would have served, since that tells the dictionary's
 * size; or NULL. A board takes two of its own. */
static const MotionPose *
find_evidence (
    const GstMotionAttempt *attempt, const MotionPose *poses, gsize count)
{
  gint first = attempt->board->first_id,
       ids = motion_board_count_markers (attempt->board);

  if (ids == 0)
    return count > 0 ? &poses[count - 1] : NULL;
  while (count > 0 && poses[count - 1].id >= first + ids)
    count--;
  return count >= 2 && poses[count - 2].id >= first ? &poses[count - 1] : NULL;
}

static void
warn (GstMotionFilter *filter, const Guess *guess,
    const GstMotionAttempt *attempt, const MotionPose *seen)
{
  const gchar *family = motion_dictionary_name (seen->dictionary);
  g_autoptr (GString) text = g_string_new (NULL);

  g_string_printf (text, "%s found, but marker %d of %s is in view",
      wants_board (attempt) ? "The board is not" : "Nothing is", seen->id,
      family);
  if (guess->mirrored)
    g_string_append (text,
        " as a mirror image: put videoflip video-direction=horiz before "
        "ekfpose");
  if (guess->any_dictionary)
    g_string_append_printf (text, "%s set dictionary=%s, or dictionary=auto",
        guess->mirrored ? ", and" : ":", family);
  if (!guess->mirrored && !guess->any_dictionary)
    g_string_append (text, ": check the board's columns, rows and lengths");
  GST_ELEMENT_WARNING (filter, LIBRARY, SETTINGS, ("%s", text->str), (NULL));
}

/* A tracker of its own holds the guess to the same tests as any marker. */
static gboolean
try_guess (GstMotionHint *self, GstMotionFilter *filter, const Guess *guess,
    const GstMotionAttempt *attempt, GError **error)
{
  MotionMarkerTrackerParams params = motion_marker_tracker_params_default ();
  MotionImage image = attempt->frame->image;
  MotionCamera camera = *attempt->camera;
  gsize count;

  if (guess->any_dictionary && !self->any &&
      !(self->any = gst_motion_aruco_new (GST_MOTION_DICTIONARY_AUTO, error)))
    return FALSE;
  if (guess->mirrored)
    mirror (&image, &camera);
  params.threads = attempt->frame->threads;
  params.marker_id = wants_board (attempt) ? -1 : attempt->marker_id;

  g_autoptr (MotionMarkerTracker) tracker =
      motion_marker_tracker_new (gst_motion_aruco_detect,
          guess->any_dictionary ? self->any : attempt->aruco, error);
  if (!tracker ||
      !motion_marker_tracker_process (
          tracker, &image, &camera, 0, &params, error))
    return FALSE;

  const MotionPose *poses = motion_marker_tracker_get_poses (tracker, &count);
  GST_MOTION_DEBUG (filter,
      "nothing is found; a trial of %s%s gave %" G_GSIZE_FORMAT " markers",
      guess->any_dictionary ? "every dictionary" : "this dictionary",
      guess->mirrored ? ", mirrored," : "", count);

  const MotionPose *evidence = find_evidence (attempt, poses, count);
  self->warned = evidence != NULL;
  if (evidence)
    warn (filter, guess, attempt, evidence);
  return TRUE;
}

gboolean
gst_motion_hint_update (GstMotionHint *self, GstMotionFilter *filter,
    const GstMotionAttempt *attempt, GError **error)
{
  if (has_succeeded (attempt) || self->warned) {
    gst_motion_hint_reset (self);
    return TRUE;
  }

  self->waited += attempt->frame->dt;
  if (self->waited < FIRST_WAIT || attempt->frame->corrupted)
    return TRUE;
  while (self->next_guess < G_N_ELEMENTS (guesses)) {
    const Guess *guess = &guesses[self->next_guess++];

    if (is_worth_trying (guess, attempt))
      return try_guess (self, filter, guess, attempt, error);
  }
  self->next_guess = 0;
  self->waited = FIRST_WAIT - PAUSE;
  return TRUE;
}

void
gst_motion_hint_reset (GstMotionHint *self)
{
  self->waited = 0;
  self->next_guess = 0;
}

void
gst_motion_hint_clear (GstMotionHint *self)
{
  g_clear_pointer (&self->any, gst_motion_aruco_free);
  *self = (GstMotionHint){ 0 };
}
