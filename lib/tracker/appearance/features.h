/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the correlation filters see of a picture. */

#pragma once

#include "tracker/appearance/palette.h"

/* The gradients' channels, then eight of brightness and colour. */
#define MOTION_CHANNELS (MOTION_GRADIENT_CHANNELS + 8)

/* Working space. */
typedef struct {
  float rows[2 * MOTION_CELL][MOTION_GRID * MOTION_GRADIENT_CHANNELS];
  float sums[MOTION_GRID * MOTION_GRID * MOTION_GRADIENT_CHANNELS];
  float energy[MOTION_GRID][MOTION_GRID];
  float gains[MOTION_GRID + 1][MOTION_GRID + 1];
} MotionFeatureSpace;

/* Histograms of oriented gradients, normalised as by Felzenszwalb et al.
 * (2010). Each side of `luma` is MOTION_PIXELS_FOR_CELLS of at most
 * MOTION_GRID. Cells go to `out` by rows, `step` floats apart. `view` lends
 * its kernels. */
void motion_describe_gradients (MotionFeatureSpace *space,
    const MotionTargetView *view, const MotionPlane *luma, float *out,
    int step);

/* Every channel of every cell of a view to which `palette` has been applied.
 * Each channel has a mean of 0, and is 0 outside the frame. */
void motion_describe_view (MotionFeatureSpace *space,
    const MotionTargetView *view, const MotionPalette *palette, float *out);
