/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Where the target's colours lie in and about a box. A correlation filter holds
 * on to a rigid pattern, and does not see a body bend or turn; the moments of
 * its colours do, as in CAMSHIFT (Bradski, 1998). */

#pragma once

#include "tracker/appearance/palette.h"

/* In the box's widths and heights, from its centre. */
typedef struct {
  MotionVec2 mean;
  MotionVec2 deviation;
} MotionSilhouette;

/* `palette` has been applied to `view`. */
MotionSilhouette motion_silhouette_measure (const MotionPalette *palette,
    const MotionTargetView *view, MotionRect rect);

/* The object's box, in units of the one measured, if `first` was its silhouette
 * in a box that fitted. */
MotionRect motion_silhouette_fit (MotionSilhouette now, MotionSilhouette first);
