/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A marker's pattern of cells, and where the picture should show its edges. */

#pragma once

#include "marker/detect/edge.h"
#include "marker/detect/projection.h"

#include <motion/marker.h>

#define MOTION_GRID_MAX_CELLS \
  (MOTION_MARKER_MAX_BITS + 2 * MOTION_MARKER_MAX_BORDER)
#define MOTION_GRID_MAX_SEGMENTS \
  (4 * MOTION_GRID_MAX_CELLS +   \
      2 * MOTION_MARKER_MAX_BITS * (MOTION_MARKER_MAX_BITS + 1))

/* As in MotionMarkerDetection. */
typedef struct {
  int32_t id;
  int bits;
  int max_wrong_bits;
  uint64_t cells;
  int border; /* At least 1. */
  bool inverted;
  MotionDictionary dictionary;
} MotionMarkerCode;

/* Whether the two could be one printed marker. */
static inline bool
motion_marker_code_equal (const MotionMarkerCode *a, const MotionMarkerCode *b)
{
  return a->id == b->id && a->dictionary == b->dictionary &&
      a->border == b->border;
}

/* One side of one cell, with black on one hand and white on the other. */
typedef struct {
  int axis; /* The coordinate that is constant along it: 0 for u, 1 for v. */
  int line; /* That coordinate, in cells from the bottom left corner. */
  int along; /* The other one, at its start. */
  int polarity; /* 1 if the constant coordinate grows towards white, else -1. */
  bool continues[2]; /* Whether the edge runs on past each end. */
} MotionSegment;

typedef struct {
  MotionMarkerCode code;
  int cells; /* Along a side, with the border. */
  int n_segments;
  MotionSegment segments[MOTION_GRID_MAX_SEGMENTS];

  /* The cells' corners in pixels, by u and then v; NaN if they have none. */
  MotionVec2 nodes[MOTION_GRID_MAX_CELLS + 1][MOTION_GRID_MAX_CELLS + 1];
} MotionGrid;

void motion_grid_init (MotionGrid *grid, const MotionMarkerCode *code);

/* As the picture shows it. Any u and v will do. */
bool motion_grid_is_white (const MotionGrid *grid, int u, int v);
bool motion_grid_is_border (const MotionGrid *grid, int u, int v);

void motion_grid_place (MotionGrid *grid, const MotionHomography *homography,
    const MotionCamera *camera);

/* In pixels, where the grid was last placed; NaN if it has none. */
MotionVec2 motion_grid_get_centre (const MotionGrid *grid, int u, int v);

/* Aims at the segment, less `margin` cells at an end where the edge turns.
 * `middle` gets the u and v of the probe's middle. False if it cannot be seen.
 */
bool motion_grid_aim (const MotionGrid *grid, const MotionSegment *segment,
    float margin, MotionEdgeProbe *probe, double middle[2]);

/* Slides `homography`, by up to half the marker, to where the picture is most
 * like the pattern. The result is good to a quarter of a cell. */
void motion_grid_slide (const MotionGrid *grid, const MotionImage *image,
    const MotionCamera *camera, MotionHomography *homography);
