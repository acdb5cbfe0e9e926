/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One level of dense inverse search (Kroeger et al., 2016): Lucas-Kanade on
 * overlapping patches, which try their neighbours' vectors, blended to a field.
 */

#pragma once

#include "flow/variational/refine.h"

typedef struct MotionPatchResult MotionPatchResult;

/* What the patches of one level found. */
typedef struct {
  MotionPatchResult *results;
  size_t capacity;
  int columns;
  int rows;
} MotionPatchLevel;

/* It starts zeroed. */
typedef struct {
  MotionPatchLevel levels[MOTION_MAX_LEVELS];
  MotionScratch scratch;
} MotionPatches;

typedef struct {
  int size; /* 8, 16 or 24. */
  int step; /* Up to `size`. */
  int passes; /* Over the patches, in opposite directions. */
  int level; /* Those above it, up to `top`, have been searched. */
  int top;
} MotionPatchGrid;

/* Improves the u, v and confidence in `field`, and extends their borders. */
bool motion_patches_search (MotionPatches *patches, const MotionPair *pair,
    MotionPatchGrid grid, MotionPlane field[3], int threads, GError **error);

void motion_patches_clear (MotionPatches *patches);
