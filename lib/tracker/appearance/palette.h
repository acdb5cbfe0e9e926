/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How likely each colour is to belong to the target rather than to its
 * surroundings (Bertinetto et al., "Staple", 2016). */

#pragma once

#include "tracker/appearance/view.h"

/* A colour with less than this share of the target says little. */
#define MOTION_PALETTE_RARE_SHARE 1e-3f

/* It starts zeroed. */
typedef struct {
  /* Each colour's share of the samples, as running means. */
  float inside[MOTION_COLORS + 1];
  float around[MOTION_COLORS + 1];

  /* Of the view last given to _apply. */
  float belief[MOTION_COLOR_SIDE][MOTION_COLOR_SIDE];
  float integral[MOTION_COLOR_SIDE + 2][MOTION_COLOR_SIDE + 2];
} MotionPalette;

/* `rate` is the share of the model that this view replaces. */
void motion_palette_learn (MotionPalette *palette, const MotionTargetView *view,
    MotionRect target, float rate);

/* Staple's per-pixel score: from 0, for the surroundings or a new colour, to 1
 * for the target. */
static inline float
motion_palette_belief (const MotionPalette *palette, int color)
{
  return palette->inside[color] /
      (palette->inside[color] + palette->around[color] +
          MOTION_PALETTE_RARE_SHARE);
}

void motion_palette_apply (
    MotionPalette *palette, const MotionTargetView *view);

/* The mean belief in the 3x3 cells around a point, which is in cells from the
 * view's centre. */
float motion_palette_belief_around (
    const MotionPalette *palette, MotionVec2 point);

/* The mean belief in `rect` less that around it, in constant time. */
float motion_palette_contrast (const MotionPalette *palette,
    const MotionTargetView *view, MotionRect rect);
