/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A step's first guess where its pictures lack pixels. The planes are on the
 * field's grid. */

#pragma once

#include "flow/assimilation/step.h"

/* Sets `work->known`: how far both pictures of `pair` show each cell and its
 * surroundings, from 0 to 1, if `flow` relates them. Sets `work->flow` to that
 * of `previous`, which may be NULL; the pair lasts `time_ratio` times as long.
 * The other two functions go on from here. */
bool motion_holes_find (MotionAssimWork *work, const MotionPair *pair,
    const MotionPlane flow[2], const MotionAssimStep *previous,
    float time_ratio, GError **error);

/* Where `work->known` is low, the guess becomes the previous step's flow,
 * evolved, and loses confidence. */
bool motion_holes_fill (MotionAssimWork *work, const MotionAssimGuess *guess,
    const MotionAssimStep *previous, MotionEvolution evolution, GError **error);

/* Mixes `bridge` into `work->flow` where it shows what the step's own pictures
 * lack, and leaves `work->known` low just there. The arguments are those of
 * motion_step_bridge. */
void motion_holes_bridge (MotionAssimWork *work, MotionAssimStep *step,
    const MotionPlane bridge[MOTION_FIELD_PLANES], float share);
