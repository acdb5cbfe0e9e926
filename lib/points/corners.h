/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Shi and Tomasi's corners: the best of each small cell of a picture. */

#pragma once

#include "image/plane.h"

typedef struct {
  float score; /* The smaller eigenvalue, in (grey levels a pixel) squared. */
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

bool motion_corners_find (MotionCorners *corners, const MotionPlane *plane,
    int cell_size, int threads, GError **error);

/* Moves the cells that score above `floor` to the front, best first, and
 * returns how many they are. */
size_t motion_corners_rank (MotionCorners *corners, float floor);

void motion_corners_clear (MotionCorners *corners);
