/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/id_index.h"
#include "core/log.h"
#include "smooth/history.h"
#include "smooth/steady.h"

#include <math.h>

/* Pixels. */
#define FIRST_NOISE 1.0
#define LEAST_NOISE 0.02

/* Picture diagonals per second. */
#define CALM_NOISE 0.02
#define FIRST_SPEED 0.5

/* Picture diagonals by which a measurement of middling confidence is off. */
#define DOUBT_NOISE 0.01

/* The variance of another tracker's prediction against its measurements'. */
#define HINT_VARIANCE 25.0

typedef struct {
  MotionTrack base;
  MotionPoint input; /* The last one, aged since. */
  MotionVec2 camera_shift; /* Into this frame. */

  /* A jump is followed at once, and taken back if the next measurement is on
   * the old course. `unjumped` is the path without it, on its frame and the
   * next. */
  bool jumped;
  bool follows_jump;
  MotionPath unjumped;
} Track;

struct MotionPointFilter {
  MotionHistory history;
  MotionIdIndex ids;
  MotionJitter jitter;
  MotionArray results;

  /* For the frame being pushed. */
  double variance;
  double diagonal;
  double span; /* Seconds that dx and dy cover. */
  bool with_velocity;
};

MotionPointFilter *
motion_point_filter_new (void)
{
  MotionPointFilter *filter = g_new0 (MotionPointFilter, 1);

  motion_history_init (&filter->history, sizeof (Track));
  return filter;
}

static void
clear (MotionPointFilter *filter)
{
  motion_history_clear (&filter->history);
  motion_array_clear (&filter->ids.slots);
  motion_array_clear (&filter->results);
}

void
motion_point_filter_free (MotionPointFilter *filter)
{
  if (filter)
    clear (filter);
  g_free (filter);
}

void
motion_point_filter_reset (MotionPointFilter *filter)
{
  g_return_if_fail (filter != NULL);

  clear (filter);
  *filter = (MotionPointFilter){ 0 };
  motion_history_init (&filter->history, sizeof (Track));
}

static void
predict_tracks (MotionPointFilter *filter, const MotionCameraMotion *camera)
{
  MotionHistory *history = &filter->history;
  const MotionArray *last = &motion_history_newest (history)->tracks;

  for (size_t i = 0; i < last->count; i++) {
    const Track *before = (Track *) last->items + i;

    if (before->base.ended)
      continue;
    *motion_id_index_at (&filter->ids, before->base.id) =
        (int) history->next->tracks.count;

    Track *track = motion_history_add (history, (int) i);

    track->input = before->input;
    track->input.age += track->input.age < G_MAXUINT32;
    motion_path_predict (&track->base.position, &before->base.position,
        &history->next->step, CALM_NOISE * filter->diagonal, 1);
    track->camera_shift =
        motion_track_follow_camera (&track->base, &before->base, camera);
    track->jumped = false;
    track->follows_jump = before->jumped;
    if (before->jumped) {
      motion_path_predict (&track->unjumped, &before->unjumped,
          &history->next->step, CALM_NOISE * filter->diagonal, 1);
      motion_path_shift (&track->unjumped, &(MotionTrail){ 0 },
          (double[]){ track->camera_shift.x, track->camera_shift.y });
    }
  }
}

/* A displacement has the noise of two positions. */
static void
measure_velocity (MotionPointFilter *filter, Track *track)
{
  const MotionTransition *step = &filter->history.next->step;
  const MotionPoint *point = &track->input;
  MotionKinematic *estimate = &track->base.position.filtered;
  const double *acceleration = estimate->mean[MOTION_ACCELERATION];
  double dt = filter->span;

  if (point->age == 0 || point->filtered ||
      point->state != MOTION_STATE_TRACKED ||
      !motion_is_coordinate (point->dx) || !motion_is_coordinate (point->dy))
    return;

  /* It gives the velocity of half its span ago. */
  const double z[2] = { (point->dx - track->camera_shift.x) / dt +
        acceleration[0] * dt / 2,
    (point->dy - track->camera_shift.y) / dt + acceleration[1] * dt / 2 };

  motion_kinematic_update (estimate, step->order, MOTION_VELOCITY, z,
      2 * filter->variance / (dt * dt));
}

/* The frame before is revised only if it has not been popped. */
static void
take_jump_back (MotionPointFilter *filter, Track *track)
{
  MotionHistory *history = &filter->history;
  Track *before = motion_history_track (
      history, motion_history_newest (history), track->base.previous);

  MOTION_LOG ("point %" G_GINT64_FORMAT " was wild at %.1f,%.1f: it is back on "
              "its course",
      (gint64) track->base.id, before->input.measured.x,
      before->input.measured.y);
  if (history->moments.length > 1) {
    before->base.position = before->unjumped;
    before->base.state = MOTION_STATE_PREDICTED;
  }
  track->base.position = track->unjumped;
  track->base.unseen += before->base.unseen;
  track->base.trail = (MotionTrail){ 0 };
}

static void
measure_position (
    MotionPointFilter *filter, Track *track, const double z[2], double variance)
{
  bool adapts = filter->history.next->step.params.process_noise == 0;
  double tolerance = adapts ? variance : INFINITY;

  if (track->follows_jump &&
      motion_is_jump (&track->base.position, z, variance) &&
      !motion_is_jump (&track->unjumped, z, variance))
    take_jump_back (filter, track);

  track->jumped = motion_is_jump (&track->base.position, z, tolerance);
  if (track->jumped)
    track->unjumped = track->base.position;
  motion_history_measure (
      &filter->history, &track->base, z, variance, tolerance);
}

/* None for a sure measurement, and without bound as the confidence goes to 0.
 */
static double
doubt_variance (const MotionPointFilter *filter, float confidence)
{
  return confidence > 0 && confidence < 1
      ? pow ((1 - confidence) * DOUBT_NOISE * filter->diagonal, 2) / confidence
      : 0;
}

static void
measure (MotionPointFilter *filter, Track *track, MotionVec2 position)
{
  const MotionTransition *step = &filter->history.next->step;
  const double z[2] = { position.x, position.y };
  bool tracked = track->base.state == MOTION_STATE_TRACKED;
  double variance = filter->variance * (tracked ? 1 : HINT_VARIANCE) +
      doubt_variance (filter, track->input.confidence);

  if (track->base.previous < 0)
    motion_path_start (&track->base.position, step, z, variance,
        FIRST_SPEED * filter->diagonal);
  else if (track->base.unseen > 0)
    measure_position (filter, track, z, variance);
  else
    return;

  if (tracked)
    motion_jitter_add (
        &filter->jitter, &track->base.trail, z, track->base.unseen, 1);
  if (filter->with_velocity)
    measure_velocity (filter, track);
}

static void
take_point (MotionPointFilter *filter, const MotionPoint *point, int source)
{
  MotionHistory *history = &filter->history;
  /* An earlier filter's work is set aside, and its input filtered afresh. */
  bool redo = point->filtered && point->state != MOTION_STATE_LOST;
  MotionVec2 position =
      redo ? point->measured : (MotionVec2){ point->x, point->y };

  if ((redo && point->state != MOTION_STATE_TRACKED) ||
      !motion_is_coordinate (position.x) || !motion_is_coordinate (position.y))
    return;

  int *index = motion_id_index_at (&filter->ids, point->id);
  if (*index < 0) {
    *index = (int) history->next->tracks.count;

    Track *added = motion_history_add (history, -1);
    added->camera_shift = (MotionVec2){ 0 };
    added->jumped = added->follows_jump = false;
  }

  Track *track = motion_history_track (history, history->next, *index);
  if (track->base.source >= 0)
    return;

  track->input = *point;
  track->input.dx = motion_to_float (point->dx);
  track->input.dy = motion_to_float (point->dy);
  track->input.measured = position;
  track->base.id = point->id;
  track->base.source = source;
  track->base.state = point->state;
  track->base.ended = point->state == MOTION_STATE_LOST;
  if (!track->base.ended)
    measure (filter, track, position);
}

static bool
is_in_view (const MotionMoment *moment, const MotionKinematic *estimate)
{
  const double *at = estimate->mean[MOTION_POSITION];

  return at[0] >= -0.5 && at[0] <= moment->width - 0.5 && at[1] >= -0.5 &&
      at[1] <= moment->height - 0.5;
}

static void
end_missing_tracks (MotionMoment *moment)
{
  const MotionSteadyParams *params = &moment->step.params;
  Track *tracks = moment->tracks.items;

  for (size_t i = 0; i < moment->tracks.count; i++) {
    MotionTrack *track = &tracks[i].base;

    if (track->source >= 0)
      continue;

    bool in_view = is_in_view (moment, &track->position.filtered);

    track->ended = !in_view ||
        !motion_is_within (track->unseen, MAX (params->coast, params->max_age));
    if (track->ended)
      MOTION_LOG ("point %" G_GINT64_FORMAT " ended, unseen for %.2f s: %s",
          (gint64) track->id, track->unseen,
          in_view ? "past max-age" : "it left the picture");
  }
}

bool
motion_point_filter_push (MotionPointFilter *filter,
    const MotionSteadyParams *params, const MotionRecord *frame, double dt,
    GError **error)
{
  g_return_val_if_fail (filter && params && frame, false);

  MotionHistory *history = &filter->history;
  size_t count = frame->n_points;
  size_t most = motion_history_newest (history)->tracks.count + count;

  if (!motion_steady_check (params, frame, count, dt, error) ||
      !motion_history_begin (history, params, frame, count, dt, error) ||
      !motion_id_index_reset (&filter->ids, most, error) ||
      !motion_array_reserve (
          &filter->results, most, sizeof (MotionPoint), error))
    return false;

  motion_jitter_advance (&filter->jitter, dt, FIRST_NOISE, LEAST_NOISE);
  filter->variance = pow (
      motion_noise_or (params->measurement_noise, filter->jitter.sigma), 2);
  filter->diagonal = hypot (frame->width, frame->height);
  filter->span =
      frame->has_points_span ? frame->points_span : history->next->step.dt;
  filter->with_velocity = dt > 0 && filter->span >= MOTION_SHORTEST_STEP &&
      (params->measure == MOTION_MEASURE_POSITION_VELOCITY ||
          (params->measure == MOTION_MEASURE_AUTO && frame->flow));

  history->next->spans =
      filter->span >= MOTION_SHORTEST_STEP && dt > 0 ? dt / filter->span : 1;

  predict_tracks (filter, frame->camera_motion);
  for (size_t i = 0; i < count; i++)
    take_point (filter, &frame->points[i], (int) i);
  end_missing_tracks (history->next);
  history->next->has_items =
      frame->has_points || history->next->tracks.count > 0;
  motion_history_commit (history);
  return true;
}

static MotionVec2
to_vector (const double value[2])
{
  return (MotionVec2){ motion_to_float (value[0]), motion_to_float (value[1]) };
}

/* A point that was measured inside the picture is never moved out of it. */
static MotionVec2
position_of (const Track *track, const MotionMoment *moment)
{
  MotionVec2 at = to_vector (
      motion_track_best (&track->base, &track->base.position)->mean[0]);
  MotionVec2 seen = track->input.measured;

  if (seen.x >= 0 && seen.x <= moment->width - 1)
    at.x = CLAMP (at.x, 0, moment->width - 1);
  if (seen.y >= 0 && seen.y <= moment->height - 1)
    at.y = CLAMP (at.y, 0, moment->height - 1);
  return at;
}

static MotionPoint
describe (
    const Track *track, const MotionMoment *moment, const MotionMoment *before)
{
  const MotionKinematic *best =
      motion_track_best (&track->base, &track->base.position);
  MotionVec2 at = position_of (track, moment);
  float sigma = motion_to_float (sqrt (best->P[0][0]));
  MotionPoint point = {
    .id = track->base.id,
    .x = at.x,
    .y = at.y,
    .age = track->input.age,
    .state = track->base.state,
    .filtered = TRUE,
    .velocity = to_vector (best->mean[MOTION_VELOCITY]),
    .sigma = { sigma, sigma },
    .confidence = motion_to_float (track->input.confidence),
  };

  if (point.state == MOTION_STATE_TRACKED)
    point.measured = track->input.measured;
  if (track->base.previous >= 0) {
    MotionVec2 was = position_of (
        (Track *) before->tracks.items + track->base.previous, before);

    point.dx = at.x - was.x;
    point.dy = at.y - was.y;
  } else {
    point.dx = motion_to_float (track->input.dx * moment->spans);
    point.dy = motion_to_float (track->input.dy * moment->spans);
  }
  return point;
}

void
motion_point_filter_pop (MotionPointFilter *filter, MotionRecord *result)
{
  g_return_if_fail (filter && result && filter->history.moments.length > 1);

  const MotionMoment *moment = motion_history_pop (&filter->history, NULL);
  const Track *tracks = moment->tracks.items;
  MotionPoint *points = filter->results.items;
  size_t count = 0;

  for (size_t i = 0; i < moment->tracks.count; i++) {
    const MotionTrack *track = &tracks[i].base;

    if (track->state == MOTION_STATE_LOST)
      points[count++] = tracks[i].input;
    else if (track->source >= 0 || track->found_later ||
        (!track->ended &&
            motion_is_within (track->unseen, moment->step.params.coast)))
      points[count++] = describe (&tracks[i], moment, filter->history.next);
  }
  result->has_points = moment->has_items;
  result->points = points;
  result->n_points = count;
}
