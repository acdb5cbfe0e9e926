/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <motion/particle_filter.h>

#include "core/memory.h"

#include <math.h>
#include <string.h>

struct MotionParticleFilter {
  MotionParticleFilterParams params;
  MotionRandom random;
  double *states;
  double *spare_states;
  /* The logs keep a weight too small for a double, which may yet recover. */
  double *log_weights;
  double *weights;
  double *picks; /* Where resampling cuts the cumulative weight. */
};

MotionParticleFilterParams
motion_particle_filter_params_default (void)
{
  return (MotionParticleFilterParams){ .particles = 1000,
    .state_size = 1,
    .resampling = MOTION_RESAMPLING_SYSTEMATIC,
    .resample_below = 0.5 };
}

static bool
check_params (const MotionParticleFilterParams *params, GError **error)
{
  if (params->particles < 1 ||
      params->particles > MOTION_PARTICLE_FILTER_MAX_PARTICLES)
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_LIMIT,
        "particles is %d; it must be 1 to %d", params->particles,
        MOTION_PARTICLE_FILTER_MAX_PARTICLES);
  else if (params->state_size < 1 ||
      params->state_size > MOTION_PARTICLE_FILTER_MAX_STATE)
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_LIMIT,
        "state_size is %d; it must be 1 to %d", params->state_size,
        MOTION_PARTICLE_FILTER_MAX_STATE);
  else if ((unsigned) params->resampling > MOTION_RESAMPLING_MULTINOMIAL)
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
        "resampling is %d, which names no method", (int) params->resampling);
  else if (!(params->resample_below >= 0 && params->resample_below <= 1))
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
        "resample_below is %g; it must be 0 to 1", params->resample_below);
  else
    return true;
  return false;
}

static double *
state_at (const MotionParticleFilter *filter, int index)
{
  return filter->states + (size_t) index * filter->params.state_size;
}

static void
level_weights (MotionParticleFilter *filter)
{
  for (int i = 0; i < filter->params.particles; i++) {
    filter->log_weights[i] = 0;
    filter->weights[i] = 1.0 / filter->params.particles;
  }
}

MotionParticleFilter *
motion_particle_filter_new (
    const MotionParticleFilterParams *params, GError **error)
{
  g_return_val_if_fail (params != NULL, NULL);

  if (!check_params (params, error))
    return NULL;

  g_autoptr (MotionParticleFilter) filter = g_new0 (MotionParticleFilter, 1);
  size_t count = params->particles;
  size_t state_bytes = params->state_size * sizeof (double);

  filter->params = *params;
  filter->states = motion_alloc (count, state_bytes, error);
  if (!filter->states)
    return NULL;
  filter->spare_states = motion_alloc (count, state_bytes, error);
  if (!filter->spare_states)
    return NULL;
  filter->weights = motion_alloc (count, 3 * sizeof (double), error);
  if (!filter->weights)
    return NULL;
  filter->log_weights = filter->weights + count;
  filter->picks = filter->weights + 2 * count;
  motion_particle_filter_reset (filter);
  return g_steal_pointer (&filter);
}

void
motion_particle_filter_reset (MotionParticleFilter *filter)
{
  g_return_if_fail (filter != NULL);

  const MotionParticleFilterParams *params = &filter->params;

  motion_random_init (&filter->random, params->seed);
  memset (filter->states, 0,
      sizeof (double) * params->particles * params->state_size);
  level_weights (filter);
}

void
motion_particle_filter_free (MotionParticleFilter *filter)
{
  if (!filter)
    return;

  motion_free (filter->states);
  motion_free (filter->spare_states);
  motion_free (filter->weights);
  g_free (filter);
}

static bool
normalize (MotionParticleFilter *filter)
{
  int count = filter->params.particles;
  double *logs = filter->log_weights, largest = -INFINITY, sum = 0;

  for (int i = 0; i < count; i++) {
    if (!isfinite (logs[i]))
      logs[i] = -INFINITY;
    largest = MAX (largest, logs[i]);
  }
  if (!isfinite (largest)) {
    level_weights (filter);
    return false;
  }

  for (int i = 0; i < count; i++) {
    logs[i] -= largest;
    filter->weights[i] = exp (logs[i]);
    sum += filter->weights[i];
  }
  for (int i = 0; i < count; i++)
    filter->weights[i] /= sum;
  return true;
}

static double
draw_exponential (MotionRandom *random)
{
  return -log (1 - motion_random_uniform (random));
}

/* Rising numbers from 0 to 1. */
static void
draw_picks (MotionParticleFilter *filter)
{
  int count = filter->params.particles;

  if (filter->params.resampling == MOTION_RESAMPLING_SYSTEMATIC) {
    double offset = motion_random_uniform (&filter->random);
    for (int i = 0; i < count; i++)
      filter->picks[i] = (i + offset) / count;
    return;
  }

  /* Exponential gaps give independent uniform draws, already sorted. */
  double sum = 0;
  for (int i = 0; i < count; i++) {
    sum += draw_exponential (&filter->random);
    filter->picks[i] = sum;
  }
  sum += draw_exponential (&filter->random);
  for (int i = 0; i < count; i++)
    filter->picks[i] /= sum;
}

static void
resample (MotionParticleFilter *filter)
{
  size_t size = filter->params.state_size;
  double *chosen = filter->spare_states, reached = filter->weights[0];
  int parent = 0, last = filter->params.particles - 1;

  /* Rounding must not carry a pick on to a particle that is ruled out. */
  while (filter->weights[last] == 0)
    last--;

  draw_picks (filter);
  for (int i = 0; i < filter->params.particles; i++) {
    while (parent < last && reached <= filter->picks[i])
      reached += filter->weights[++parent];
    memcpy (
        chosen + i * size, state_at (filter, parent), size * sizeof (double));
  }
  filter->spare_states = filter->states;
  filter->states = chosen;
  level_weights (filter);
}

static void
move (MotionParticleFilter *filter, MotionParticleDrawFunc draw, void *data)
{
  bool reweighted = false;

  for (int i = 0; i < filter->params.particles; i++) {
    double correction = draw (state_at (filter, i), &filter->random, data);
    filter->log_weights[i] += correction;
    reweighted |= correction != 0;
  }
  if (reweighted)
    normalize (filter);
}

void
motion_particle_filter_start (
    MotionParticleFilter *filter, MotionParticleDrawFunc draw, void *user_data)
{
  g_return_if_fail (filter != NULL && draw != NULL);

  memset (filter->states, 0,
      sizeof (double) * filter->params.particles * filter->params.state_size);
  level_weights (filter);
  move (filter, draw, user_data);
}

void
motion_particle_filter_predict (
    MotionParticleFilter *filter, MotionParticleDrawFunc draw, void *user_data)
{
  g_return_if_fail (filter != NULL && draw != NULL);

  if (filter->params.resample_below == 1 ||
      motion_particle_filter_get_effective_size (filter) <
          filter->params.resample_below * filter->params.particles)
    resample (filter);
  move (filter, draw, user_data);
}

bool
motion_particle_filter_update (MotionParticleFilter *filter,
    MotionParticleLikelihoodFunc likelihood, void *user_data)
{
  g_return_val_if_fail (filter != NULL && likelihood != NULL, false);

  for (int i = 0; i < filter->params.particles; i++)
    filter->log_weights[i] += likelihood (state_at (filter, i), user_data);
  return normalize (filter);
}

const double *
motion_particle_filter_get_states (const MotionParticleFilter *filter)
{
  g_return_val_if_fail (filter != NULL, NULL);

  return filter->states;
}

const double *
motion_particle_filter_get_weights (const MotionParticleFilter *filter)
{
  g_return_val_if_fail (filter != NULL, NULL);

  return filter->weights;
}

double
motion_particle_filter_get_effective_size (const MotionParticleFilter *filter)
{
  double sum = 0;

  g_return_val_if_fail (filter != NULL, 0);

  for (int i = 0; i < filter->params.particles; i++)
    sum += filter->weights[i] * filter->weights[i];
  return 1 / sum;
}

void
motion_particle_filter_estimate (
    const MotionParticleFilter *filter, double *mean, double *covariance)
{
  g_return_if_fail (filter != NULL && mean != NULL);

  int size = filter->params.state_size;
  const double *weights = filter->weights;

  /* A state that is ruled out may hold NaN, so a zero weight is skipped. */
  memset (mean, 0, sizeof (double) * size);
  for (int i = 0; i < filter->params.particles; i++)
    for (int k = 0; weights[i] > 0 && k < size; k++)
      mean[k] += weights[i] * state_at (filter, i)[k];
  if (!covariance)
    return;

  memset (covariance, 0, sizeof (double) * size * size);
  for (int i = 0; i < filter->params.particles; i++) {
    const double *state = state_at (filter, i);

    for (int row = 0; weights[i] > 0 && row < size; row++)
      for (int k = 0; k < size; k++)
        covariance[row * size + k] +=
            weights[i] * ((state[row] - mean[row]) * (state[k] - mean[k]));
  }
}
