/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A vector for every pixel, by polynomial expansion (Farnebäck, 2003). */

#pragma once

#include <motion/field.h>
#include <motion/image.h>

G_BEGIN_DECLS

#define MOTION_FARNEBACK_MAX_LEVELS 64
#define MOTION_FARNEBACK_MIN_PYRAMID_SCALE 0.25f
#define MOTION_FARNEBACK_MAX_PYRAMID_SCALE 0.9f
#define MOTION_FARNEBACK_MIN_WINDOW 3
#define MOTION_FARNEBACK_MAX_WINDOW 101
#define MOTION_FARNEBACK_MAX_ITERATIONS 50
#define MOTION_FARNEBACK_MIN_POLY_N 3
#define MOTION_FARNEBACK_MAX_POLY_N 15
#define MOTION_FARNEBACK_MIN_POLY_SIGMA 0.5f
#define MOTION_FARNEBACK_MAX_POLY_SIGMA 5.0f

/* Sizes are in pixels of each level. An even one is taken up to an odd one. */
typedef struct {
  int downscale; /* Pixels between vectors: 1, 2, 4 or 8. */
  int levels; /* Counting from the finest; 0: from the frame size. */
  float pyramid_scale; /* Of each level against the one before. */
  int window_size; /* Larger resists noise; smaller keeps motion edges. */
  int iterations; /* At each level; the two finest get half as many. */
  int poly_n; /* Side of the neighbourhood that a polynomial is fitted to. */
  float poly_sigma; /* Deviation of the weights in that fit. */
  bool gaussian; /* A Gaussian window rather than a box; slower. */
  int threads;
  uint32_t reserved[7];
} MotionFarnebackParams;

typedef struct MotionFarneback MotionFarneback;

MOTION_API MotionFarnebackParams motion_farneback_params_default (void);

MOTION_API MotionFarneback *motion_farneback_new (void);
MOTION_API void motion_farneback_free (MotionFarneback *flow);

/* Forgets every image, so that the next is the first. Fields already handed out
 * stay valid.
 * Since: 1.1 */
MOTION_API void motion_farneback_reset (MotionFarneback *flow);

/* Works like motion_dense_flow_process. */
MOTION_API bool motion_farneback_process (MotionFarneback *flow,
    const MotionImage *image, const MotionFarnebackParams *params,
    MotionField **field, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionFarneback, motion_farneback_free)

G_END_DECLS
