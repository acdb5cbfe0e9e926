/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Shapes wait in a batch. Then each band of rows has its own drawn into a small
 * layer, and the blocks of the layer that got paint are blended onto the
 * picture: once, however many shapes overlap there. */

#pragma once

#include "draw/target.h"

typedef struct MotionBatch MotionBatch;

/* It starts zeroed. */
typedef struct {
  MotionBatch *batch;
  MotionScratch layers;
} MotionShapes;

/* Comes before the first shape for each target. */
bool motion_shapes_reserve (
    MotionShapes *shapes, const MotionDrawTarget *target, GError **error);
void motion_shapes_clear (MotionShapes *shapes);

/* `bounds` are inside the picture, and not empty. Colours are packed as the
 * kernels take them. A full batch is flushed. */
void motion_shapes_add_line (MotionShapes *shapes,
    const MotionDrawTarget *target, MotionBounds bounds, MotionLine line,
    uint32_t color);

/* `coverage` is that of the top-left pixel in `bounds`; NULL covers them all.
 */
void motion_shapes_add_mask (MotionShapes *shapes,
    const MotionDrawTarget *target, MotionBounds bounds,
    const uint8_t *coverage, ptrdiff_t stride, uint32_t color);

/* Both leave the batch empty. */
void motion_shapes_flush (MotionShapes *shapes, const MotionDrawTarget *target);
void motion_shapes_discard (MotionShapes *shapes);
