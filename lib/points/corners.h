/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Shi and Tomasi's corners: the best of each small cell of a picture. */

#pragma once

#include "points/levels.h"
#include "points/zones.h"

typedef struct {
  float score; /* In (grey levels a pixel) squared. */
  uint16_t x;
  uint16_t y;
} MotionCorner;

/* It starts zeroed. */
typedef struct {
  MotionCorner *cells; /* Row by row. */
  int cell_size;
  int columns;
  int rows;
  size_t capacity;
  MotionScratch scratch;
} MotionCorners;

bool motion_corners_find (MotionCorners *corners, const MotionLevel *plane,
    int cell_size, int threads, GError **error);

/* Gives no score to the cells of pyramid level `level` that a zone reaches. */
void motion_corners_exclude (
    MotionCorners *corners, int level, const MotionZones *zones);

/* Moves the cells that score above `floor` to the front, best first, and
 * returns how many they are. */
size_t motion_corners_rank (MotionCorners *corners, float floor);

void motion_corners_clear (MotionCorners *corners);
