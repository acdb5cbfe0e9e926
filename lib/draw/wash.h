/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A flow field as a wash of colour. Each cell is coloured once, in the
 * picture's own channels, and a spline carries those values to each channel's
 * samples. */

#pragma once

#include "draw/target.h"

/* It starts zeroed. */
typedef struct {
  MotionScratch taps;
  MotionScratch rows;
} MotionWashMemory;

/* The arguments are those of motion_painter_draw_field, checked. */
bool motion_wash_draw (MotionWashMemory *memory, const MotionDrawTarget *target,
    const MotionField *field, float scale, MotionColor still, float opacity,
    GError **error);
void motion_wash_memory_clear (MotionWashMemory *memory);
