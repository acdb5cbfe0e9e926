/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Sets a step up from its first guess. */

#pragma once

#include "flow/assimilation/window.h"

/* The step's `guess` holds the flow of `pair`, which covers `dt` seconds.
 * `previous` is the step before, of the same size, or NULL; `time_ratio` and
 * `carried_share` are set if there is one. The step starts at its guess, except
 * where pixels are missing: there it starts at the previous step's flow,
 * evolved. */
bool motion_step_start (MotionAssimStep *step, MotionAssimStep *previous,
    const MotionPair *pair, double dt, const MotionAssimilationParams *params,
    MotionObserver *observer, GError **error);

/* Improves a step whose later picture has holes, from the flow across them:
 * `bridge` takes the step's earlier picture to the one after next, as in
 * `pair`, and the step is `share` of that time. */
bool motion_step_bridge (MotionAssimStep *step,
    const MotionPlane bridge[MOTION_FIELD_PLANES], const MotionPair *pair,
    float share, MotionObserver *observer, int threads, GError **error);

void motion_step_clear (MotionAssimStep *step);
