/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Measures how the light differs between the model and the frame, as a smooth
 * field, and brings the model into the frame's light. */

#pragma once

#include "foreground/panorama.h"

/* Working memory. It starts zeroed. */
typedef struct {
  MotionPlane sums[1 + MOTION_LIGHT_PLANES]; /* By cell; a weight is last. */
  MotionPlane cells[1 + MOTION_LIGHT_PLANES];
  MotionPlane field[MOTION_LIGHT_PLANES]; /* A row for each row of cells. */
  MotionScratch scratch;
} MotionLight;

bool motion_light_follow (MotionLight *light, const MotionPanorama *panorama,
    const MotionColors *colors, int threads, GError **error);

void motion_light_clear (MotionLight *light);
