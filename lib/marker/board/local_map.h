/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Where a picture shows the part of a board around one place. It is a cubic
 * by moving least squares, which follows perspective and distortion alike
 * without knowing the lens. A quadratic gets the curvature wrong at the board's
 * rim, enough to lengthen the focal length by 3 parts in 10,000. */

#pragma once

#include <motion/results.h>

#define MOTION_MAP_TERMS 10

typedef struct {
  MotionVec2 place; /* On the board, in metres. */
  MotionVec2 pixel;
  float weight; /* 1 for a measured corner. */
} MotionMapAnchor;

typedef struct {
  double pitch; /* Metres from one square or marker to the next. */
  double terms[2][MOTION_MAP_TERMS]; /* Of 1, u, v, uu, ..., in pitches. */
} MotionLocalMap;

/* False unless the anchors near `place` span an area. */
bool motion_local_map_fit (MotionLocalMap *map, const GArray *anchors,
    const double place[2], double pitch);

/* The pixel at `offset` metres from that place. */
MotionVec2 motion_local_map_apply (
    const MotionLocalMap *map, const double offset[2]);
