/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Parts of the picture that are left out. */

#pragma once

#include "geometry/rect.h"

typedef struct {
  MotionRect *rects;
  size_t count;
} MotionZones;

/* Whether any comes within `reach` of a point along both axes. */
static inline bool
motion_zones_touch (const MotionZones *zones, MotionVec2 point, float reach)
{
  for (size_t i = 0; i < zones->count; i++) {
    MotionRect zone = zones->rects[i];
    MotionVec2 centre = motion_rect_centre (zone);

    /* A point's origin is half a pixel in from a rectangle's. */
    if (fabsf (point.x + 0.5f - centre.x) < zone.width / 2 + reach &&
        fabsf (point.y + 0.5f - centre.y) < zone.height / 2 + reach)
      return true;
  }
  return false;
}
