/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A step's first guess where its pictures lack pixels. The planes are on the
 * field's grid. */

#pragma once

#include "flow/assimilation/step.h"

/* Sets `work->known`: how far both pictures of `pair` show each cell and its
 * surroundings, from 0 to 1, if `flow` relates them. */
bool motion_holes_find (MotionAssimWork *work, const MotionPair *pair,
    const MotionPlane flow[2], GError **error);

/* Where `work->known` is low, the guess becomes the previous step's flow,
 * evolved, and loses confidence. `previous` may be NULL. */
bool motion_holes_fill (MotionAssimWork *work, const MotionAssimGuess *guess,
    const MotionAssimStep *previous, MotionEvolution evolution, GError **error);

/* Leaves the step's flow, with `bridge` mixed into its holes, in `work->flow`,
 * and sets `work->known`, which on entry is the bridge's, to 1 less how far it
 * was mixed in. The arguments are those of motion_step_bridge. */
bool motion_holes_bridge (MotionAssimWork *work, MotionAssimStep *step,
    const MotionPlane bridge[MOTION_FIELD_PLANES], float share, GError **error);
