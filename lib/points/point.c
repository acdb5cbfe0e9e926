/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "points/point.h"

#include "core/log.h"
#include "core/scalar.h"

#define MAX_ZONE_EXTENT 1e7f /* Pixels that a float still counts exactly. */

bool
motion_check_new_point (MotionVec2 position, int width, int height,
    const MotionZones *zones, size_t n_points, GError **error)
{
  char x[G_ASCII_DTOSTR_BUF_SIZE], y[G_ASCII_DTOSTR_BUF_SIZE];

  if (!(position.x >= 0 && position.y >= 0 && position.x <= width - 1 &&
          position.y <= height - 1)) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
        "The point %s,%s is outside the picture, which runs from 0,0 to %d,%d",
        g_ascii_formatd (x, sizeof x, "%g", position.x),
        g_ascii_formatd (y, sizeof y, "%g", position.y), width - 1, height - 1);
    return false;
  }
  if (motion_zones_touch (zones, position, 0)) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
        "The point %s,%s is in an excluded zone",
        g_ascii_formatd (x, sizeof x, "%g", position.x),
        g_ascii_formatd (y, sizeof y, "%g", position.y));
    return false;
  }
  if (n_points >= MOTION_MAX_POINTS) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_LIMIT,
        "There are more points than the limit of %d", MOTION_MAX_POINTS);
    return false;
  }
  return true;
}

bool
motion_check_zones (const MotionRect *zones, size_t count, GError **error)
{
  if (count > MOTION_MAX_ZONES) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_LIMIT,
        "There are more excluded zones than the limit of %d", MOTION_MAX_ZONES);
    return false;
  }
  for (size_t i = 0; i < count; i++) {
    MotionRect zone = zones[i];

    if (!(zone.width > 0 && zone.height > 0 &&
            fabsf (zone.x) + fabsf (zone.y) + zone.width + zone.height <=
                MAX_ZONE_EXTENT)) {
      g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
          "Excluded zone %zu has no area, or its numbers add up to more than "
          "the limit of %.0f",
          i + 1, MAX_ZONE_EXTENT);
      return false;
    }
  }
  return true;
}

bool
motion_point_keep_inside (MotionVec2 *position, int width, int height)
{
  MotionVec2 inside = { motion_clamp (position->x, 0, width - 1),
    motion_clamp (position->y, 0, height - 1) };
  bool is_on_picture = fabsf (inside.x - position->x) < 0.5f &&
      fabsf (inside.y - position->y) < 0.5f;

  *position = inside;
  return is_on_picture;
}

MotionPoint
motion_point_moved (const MotionPoint *point, MotionVec2 to)
{
  return (MotionPoint){ .id = point->id,
    .x = to.x,
    .y = to.y,
    .dx = to.x - point->x,
    .dy = to.y - point->y,
    .age = point->age + (point->age < UINT32_MAX) };
}

void
motion_point_log_end (const MotionPoint *point, const char *reason)
{
  MOTION_LOG ("point %" G_GINT64_FORMAT " ended at %.1f,%.1f, aged %u: %s",
      point->id, point->x, point->y, point->age, reason);
}
