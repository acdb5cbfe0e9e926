/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds one short stretch of an edge to a small fraction of a pixel. */

#pragma once

#include <motion/image.h>
#include <motion/results.h>

/* Where an edge is expected, in pixels. The lens may have bent it. */
typedef struct {
  MotionVec2 start;
  MotionVec2 middle;
  MotionVec2 end;
  MotionVec2 normal; /* Of unit length, towards the light side. */
  float cell; /* How far off the next edge of the pattern may be. */
  float reach; /* How far to look on either side. */
  int max_samples; /* Along the edge. */
} MotionEdgeProbe;

typedef struct {
  float offset; /* Pixels along the normal. */
  float width; /* Of the blur, in pixels. */
  float contrast; /* Between the two sides. */
  float level; /* Half-way between the two sides. */
  float weight; /* Proportional to the inverse variance of `offset`. */
} MotionEdge;

typedef enum {
  MOTION_EDGE_FOUND,
  MOTION_EDGE_MISSING,
  MOTION_EDGE_OUT_OF_VIEW,
} MotionEdgeResult;

/* The parabola that passes the three points at -1, 0 and 1. */
static inline MotionVec2
motion_parabola (MotionVec2 start, MotionVec2 middle, MotionVec2 end, float at)
{
  float back = at * (at - 1) / 2, forth = at * (at + 1) / 2;

  return (MotionVec2){ middle.x + back * (start.x - middle.x) +
        forth * (end.x - middle.x),
    middle.y + back * (start.y - middle.y) + forth * (end.y - middle.y) };
}

MotionEdgeResult motion_edge_find (
    const MotionImage *image, const MotionEdgeProbe *probe, MotionEdge *edge);

/* Bilinear, on the scale of MotionEdge's level; outside the picture, which must
 * be at least 2x2, the nearest pixel. */
float motion_edge_brightness (const MotionImage *image, float x, float y);
