/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <motion/results.h>

#include "core/scalar.h"

static inline MotionVec2
motion_rect_centre (MotionRect rect)
{
  return (MotionVec2){ rect.x + rect.width / 2, rect.y + rect.height / 2 };
}

static inline MotionRect
motion_rect_around (MotionVec2 centre, float width, float height)
{
  return (
      MotionRect){ centre.x - width / 2, centre.y - height / 2, width, height };
}

static inline MotionRect
motion_rect_moved_to (MotionRect rect, MotionVec2 centre)
{
  return motion_rect_around (centre, rect.width, rect.height);
}

static inline MotionRect
motion_rect_scaled (MotionRect rect, float factor)
{
  return motion_rect_around (
      motion_rect_centre (rect), factor * rect.width, factor * rect.height);
}

/* The box that is `part` in units of `whole`. */
static inline MotionRect
motion_rect_part (MotionRect whole, MotionRect part)
{
  return (MotionRect){ whole.x + part.x * whole.width,
    whole.y + part.y * whole.height, part.width * whole.width,
    part.height * whole.height };
}

/* The side of the square with the same area. */
static inline float
motion_rect_size (MotionRect rect)
{
  return sqrtf (rect.width * rect.height);
}

/* Its width or height is 0 if they do not meet. */
static inline MotionRect
motion_rect_common (MotionRect a, MotionRect b)
{
  float x = motion_max (a.x, b.x), y = motion_max (a.y, b.y);

  return (MotionRect){ x, y,
    motion_max (motion_min (a.x + a.width, b.x + b.width) - x, 0),
    motion_max (motion_min (a.y + a.height, b.y + b.height) - y, 0) };
}

/* The distance between their centres, in sizes of `a`. */
static inline float
motion_rect_separation (MotionRect a, MotionRect b)
{
  MotionVec2 from = motion_rect_centre (a), to = motion_rect_centre (b);

  return sqrtf (motion_square (to.x - from.x) + motion_square (to.y - from.y)) /
      motion_rect_size (a);
}
