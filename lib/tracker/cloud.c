/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracker/cloud.h"

enum {
  X,
  Y,
  VELOCITY_X,
  VELOCITY_Y,
  LOG_SCALE,
  STATE_SIZE
};

/* A move is mostly as the velocity says, and now and then a jolt:
 *
 *   p (x' | x, v) = (1 - JOLT_SHARE) N (x + v dt, DRIFT^2 dt)
 *                        + JOLT_SHARE N (x + v dt, JOLT^2 dt)
 *
 * in target sizes and seconds. This file's values are empirical. */
#define DRIFT 0.6f
#define JOLT 3.0f
#define JOLT_SHARE 0.2f

/* The log of the scale is a random walk, of this deviation after a second. */
#define SCALE_DRIFT 0.13f

/* Seconds over which the velocity is averaged, and in which it dies away when
 * the target is unseen. */
#define VELOCITY_MEMORY 0.12f
#define COAST_MEMORY 0.5f

/* The shares of the particles drawn around the first peak and around all the
 * others; the rest follow the motion model alone. */
#define FIRST_PEAK_SHARE 0.6f
#define OTHER_PEAKS_SHARE 0.15f

/* In target sizes: how far the mode around a peak reaches. */
#define MODE_RADIUS 0.25f

/* The box's size stays within these, in pixels and in frames. */
#define SMALLEST_SIZE 4
#define LARGEST_SIZE 2

typedef struct {
  const MotionCloud *cloud;
  float dt;
  float size;
  float drift; /* Pixels. */
  float jolt;
  float memory; /* The share of the velocity that lasts. */
  float scale_drift;
  float lowest_scale; /* Logs. */
  float highest_scale;

  MotionEvidence evidence;
} Step;

static Step
plan_step (const MotionCloud *cloud, float dt)
{
  float size = motion_rect_size (cloud->rect);
  float unit = sqrtf (cloud->shape.x * cloud->shape.y);

  return (Step){ .cloud = cloud,
    .dt = dt,
    .size = size,
    .drift = DRIFT * size * sqrtf (dt),
    .jolt = JOLT * size * sqrtf (dt),
    .memory = expf (-dt / VELOCITY_MEMORY),
    .scale_drift = SCALE_DRIFT * sqrtf (dt),
    .lowest_scale = logf (SMALLEST_SIZE / unit),
    .highest_scale = logf (LARGEST_SIZE *
        motion_max (motion_min (cloud->frame.x / cloud->shape.x,
                        cloud->frame.y / cloud->shape.y),
            1)) };
}

static MotionRect
rect_of (const MotionCloud *cloud, const double *state)
{
  float scale = expf (state[LOG_SCALE]);

  return motion_rect_around ((MotionVec2){ state[X], state[Y] },
      scale * cloud->shape.x, scale * cloud->shape.y);
}

static MotionVec2
keep_in_frame (const MotionCloud *cloud, float x, float y)
{
  return (MotionVec2){ motion_clamp (x, 0, cloud->frame.x),
    motion_clamp (y, 0, cloud->frame.y) };
}

static double
draw_at_estimate (double *state, MotionRandom *random, void *data)
{
  const MotionCloud *cloud = data;
  MotionVec2 centre = motion_rect_centre (cloud->rect);

  state[X] = centre.x;
  state[Y] = centre.y;
  state[VELOCITY_X] = cloud->velocity.x;
  state[VELOCITY_Y] = cloud->velocity.y;
  state[LOG_SCALE] = logf (cloud->rect.width / cloud->shape.x);
  return 0;
}

bool
motion_cloud_resize (
    MotionCloud *cloud, int count, uint64_t seed, GError **error)
{
  MotionParticleFilterParams params = motion_particle_filter_params_default ();

  params.particles = count;
  params.state_size = STATE_SIZE;
  params.resample_below = 1;
  params.seed = seed;
  MotionParticleFilter *filter = motion_particle_filter_new (&params, error);
  if (!filter)
    return false;

  motion_cloud_clear (cloud);
  cloud->filter = filter;
  cloud->count = count;
  motion_particle_filter_start (filter, draw_at_estimate, cloud);
  return true;
}

void
motion_cloud_clear (MotionCloud *cloud)
{
  g_clear_pointer (&cloud->filter, motion_particle_filter_free);
}

void
motion_cloud_gather (MotionCloud *cloud, MotionRect rect)
{
  cloud->rect = rect;
  cloud->velocity = (MotionVec2){ 0 };
  motion_particle_filter_start (cloud->filter, draw_at_estimate, cloud);
}

MotionRect
motion_cloud_expect (const MotionCloud *cloud, float dt)
{
  MotionVec2 centre = motion_rect_centre (cloud->rect);

  return motion_rect_moved_to (cloud->rect,
      keep_in_frame (cloud, centre.x + cloud->velocity.x * dt,
          centre.y + cloud->velocity.y * dt));
}

static float
squared_distance (MotionVec2 a, MotionVec2 b)
{
  return motion_square (a.x - b.x) + motion_square (a.y - b.y);
}

/* A round Gaussian, less the constant factor. It stops short of underflow. */
static float
gaussian (float squared, float deviation)
{
  float precision = 1 / motion_square (deviation);

  return precision * expf (motion_max (-0.5f * squared * precision, -50));
}

static float
motion_density (const Step *step, MotionVec2 expected, MotionVec2 point)
{
  float squared = squared_distance (expected, point);

  return motion_lerp (gaussian (squared, step->drift),
      gaussian (squared, step->jolt), JOLT_SHARE);
}

float
motion_cloud_log_prior (const MotionCloud *cloud, MotionRect rect, float dt)
{
  Step step = plan_step (cloud, dt);

  return logf (motion_density (&step,
      motion_rect_centre (motion_cloud_expect (cloud, dt)),
      motion_rect_centre (rect)));
}

static MotionVec2
draw_near (MotionVec2 centre, float deviation, MotionRandom *random)
{
  centre.x += deviation * motion_random_normal (random);
  centre.y += deviation * motion_random_normal (random);
  return centre;
}

static MotionVec2
extrapolate (const Step *step, const double *state)
{
  return keep_in_frame (step->cloud, state[X] + state[VELOCITY_X] * step->dt,
      state[Y] + state[VELOCITY_Y] * step->dt);
}

static float
peak_share (const Step *step, int peak)
{
  return peak ? OTHER_PEAKS_SHARE / (step->evidence.n_peaks - 1)
              : FIRST_PEAK_SHARE;
}

static MotionVec2
propose (const Step *step, MotionVec2 expected, MotionRandom *random)
{
  float choice = motion_random_uniform (random);

  for (int i = 0; i < step->evidence.n_peaks; i++) {
    choice -= peak_share (step, i);
    if (choice < 0)
      return draw_near (motion_rect_centre (step->evidence.peaks[i].rect),
          step->evidence.peak_spread * step->size, random);
  }
  bool jolted = motion_random_uniform (random) < JOLT_SHARE;
  return draw_near (expected, jolted ? step->jolt : step->drift, random);
}

/* Importance sampling: draws from the mixture
 *
 *   q = sum_i share_i N (peak_i, spread^2) + (1 - sum_i share_i) p,
 *
 * where p is the motion model, and returns the log of the weight p / q. */
static double
draw_guided (double *state, MotionRandom *random, void *data)
{
  const Step *step = data;
  MotionVec2 expected = extrapolate (step, state);
  MotionVec2 point = propose (step, expected, random);
  float model = motion_density (step, expected, point), proposal = model;

  for (int i = 0; i < step->evidence.n_peaks; i++) {
    float squared = squared_distance (
        point, motion_rect_centre (step->evidence.peaks[i].rect));
    proposal += peak_share (step, i) *
        (gaussian (squared, step->evidence.peak_spread * step->size) - model);
  }

  state[VELOCITY_X] = motion_lerp (
      (point.x - state[X]) / step->dt, state[VELOCITY_X], step->memory);
  state[VELOCITY_Y] = motion_lerp (
      (point.y - state[Y]) / step->dt, state[VELOCITY_Y], step->memory);
  state[X] = point.x;
  state[Y] = point.y;
  state[LOG_SCALE] = motion_clamp (
      state[LOG_SCALE] + step->scale_drift * motion_random_normal (random),
      step->lowest_scale, step->highest_scale);
  return logf (model / proposal);
}

static double
draw_coasting (double *state, MotionRandom *random, void *data)
{
  const Step *step = data;
  MotionVec2 point = draw_near (extrapolate (step, state), step->drift, random);

  state[X] = point.x;
  state[Y] = point.y;
  state[VELOCITY_X] *= step->memory;
  state[VELOCITY_Y] *= step->memory;
  return 0;
}

/* The mean of such a step is known exactly, so the box takes that rather than
 * the sampling noise. */
void
motion_cloud_coast (MotionCloud *cloud, float dt)
{
  Step step = plan_step (cloud, dt);

  step.memory = expf (-dt / COAST_MEMORY);
  motion_particle_filter_predict (cloud->filter, draw_coasting, &step);
  cloud->rect = motion_cloud_expect (cloud, dt);
  cloud->velocity.x *= step.memory;
  cloud->velocity.y *= step.memory;
}

static double
log_likelihood (const double *state, void *data)
{
  const Step *step = data;
  const MotionEvidence *evidence = &step->evidence;
  MotionRect rect = rect_of (step->cloud, state);

  if (evidence->rival &&
      motion_rect_separation (rect, *evidence->rival) <
          motion_rect_separation (rect, evidence->peaks[0].rect))
    return -INFINITY;
  return evidence->sharpness *
      motion_appearance_score (evidence->appearance, rect);
}

/* The mean of two modes would lie on neither. */
static void
estimate_mode (MotionCloud *cloud, MotionVec2 centre, float radius)
{
  const double *states = motion_particle_filter_get_states (cloud->filter);
  const double *weights = motion_particle_filter_get_weights (cloud->filter);
  double mean[STATE_SIZE] = { 0 }, total = 0;

  for (int i = 0; i < cloud->count; i++) {
    const double *state = states + i * STATE_SIZE;

    if (squared_distance ((MotionVec2){ state[X], state[Y] }, centre) >
        motion_square (radius))
      continue;
    total += weights[i];
    for (int k = 0; k < STATE_SIZE; k++)
      mean[k] += weights[i] * state[k];
  }

  if (total > 0.01)
    for (int k = 0; k < STATE_SIZE; k++)
      mean[k] /= total;
  else
    motion_particle_filter_estimate (cloud->filter, mean, NULL);
  cloud->rect = rect_of (cloud, mean);
  cloud->velocity = (MotionVec2){ mean[VELOCITY_X], mean[VELOCITY_Y] };
}

void
motion_cloud_follow (
    MotionCloud *cloud, float dt, const MotionEvidence *evidence)
{
  Step step = plan_step (cloud, dt);

  step.evidence = *evidence;
  motion_particle_filter_predict (cloud->filter, draw_guided, &step);
  motion_particle_filter_update (cloud->filter, log_likelihood, &step);
  estimate_mode (cloud, motion_rect_centre (evidence->peaks[0].rect),
      MODE_RADIUS * step.size);
}

void
motion_cloud_export (const MotionCloud *cloud, MotionParticle *particles)
{
  const double *states = motion_particle_filter_get_states (cloud->filter);
  const double *weights = motion_particle_filter_get_weights (cloud->filter);

  for (int i = 0; i < cloud->count; i++)
    particles[i] = (MotionParticle){ .weight = weights[i],
      .rect = rect_of (cloud, states + i * STATE_SIZE) };
}
