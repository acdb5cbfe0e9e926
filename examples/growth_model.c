/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The particle filter beside the extended Kalman filter, on the classic
 * nonlinear growth model:
 *
 *   x[n] = x[n-1] / 2 + 25 x[n-1] / (1 + x[n-1]^2) + 8 cos (1.2 n) + u[n]
 *   y[n] = x[n]^2 / 20 + v[n]
 *
 * A measurement says nothing of the state's sign, so the posterior often has
 * two peaks. Particles can hold both, and one Gaussian cannot. */

#include <motion/kalman.h>
#include <motion/particle_filter.h>

#include <math.h>
#include <stdio.h>

#define STEPS 50
#define RUNS 200

/* The variances of u and v. The first state has the variance Q too. */
static const double Q = 10, R = 1;

typedef struct {
  int n;
  double state;
  double measurement;
} Step;

static double
grow (double x, int n)
{
  return x / 2 + 25 * x / (1 + x * x) + 8 * cos (1.2 * n);
}

static double
observe (double x)
{
  return x * x / 20;
}

static double
draw_first (double *state, MotionRandom *random, void *unused)
{
  *state = sqrt (Q) * motion_random_normal (random);
  return 0;
}

static double
draw_next (double *state, MotionRandom *random, void *data)
{
  const Step *step = data;

  *state = grow (*state, step->n) + sqrt (Q) * motion_random_normal (random);
  return 0;
}

static double
log_likelihood (const double *state, void *data)
{
  const Step *step = data;
  double error = step->measurement - observe (*state);

  return -error * error / (2 * R);
}

static void
simulate (Step *steps, MotionRandom *random)
{
  double state;

  draw_first (&state, random, NULL);
  for (int i = 0; i < STEPS; i++) {
    steps[i].n = i + 1;
    draw_next (&state, random, &steps[i]);
    steps[i].state = state;
    steps[i].measurement =
        observe (state) + sqrt (R) * motion_random_normal (random);
  }
}

/* This and the next return the sum of the squared errors. */
static double
run_particles (MotionParticleFilter *filter, Step *steps)
{
  double sum = 0, estimate;

  motion_particle_filter_start (filter, draw_first, NULL);
  for (Step *step = steps; step < steps + STEPS; step++) {
    motion_particle_filter_predict (filter, draw_next, step);
    motion_particle_filter_update (filter, log_likelihood, step);
    motion_particle_filter_estimate (filter, &estimate, NULL);
    sum += pow (estimate - step->state, 2);
  }
  return sum;
}

static bool
linearize_growth (const double *x, const double *u, double *next, double *A,
    double *W, void *data)
{
  const Step *step = data;

  *next = grow (*x, step->n);
  *A = 0.5 + 25 * (1 - *x * *x) / pow (1 + *x * *x, 2);
  return true;
}

static bool
linearize_sensor (
    const double *x, double *expected, double *H, double *V, void *unused)
{
  *expected = observe (*x);
  *H = *x / 10;
  return true;
}

static double
run_kalman (MotionKalman *kalman, Step *steps)
{
  MotionExtendedProcess process = { .f = linearize_growth, .Q = &Q };
  MotionExtendedSensor sensor = {
    .n_measurements = 1, .h = linearize_sensor, .R = &R
  };
  double sum = 0, *estimate = motion_kalman_get_state (kalman);

  *estimate = 0;
  *motion_kalman_get_covariance (kalman) = Q;
  for (Step *step = steps; step < steps + STEPS; step++) {
    process.user_data = step;
    motion_kalman_predict_extended (kalman, &process, NULL);
    motion_kalman_update_extended (kalman, &sensor, &step->measurement, NULL);
    sum += pow (*estimate - step->state, 2);
  }
  return sum;
}

/* With no particles, it is the Kalman filter's turn. */
static bool
print_error (int particles, GError **error)
{
  MotionParticleFilterParams params = motion_particle_filter_params_default ();
  g_autoptr (MotionParticleFilter) filter = NULL;
  g_autoptr (MotionKalman) kalman = NULL;
  MotionRandom world;
  double sum = 0;

  params.particles = particles;
  if (particles)
    filter = motion_particle_filter_new (&params, error);
  else
    kalman = motion_kalman_new (1, 1, error);
  if (!filter && !kalman)
    return false;

  /* Every filter meets the same runs. */
  motion_random_init (&world, params.seed + 1);
  for (int run = 0; run < RUNS; run++) {
    Step steps[STEPS];

    simulate (steps, &world);
    sum += filter ? run_particles (filter, steps) : run_kalman (kalman, steps);
  }

  if (filter)
    printf ("%5d particles", particles);
  else
    printf ("extended Kalman");
  printf ("  %5.2f\n", sqrt (sum / (RUNS * STEPS)));
  return true;
}

int
main (void)
{
  g_autoptr (GError) error = NULL;

  printf ("RMS error over %d runs of %d steps\n", RUNS, STEPS);
  if (print_error (50, &error) && print_error (1000, &error) &&
      print_error (0, &error))
    return 0;

  fprintf (stderr, "%s\n", error->message);
  return 1;
}
