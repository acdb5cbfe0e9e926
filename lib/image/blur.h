/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "image/kernels.h"
#include "image/plane.h"

#define MOTION_MAX_BLUR_RADIUS 50
#define MOTION_MAX_BLUR_TAPS (2 * MOTION_MAX_BLUR_RADIUS + 1)

/* Floats that a row needs to spare at each end, to be filtered. */
#define MOTION_BLUR_MARGIN 64

/* A symmetric filter whose weights sum to 1. */
typedef struct {
  int radius;
  float weights[MOTION_MAX_BLUR_TAPS];
} MotionBlur;

/* `radius` 0 means three deviations. */
MotionBlur motion_blur_gaussian (float sigma, int radius);

/* Along a row whose margins are filled. `out` is another row. */
void motion_blur_row (const MotionImageKernels *kernels, float *out,
    const float *row, const float *weights, int radius, int count);

/* Bytes of working memory for motion_plane_blur. */
static inline size_t
motion_blur_scratch_size (int width)
{
  return (width + 2 * MOTION_BLUR_MARGIN) * sizeof (float);
}

/* Both ways, times `gain`, into another plane of the same size. Beyond an edge
 * the picture is mirrored, which makes the filter its own adjoint. */
void motion_plane_blur (MotionPlane *target, const MotionPlane *source,
    const MotionBlur *blur, float gain, void *scratch);
