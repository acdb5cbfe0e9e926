/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One target's particles: their motion model, and a proposal that sends most of
 * them to where the picture says the target may be. */

#pragma once

#include <motion/particle_filter.h>

#include "tracker/appearance/appearance.h"

typedef struct {
  MotionParticleFilter *filter;
  int count;

  /* The estimate. */
  MotionRect rect;
  MotionVec2 velocity; /* Pixels per second. */

  MotionVec2 shape; /* Width and height at a scale of 1. */
  MotionVec2 frame; /* Width and height. */
} MotionCloud;

/* A particle weighs exp (sharpness * its score), or nothing if it is nearer to
 * the rival than to the first peak. */
typedef struct {
  const MotionAppearance *appearance;
  float sharpness;
  const MotionPeak *peaks;
  int n_peaks; /* At least 1. */
  float peak_spread; /* Of the particles sent to one, in target sizes. */
  const MotionRect *rival; /* Or NULL. */
} MotionEvidence;

/* Gives it this many particles, gathered on the estimate. On failure it is
 * unchanged. */
bool motion_cloud_resize (
    MotionCloud *cloud, int count, uint64_t seed, GError **error);
void motion_cloud_clear (MotionCloud *cloud);

/* Puts every particle on `rect`, which has the cloud's shape, at rest. */
void motion_cloud_gather (MotionCloud *cloud, MotionRect rect);

/* The estimate, carried on for `dt` seconds. */
MotionRect motion_cloud_expect (const MotionCloud *cloud, float dt);

/* The log of the density of a move to `rect`, up to a constant. */
float motion_cloud_log_prior (
    const MotionCloud *cloud, MotionRect rect, float dt);

/* A step with no measurement: the cloud slows and spreads, and keeps its size.
 */
void motion_cloud_coast (MotionCloud *cloud, float dt);

/* A step with a measurement. The estimate is the mean of the particles around
 * the first peak. */
void motion_cloud_follow (
    MotionCloud *cloud, float dt, const MotionEvidence *evidence);

/* Writes `count` weights and rects. */
void motion_cloud_export (const MotionCloud *cloud, MotionParticle *particles);
