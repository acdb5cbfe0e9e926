/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Decides which pixels a thing covers, and learns from the rest. */

#pragma once

#include "foreground/blobs.h"
#include "foreground/panorama.h"

/* It starts zeroed. Its planes have the size of the panorama's window. */
typedef struct {
  MotionPlane belief; /* Up to 1; above 0 on a thing. */
  float changed; /* The share of the view that differs from the background. */

  MotionPlane clues[MOTION_CLUES];
  MotionBlobs blobs;
  MotionScratch scratch;
} MotionSegmenter;

/* Sets the model's covered plane, and updates the others. `min_area` is a
 * thing's, in pixels. */
bool motion_segmenter_run (MotionSegmenter *segmenter,
    const MotionPanorama *panorama, const MotionModelStep *step, float min_area,
    int threads, GError **error);

void motion_segmenter_clear (MotionSegmenter *segmenter);
