/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "stabilize/course.h"

#include "core/log.h"

#include <math.h>
#include <string.h>

/* A forecast gets smoother with time, so its frames get longer. They cover
 * about a second. */
#define FORECAST_FRAMES 8
#define FORECAST_PERIOD 0.04
#define FORECAST_GROWTH 1.3

/* Seconds in which it grows doubtful: a hand changes course that soon. */
#define FORECAST_TRUST 0.25

/* Seconds for which a locked view may be out of reach before it is given up. */
#define LOCK_PATIENCE 1.0

bool
motion_view_course_init (MotionViewCourse *course, GError **error)
{
  return motion_intent_init (&course->intent, error);
}

void
motion_view_course_clear (MotionViewCourse *course)
{
  motion_intent_clear (&course->intent);
  motion_band_clear (&course->band);
  motion_array_clear (&course->frames);
  motion_array_clear (&course->horizon);
}

void
motion_view_course_reset (MotionViewCourse *course)
{
  course->frames.count = 0;
  course->n_shown = 0;
}

MotionView
motion_view_course_guess (const MotionViewCourse *course, double dt)
{
  MotionView step = motion_intent_guess (&course->intent, dt);

  motion_view_limit_step (&step);
  return step;
}

bool
motion_view_course_reserve (MotionViewCourse *course, GError **error)
{
  return motion_array_reserve (&course->frames, course->frames.count + 1,
      sizeof (MotionPlanFrame), error);
}

void
motion_view_course_push (
    MotionViewCourse *course, const MotionView *step, double dt)
{
  MotionPlanFrame *frame =
      (MotionPlanFrame *) course->frames.items + course->frames.count++;

  *frame = (MotionPlanFrame){ .step = *step, .dt = dt };
  motion_view_limit_step (&frame->step);
  if (dt > 0)
    motion_intent_update (&course->intent, &frame->step, dt);
  else
    motion_intent_start (&course->intent);
}

static void
drop_frames (MotionViewCourse *course, int count)
{
  MotionPlanFrame *frames = course->frames.items;

  course->frames.count -= count;
  course->n_shown -= count;
  memmove (frames, frames + count, course->frames.count * sizeof *frames);
}

static void
forecast (const MotionIntent *intent, MotionPlanFrame *frames, int count)
{
  double time = 0, dt = FORECAST_PERIOD;

  for (int k = 0; k < count; k++) {
    frames[k] = (MotionPlanFrame){
      .step = motion_intent_forecast (intent, time, time + dt),
      .dt = dt,
      .doubt = -expm1 (-(time + dt) / FORECAST_TRUST),
    };
    motion_view_limit_step (&frames[k].step);
    time += dt;
    dt *= FORECAST_GROWTH;
  }
}

/* Copies the frames up to the next cut, or else all of them and a forecast.
 * `n_real` gets how many are not forecast. */
static bool
gather_horizon (MotionViewCourse *course, int *n_real, GError **error)
{
  const MotionPlanFrame *frames = course->frames.items;
  int count = course->n_shown + 1, total = (int) course->frames.count;

  while (count < total && frames[count].dt > 0)
    count++;

  int n_forecast = count == total ? FORECAST_FRAMES : 0;
  if (!motion_array_resize (
          &course->horizon, (size_t) count + n_forecast, sizeof *frames, error))
    return false;

  MotionPlanFrame *horizon = course->horizon.items;
  memcpy (horizon, frames, count * sizeof *frames);
  forecast (&course->intent, horizon + count, n_forecast);

  /* A shot's first frame has no step, but its place must count. */
  if (horizon[0].dt == 0)
    horizon[0].dt = course->horizon.count > 1 ? horizon[1].dt : FORECAST_PERIOD;
  *n_real = count;
  return true;
}

/* Draws each frame to the locked view, or as near to it as fits. */
static void
aim_at_target (MotionViewCourse *course, const MotionPlanRoom *room)
{
  MotionPlanFrame *horizon = course->horizon.items;
  MotionView target = course->target;

  for (size_t k = course->n_shown; k < course->horizon.count; k++) {
    horizon[k].home = target = motion_view_chain (&target, &horizon[k].step);
    motion_plan_confine (&horizon[k].home, room);
  }
}

static void
follow_target (MotionViewCourse *course, const MotionPlanFrame *frame,
    const MotionPlanRoom *room)
{
  if (!course->locked) {
    course->target = frame->view;
    course->out_of_reach = 0;
    course->locked = true;
    return;
  }

  MotionView nearest = course->target =
      motion_view_chain (&course->target, &frame->step);
  bool fitted = !motion_plan_confine (&nearest, room);

  course->out_of_reach = fitted ? 0 : course->out_of_reach + frame->dt;
  if (course->out_of_reach > LOCK_PATIENCE) {
    MOTION_LOG ("the locked view is out of reach: locking on a new one");
    course->target = (MotionView){ 0 };
    course->out_of_reach = 0;
  }
}

bool
motion_view_course_pop (MotionViewCourse *course, const MotionPlanRoom *room,
    MotionView *view, GError **error)
{
  MotionPlanFrame *frames = course->frames.items;
  MotionPlanRoom planned = *room;
  int n_real;

  if (frames[course->n_shown].dt == 0)
    drop_frames (course, course->n_shown);
  if (!gather_horizon (course, &n_real, error))
    return false;

  /* The view to hold is the one that an unlocked plan starts with, since that
   * leaves the most room for the shake ahead. */
  course->locked = planned.locked =
      room->locked && course->locked && course->n_shown > 0;
  if (course->locked)
    aim_at_target (course, room);

  MotionPlanFrame *horizon = course->horizon.items;
  if (!motion_plan (horizon, (int) course->horizon.count, course->n_shown,
          &planned, &course->band, error))
    return false;

  for (int k = course->n_shown; k < n_real; k++)
    frames[k].view = horizon[k].view;
  *view = frames[course->n_shown].view;
  if (room->locked)
    follow_target (course, &frames[course->n_shown], room);
  if (++course->n_shown > MOTION_PLAN_HISTORY)
    drop_frames (course, 1);
  return true;
}
