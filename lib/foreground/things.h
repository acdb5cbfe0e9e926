/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Turns a mask into a box for each thing. Things that run into each other keep
 * their own boxes, by the way that each was moving. */

#pragma once

#include "foreground/blobs.h"

#include <motion/results.h>

/* In pixels of the mask. */
typedef struct {
  MotionRect rect;
  MotionVec2 velocity; /* A second, against the background. */
  float confidence;
  float credit; /* Seconds for which it may yet be told apart in a group. */
  float sightings;
  int shape; /* The index of the shape that it is predicted in, or -1. */
} MotionThing;

/* It starts zeroed. */
typedef struct {
  MotionArray things;

  MotionArray last;
  MotionArray shapes;
  MotionArray columns;
  MotionBlobs blobs;
} MotionThings;

typedef struct {
  MotionPlane *cover; /* From 0 to 1. What is too small is erased from it. */
  const MotionPlane *belief;
  float min_area;
  const double *camera; /* A homography from the last mask to this one. */
  float dt;
} MotionThingsInput;

bool motion_things_update (
    MotionThings *things, const MotionThingsInput *input, GError **error);

void motion_things_clear (MotionThings *things);
