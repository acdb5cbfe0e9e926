/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "points/track.h"

#include "points/point.h"

/* A match so alike needs no wider search. */
#define SURE_LIKENESS 0.95f
#define SURE_WIDE_LIKENESS 0.9f

/* A second choice must be more alike than a first, since every try is a chance
 * of an accident. */
#define SECOND_LIKENESS 0.85f

/* The share of the back check that a match without a prior may use. */
#define STRICT_BACK_CHECK 0.2f

/* After a step shorter than this, in pixels, the way back compares the same two
 * windows again, and can tell nothing new. */
#define REST_STEP 0.1f

/* Shifts within a pixel of level 1 are the same to a search there. */
#define WIDE_REACH 2

/* Pixels of uncertainty that a step may have. The first lets a track through a
 * blurred frame. The second is for an unexpected step with nothing to speak for
 * it: a track's first, or one in a window so faint that what a coder left there
 * may be all it shows. */
#define MAX_SIGMA 1.5f
#define MAX_UNSUPPORTED_SIGMA 0.46f

/* A repeated picture moves nothing by more than this. The velocity outlasts so
 * many of them: 8 frames a second, stored as 60. */
#define PAUSE_STEP 0.25f
#define MAX_PAUSE 7

/* Less than this from the camera, in pixels a frame, is still. */
#define STILL_SPEED 0.5f
#define MIN_STILLNESS 2
#define MAX_STILLNESS 8
#define MOTION_COST 3 /* Of stillness: a pause in a walk is not still. */

/* A still point may stray so far from the camera without its anchor: in
 * pixels, and in the scouts' scatter. The sum fades, since errors in the
 * camera's motion add to it. */
#define MAX_STRAY 1.5f
#define STRAY_SCATTERS 8
#define STRAY_MEMORY 0.8f

/* Frames between fits of the anchor. A point at rest hardly drifts, and an
 * indistinct one gains little from each fit. */
#define ANCHOR_INTERVAL 2
#define LONG_ANCHOR_INTERVAL 4

/* An anchor outlasts a spell of blur of so many frames, since a new one would
 * keep that spell's error for good. */
#define MAX_MISFIT_FRAMES 24

/* What a step adds to the drift: interpolation's bias, in pixels, and a share
 * of the step's sigma. The rest of that is noise, which the next step takes
 * back. */
#define DRIFT_BIAS 0.03f
#define DRIFT_SHARE 0.3f

static const MotionVec2 no_shift = { 0, 0 };

static MotionVec2
camera_shift (const MotionPointTrack *track, const MotionFrameStep *step)
{
  return motion_global_motion_at (&step->camera, track->from);
}

/* Allows for the error of the camera's motion. */
static float
still_speed (const MotionFrameStep *step)
{
  return STILL_SPEED + 2 * step->camera.scatter;
}

/* Whether a search from the usual guesses would come to `shift`. */
static bool
is_expected (const MotionPointTrack *track, const MotionFrameStep *step,
    MotionVec2 shift)
{
  MotionVec2 own = vec2_subtract (shift, camera_shift (track, step));

  return motion_min (vec2_length (own), vec2_distance (own, track->velocity)) <=
      WIDE_REACH;
}

/* The level whose window is twice as wide, if there is one. */
static int
wide_level (const MotionFrameStep *step)
{
  return MIN (1, step->top_level);
}

static const char *
place (const MotionFrameStep *step, MotionVec2 *position)
{
  const MotionLevel *picture = step->forward.to->levels;

  if (!motion_point_keep_inside (position, picture->width, picture->height))
    return "it left the picture";
  if (motion_zones_touch (step->forward.zones, *position, 0))
    return "it entered an excluded zone";
  return NULL;
}

/* Follows the point back from `to`, as it was followed there. The two ways err
 * oppositely where one frame is the more blurred, so `to` takes their mean. */
static const char *
check_back (const MotionFrameStep *step, MotionVec2 from, MotionVec2 *to,
    bool had_prior)
{
  MotionMatch back = { .shift = vec2_subtract (from, *to) };

  if (had_prior && step->top_level > 0)
    back = motion_lucas_kanade_descend (&step->backward, *to, 1, 1, back.shift);
  back = motion_lucas_kanade_refine (&step->backward, *to, &back);

  MotionVec2 miss = vec2_subtract (vec2_add (*to, back.shift), from);
  if (!(back.likeness > 0 &&
          vec2_length (miss) <=
              step->back_check * (had_prior ? 1 : STRICT_BACK_CHECK)))
    return "the back check missed";

  *to = vec2_subtract (*to, vec2_scale (miss, 0.5f));
  return place (step, to);
}

/* Corrects `to` by the anchor, when that is due. */
static void
remove_drift (MotionPointTrack *track, const MotionFrameStep *step)
{
  const MotionLucasKanade *method = &step->forward;
  MotionAnchor *anchor = &track->anchor;
  MotionVec2 shift = vec2_subtract (track->to, track->from), to = track->to;
  bool starts_moving = motion_track_is_still (track) &&
      track->misfit_frames == 0 &&
      vec2_distance (shift, camera_shift (track, step)) > still_speed (step);

  /* The same pixels again must give the same position. */
  if (vec2_length (shift) < DRIFT_BIAS / 10)
    return;

  if (!anchor->is_set) {
    motion_anchor_set (anchor, method->kernels, method->from->levels,
        method->zones, track->from);
    track->misfit_frames = 0;
  }
  anchor->drift +=
      motion_square (DRIFT_BIAS) + motion_square (DRIFT_SHARE * track->sigma);
  if (!anchor->is_set || (--track->until_anchor > 0 && !starts_moving))
    return;

  track->until_anchor = track->needs_prior || vec2_length (shift) < PAUSE_STEP
      ? LONG_ANCHOR_INTERVAL
      : ANCHOR_INTERVAL;
  MotionAnchorResult result = motion_anchor_find (
      anchor, method->kernels, method->to->levels, method->zones, &to);
  if (result == MOTION_ANCHOR_MISFIT) {
    track->misfit_frames += track->until_anchor;
    anchor->is_set = track->misfit_frames < MAX_MISFIT_FRAMES;
  } else if (result != MOTION_ANCHOR_AT_EDGE) {
    anchor->is_set = result == MOTION_ANCHOR_FOUND;
    track->misfit_frames = 0;
    if (!place (step, &to))
      track->to = to;
  }
}

/* Makes `match` the track's step, or returns what is wrong with it. */
static const char *
accept (MotionPointTrack *track, const MotionFrameStep *step,
    const MotionMatch *match, bool had_prior)
{
  MotionVec2 to = vec2_add (track->from, match->shift);
  float sigma = motion_match_sigma (match);
  bool is_unsupported = (track->is_new || match->is_faint) &&
      !track->is_scout && !is_expected (track, step, match->shift);
  bool is_at_rest = vec2_length (match->shift) <=
      motion_min (REST_STEP, STRICT_BACK_CHECK * step->back_check);
  const char *fault = place (step, &to);

  if (fault)
    return fault;
  if (!(match->likeness >= MOTION_MIN_LIKENESS))
    return "nothing in the new frame looks like it";
  if (!track->is_given &&
      sigma > (is_unsupported ? MAX_UNSUPPORTED_SIGMA : MAX_SIGMA))
    return "its window does not fix its position";
  if (step->back_check > 0 && (had_prior || !is_at_rest))
    fault = check_back (step, track->from, &to, had_prior);
  if (fault)
    return fault;

  track->to = to;
  track->sigma = sigma;
  track->needs_prior = !match->is_distinct;
  return NULL;
}

/* Starts from a window twice as wide, and from the top of the pyramid if no
 * guess is good. */
static MotionMatch
search_widely (const MotionPointTrack *track, const MotionFrameStep *step,
    const MotionVec2 *guesses, int count)
{
  int level = wide_level (step);
  MotionMatch wide = motion_lucas_kanade_search (
      &step->forward, track->from, level, guesses, count);

  if (wide.likeness < SURE_WIDE_LIKENESS) {
    const MotionVec2 camera = camera_shift (track, step);
    /* After a dropped frame, all has moved twice as far. */
    const MotionVec2 others[] = { no_shift,
      vec2_add (camera, vec2_scale (track->velocity, 2)) };
    MotionMatch far = motion_lucas_kanade_descend (&step->forward, track->from,
        step->top_level, level, track->is_scout ? no_shift : camera);

    if (motion_match_is_better (&far, &wide))
      wide = far;
    far = motion_lucas_kanade_search (
        &step->forward, track->from, level, others, G_N_ELEMENTS (others));
    if (motion_match_is_better (&far, &wide))
      wide = far;
  }
  if (level == 0)
    return wide;
  if (wide.likeness < MOTION_MIN_LIKENESS)
    wide = (MotionMatch){ .shift = guesses[0] };
  return motion_lucas_kanade_refine (&step->forward, track->from, &wide);
}

static void
find (MotionPointTrack *track, const MotionFrameStep *step)
{
  MotionVec2 camera = camera_shift (track, step),
             onward = vec2_add (camera, track->velocity);
  const MotionVec2 guesses[] = { track->paused ? camera : onward,
    track->paused ? onward : camera, no_shift };
  /* The others know from the scouts if the camera has stopped. */
  int count = track->is_scout ? 3 : 2;
  bool tries_fine_first = !track->needs_prior;
  MotionMatch fine;

  /* A sharp corner that keeps its speed needs no coarse levels, which another
   * object or a fine repeating pattern would mislead. */
  if (tries_fine_first) {
    fine = motion_lucas_kanade_search (
        &step->forward, track->from, 0, guesses, count);
    if (fine.is_distinct && fine.likeness > SURE_LIKENESS) {
      track->fault = accept (track, step, &fine, false);
      if (!track->fault)
        return;
    }
  }

  MotionMatch match = search_widely (track, step, guesses, count);
  track->fault = accept (track, step, &match, true);
  if (!track->fault)
    return;

  if (!tries_fine_first)
    fine = motion_lucas_kanade_search (
        &step->forward, track->from, 0, guesses, count);
  if (fine.likeness > SECOND_LIKENESS && !accept (track, step, &fine, false))
    track->fault = NULL;
}

void
motion_track_scout (MotionPointTrack *track, const MotionFrameStep *step)
{
  track->is_scout = true;
  find (track, step);
}

void
motion_track_follow (MotionPointTrack *track, const MotionFrameStep *step)
{
  /* A scout that went by the last frame's camera may have been lost, or be a
   * period off on a repeating pattern. */
  bool is_found = track->is_scout && !track->fault &&
      is_expected (track, step, vec2_subtract (track->to, track->from));

  track->is_scout = false;
  if (!is_found)
    find (track, step);
  if (!track->fault)
    remove_drift (track, step);
}

void
motion_track_rescue (MotionPointTrack *track, const MotionFrameStep *step,
    MotionVec2 *guesses, int count)
{
  int n_new = 0;

  for (int i = 0; i < count; i++) {
    if (!is_expected (track, step, guesses[i]))
      guesses[n_new++] = guesses[i];
  }
  if (n_new == 0)
    return;

  MotionMatch match = motion_lucas_kanade_search (
      &step->forward, track->from, wide_level (step), guesses, n_new);
  if (match.likeness < MOTION_MIN_LIKENESS)
    return;

  match = motion_lucas_kanade_refine (&step->forward, track->from, &match);
  if (match.likeness > SECOND_LIKENESS && !accept (track, step, &match, true)) {
    track->fault = NULL;
    remove_drift (track, step);
  }
}

bool
motion_track_is_still (const MotionPointTrack *track)
{
  return track->stillness >= MIN_STILLNESS;
}

/* Something that passes over a still point takes its window a little at a time,
 * and each step looks right. But a thing that really starts to move still fits
 * its anchor. */
static bool
is_dragged (
    MotionPointTrack *track, const MotionFrameStep *step, MotionVec2 own)
{
  if (track->misfit_frames > 0) {
    track->strayed = vec2_add (vec2_scale (track->strayed, STRAY_MEMORY), own);
    /* A moving camera brings parallax, and blur that spoils the fit. */
    float allowed = MAX_STRAY + vec2_length (camera_shift (track, step)) +
        STRAY_SCATTERS * step->camera.scatter;

    return motion_track_is_still (track) &&
        vec2_length (track->strayed) > allowed;
  }

  /* Where the scouts are too few, or share no motion, nothing is still. */
  bool is_still = step->camera.is_known && step->camera.scatter < STILL_SPEED &&
      vec2_length (own) < still_speed (step);

  /* What was moving has not come to rest, if the picture is only repeated. */
  bool may_be_repeat = track->paused < MAX_PAUSE &&
      vec2_distance (track->to, track->from) < PAUSE_STEP &&
      vec2_length (track->velocity) >= still_speed (step);

  track->strayed = no_shift;
  if (!may_be_repeat)
    track->stillness += is_still ? 1 : -MOTION_COST;
  track->stillness = CLAMP (track->stillness, 0, MAX_STILLNESS);
  return false;
}

void
motion_track_advance (MotionPointTrack *track, const MotionFrameStep *step)
{
  MotionVec2 shift = vec2_subtract (track->to, track->from),
             own = vec2_subtract (shift, camera_shift (track, step));

  if (is_dragged (track, step, own))
    track->fault = "something passed over it";

  if (vec2_length (shift) < PAUSE_STEP && track->paused < MAX_PAUSE) {
    track->paused++;
  } else {
    /* Along an edge, an error in the guess would come back as a velocity. */
    track->velocity = vec2_length (own) > 3 * track->sigma ? own : no_shift;
    track->paused = 0;
  }
  track->from = track->to;
  track->is_new = false;
}

bool
motion_is_moving_at (const MotionFrameStep *step, MotionVec2 position)
{
  MotionVec2 camera =
      vec2_scale (motion_global_motion_at (&step->camera, position), -1);
  MotionMatch match =
      motion_lucas_kanade_search (&step->backward, position, 0, &camera, 1);

  return match.likeness < MOTION_MIN_LIKENESS ||
      vec2_distance (match.shift, camera) > still_speed (step);
}
