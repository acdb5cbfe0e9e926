/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <motion/image.h>

#include "image/plane.h"

/* Brightness, 0 to 255, with extended borders. Each level is half the size of
 * the one before, rounded up, and its pixel i covers that one's 2i and 2i + 1.
 */
typedef struct {
  MotionPlane levels[MOTION_MAX_LEVELS];
  int first; /* Levels before this one hold nothing. */
  int count;
  MotionScratch scratch;
} MotionPyramid;

static inline int
motion_level_side (int side, int level)
{
  return (side + (1 << level) - 1) >> level;
}

/* The first level that has no more than `area` pixels. */
static inline int
motion_level_within (int width, int height, int area)
{
  int level = 0;

  while (motion_level_side (width, level) * motion_level_side (height, level) >
      area)
    level++;
  return level;
}

static inline float
motion_to_level (float position, int level)
{
  return (position + 0.5f) / (float) (1 << level) - 0.5f;
}

/* How many levels there are until the shorter side would be under `min_side`;
 * at least 1. */
int motion_pyramid_depth (int width, int height, int min_side);

/* Builds levels `first` to `count` - 1. The pyramid starts zeroed. */
bool motion_pyramid_build (MotionPyramid *pyramid, const MotionImage *image,
    int first, int count, int threads, GError **error);
void motion_pyramid_clear (MotionPyramid *pyramid);

/* The next level of `source`, whose border must be extended. */
bool motion_plane_halve (MotionPlane *target, const MotionPlane *source,
    MotionScratch *scratch, int threads, GError **error);
