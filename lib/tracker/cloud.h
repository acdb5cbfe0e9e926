/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One target's particles, over position, velocity, size and aspect ratio. They
 * form a mixture (Vermaak, Doucet and Perez, 2003), with a mode for each peak
 * that may be the target and one for its being hidden. Every mode keeps its own
 * course, so a later frame can still decide for one that is behind. */

#pragma once

#include <motion/particle_filter.h>

#include "tracker/claims.h"
#include "tracker/course.h"

typedef struct {
  MotionParticleFilter *filter;
  int count;

  MotionCourse estimate;
  float unseen; /* Seconds since the estimate was measured. */
  float agility; /* Its mean error, in sizes over the root of seconds. */

  MotionVec2 shape; /* The first width and height. */
  MotionVec2 frame; /* Width and height. */
} MotionCloud;

/* The claims share the weight out among the modes. Within a peak's mode, a
 * particle weighs exp (sharpness * its score). */
typedef struct {
  const MotionClaims *claims;
  int chosen; /* The claim that is reported, or -1. */
  const MotionAppearance *appearance;
  float sharpness;
  float peak_spread; /* Of the particles sent to one, in target sizes. */
  /* If not, the shape would only wander: the size then drifts at a fixed
   * rate, and the aspect ratio not at all. */
  bool judges_shape;
} MotionEvidence;

/* At rest on `rect`, with no particles until _resize. */
void motion_cloud_init (MotionCloud *cloud, MotionRect rect, MotionVec2 frame);

/* Gives it this many particles, gathered on the estimate. On failure it is
 * unchanged. */
bool motion_cloud_resize (
    MotionCloud *cloud, int count, uint64_t seed, GError **error);
void motion_cloud_clear (MotionCloud *cloud);

/* Puts every particle on `rect`, at rest. */
void motion_cloud_gather (MotionCloud *cloud, MotionRect rect);

/* Takes every particle into the next frame's pixels. */
void motion_cloud_warp (MotionCloud *cloud, const MotionCameraMotion *camera);

/* The estimate, carried on for `dt` seconds. */
MotionRect motion_cloud_expect (const MotionCloud *cloud, float dt);

/* The scale of a prediction's error after `seconds`, in target sizes. */
float motion_cloud_stray (const MotionCloud *cloud, float seconds);

/* The density, per square size, of a move of any particle to `place`. */
float motion_cloud_density (
    const MotionCloud *cloud, float dt, MotionRect place);

/* Moves and weighs the particles. The estimate is the mean of those at the
 * chosen place; without one it keeps its size, and goes to a faint peak or
 * coasts. */
void motion_cloud_step (
    MotionCloud *cloud, float dt, const MotionEvidence *evidence);

/* Writes `count` weights and rects. */
void motion_cloud_export (const MotionCloud *cloud, MotionParticle *particles);
