/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Homographies near the identity, as the modes in which a camera shakes.
 * Lengths are in half diagonals of the picture as displayed, from its centre,
 * so that one set of constants serves every size and shape. */

#pragma once

#include <motion/results.h>

enum {
  MOTION_VIEW_X,
  MOTION_VIEW_Y,
  MOTION_VIEW_ROLL,
  MOTION_VIEW_SCALE,
  MOTION_VIEW_STRETCH, /* These two are what a rolling shutter adds, */
  MOTION_VIEW_SHEAR,
  MOTION_VIEW_KEYSTONE_X, /* and these what a turn adds behind a wide lens. */
  MOTION_VIEW_KEYSTONE_Y,
  MOTION_VIEW_MODES,
};

/* | 1 + scale + stretch   shear - roll          x |
 * | shear + roll          1 + scale - stretch   y |
 * | keystone_x            keystone_y            1 | */
typedef struct {
  double modes[MOTION_VIEW_MODES];
} MotionView;

/* How a picture's pixels lie in those lengths. */
typedef struct {
  int width;
  int height;
  double half[2]; /* Its half width and half height. */
} MotionViewport;

MotionViewport motion_viewport (int width, int height, double pixel_aspect);

/* For a position from the centre of the first pixel. */
static inline void
motion_viewport_locate (
    const MotionViewport *viewport, MotionVec2 position, double point[2])
{
  point[0] = ((2.0 * position.x + 1) / viewport->width - 1) * viewport->half[0];
  point[1] =
      ((2.0 * position.y + 1) / viewport->height - 1) * viewport->half[1];
}

/* From a homography between pixel centres, by rows. */
MotionView motion_view_from_pixels (
    const double homography[9], const MotionViewport *viewport);

/* `first`, and then `second`. */
MotionView motion_view_chain (
    const MotionView *first, const MotionView *second);
MotionView motion_view_invert (const MotionView *view);

/* Multiplies every mode: nearly the view to that power. */
MotionView motion_view_scale (const MotionView *view, double factor);

/* The length of the modes: about how far it moves the picture's corners. */
double motion_view_size (const MotionView *view);

/* Cuts a mode down to `limit` either way, and NaN to 0. False if there was no
 * need. */
bool motion_view_limit_mode (MotionView *view, int mode, double limit);

/* Cuts a step from frame to frame down to what a camera can do. False if there
 * was no need. */
bool motion_view_limit_step (MotionView *step);

/* `slopes`, which may be NULL, gets each coordinate's derivatives by the modes.
 */
void motion_view_apply (const MotionView *view, const double point[2],
    double result[2], MotionView slopes[2]);
