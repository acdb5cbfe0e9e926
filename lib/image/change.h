/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How much a picture differs from the one before, from a sample of its pixels.
 */

#pragma once

#include <motion/image.h>

#define MOTION_CHANGE_COLUMNS 128
#define MOTION_CHANGE_ROWS 96

/* It starts zeroed. */
typedef struct {
  int width; /* Of the sampled picture; 0 if there is none. */
  int height;
  uint16_t samples[MOTION_CHANGE_ROWS][MOTION_CHANGE_COLUMNS];
} MotionChangeMeter;

/* Both in stored values. */
typedef struct {
  /* The mean absolute difference in the block where that is largest, so that
   * one small moving thing counts in full. NaN with no picture to compare. */
  float difference;
  int range; /* From the darkest sample to the brightest. */
} MotionChange;

/* A NULL `image` leaves nothing to compare the next one with. */
MotionChange motion_change_measure (
    MotionChangeMeter *meter, const MotionImage *image);
