/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the point and box filters share. */

#pragma once

#include <motion/steady.h>

#include <math.h>

/* What is learnt of a source is a mean over so many of its latest items. */
#define MOTION_REMEMBERED 1000

/* Pixels. Anything further out, or not finite, is no measurement. */
#define MOTION_MAX_COORDINATE 1e7f

static inline bool
motion_is_coordinate (float value)
{
  return value >= -MOTION_MAX_COORDINATE && value <= MOTION_MAX_COORDINATE;
}

/* For results: always finite. */
static inline float
motion_to_float (double value)
{
  const double most = 1e15;

  return isnan (value) ? 0 : (float) CLAMP (value, -most, most);
}

/* A noise setting of 0 is automatic. Tiny ones would underflow when squared. */
static inline double
motion_noise_or (double setting, double automatic)
{
  return setting > 0 ? MAX (setting, 1e-4) : automatic;
}

/* Timestamps are rounded, so a span of whole frames can come out just long. */
static inline bool
motion_is_within (double seconds, double limit)
{
  return seconds <= limit + 1e-6;
}

bool motion_steady_check (const MotionSteadyParams *params,
    const MotionRecord *frame, size_t n_items, double dt, GError **error);
