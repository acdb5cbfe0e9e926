/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The background model, which stands still while the camera's view moves over
 * it. Warping the frame to the model, and not the reverse, keeps the model
 * sharp. */

#pragma once

#include "foreground/colors.h"
#include "foreground/kernels.h"

#include <motion/results.h>

/* Rows of the window in one task. */
#define MOTION_MODEL_BAND 32

/* It starts zeroed. */
typedef struct {
  MotionPlane planes[MOTION_MODEL_PLANES]; /* Larger than the frame. */
  double from_frame[9]; /* A homography, from the frame at working size. */
  int frame_width;
  int frame_height;

  /* The window is the part that holds the view. These are of its size. */
  MotionPlane model[MOTION_MODEL_PLANES]; /* They point into `planes`. */
  MotionPlane seen[MOTION_SEEN_PLANES]; /* With extended borders. */
  double window_to_frame[9];
  double frame_to_window[9];

  MotionPlane warped[MOTION_SEEN_PLANES]; /* For `seen`, if it needs them. */
  MotionPlane spare;
  MotionScratch scratch;
} MotionPanorama;

/* Forgets everything, and puts the view in the middle. */
bool motion_panorama_start (
    MotionPanorama *panorama, int width, int height, GError **error);

/* Whether `from_frame` is a view that the panorama can follow. */
bool motion_panorama_can_show (
    const MotionPanorama *panorama, const double from_frame[9]);

/* Moves the window to where `from_frame` says, and warps the frame into it.
 * `seen` may borrow from `colors` and `allowed`, which is 0 along the frame's
 * edge and where it is excluded, and else 1. */
bool motion_panorama_look (MotionPanorama *panorama, const MotionColors *colors,
    const MotionPlane *allowed, int threads, GError **error);

/* Warps a plane of the window's size to the frame's. */
void motion_panorama_to_frame (const MotionPanorama *panorama,
    MotionPlane *target, const MotionPlane *source, int threads);

MotionModelRow motion_panorama_row (const MotionPanorama *panorama, int y);

void motion_panorama_clear (MotionPanorama *panorama);
