/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Between a grid and one half as fine, row by row, so that the finer one's
 * intermediate results never leave the cache. */

#pragma once

#include "flow/assimilation/kernels.h"
#include "image/plane.h"

#define MOTION_GRID_MAX_GATHERED MOTION_FIT_TERMS
#define MOTION_GRID_SPARE_ROWS 6

/* Row `y` of two or three planes, as kernels take them. */
#define MOTION_ROWS2(planes, y) \
  ((float *const[]){            \
      motion_plane_row (planes, y), motion_plane_row ((planes) + 1, y) })
#define MOTION_CONST_ROWS2(planes, y) \
  ((const float *const *) MOTION_ROWS2 (planes, y))
#define MOTION_ROWS3(planes, y)                    \
  ((float *const[]){ motion_plane_row (planes, y), \
      motion_plane_row ((planes) + 1, y),          \
      motion_plane_row ((planes) + 2, y) })
#define MOTION_CONST_ROWS3(planes, y) \
  ((const float *const *) MOTION_ROWS3 (planes, y))

/* Working memory. It starts zeroed. */
typedef struct {
  const MotionImageKernels *image;
  const MotionAssimKernels *kernels;
  int threads;
  ptrdiff_t pitch;
  MotionScratch rows;
  MotionPlane sums; /* One for each row of the fine grid. */
} MotionGridWork;

/* One worker's rows, as long as the fine grid's and with borders. */
typedef struct {
  const MotionImageKernels *image;
  const MotionAssimKernels *kernels;
  float *spare[MOTION_GRID_SPARE_ROWS];
  float *out[MOTION_GRID_MAX_GATHERED];
  float *own; /* For the functions below. */
} MotionGridRows;

/* Handles row `y` of the fine grid, and returns its share of a sum. */
typedef float (*MotionGridFunc) (void *data, int y, const MotionGridRows *rows);

/* For fine grids up to the size of `shape`. */
bool motion_grid_work_reserve (MotionGridWork *work, const MotionPlane *shape,
    int threads, GError **error);
void motion_grid_work_clear (MotionGridWork *work);

/* Row `y` of E coarse, where E is bilinear interpolation. No border is read. */
void motion_grid_enlarge_row (
    float *out, const MotionPlane *coarse, int y, const MotionGridRows *rows);

/* Calls `func` for each row of `fine`, and returns the sum. */
double motion_grid_for_rows (MotionGridWork *work, const MotionPlane *fine,
    MotionGridFunc func, void *data);

/* The same, and sets `count` targets to E' times the rows that `func` leaves in
 * `out`: E's exact adjoint, whose weights sum to 4. `func` may be called twice
 * for a row, so it must write to nothing but `rows`. */
double motion_grid_gather (MotionGridWork *work, MotionPlane *targets,
    int count, const MotionPlane *fine, MotionGridFunc func, void *data);

/* targets = gain E' sources, on the calling thread. */
void motion_grid_gather_planes (MotionGridWork *work, MotionPlane *targets,
    int count, const MotionPlane *sources, float gain);
