/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Incremental minimisation: conjugate gradients on the cost's quadratic model,
 * then a step that is shortened until the true cost falls. */

#include "flow/assimilation/window.h"

#include "core/parallel.h"
#include "image/resample.h"

#define INNER_ITERATIONS 4
#define MAX_HALVINGS 2

#define VALUE MOTION_CONTROL_VALUE
#define CHANGE MOTION_CONTROL_CHANGE
#define RESIDUAL MOTION_CONTROL_RESIDUAL
#define DIRECTION MOTION_CONTROL_DIRECTION
#define PRODUCT MOTION_CONTROL_PRODUCT

typedef struct {
  MotionAssimWindow *window;
  MotionControlVector target;
  float target_gain;
  MotionControlVector source;
  float source_gain;
} Job;

static void
dot_controls (void *data, int index, int end, int worker)
{
  const Job *job = data;
  const MotionAssimKernels *kernels = motion_assim_kernels (motion_cpu ());
  MotionControl *control = motion_window_control (job->window, index);
  double sum = 0;

  for (int i = 0; i < 2; i++) {
    const MotionPlane *a = &control->vectors[job->target][i],
                      *b = &control->vectors[job->source][i];

    for (int y = 0; y < a->height; y++)
      sum += kernels->dot (
          motion_plane_row (a, y), motion_plane_row (b, y), a->width);
  }
  control->sum = sum;
}

double
motion_window_dot (
    MotionAssimWindow *window, MotionControlVector a, MotionControlVector b)
{
  double sum = 0;

  motion_parallel_for (window->threads, window->count + 1, 1, dot_controls,
      &(Job){ window, .target = a, .source = b });
  for (int i = 0; i <= window->count; i++)
    sum += motion_window_control (window, i)->sum;
  return sum;
}

static void
add_controls (void *data, int index, int end, int worker)
{
  const Job *job = data;
  MotionControl *control = motion_window_control (job->window, index);

  for (int i = 0; i < 2; i++)
    motion_plane_add (&control->vectors[job->target][i], job->target_gain,
        &control->vectors[job->source][i], job->source_gain);
}

static void
add (MotionAssimWindow *window, MotionControlVector target, float target_gain,
    MotionControlVector source, float source_gain)
{
  motion_parallel_for (window->threads, window->count + 1, 1, add_controls,
      &(Job){ window, target, target_gain, source, source_gain });
}

double
motion_window_cost (MotionAssimWindow *window)
{
  double cost = motion_window_dot (window, VALUE, VALUE) / 2;

  for (int k = 0; k < window->count; k++)
    cost += window->steps[k]->cost;
  return cost;
}

void
motion_window_gradient (MotionAssimWindow *window, MotionControlVector to)
{
  for (int k = 0; k < window->count; k++) {
    for (int i = 0; i < 2; i++)
      motion_plane_add (&window->steps[k]->model_error.adjoint[i], 0,
          &window->steps[k]->fit[MOTION_FIT_G1 + i], 1);
  }
  motion_window_backward (window, to);
  add (window, to, 1, VALUE, 1);
}

static void
curve_step (void *data, int index, int end, int worker)
{
  MotionAssimStep *step = ((MotionAssimWindow *) data)->steps[index];
  MotionControl *control = &step->model_error;

  for (int y = 0; y < step->known.height; y++) {
    float *out[] = { motion_plane_row (&control->adjoint[0], y),
      motion_plane_row (&control->adjoint[1], y) };
    const float *fit[MOTION_FIT_TERMS];

    for (int i = 0; i < MOTION_FIT_TERMS; i++)
      fit[i] = motion_plane_row (&step->fit[i], y);
    motion_assim_kernels (motion_cpu ())
        ->curve (out, fit, motion_plane_row (&control->state[0], y),
            motion_plane_row (&control->state[1], y), step->known.width);
  }
}

/* False if there is no way down. */
static bool
find_change (MotionAssimWindow *window)
{
  motion_window_gradient (window, RESIDUAL);
  add (window, DIRECTION, 0, RESIDUAL, -1);

  double size = motion_window_dot (window, RESIDUAL, RESIDUAL);
  int done = 0;

  for (; done < INNER_ITERATIONS && size > 1e-12; done++) {
    motion_window_forward (window, DIRECTION);
    motion_parallel_for (window->threads, window->count, 1, curve_step, window);
    motion_window_backward (window, PRODUCT);
    add (window, PRODUCT, 1, DIRECTION, 1);

    double length = size / motion_window_dot (window, DIRECTION, PRODUCT),
           last_size = size;
    if (!(length > 0 && isfinite (length)))
      break;
    add (window, CHANGE, done > 0, DIRECTION, length);
    add (window, RESIDUAL, 1, PRODUCT, length);
    size = motion_window_dot (window, RESIDUAL, RESIDUAL);
    add (window, DIRECTION, size / last_size, RESIDUAL, -1);
  }
  return done > 0;
}

bool
motion_window_move (MotionAssimWindow *window, float share, GError **error)
{
  add (window, VALUE, 1, CHANGE, share);
  motion_window_forward (window, CHANGE);

  for (int k = 0; k < window->count; k++) {
    MotionAssimStep *step = window->steps[k];

    for (int i = 0; i < 2; i++) {
      motion_plane_add (
          &step->increment[i], 1, &step->model_error.state[i], share);
      motion_plane_extend (&step->increment[i]);
    }
    if (!motion_step_observe (step, &window->observer, window->threads, error))
      return false;
  }
  return true;
}

bool
motion_window_improve (MotionAssimWindow *window, bool *moved, GError **error)
{
  double before = motion_window_cost (window);
  float taken = 0;

  *moved = false;
  if (!find_change (window))
    return true;

  for (int halvings = 0; halvings <= MAX_HALVINGS && !*moved; halvings++) {
    float share = 1.0f / (float) (1 << halvings);

    if (!motion_window_move (window, share - taken, error))
      return false;
    taken = share;
    *moved = motion_window_cost (window) < before;
  }
  return *moved || motion_window_move (window, -taken, error);
}
