/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The motion that a homography leaves: a rolling shutter's wobble, and
 * parallax. It is a polynomial over the picture, of which only the quick
 * changes are taken out. A lasting bend would be the scene's own, or an error.
 */

#pragma once

#include "core/array.h"
#include "egomotion/egomotion.h"
#include "stabilize/view.h"

#define MOTION_WOBBLE_TERMS 12

/* Displacements in x and y, in half diagonals. */
typedef struct {
  double terms[2][MOTION_WOBBLE_TERMS];
} MotionWobble;

/* Fits what is left of the grid's vectors after `step`. */
MotionWobble motion_wobble_fit (const MotionBackgroundGrid *grid,
    const MotionView *step, const MotionViewport *viewport);

void motion_wobble_add (
    MotionWobble *sum, const MotionWobble *wobble, double factor);

/* Displaces `point`, by less than `limit`. */
void motion_wobble_apply (const MotionWobble *wobble,
    const MotionViewport *viewport, double limit, double point[2]);

/* The frames in hand, and some before them. It starts zeroed. */
typedef struct {
  MotionArray frames;
  size_t n_shown;
} MotionWobbleFilter;

void motion_wobble_filter_clear (MotionWobbleFilter *filter);
void motion_wobble_filter_reset (MotionWobbleFilter *filter);

/* Makes sure of room for one more frame. */
bool motion_wobble_filter_reserve (MotionWobbleFilter *filter, GError **error);

/* Adds a frame, `dt` seconds after the last; 0 starts a shot. */
void motion_wobble_filter_push (
    MotionWobbleFilter *filter, const MotionWobble *step, double dt);

/* How the oldest frame in hand is displaced from its smooth course. */
MotionWobble motion_wobble_filter_pop (MotionWobbleFilter *filter);
