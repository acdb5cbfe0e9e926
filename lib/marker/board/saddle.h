/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Measures one corner of a board from the edges that run into it, along their
 * curves. At a saddle point, opposite edges have their light sides opposite, so
 * whatever exposure, gamma or spreading ink does to one, it undoes in the
 * other. A plain grid's corners have only two edges. */

#pragma once

#include "marker/board/local_map.h"

#include <motion/board.h>
#include <motion/image.h>

typedef struct {
  MotionVec2 pixel;
  float blur; /* The width of the more blurred pair of edges, in pixels. */
  float strength; /* The weakest edge's weight; 0 if it was not found. */
} MotionSaddle;

/* `map` is about the corner numbered `index`. `swapped` is for a board with
 * white where its usual form has black. */
MotionSaddle motion_saddle_measure (const MotionImage *image,
    const MotionBoard *board, int index, bool swapped, MotionLocalMap map);
