/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "stabilize/intent.h"

#include <math.h>
#include <string.h>

/* Radians per second: the filter's natural frequency, (q / r)^(1/4). Only that
 * ratio of the noises matters, so r is 1. A hand shakes at 6 and up. */
#define BANDWIDTH 2.0

/* Seconds in which the present shake is expected to fade. */
#define SHAKE_MEMORY 0.5

/* Seconds: a quarter of a walk's sway. */
#define MAX_SWING_TIME 0.25

bool
motion_intent_init (MotionIntent *intent, GError **error)
{
  intent->kalman = motion_kalman_new (2, 1, error);
  return intent->kalman != NULL;
}

void
motion_intent_clear (MotionIntent *intent)
{
  g_clear_pointer (&intent->kalman, motion_kalman_free);
}

/* The covariance is the steady state's, so the first frames' shake is not taken
 * for a pan. */
void
motion_intent_start (MotionIntent *intent)
{
  const double w = BANDWIDTH;

  *intent = (MotionIntent){
    .kalman = intent->kalman,
    .covariance = { G_SQRT2 * w, w * w, w * w, G_SQRT2 * w * w * w },
  };
}

static void
follow_swing (MotionIntent *intent, const MotionView *step, double dt)
{
  double kept = exp (-dt / SHAKE_MEMORY);

  intent->swing_power *= kept;
  intent->change_power *= kept;
  for (int i = 0; i < MOTION_VIEW_MODES; i++) {
    double swing = step->modes[i] / dt - intent->rate.modes[i];
    double change = (swing - intent->swing.modes[i]) / dt;

    intent->swing.modes[i] = swing;
    intent->swing_power += (1 - kept) * swing * swing;
    intent->change_power += (1 - kept) * change * change;
  }
}

void
motion_intent_update (MotionIntent *intent, const MotionView *step, double dt)
{
  const double q = pow (BANDWIDTH, 4) * dt;
  const MotionLinearProcess process = {
    .A = (const double[]){ 1, dt, 0, 1 },
    .Q = (const double[]){ q * dt * dt / 3, q * dt / 2, q * dt / 2, q },
  };
  const MotionLinearSensor sensor = {
    .n_measurements = 1,
    .H = (const double[]){ 1, 0 },
    .R = (const double[]){ 1 / dt },
  };
  double *state = motion_kalman_get_state (intent->kalman);
  double *covariance = motion_kalman_get_covariance (intent->kalman);

  for (int i = 0; i < MOTION_VIEW_MODES; i++) {
    state[0] = intent->offset.modes[i];
    state[1] = intent->rate.modes[i];
    memcpy (covariance, intent->covariance, sizeof intent->covariance);

    /* Neither can fail: the numbers are finite, and R is positive. */
    motion_kalman_predict (intent->kalman, &process, NULL);
    motion_kalman_update (intent->kalman, &sensor, &step->modes[i], NULL);
    intent->offset.modes[i] = state[0] - step->modes[i];
    intent->rate.modes[i] = state[1];
  }
  memcpy (intent->covariance, covariance, sizeof intent->covariance);
  follow_swing (intent, step, dt);
}

MotionView
motion_intent_guess (const MotionIntent *intent, double dt)
{
  MotionView step = motion_view_scale (&intent->rate, dt);

  for (int i = 0; i < MOTION_VIEW_MODES; i++)
    step.modes[i] -= expm1 (-dt / SHAKE_MEMORY) * intent->offset.modes[i];
  return step;
}

/* A swing of speed v goes on as v t exp (-t / T), and so comes back. It reaches
 * v T / e, and one of the frequency w reaches v / w: hence T = e / w. A tremor
 * is then hardly carried on at all. */
static double
get_swing_time (const MotionIntent *intent)
{
  if (!(intent->swing_power > 0))
    return MAX_SWING_TIME;
  return fmin (
      G_E * sqrt (intent->swing_power / intent->change_power), MAX_SWING_TIME);
}

MotionView
motion_intent_forecast (const MotionIntent *intent, double from, double to)
{
  MotionView before = motion_intent_guess (intent, from);
  MotionView step = motion_intent_guess (intent, to);
  double time = get_swing_time (intent);
  double swung = to * exp (-to / time) - from * exp (-from / time);

  for (int i = 0; i < MOTION_VIEW_MODES; i++)
    step.modes[i] += swung * intent->swing.modes[i] - before.modes[i];
  return step;
}
