/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A sampling-importance-resampling filter for any model. A state is an array of
 * doubles; the caller says how one moves and how well it explains a
 * measurement. Call _start once, then _predict and _update for each step. */

#pragma once

#include <motion/random.h>

G_BEGIN_DECLS

#define MOTION_PARTICLE_FILTER_MAX_PARTICLES (1 << 24)
#define MOTION_PARTICLE_FILTER_MAX_STATE 1024

typedef enum {
  MOTION_RESAMPLING_SYSTEMATIC, /* One draw for all; adds the least noise. */
  MOTION_RESAMPLING_MULTINOMIAL, /* An independent draw for each particle. */
} MotionResampling;

typedef struct {
  int particles;
  int state_size; /* Doubles in a state. */
  MotionResampling resampling;
  /* Resample when the effective sample size is under this share of the
   * particles: 0 is never, and 1 is on every step. */
  double resample_below;
  uint64_t seed;
  uint64_t reserved[4];
} MotionParticleFilterParams;

/* Overwrites `state` with a random successor, drawn with `random`. Returns 0 if
 * it was drawn from the model itself; if from another proposal, the log of the
 * model's density over the proposal's. */
typedef double (*MotionParticleDrawFunc) (
    double *state, MotionRandom *random, void *user_data);

/* The log of the measurement's density given `state`, up to a constant. A
 * result that is not finite rules the state out. */
typedef double (*MotionParticleLikelihoodFunc) (
    const double *state, void *user_data);

typedef struct MotionParticleFilter MotionParticleFilter;

MOTION_API MotionParticleFilterParams motion_particle_filter_params_default (
    void);

/* The states start as zeros, with equal weights. */
MOTION_API MotionParticleFilter *motion_particle_filter_new (
    const MotionParticleFilterParams *params, GError **error);
MOTION_API void motion_particle_filter_free (MotionParticleFilter *filter);

/* Makes it as new, with the random sequence back at its seed.
 * Since: 1.1 */
MOTION_API void motion_particle_filter_reset (MotionParticleFilter *filter);

/* Forgets the particles and draws new ones; `draw` is given zeros. The random
 * sequence goes on. */
MOTION_API void motion_particle_filter_start (
    MotionParticleFilter *filter, MotionParticleDrawFunc draw, void *user_data);

/* Resamples if that is due, then moves every particle. */
MOTION_API void motion_particle_filter_predict (
    MotionParticleFilter *filter, MotionParticleDrawFunc draw, void *user_data);

/* Weighs the particles by a measurement. If it rules out every one, they get
 * equal weights so that filtering can go on, and the result is false. */
MOTION_API bool motion_particle_filter_update (MotionParticleFilter *filter,
    MotionParticleLikelihoodFunc likelihood, void *user_data);

/* The states, one after another, and their weights, which sum to 1. Both belong
 * to the filter, and hold until it next changes. */
MOTION_API const double *motion_particle_filter_get_states (
    const MotionParticleFilter *filter);
MOTION_API const double *motion_particle_filter_get_weights (
    const MotionParticleFilter *filter);

/* 1 over the sum of squared weights: from 1 to the number of particles. */
MOTION_API double motion_particle_filter_get_effective_size (
    const MotionParticleFilter *filter);

/* Writes the weighted mean and, unless it is NULL, the covariance by rows. */
MOTION_API void motion_particle_filter_estimate (
    const MotionParticleFilter *filter, double *mean, double *covariance);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (
    MotionParticleFilter, motion_particle_filter_free)

G_END_DECLS
