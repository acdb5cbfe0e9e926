/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Kernels that compare a square patch of one picture with another picture. */

#pragma once

#include "core/cpu.h"
#include "core/memory.h"
#include "image/plane.h"

#define MOTION_TILE_MAX_SIDE 16
#define MOTION_TILE_MAX_AREA (MOTION_TILE_MAX_SIDE * MOTION_TILE_MAX_SIDE)

/* Sums over a tile of some values, times each of these. */
enum {
  MOTION_TILE_GX,
  MOTION_TILE_GY,
  MOTION_TILE_VALUE,
  MOTION_TILE_ONE,
  MOTION_TILE_ITSELF,
  MOTION_TILE_SUMS,
};

/* Sums of the gradients and their products. */
enum {
  MOTION_TILE_XX,
  MOTION_TILE_XY,
  MOTION_TILE_YY,
  MOTION_TILE_X,
  MOTION_TILE_Y,
  MOTION_TILE_MOMENTS,
};

typedef struct {
  _Alignas(32) float value[MOTION_TILE_MAX_AREA]; /* Less the offset. */
  float gx[MOTION_TILE_MAX_AREA];
  float gy[MOTION_TILE_MAX_AREA];
  float offset; /* Near the mean, so that sums of squares keep precision. */
  int side; /* 8 or 16; rows follow each other without a gap. */
} MotionTile;

typedef struct {
  /* Fills a tile whose side and offset are set. Reads a pixel more on every
   * side, for the central differences. */
  void (*load) (MotionTile *tile, const float *source, ptrdiff_t stride,
      float moments[MOTION_TILE_MOMENTS], float sums[MOTION_TILE_SUMS]);

  /* The sums for a square that starts `right` and `down` of `source`, sampled
   * bilinearly, less the offset. */
  void (*match) (const MotionTile *tile, const float *source, ptrdiff_t stride,
      float right, float down, float sums[MOTION_TILE_SUMS]);

  /* The same with the tile's (u, v) at warp (u, v, 1), for a 2x3 `warp`, or at
   * the nearest position inside the plane. */
  void (*match_warped) (const MotionTile *tile, const MotionPlane *plane,
      const float warp[6], float sums[MOTION_TILE_SUMS]);
} MotionTileKernels;

extern const MotionTileKernels motion_tile_kernels_simd;

const MotionTileKernels *motion_tile_kernels (MotionCpu cpu);
