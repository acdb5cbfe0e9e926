/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The point tracker's pyramid. It has the geometry of image/pyramid.h, but
 * 16-bit pixels (see kernels.h), which double the lanes and halve the traffic.
 */

#pragma once

#include "image/pyramid.h"
#include "points/kernels.h"

/* Pixels that may be read beside a level, and above and below it: a window
 * that is centred on the edge, and rounded up to whole vectors. */
#define MOTION_LEVEL_BORDER_X 32
#define MOTION_LEVEL_BORDER_Y 20

typedef struct {
  int16_t *data; /* Pixel (0, 0). The border repeats the edge. */
  ptrdiff_t stride; /* Pixels. */
  int width;
  int height;
  int16_t *block;
} MotionLevel;

/* It starts zeroed. */
typedef struct {
  MotionLevel levels[MOTION_MAX_LEVELS];
  int count;
  MotionScratch scratch;
} MotionLevels;

static inline int16_t *
motion_level_row (const MotionLevel *level, int y)
{
  return level->data + y * level->stride;
}

/* `image` has been checked, and is of full range. */
bool motion_levels_build (MotionLevels *pyramid, const MotionImage *image,
    int count, int threads, GError **error);
void motion_levels_clear (MotionLevels *pyramid);
