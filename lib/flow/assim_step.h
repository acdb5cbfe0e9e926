/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Sets a step up from its first guess. */

#pragma once

#include "flow/assim_window.h"

/* The step's `guess` holds the flow of `pair`, which covers `dt` seconds.
 * `previous` is the step before, of the same size, or NULL; `time_ratio` is set
 * if there is one. The step starts at its guess, except where pixels are
 * missing: there it starts at the previous step's flow, evolved. */
bool motion_step_start (MotionStep *step, MotionStep *previous,
    const MotionPair *pair, double dt, const MotionAssimilationParams *params,
    MotionObserver *observer, GError **error);

void motion_step_clear (MotionStep *step);
