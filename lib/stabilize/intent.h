/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the camera is meant to be doing: a Kalman filter that takes its path for
 * a steady movement, with shake as the measurement noise. It forecasts what
 * lies beyond the look-ahead, and bridges frames whose motion is unknown. */

#pragma once

#include <motion/kalman.h>

#include "stabilize/view.h"

typedef struct {
  MotionKalman *kalman; /* Lent to each mode in turn. */

  /* Each mode's intended place, from the camera's actual one, and its rate per
   * second. The modes have one noise model, and so one covariance. */
  MotionView offset;
  MotionView rate;
  double covariance[4];

  MotionView swing; /* The latest rate, less the intended one. */
  double swing_power; /* Recent means of its square, */
  double change_power; /* and of the square of its change per second. */
} MotionIntent;

bool motion_intent_init (MotionIntent *intent, GError **error);
void motion_intent_clear (MotionIntent *intent);

/* For the first frame of a shot. */
void motion_intent_start (MotionIntent *intent);

/* Takes the motion into the next frame, `dt` seconds later. */
void motion_intent_update (
    MotionIntent *intent, const MotionView *step, double dt);

/* The motion that is meant in the next `dt` seconds. */
MotionView motion_intent_guess (const MotionIntent *intent, double dt);

/* The motion expected from `from` to `to` seconds after the latest frame: what
 * is meant, and the rest of the swing. */
MotionView motion_intent_forecast (
    const MotionIntent *intent, double from, double to);
