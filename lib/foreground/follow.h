/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Follows the camera's view over the panorama. */

#pragma once

#include "foreground/align.h"

#include <motion/egomotion.h>

/* It starts zeroed. */
typedef struct {
  /* Of the last step. */
  double motion[9]; /* A homography from the frame before. */
  bool is_moving;
  bool may_be_cut; /* The two frames seem unrelated. */

  MotionLandmarks landmarks;
  MotionEgomotion *egomotion;
  bool has_last_frame; /* The estimator saw it. */
  MotionScratch bytes;
} MotionFollower;

/* Everything is at the working size. */
typedef struct {
  const MotionColors *colors;
  const MotionPlane *allowed;
  const MotionCameraMotion *given; /* Or NULL. */
  MotionEgomotionParams params;
} MotionFollowInput;

/* Sets the panorama's `from_frame`. */
bool motion_follower_step (MotionFollower *follower, MotionPanorama *panorama,
    const MotionFollowInput *input, GError **error);

void motion_follower_reset (MotionFollower *follower);
void motion_follower_clear (MotionFollower *follower);
