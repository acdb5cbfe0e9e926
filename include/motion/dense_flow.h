/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A vector for every pixel, by Lucas-Kanade on overlapping patches and a short
 * variational refinement. */

#pragma once

#include <motion/field.h>
#include <motion/image.h>

G_BEGIN_DECLS

#define MOTION_DENSE_FLOW_MAX_PATCH_STEP 8
#define MOTION_DENSE_FLOW_MAX_REFINEMENT 50
#define MOTION_MIN_SMOOTHNESS 0.01f
#define MOTION_MAX_SMOOTHNESS 100.0f

typedef struct {
  int downscale; /* Pixels between vectors: 1, 2, 4 or 8. */
  int levels; /* Counting from full size; 0: from the frame size. */
  int window_size; /* A patch's side, taken down to 8, 16 or 24 cells. */
  int patch_step; /* Cells between patches; time grows as 1 / its square. */
  int refinement; /* Passes at each level; 0 for none. */
  float smoothness; /* Of the refinement, as a multiple of the usual. */
  int threads;
  uint32_t reserved[9];
} MotionDenseFlowParams;

/* One caller at a time. */
typedef struct MotionDenseFlow MotionDenseFlow;

MOTION_API MotionDenseFlowParams motion_dense_flow_params_default (void);

MOTION_API MotionDenseFlow *motion_dense_flow_new (void);
MOTION_API void motion_dense_flow_free (MotionDenseFlow *flow);

/* Forgets every image, so that the next is the first. Fields already handed out
 * stay valid.
 * Since: 1.1 */
MOTION_API void motion_dense_flow_reset (MotionDenseFlow *flow);

/* Sets `field` to the flow from the previous image to this one, which the
 * caller unrefs; or to NULL on the first image and when the size changes. At a
 * scene cut the field and its confidence are 0. `params` may be NULL for the
 * defaults, and may differ from call to call. */
MOTION_API bool motion_dense_flow_process (MotionDenseFlow *flow,
    const MotionImage *image, const MotionDenseFlowParams *params,
    MotionField **field, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionDenseFlow, motion_dense_flow_free)

G_END_DECLS
