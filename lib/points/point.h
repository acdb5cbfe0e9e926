/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What every source of points shares. */

#pragma once

#include <motion/point_tracker.h>

#include "points/zones.h"

/* Fails, saying why, unless a caller's point may join `n_points` others. */
bool motion_check_new_point (MotionVec2 position, int width, int height,
    const MotionZones *zones, size_t n_points, GError **error);

/* Fails, naming the zone, unless each is finite and has an area. */
bool motion_check_zones (const MotionRect *zones, size_t count, GError **error);

/* False if `position` is off the picture. In the outer half of an edge pixel,
 * it is moved to that pixel's centre. */
bool motion_point_keep_inside (MotionVec2 *position, int width, int height);

/* The point a frame later. */
MotionPoint motion_point_moved (const MotionPoint *point, MotionVec2 to);

void motion_point_log_end (const MotionPoint *point, const char *reason);
