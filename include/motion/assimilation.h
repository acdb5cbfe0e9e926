/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Dense flow by variational data assimilation (Béréziat and Herlin, 2008): the
 * fields of a window of frames are estimated together, under a model of how
 * flow evolves, with the pictures as observations.
 *
 * Push each frame in, and pop one result for each, oldest first. The window is
 * the frames pushed and not yet popped, so popping N frames late looks N ahead.
 */

#pragma once

#include <motion/field.h>
#include <motion/image.h>

G_BEGIN_DECLS

#define MOTION_ASSIMILATION_MAX_WINDOW 32
#define MOTION_ASSIMILATION_MAX_ITERATIONS 100
#define MOTION_ASSIMILATION_MAX_WIDTH 256.0f
#define MOTION_ASSIMILATION_MIN_ERROR 0.1f
#define MOTION_ASSIMILATION_MAX_ERROR 10000.0f

/* The most cells that the fields of a window may have together: about 4 GB. */
#define MOTION_ASSIMILATION_MAX_CELLS 80000000

typedef enum {
  MOTION_METHOD_ASSIMILATION,
  MOTION_METHOD_HORN_SCHUNCK, /* Each pair alone: the paper's baseline. */
} MotionAssimilationMethod;

typedef enum {
  MOTION_OBSERVATION_NONLINEAR, /* Warps the picture: for any displacement. */
  MOTION_OBSERVATION_LINEAR, /* Only up to about a cell from the guess. */
} MotionObservation;

typedef enum {
  MOTION_EVOLUTION_TRANSPORT, /* The field is carried along by itself. */
  MOTION_EVOLUTION_DIFFUSION, /* It stays in place, and spreads. */
} MotionEvolution;

/* A change of anything but `iterations`, `missing_value` and `threads` starts a
 * new window. */
typedef struct {
  MotionAssimilationMethod method;
  MotionObservation observation;
  MotionEvolution evolution;
  int downscale; /* Pixels between vectors: 1, 2, 4 or 8. */
  int window; /* The most fields that are estimated together. */
  int iterations; /* Outer iterations for each new frame. */
  float model_error; /* Q: change of velocity over one second, in px/s. */
  float model_width; /* Q: its correlation halves over this, in pixels. */
  float background_width; /* B: likewise. */
  int missing_value; /* Stored luma, or R = G = B, of missing pixels; -1: none.
                      */
  int threads;
  uint32_t reserved[13];
} MotionAssimilationParams;

typedef enum {
  MOTION_FRAME_NORMAL,
  MOTION_FRAME_CORRUPT, /* Every pixel is missing. */
  MOTION_FRAME_REPEATED, /* A copy of the last picture: its flow is 0. */
} MotionFrameCondition;

/* One caller at a time. */
typedef struct MotionAssimilation MotionAssimilation;

MOTION_API MotionAssimilationParams motion_assimilation_params_default (void);

MOTION_API MotionAssimilation *motion_assimilation_new (void);
MOTION_API void motion_assimilation_free (MotionAssimilation *assimilation);

/* Forgets every frame, and drops the results not yet popped. Since: 1.1 */
MOTION_API void motion_assimilation_reset (MotionAssimilation *assimilation);

/* `dt` is the seconds since the previous frame, and is ignored for the first.
 * Transparent pixels are missing too. `params` may be NULL for the defaults. A
 * failed push adds no frame. */
MOTION_API bool motion_assimilation_push (MotionAssimilation *assimilation,
    const MotionImage *image, MotionFrameCondition condition, double dt,
    const MotionAssimilationParams *params, GError **error);

/* Sets `field` to the flow into the oldest frame, which the caller unrefs; or
 * to NULL for the first frame and after a change of size. Confidence is low
 * where the model carried the flow through missing pixels, and 0 at a scene
 * cut. */
MOTION_API bool motion_assimilation_pop (
    MotionAssimilation *assimilation, MotionField **field, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionAssimilation, motion_assimilation_free)

G_END_DECLS
