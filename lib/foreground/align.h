/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Lines a frame up with the background model. The camera's motion from frame to
 * frame would drift, and a large thing can mislead it; the model does neither.
 */

#pragma once

#include "foreground/panorama.h"

#define MOTION_MAX_LANDMARKS 1024

/* A pixel of the frame on a steep edge. */
typedef struct {
  MotionVec2 position;
  MotionVec2 gradient;
  float luma;
} MotionLandmark;

typedef struct {
  MotionLandmark landmarks[MOTION_MAX_LANDMARKS];
  int count;
  float noise;
} MotionLandmarks;

typedef struct {
  double from_frame[9]; /* The view that was judged. */
  float agreement; /* The share of the landmarks that match, from 0 to 1. */
  double refined[9]; /* After a step of Gauss-Newton. */
  float step; /* Pixels that this moves a corner, at most. */
} MotionAlignment;

void motion_landmarks_find (MotionLandmarks *landmarks,
    const MotionColors *colors, const MotionPlane *allowed);

MotionAlignment motion_align (const MotionLandmarks *landmarks,
    const MotionPanorama *panorama, const double from_frame[9]);
