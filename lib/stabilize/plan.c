/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* With M the camera's steps and G the views, the picture that is shown moves by
 * V_k = inverse (G_k) M_k G_(k-1). Each mode of it costs, per second,
 *
 *   acceleration^2 + hold^2 velocity^2 + homing^4 (G - home)^2,
 *
 * and each corner of the window costs wall^4 (its distance past the margin)^2.
 * So every weight is a frequency, above which that term gives way to
 * smoothness. A steady pan has no acceleration, and is followed from the
 * centre.
 *
 * The margin is as in Grundmann, Kwatra and Essa (2011), but with squares for
 * their absolute values, so that Gauss-Newton solves it in linear time. Each
 * plan starts from the last, and takes about five steps. */

#include "stabilize/plan.h"

#include "core/log.h"

#include <math.h>
#include <string.h>

#define MODES MOTION_VIEW_MODES

/* Radians per second. A hand shakes at 6 and up, and a walk sways at 3 to 12.
 */
#define HOLD 8.0
#define LOCKED_HOMING 4.0
#define WALL 60.0 /* At the margin: far stiffer than any shake. */
#define MODE_WALL 20.0 /* At a mode's limit, which may be passed a little. */
#define SURE_FORECAST_WALL 13.0 /* A forecast's soften from this, */
#define FORECAST_WALL 4.0 /* to this, as its doubt goes to 1. */

/* Half diagonals per second. The hold lets go of anything faster. */
#define CREEP 0.01

/* The share of the margin at which the walls begin, since they yield a little.
 * A frame that is yet to come will have shake of its own, and gets less. A
 * locked view gives up that reserve to stay put. */
#define WALL_SHARE 0.94

#define MAX_STEPS 20

/* A whole step that saves a smaller share of the cost is the last. */
#define MIN_GAIN 0.01

/* Half diagonals: 0.02 px at 1080p. */
#define TOLERANCE 2e-5

/* The shift and the roll wander freely. The other modes change the picture's
 * size or shape, so they come home sooner, and have walls of their own at which
 * its sides differ by a few percent. */
static const struct {
  double homing;
  double limit;
} modes[MODES] = {
  [MOTION_VIEW_X] = { 1.2, 1 },
  [MOTION_VIEW_Y] = { 1.2, 1 },
  [MOTION_VIEW_ROLL] = { 1.2, 0.25 },
  [MOTION_VIEW_SCALE] = { 3, 0.04 },
  [MOTION_VIEW_STRETCH] = { 2, 0.015 },
  [MOTION_VIEW_SHEAR] = { 2, 0.025 },
  [MOTION_VIEW_KEYSTONE_X] = { 2, 0.025 },
  [MOTION_VIEW_KEYSTONE_Y] = { 2, 0.025 },
};

/* How many times its limit a mode can be pushed. */
#define MODE_SLACK 2

typedef struct {
  MotionPlanFrame *frames;
  int n_frames;
  int n_shown;
  const MotionPlanRoom *room;
  MotionBand *band;
} Plan;

static double
fourth_power (double value)
{
  return value * value * value * value;
}

/* A narrow margin also limits the modes that could buy room by zooming in. */
static double
get_limit (int mode, const MotionPlanRoom *room)
{
  double margin = MIN (room->picture[0] / room->window[0],
                      room->picture[1] / room->window[1]) -
      1;

  return MIN (modes[mode].limit, mode > MOTION_VIEW_ROLL ? margin / 3 : 1);
}

/* How far coordinate `axis` of a corner is past `share` of the margin. */
static double
overshoot (double place, int axis, const MotionPlanRoom *room, double share)
{
  double wall =
      room->window[axis] + share * (room->picture[axis] - room->window[axis]);

  return place - CLAMP (place, -wall, wall);
}

static void
place_corner (const MotionView *view, const MotionPlanRoom *room, int corner,
    double place[2], MotionView slopes[2])
{
  const double point[2] = { corner & 1 ? room->window[0] : -room->window[0],
    corner & 2 ? room->window[1] : -room->window[1] };

  motion_view_apply (view, point, place, slopes);
}

/* A homography keeps the window convex, so its corners decide. */
static bool
fits (const MotionView *view, const MotionPlanRoom *room, double share)
{
  for (int corner = 0; corner < 4; corner++) {
    double place[2];

    place_corner (view, room, corner, place, NULL);
    for (int axis = 0; axis < 2; axis++)
      if (overshoot (place[axis], axis, room, share) != 0)
        return false;
  }
  return true;
}

/* `slack` multiplies the modes' limits. */
static bool
confine (
    MotionView *view, const MotionPlanRoom *room, double share, double slack)
{
  bool changed = false;

  for (int i = 0; i < MODES; i++)
    changed |= motion_view_limit_mode (view, i, slack * get_limit (i, room));
  if (fits (view, room, share))
    return changed;

  /* Bisection, to a millionth. */
  double inside = 0;
  for (int bit = 1; bit <= 20; bit++) {
    MotionView trial = motion_view_scale (view, inside + ldexp (1, -bit));

    if (fits (&trial, room, share))
      inside += ldexp (1, -bit);
  }
  *view = motion_view_scale (view, inside);
  return true;
}

bool
motion_plan_confine (MotionView *view, const MotionPlanRoom *room)
{
  return confine (view, room, WALL_SHARE, 1);
}

/* Of the picture that is shown, per second. */
static MotionView
get_velocity (const MotionPlanFrame *frame)
{
  MotionView back = motion_view_invert (&frame->view);
  MotionView moved = motion_view_chain (&frame[-1].view, &frame->step);
  MotionView shown = motion_view_chain (&moved, &back);

  return motion_view_scale (&shown, 1 / frame->dt);
}

/* In these four, `first` is the index of the frame's first unknown.
 *
 * The hold is the loss of Geman and McClure, by its reweighting: a slow drift
 * is stopped, as by static friction, while a pan feels no drag. Each mode has
 * its own, so a pan does not bob. */
static void
add_hold (MotionBand *band, int first, const MotionPlanFrame *frame,
    const MotionView *velocity)
{
  const double slopes[2] = { 1 / frame->dt, -1 / frame->dt };

  for (int i = 0; i < MODES; i++) {
    double speed = velocity->modes[i];
    double grip = 1 / (1 + speed * speed / (CREEP * CREEP));
    double weight = frame->dt * HOLD * HOLD * grip;

    motion_band_add (
        band, weight * grip, speed, slopes, 2, first + i - MODES, MODES);
    band->cost += weight * (1 - grip) * speed * speed;
  }
}

static void
add_acceleration (MotionBand *band, int first, const MotionPlanFrame *frame,
    const MotionView *before, const MotionView *velocity)
{
  const double early = 1 / frame[-1].dt, late = 1 / frame->dt;
  const double slopes[3] = { -early, early + late, -late };

  for (int i = 0; i < MODES; i++)
    motion_band_add (band, 2 / (frame[-1].dt + frame->dt),
        velocity->modes[i] - before->modes[i], slopes, 3, first + i - 2 * MODES,
        MODES);
}

static void
add_homing (MotionBand *band, int first, const MotionPlanFrame *frame,
    const MotionPlanRoom *room)
{
  const double one = 1;

  for (int i = 0; i < MODES; i++) {
    double mode = frame->view.modes[i], limit = get_limit (i, room);
    double homing = room->locked ? LOCKED_HOMING : modes[i].homing;
    double wall = frame->doubt > 0 ? FORECAST_WALL : MODE_WALL;

    motion_band_add (band, frame->dt * fourth_power (homing),
        mode - frame->home.modes[i], &one, 1, first + i, 1);
    if (fabs (mode) > limit)
      motion_band_add (band, frame->dt * fourth_power (wall),
          mode - copysign (limit, mode), &one, 1, first + i, 1);
  }
}

/* A forecast's walls close in and soften with its doubt, so they nearly always
 * press. They see only the rigid modes, or they would be answered by zooming
 * in. */
static void
add_walls (MotionBand *band, int first, const MotionPlanFrame *frame,
    const MotionPlanRoom *room)
{
  double doubt = frame->doubt;
  double wall = doubt > 0
      ? SURE_FORECAST_WALL + doubt * (FORECAST_WALL - SURE_FORECAST_WALL)
      : WALL;
  double share = WALL_SHARE * (room->locked ? 1 : 1 - doubt);
  int n_modes = doubt > 0 ? MOTION_VIEW_ROLL + 1 : MODES;
  MotionView view = { 0 };

  memcpy (view.modes, frame->view.modes, n_modes * sizeof (double));
  for (int corner = 0; corner < 4; corner++) {
    MotionView slopes[2];
    double place[2];

    place_corner (&view, room, corner, place, slopes);
    for (int axis = 0; axis < 2; axis++) {
      double excess = overshoot (place[axis], axis, room, share);

      if (excess != 0)
        motion_band_add (band, frame->dt * fourth_power (wall), excess,
            slopes[axis].modes, n_modes, first, 1);
    }
  }
}

static void
add_costs (const Plan *plan)
{
  MotionView before = { 0 }, velocity = { 0 };

  motion_band_zero (plan->band);
  for (int k = 0; k < plan->n_frames; k++, before = velocity) {
    const MotionPlanFrame *frame = &plan->frames[k];
    int first = (k - plan->n_shown) * MODES;

    if (k >= 1)
      velocity = get_velocity (frame);
    if (k < plan->n_shown)
      continue;
    add_homing (plan->band, first, frame, plan->room);
    add_walls (plan->band, first, frame, plan->room);
    if (k >= 1)
      add_hold (plan->band, first, frame, &velocity);
    if (k >= 2)
      add_acceleration (plan->band, first, frame, &before, &velocity);
  }
}

static void
advance (const Plan *plan, double length)
{
  for (MotionPlanFrame *frame = plan->frames + plan->n_shown;
       frame < plan->frames + plan->n_frames; frame++)
    for (int i = 0; i < MODES; i++)
      frame->view.modes[i] += length * frame->change.modes[i];
}

/* A step may run into walls that its equations knew nothing of, so it is halved
 * until it lowers the cost. False if the plan is finished. */
static bool
improve (const Plan *plan)
{
  MotionBand *band = plan->band;
  double cost = band->cost, largest = 0, length = 1;

  if (!motion_band_solve (band))
    return false;
  for (int i = 0; i < band->size; i++) {
    plan->frames[plan->n_shown + i / MODES].change.modes[i % MODES] =
        band->solution[i];
    largest = MAX (largest, fabs (band->solution[i]));
  }

  advance (plan, length);
  while (length * largest > TOLERANCE) {
    add_costs (plan);
    if (band->cost < cost)
      return length < 1 || band->cost < cost * (1 - MIN_GAIN);
    length /= 2;
    advance (plan, -length);
  }
  return false;
}

bool
motion_plan (MotionPlanFrame *frames, int n_frames, int n_shown,
    const MotionPlanRoom *room, MotionBand *band, GError **error)
{
  const Plan plan = { frames, n_frames, n_shown, room, band };

  if (!motion_band_resize (band, (n_frames - n_shown) * MODES,
          MOTION_PLAN_HISTORY * MODES, error))
    return false;

  add_costs (&plan);
  for (int step = 0; step < MAX_STEPS; step++)
    if (!improve (&plan))
      break;

  if (confine (&frames[n_shown].view, room, 1, MODE_SLACK))
    MOTION_LOG ("the camera outran the plan: the view stops at the margin");
  return true;
}
