/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <motion/field.h>

#include "image/plane.h"

#define MOTION_FIELD_PLANES 3

/* A confidence of 0 is kept for a scene cut. */
#define MOTION_MIN_CONFIDENCE 0.001f

/* Across time steps more unequal than this, one field says little of the next.
 */
#define MOTION_MAX_STEP_RATIO 8

typedef struct MotionFieldPool MotionFieldPool;

struct MotionField {
  MotionFieldLayout layout;
  MotionPlane planes[MOTION_FIELD_PLANES]; /* By MotionFieldPlane. */
  MotionFieldPool *pool;
  MotionField *next_idle;
  _Atomic int references;
};

/* A position in the frame, on a grid of `step` pixels. */
static inline float
motion_to_cell (float position, float step)
{
  return (position + 0.5f) / step - 0.5f;
}

/* A grid with one cell for every `step` pixels each way. */
MotionFieldLayout motion_field_layout (
    int frame_width, int frame_height, int step);

/* Fails unless the grid just covers a frame that is within the limit. */
bool motion_field_layout_check (
    const MotionFieldLayout *layout, GError **error);

/* Thread safe. The pool lasts until its owner and all its fields let go. */
MotionFieldPool *motion_field_pool_new (void);
void motion_field_pool_unref (MotionFieldPool *pool);

/* A field with stale values, for the caller to fill before sharing it. */
MotionField *motion_field_pool_acquire (
    MotionFieldPool *pool, const MotionFieldLayout *layout, GError **error);

/* A field made of `planes`, which have the layout's size and vectors in cells.
 * They get the memory of a stale field in exchange. */
MotionField *motion_field_pool_adopt (MotionFieldPool *pool,
    const MotionFieldLayout *layout, MotionPlane planes[MOTION_FIELD_PLANES],
    int threads, GError **error);
