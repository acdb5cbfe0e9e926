/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracker/cloud.h"

enum {
  X,
  Y,
  WIDTH,
  HEIGHT,
  VELOCITY_X,
  VELOCITY_Y,
  MODE, /* The claim that it was drawn for, or HIDDEN. */
  LOG_WEIGHT, /* Within that mode. */
  STATE_SIZE
};

#define HIDDEN (-1)

/* A target's agility is learned over AGILITY_MEMORY seconds. The values of this
 * file's constants are empirical. */
#define FIRST_AGILITY 0.6f
#define AGILITY_MEMORY 0.5f

/* The logs of the size and of the aspect ratio's root are random walks. What
 * strays across the picture also nears and turns, so their steps are these
 * shares of the stray. So a calm target keeps its shape if partly hidden. */
#define SIZE_DRIFT 0.18f
#define ASPECT_DRIFT 0.09f

/* The size's deviation after a second, if the likelihood judges no shape. */
#define BLIND_DRIFT 0.13f

/* A side stays within these, in pixels and in frames. */
#define SMALLEST_SIDE 4
#define LARGEST_SIDE 2

typedef struct {
  const MotionCloud *cloud;
  const MotionEvidence *evidence;
  float dt;
  float stray;
  /* Each mode's probability, and the log of what scales its weights to sum to
   * that. The hidden mode comes first. */
  double chances[MOTION_MAX_PEAKS + 1];
  double log_factors[MOTION_MAX_PEAKS + 1];
} Step;

static MotionCourse
course_of (const double *state)
{
  return (MotionCourse){ { state[X], state[Y], state[WIDTH], state[HEIGHT] },
    { state[VELOCITY_X], state[VELOCITY_Y] } };
}

static void
set_course (double *state, MotionCourse course)
{
  state[X] = course.rect.x;
  state[Y] = course.rect.y;
  state[WIDTH] = course.rect.width;
  state[HEIGHT] = course.rect.height;
  state[VELOCITY_X] = course.velocity.x;
  state[VELOCITY_Y] = course.velocity.y;
}

/* With its centre in the frame, and sides that can be followed. */
static MotionRect
confine (const MotionCloud *cloud, MotionRect rect)
{
  MotionVec2 centre = motion_rect_centre (rect), frame = cloud->frame;

  return motion_rect_around ((MotionVec2){ motion_clamp (centre.x, 0, frame.x),
                                 motion_clamp (centre.y, 0, frame.y) },
      motion_clamp (rect.width, SMALLEST_SIDE,
          LARGEST_SIDE * motion_max (frame.x, cloud->shape.x)),
      motion_clamp (rect.height, SMALLEST_SIDE,
          LARGEST_SIDE * motion_max (frame.y, cloud->shape.y)));
}

static double
draw_at_estimate (double *state, MotionRandom *random, void *data)
{
  const MotionCloud *cloud = data;

  set_course (state, cloud->estimate);
  return 0;
}

void
motion_cloud_init (MotionCloud *cloud, MotionRect rect, MotionVec2 frame)
{
  *cloud = (MotionCloud){ .estimate.rect = rect,
    .agility = FIRST_AGILITY,
    .shape = { rect.width, rect.height },
    .frame = frame };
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
  cloud->estimate = (MotionCourse){ .rect = confine (cloud, rect) };
  motion_particle_filter_start (cloud->filter, draw_at_estimate, cloud);
}

typedef struct {
  const MotionCloud *cloud;
  const MotionCameraMotion *camera;
} Warp;

static MotionCourse
warp_course (const Warp *warp, MotionCourse course)
{
  course = motion_course_warp (course, warp->camera);
  course.rect = confine (warp->cloud, course.rect);
  return course;
}

static double
draw_warped (double *state, MotionRandom *random, void *data)
{
  set_course (state, warp_course (data, course_of (state)));
  return 0;
}

void
motion_cloud_warp (MotionCloud *cloud, const MotionCameraMotion *camera)
{
  Warp warp = { cloud, camera };

  cloud->estimate = warp_course (&warp, cloud->estimate);
  motion_particle_filter_predict (cloud->filter, draw_warped, &warp);
}

MotionRect
motion_cloud_expect (const MotionCloud *cloud, float dt)
{
  return confine (cloud, motion_course_expect (cloud->estimate, dt));
}

/* A peak's place is itself uncertain, by about a cell. */
float
motion_cloud_stray (const MotionCloud *cloud, float seconds)
{
  return hypotf (cloud->agility * sqrtf (seconds), 1.0f / MOTION_TARGET_CELLS);
}

float
motion_cloud_density (const MotionCloud *cloud, float dt, MotionRect place)
{
  const double *states = motion_particle_filter_get_states (cloud->filter);
  const double *weights = motion_particle_filter_get_weights (cloud->filter);
  float stray = motion_cloud_stray (cloud, dt + cloud->unseen);
  double sum = 0;

  for (int i = 0; i < cloud->count; i++)
    sum += weights[i] *
        motion_course_density (
            course_of (states + i * STATE_SIZE), dt, stray, place);
  return sum;
}

static int
draw_mode (const Step *step, MotionRandom *random)
{
  double choice = motion_random_uniform (random);

  for (int mode = 0; mode < step->evidence->claims->count; mode++) {
    choice -= step->chances[mode + 1];
    if (choice < 0)
      return mode;
  }
  return HIDDEN;
}

static void
draw_hidden (const Step *step, double *state, MotionRandom *random)
{
  MotionCourse course =
      motion_course_coast (course_of (state), step->dt, step->cloud->agility);
  float deviation =
      step->cloud->agility * sqrtf (step->dt) * motion_rect_size (course.rect);

  course.rect.x += deviation * motion_random_normal (random);
  course.rect.y += deviation * motion_random_normal (random);
  course.rect = confine (step->cloud, course.rect);
  set_course (state, course);
  state[LOG_WEIGHT] = 0;
}

/* Importance sampling: the centre comes from a Gaussian q around the peak, and
 * the weight is likelihood * p / q, where p is the motion model. */
static void
draw_at_peak (
    const Step *step, double *state, MotionRect peak, MotionRandom *random)
{
  const MotionEvidence *evidence = step->evidence;
  MotionCourse course = course_of (state);
  MotionVec2 centre = motion_rect_centre (peak);
  float spread = evidence->peak_spread * motion_rect_size (peak);
  float x = motion_random_normal (random), y = motion_random_normal (random);
  float drift = evidence->judges_shape ? SIZE_DRIFT * step->stray
                                       : BLIND_DRIFT * sqrtf (step->dt);
  float growth = drift * motion_random_normal (random);
  float stretch = evidence->judges_shape * ASPECT_DRIFT * step->stray *
      motion_random_normal (random);
  MotionRect rect = confine (step->cloud,
      motion_rect_around (
          (MotionVec2){ centre.x + spread * x, centre.y + spread * y },
          course.rect.width * expf (growth + stretch),
          course.rect.height * expf (growth - stretch)));

  state[LOG_WEIGHT] = evidence->sharpness *
          motion_appearance_score (evidence->appearance, rect) +
      logf (motion_course_density (course, step->dt, step->stray, rect)) +
      (x * x + y * y) / 2;
  set_course (state,
      motion_course_correct (course, step->dt, step->cloud->unseen, rect));
}

static double
draw_particle (double *state, MotionRandom *random, void *data)
{
  const Step *step = data;
  int mode = draw_mode (step, random);

  state[MODE] = mode;
  if (mode == HIDDEN)
    draw_hidden (step, state, random);
  else
    draw_at_peak (step, state, step->evidence->claims->places[mode], random);
  return 0;
}

static void
balance_modes (Step *step)
{
  const double *first = motion_particle_filter_get_states (step->cloud->filter);
  const double *end = first + step->cloud->count * STATE_SIZE;

  for (int mode = HIDDEN; mode < step->evidence->claims->count; mode++) {
    double largest = -INFINITY, sum = 0;

    for (const double *state = first; state < end; state += STATE_SIZE)
      if (state[MODE] == mode)
        largest = MAX (largest, state[LOG_WEIGHT]);
    for (const double *state = first; state < end; state += STATE_SIZE)
      if (state[MODE] == mode)
        sum += exp (state[LOG_WEIGHT] - largest);
    if (sum > 0)
      step->log_factors[mode + 1] =
          log (step->chances[mode + 1] / sum) - largest;
  }
}

static double
log_weight (const double *state, void *data)
{
  const Step *step = data;

  return state[LOG_WEIGHT] + step->log_factors[(int) state[MODE] + 1];
}

/* The mean of two objects' modes would lie on neither. Of very few particles,
 * none may have gone to `place`. */
static bool
find_mean_at (const Step *step, MotionRect place, MotionCourse *course)
{
  const MotionCloud *cloud = step->cloud;
  const MotionRect *places = step->evidence->claims->places;
  const double *states = motion_particle_filter_get_states (cloud->filter);
  const double *weights = motion_particle_filter_get_weights (cloud->filter);
  double mean[MODE] = { 0 }, total = 0;

  for (int i = 0; i < cloud->count; i++) {
    const double *state = states + i * STATE_SIZE;

    if (state[MODE] == HIDDEN ||
        !motion_is_same_place (places[(int) state[MODE]], place))
      continue;
    total += weights[i];
    for (int k = 0; k < MODE; k++)
      mean[k] += weights[i] * state[k];
  }

  if (total == 0)
    return false;
  for (int k = 0; k < MODE; k++)
    mean[k] /= total;
  *course = course_of (mean);
  return true;
}

static void
step_particles (Step *step)
{
  MotionParticleFilter *filter = step->cloud->filter;
  const MotionClaims *claims = step->evidence->claims;

  for (int mode = HIDDEN; mode < claims->count; mode++)
    step->chances[mode + 1] = motion_claims_chance_of (claims, mode);
  motion_particle_filter_predict (filter, draw_particle, step);
  balance_modes (step);
  motion_particle_filter_update (filter, log_weight, step);
}

/* The estimate once the target is seen at `place`. */
static MotionCourse
estimate_at (const Step *step, MotionRect place)
{
  const MotionCloud *cloud = step->cloud;
  MotionCourse mean;

  if (cloud->count > 1 && find_mean_at (step, place, &mean))
    return mean;
  return motion_course_correct (cloud->estimate, step->dt, cloud->unseen,
      confine (cloud,
          motion_appearance_best_shape (step->evidence->appearance, place)));
}

/* A target that has turned or blurred is as unseen as a hidden one, but leaves
 * a faint peak. The estimate keeps to the likeliest that draws a particle, so
 * that the next view is there, while the hidden mode goes on coasting. */
static MotionRect
place_unseen (const Step *step, MotionRect expected)
{
  const MotionClaims *claims = step->evidence->claims;
  double best = 1.0 / step->cloud->count;

  for (int i = 0; i < claims->count; i++) {
    if (step->chances[i + 1] > best) {
      best = step->chances[i + 1];
      expected = motion_rect_moved_to (
          expected, motion_rect_centre (claims->places[i]));
    }
  }
  return confine (step->cloud, expected);
}

void
motion_cloud_step (MotionCloud *cloud, float dt, const MotionEvidence *evidence)
{
  Step step = { cloud, evidence, dt,
    motion_cloud_stray (cloud, dt + cloud->unseen) };
  MotionRect expected = motion_cloud_expect (cloud, dt);

  /* A lone particle would only wander, so it stays on the estimate. */
  if (cloud->count > 1)
    step_particles (&step);

  if (evidence->chosen == HIDDEN) {
    cloud->estimate = motion_course_coast (cloud->estimate, dt, cloud->agility);
    cloud->estimate.rect = place_unseen (&step, expected);
    cloud->unseen += dt;
  } else {
    cloud->estimate =
        estimate_at (&step, evidence->claims->places[evidence->chosen]);
    cloud->agility =
        motion_lerp (motion_rect_separation (expected, cloud->estimate.rect) /
                sqrtf (dt + cloud->unseen),
            cloud->agility, expf (-dt / AGILITY_MEMORY));
    cloud->unseen = 0;
  }
  if (cloud->count == 1)
    motion_particle_filter_start (cloud->filter, draw_at_estimate, cloud);
}

void
motion_cloud_export (const MotionCloud *cloud, MotionParticle *particles)
{
  const double *states = motion_particle_filter_get_states (cloud->filter);
  const double *weights = motion_particle_filter_get_weights (cloud->filter);

  for (int i = 0; i < cloud->count; i++)
    particles[i] = (MotionParticle){ .weight = weights[i],
      .rect = course_of (states + i * STATE_SIZE).rect };
}
