/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The overlapping patches of one pyramid level, and what each one found. */

#pragma once

#include <motion/results.h>

#include "flow/inverse_search/kernels.h"
#include "image/frame.h"

typedef enum {
  MOTION_FOUND_NEARBY, /* From the guess, or a neighbour's vector. */
  MOTION_FOUND_OVERRULING, /* From a guess of its own. */
  MOTION_FOUND_BY_SCAN,
  MOTION_FOUND_BEFORE, /* In the picture before the pair. */
} MotionFound;

typedef struct {
  MotionVec2 vector;
  float cost; /* The variance of the residual. */
  float offset; /* Its mean: the change of brightness. */
  float confidence;
  float variance; /* Of the patch itself. */
  float margin; /* The share of that by which a far match must be better. */
  MotionFound found;
} MotionPatchResult;

/* It starts zeroed. */
typedef struct {
  MotionPatchResult *results; /* By rows. */
  size_t capacity;
  int columns;
  int rows;
  int size; /* A patch's side: 8, 16 or 24. */
  int step; /* Up to `size`. */
} MotionPatchGrid;

/* What patches are matched with. Lengths are in pixels of the level. */
typedef struct {
  MotionPair pair;
  /* The picture before the pair, or NULL. A pixel that is about to move by v
   * came from there by v - `acceleration`. */
  const MotionPlane *before;
  MotionVec2 acceleration;
} MotionPatchPictures;

/* Pixels past a patch's edge that it may have a vote in. */
#define MOTION_VOTE_REACH 4

/* Where a column or row of patches starts. The last is moved in to fit. */
static inline int
motion_grid_start (const MotionPatchGrid *grid, int index, int side)
{
  return MIN (index * grid->step, MAX (side - grid->size, 0));
}

/* Where `vector` takes the patch at (x, y): in the second picture, or back in
 * the one before. It stops where its votes would leave the border. */
static inline MotionPatchTarget
motion_patch_target (const MotionPatchPictures *pictures, int x, int y,
    int size, MotionVec2 vector, bool is_back)
{
  const MotionPlane *plane = is_back ? pictures->before : pictures->pair.second;
  const int reach = MOTION_PLANE_BORDER - MOTION_VOTE_REACH - 1;

  if (is_back)
    vector = (MotionVec2){ pictures->acceleration.x - vector.x,
      pictures->acceleration.y - vector.y };

  float to_x =
      motion_clamp (x + reach + vector.x, 0, plane->width + 2 * reach - size);
  float to_y =
      motion_clamp (y + reach + vector.y, 0, plane->height + 2 * reach - size);
  int left = (int) to_x, top = (int) to_y;

  return (
      MotionPatchTarget){ motion_plane_row (plane, top - reach) + left - reach,
    plane->stride, to_x - left, to_y - top };
}

/* Covers a picture with patches, whose results are stale. */
bool motion_grid_resize (MotionPatchGrid *grid, const MotionPlane *picture,
    int size, int step, GError **error);
void motion_grid_clear (MotionPatchGrid *grid);

/* Sets `acceleration` to the median change from the vectors of `last` to those
 * of `grid`, which has its shape: the camera's jolt. False if `last` moved too
 * little to foretell anything, as when its picture was a repeat. */
bool motion_grid_acceleration (const MotionPatchGrid *grid,
    const MotionPatchGrid *last, MotionVec2 *acceleration);

int motion_grid_count (const MotionPatchGrid *grid, MotionFound found);
