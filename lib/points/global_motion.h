/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The affine motion that most points share, which is usually the camera's. */

#pragma once

#include <motion/results.h>

#define MOTION_MAX_SHIFTS 64

/* The shift at p is (x[0] + x[1] p.x + x[2] p.y, and likewise from y). */
typedef struct {
  float x[3];
  float y[3];
  float scatter; /* The median distance of the shifts from the fit. */
  bool is_known; /* There were enough shifts to fit. */
} MotionGlobalMotion;

/* A robust fit to `count` shifts, at most MOTION_MAX_SHIFTS. Too few give no
 * motion. */
MotionGlobalMotion motion_global_motion_fit (
    const MotionVec2 *positions, const MotionVec2 *shifts, int count);

static inline MotionVec2
motion_global_motion_at (const MotionGlobalMotion *motion, MotionVec2 p)
{
  return (MotionVec2){ motion->x[0] + motion->x[1] * p.x + motion->x[2] * p.y,
    motion->y[0] + motion->y[1] * p.x + motion->y[2] * p.y };
}
