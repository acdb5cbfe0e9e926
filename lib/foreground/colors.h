/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A frame's brightness and colour, at the size that the detector works at. */

#pragma once

#include "image/pyramid.h"

#define MOTION_COLORS 3 /* Y from 0 to 255; U and V about 0. */

/* It starts zeroed. */
typedef struct {
  MotionPlane planes[MOTION_COLORS]; /* With extended borders. */
  MotionPlane last_luma; /* Of the frame before. */
  float noise; /* The deviation of Y's, in grey levels. */
  float white; /* Where Y saturates. */

  MotionPyramid pyramids[MOTION_COLORS];
  float gain; /* Stretches the narrow band that some deep pictures use. */
  float offset;
} MotionColors;

/* Halves `image` `level` times. A first frame fixes the stretch. */
bool motion_colors_load (MotionColors *colors, const MotionImage *image,
    int level, bool is_first, int threads, GError **error);

void motion_colors_clear (MotionColors *colors);
