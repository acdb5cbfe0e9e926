/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "image/kernels.h"
#include "image/plane.h"

/* The row `y` of a plane, moved by `gain` times `flow`, its u and v planes. */
static inline MotionWarpRow
motion_warp_row (const MotionPlane flow[2], float gain, int y)
{
  return (MotionWarpRow){ motion_plane_row (&flow[0], y),
    motion_plane_row (&flow[1], y), gain, 0, y, 1, flow->width, flow->height,
    flow->stride };
}

/* target (x) = source (x + gain flow (x)), bilinearly, on planes of one size.
 * `inside`, which may be NULL, falls from 1 to 0 over the pixel past the edge.
 * The target gets an extended border. */
void motion_plane_warp (MotionPlane *target, MotionPlane *inside,
    const MotionPlane *source, const MotionPlane flow[2], float gain,
    int threads);

/* Fills `n_planes` targets, at the size they have, with `gain` times their
 * sources, interpolated. A target pixel is `step` source pixels wide. Sources
 * need extended borders, and targets get them. */
bool motion_planes_resample (MotionPlane *targets, const MotionPlane *sources,
    int n_planes, float step, float gain, MotionScratch *scratch, int threads,
    GError **error);

/* target = target_gain * target + source_gain * source, borders apart. */
void motion_plane_add (MotionPlane *target, float target_gain,
    const MotionPlane *source, float source_gain);
