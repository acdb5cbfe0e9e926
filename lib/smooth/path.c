/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "smooth/path.h"

#include "smooth/steady.h"

#include <float.h>

/* Radians per second. Motion at this rate relates a typical acceleration to a
 * typical velocity. */
#define TYPICAL_RATE 1.5

/* The newest innovation's share of the drift. */
#define DRIFT_SHARE 0.3

/* The drift is chi-square with two degrees of freedom while the model holds. */
#define DRIFT_LIMIT 8.0

#define MOST_GROWTH 4.0 /* Of agility, in one measurement. */
#define MOST_AGILITY 1e8
#define AGILITY_SECONDS 0.5

MotionTransition
motion_transition_new (
    const MotionTransition *before, const MotionSteadyParams *params, double dt)
{
  int order = params->model == MOTION_MODEL_CONSTANT_ACCELERATION ? 3 : 2;

  dt = dt > 0 ? MAX (dt, MOTION_SHORTEST_STEP) : 0;
  return (MotionTransition){ *params, dt, order, order != before->order,
    exp (-dt / AGILITY_SECONDS) };
}

static void
reset_acceleration (MotionKinematic *estimate, int order, double speed)
{
  estimate->mean[MOTION_ACCELERATION][0] = 0;
  estimate->mean[MOTION_ACCELERATION][1] = 0;
  for (int i = 0; i < 3; i++)
    estimate->P[i][2] = estimate->P[2][i] = 0;
  if (order == 3)
    estimate->P[2][2] = TYPICAL_RATE * TYPICAL_RATE * speed * speed;
}

void
motion_path_start (MotionPath *path, const MotionTransition *step,
    const double z[2], double variance, double speed)
{
  path->filtered = (MotionKinematic){ .mean = { { z[0], z[1] } },
    .P = { { variance }, { 0, speed * speed } } };
  reset_acceleration (&path->filtered, step->order, speed);
  path->predicted = path->filtered;
  path->drift[0] = path->drift[1] = 0;
  path->agility = 1;
}

void
motion_path_predict (MotionPath *path, const MotionPath *before,
    const MotionTransition *step, double calm, double pixel)
{
  const MotionKinematic *last = &before->filtered;
  double given = step->params.process_noise * pixel;
  double q = given * given;

  path->drift[0] = before->drift[0];
  path->drift[1] = before->drift[1];
  path->agility = MAX (before->agility * step->agility_kept, 1);
  if (step->params.process_noise == 0)
    q = calm * calm * path->agility *
        (step->order == 3 ? TYPICAL_RATE * TYPICAL_RATE : 1);

  if (step->new_model) {
    path->filtered = *last;
    last = &path->filtered;
    reset_acceleration (&path->filtered, step->order, calm);
  }
  motion_kinematic_predict (&path->predicted, last, step->order, step->dt, q);
  path->filtered = path->predicted;
}

void
motion_path_shift (MotionPath *path, MotionTrail *trail, const double shift[2])
{
  if (!motion_is_coordinate (
          (float) fmin (fabs (shift[0]) + fabs (shift[1]), FLT_MAX)))
    return;

  for (int axis = 0; axis < 2; axis++) {
    path->predicted.mean[MOTION_POSITION][axis] += shift[axis];
    path->filtered.mean[MOTION_POSITION][axis] += shift[axis];
    for (int i = 0; i < trail->count; i++)
      trail->z[i][axis] += (float) shift[axis];
  }
}

void
motion_path_halt (MotionPath *path)
{
  for (int state = MOTION_VELOCITY; state <= MOTION_ACCELERATION; state++)
    for (int axis = 0; axis < 2; axis++)
      path->predicted.mean[state][axis] = path->filtered.mean[state][axis] = 0;
}

void
motion_path_add_jump (MotionPath *path, double variance, double ago)
{
  motion_kinematic_add_jump (&path->predicted, variance, ago);
  path->filtered = path->predicted;
}

static void
adapt (MotionPath *path, const double z[2], double variance)
{
  double scale = DRIFT_SHARE / sqrt (path->predicted.P[0][0] + variance);
  double excess = 0;

  for (int axis = 0; axis < 2; axis++) {
    path->drift[axis] = (1 - DRIFT_SHARE) * path->drift[axis] +
        scale * (z[axis] - path->predicted.mean[MOTION_POSITION][axis]);
    excess += path->drift[axis] * path->drift[axis] * (2 - DRIFT_SHARE) /
        (DRIFT_SHARE * DRIFT_LIMIT);
  }
  path->agility =
      MIN (path->agility * CLAMP (excess, 1, MOST_GROWTH), MOST_AGILITY);
}

static bool
is_sound (const MotionKinematic *estimate, int order)
{
  double sum = 0;

  for (int i = 0; i < order; i++) {
    if (!(estimate->P[i][i] > 0))
      return false;
    sum += estimate->P[i][i] + estimate->mean[i][0] + estimate->mean[i][1];
  }
  return isfinite (sum);
}

void
motion_path_measure (MotionPath *path, const MotionTransition *step,
    const double z[2], double variance)
{
  adapt (path, z, variance);
  motion_kinematic_update (
      &path->filtered, step->order, MOTION_POSITION, z, variance);

  /* Time steps or settings many powers of ten apart can exhaust a double. */
  if (!is_sound (&path->filtered, step->order) || !isfinite (path->agility))
    motion_path_start (path, step, z, variance,
        sqrt (variance) / MAX (step->dt, MOTION_SHORTEST_STEP));
}

void
motion_path_smooth (MotionPath *path, const MotionPath *next,
    const MotionKinematic *next_best, const MotionTransition *step)
{
  path->smoothed = path->filtered;
  if (step->new_model)
    return;

  motion_kinematic_smooth (
      &path->smoothed, step->order, step->dt, &next->predicted, next_best);
  if (!is_sound (&path->smoothed, step->order))
    path->smoothed = path->filtered;
}
