/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Two frames of one size, and what holds for the whole of them. */

#pragma once

#include <motion/results.h>

#include "image/pyramid.h"

/* Levels are counted from the pyramids' first, and rectangles are in pixels of
 * the frame. */
typedef struct {
  const MotionPlane *first; /* By level. */
  const MotionPlane *second;
  int top; /* The coarsest level that is searched. */
  float pixel_size; /* Of level 0, in pixels of the frame. */
  float unreliable; /* The variance of detail too faint to trust. */
  MotionRect picture; /* What lies between any bars. */
  const MotionRect *exclude;
  size_t n_exclude;
} MotionFramePair;

/* It borrows the pyramids and `exclude`. */
MotionFramePair motion_frame_pair_survey (const MotionPyramid *first,
    const MotionPyramid *second, const MotionRect *exclude, size_t n_exclude);

/* Whether `area` reaches into a bar, or into what is excluded. */
bool motion_frame_pair_excludes (const MotionFramePair *pair, MotionRect area);

/* The shift that best lines up the whole pictures, out to a third of their
 * sides: up to 16 whole pixels of the top level, given in those of level 0. */
MotionVec2 motion_frame_pair_find_shift (const MotionFramePair *pair);
