/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The two passes of a Catmull-Rom warp. A row of the result is a slanted line
 * in the source: `cross` finds the values where it crosses each column, and
 * `resample` interpolates between those. That takes 8 taps for the 16 of the
 * direct form, and all of them from consecutive addresses. */

#pragma once

#include "core/cpu.h"

#define MOTION_WARP_MAX_SLOTS 4

/* Positions along a row are in these parts of a pixel. */
#define MOTION_WARP_FRACTION_BITS 16
#define MOTION_WARP_ONE (1 << MOTION_WARP_FRACTION_BITS)

/* The most source pixels from one pixel of the result to the next. */
#define MOTION_WARP_MAX_STEP 4

/* Floats that the kernels may touch before and after a line of crossings. */
#define MOTION_WARP_BORDER 48

/* Samples that share a pixel, such as NV12's U and V, and so their weights. */
typedef struct {
  int width; /* Pixels in a row. */
  int step; /* Bytes from one to the next. */
  int depth; /* Bits in a sample. Above 8: little-endian words. */
  int shift; /* Unused low bits in such a word. */
  unsigned slots; /* Bit i is set if the pixel's sample i is to be warped. */
} MotionWarpLayout;

/* Columns in which the line stays between rows[1] and rows[2]. */
typedef struct {
  const uint8_t *rows[4];
  int first;
  int end;
  float down; /* At `first`: 0 on rows[1], 1 on rows[2]. */
  float slope;
} MotionWarpCrossing;

/* Pixels of the result that are evenly spaced in the source, where they lie
 * from column -1 to column `width`. */
typedef struct {
  int first;
  int end;
  int32_t x; /* Of `first`. */
  int32_t step; /* Not negative. */
} MotionWarpSpan;

/* Both take their runs from left to right, and may spoil up to a vector after
 * each. They touch no byte outside a row's first and last warped samples, and
 * keep those of the other slots. `lines` has a line for each slot. */
typedef struct {
  void (*cross) (float *const *lines, const MotionWarpLayout *layout,
      const MotionWarpCrossing *runs, int n_runs);
  void (*resample) (uint8_t *row, const MotionWarpLayout *layout,
      float *const *lines, const MotionWarpSpan *runs, int n_runs);
} MotionWarpKernels;

extern const MotionWarpKernels motion_warp_kernels_c;
extern const MotionWarpKernels motion_warp_kernels_simd;

const MotionWarpKernels *motion_warp_kernels (MotionCpu cpu);
