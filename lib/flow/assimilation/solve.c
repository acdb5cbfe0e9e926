/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Incremental minimisation: preconditioned conjugate gradients on J's quadratic
 * model, then a move that is shortened until the true J falls. Each stage is a
 * task for each step of the window. */

#include "flow/assimilation/window.h"

#include "core/log.h"
#include "core/parallel.h"
#include "image/resample.h"

/* Few are enough, since every step is solved again each time the window slides.
 */
#define INNER_ITERATIONS 3
#define MAX_HALVINGS 2

/* A trust region, in the field's cells: a picture's slope holds no further. J
 * is a sum over the frame, so its fall says nothing of one cell that runs away.
 */
#define REACH 1.0f

/* The newest steps' pictures are warped again after a move. Older steps move
 * too little for that to matter. */
#define WARPED_STEPS 2

#define STATE MOTION_VECTOR_STATE
#define CHANGE MOTION_VECTOR_CHANGE
#define GRADIENT MOTION_VECTOR_GRADIENT
#define DIRECTION MOTION_VECTOR_DIRECTION
#define PRODUCT MOTION_VECTOR_PRODUCT

/* Does step `k`'s part of a stage, and returns its share of a sum. */
typedef double (*Stage) (MotionAssimWindow *window, int k, float factor);

typedef struct {
  MotionAssimWindow *window;
  Stage stage;
  float factor;
} Job;

static void
run_step (void *data, int k, int end, int worker)
{
  const Job *job = data;

  job->window->steps[k]->sum = job->stage (job->window, k, job->factor);
}

static double
run (MotionAssimWindow *window, Stage stage, float factor)
{
  double sum = 0;

  motion_parallel_for (window->params.threads, window->count, 1, run_step,
      &(Job){ window, stage, factor });
  for (int k = 0; k < window->count; k++)
    sum += window->steps[k]->sum;
  return sum;
}

static void
add (MotionPlane target[2], float target_gain, const MotionPlane source[2],
    float source_gain)
{
  for (int i = 0; i < 2; i++)
    motion_plane_add (&target[i], target_gain, &source[i], source_gain);
}

/* target += H source, for the pictures' Hessian. Returns source' H source. */
static double
add_curvature (
    MotionAssimStep *step, MotionPlane target[2], const MotionPlane source[2])
{
  double sum = 0;

  for (int y = 0; y < target->height; y++)
    sum += step->work.kernels->apply_tensor (MOTION_ROWS2 (target, y),
        MOTION_CONST_ROWS2 (target, y),
        MOTION_CONST_ROWS3 (&step->observation.fit[MOTION_FIT_HESSIAN], y),
        MOTION_CONST_ROWS2 (source, y), target->width);
  return sum;
}

static double
weigh (MotionAssimWindow *window, int k, float unused)
{
  motion_window_weigh_priors (window, k);
  return 0;
}

static double
build_preconditioner (MotionAssimWindow *window, int k, float unused)
{
  motion_window_build_preconditioner (window, k);
  return 0;
}

void
motion_window_prepare (MotionAssimWindow *window)
{
  run (window, weigh, 0);
  run (window, build_preconditioner, 0);
}

static double
find_cost (MotionAssimWindow *window, int k, float unused)
{
  return window->steps[k]->observation.cost +
      motion_window_apply_priors (window, k, STATE) / 2;
}

double
motion_window_cost (MotionAssimWindow *window)
{
  return run (window, find_cost, 0);
}

static double
finish_gradient (MotionAssimWindow *window, int k, float unused)
{
  MotionAssimStep *step = window->steps[k];

  motion_window_add_adjoint (window, k);
  motion_planes_swap (step->vectors[GRADIENT], step->vectors[PRODUCT], 2);
  add (step->vectors[GRADIENT], 1, &step->observation.fit[MOTION_FIT_GRADIENT],
      1);
  return 0;
}

double
motion_window_gradient (MotionAssimWindow *window)
{
  double cost = motion_window_cost (window);

  run (window, finish_gradient, 0);
  return cost;
}

static double
precondition (MotionAssimWindow *window, int k, float unused)
{
  return motion_step_precondition (window->steps[k]);
}

static double
turn (MotionAssimWindow *window, int k, float kept_share)
{
  MotionAssimStep *step = window->steps[k];

  add (step->vectors[DIRECTION], kept_share, step->vectors[PRODUCT], -1);
  return 0;
}

static double
find_curvature (MotionAssimWindow *window, int k, float unused)
{
  MotionAssimStep *step = window->steps[k];
  double priors = motion_window_apply_priors (window, k, DIRECTION);

  return priors +
      add_curvature (step, step->vectors[PRODUCT], step->vectors[DIRECTION]);
}

static double
start_change (MotionAssimWindow *window, int k, float length)
{
  MotionAssimStep *step = window->steps[k];

  add (step->vectors[CHANGE], 0, step->vectors[DIRECTION], length);
  return 0;
}

static double
extend_change (MotionAssimWindow *window, int k, float length)
{
  MotionAssimStep *step = window->steps[k];

  add (step->vectors[CHANGE], 1, step->vectors[DIRECTION], length);
  return 0;
}

/* d becomes d / (1 + |d|^2 / (2 reach)^2), which is never longer than reach. */
static double
limit_change (MotionAssimWindow *window, int k, float reach)
{
  MotionAssimStep *step = window->steps[k];
  MotionPlane *limited = step->vectors[DIRECTION];

  for (int y = 0; y < limited->height; y++) {
    const float *const *change = MOTION_CONST_ROWS2 (step->vectors[CHANGE], y);

    for (int i = 0; i < 2; i++)
      step->work.kernels->attenuate (motion_plane_row (&limited[i], y),
          change[i], 1, change, NULL, 1 / motion_square (2 * reach),
          limited->width);
  }
  motion_planes_swap (step->vectors[CHANGE], limited, 2);
  return 0;
}

static double
update_gradient (MotionAssimWindow *window, int k, float length)
{
  MotionAssimStep *step = window->steps[k];

  motion_window_add_adjoint (window, k);
  add (step->vectors[GRADIENT], 1, step->vectors[PRODUCT], length);
  return motion_step_precondition (step);
}

/* From GRADIENT to CHANGE. False if there is no way down. */
static bool
find_change (MotionAssimWindow *window)
{
  double size = run (window, precondition, 0), last_size = INFINITY;
  int done = 0;

  while (size > 1e-12) {
    run (window, turn, size / last_size);

    float length = size / run (window, find_curvature, 0);
    if (!(length > 0 && isfinite (length)))
      break;
    run (window, done > 0 ? extend_change : start_change, length);
    if (++done == INNER_ITERATIONS)
      break;
    last_size = size;
    size = run (window, update_gradient, length);
  }
  return done > 0;
}

/* With the slopes of its last warp, a step's cost is quadratic. For a move of
 * d = share CHANGE: g += H d, and J += g' d - d' H d / 2 with the new g. */
static void
extrapolate (MotionAssimStep *step, float share)
{
  MotionAssimObservation *seen = &step->observation;
  const MotionPlane *move = step->vectors[CHANGE];

  if (share != 1) {
    add (step->vectors[DIRECTION], 0, move, share);
    move = step->vectors[DIRECTION];
  }
  seen->cost -= add_curvature (step, &seen->fit[MOTION_FIT_GRADIENT], move) / 2;
  for (int i = 0; i < 2; i++) {
    for (int y = 0; y < move->height; y++)
      seen->cost += step->work.kernels->dot (
          motion_plane_row (&seen->fit[MOTION_FIT_GRADIENT + i], y),
          motion_plane_row (&move[i], y), move->width);
  }
}

static double
move_step (MotionAssimWindow *window, int k, float share)
{
  MotionAssimStep *step = window->steps[k];

  add (step->vectors[STATE], 1, step->vectors[CHANGE], share);
  if (window->params.observation == MOTION_OBSERVATION_NONLINEAR &&
      k >= window->count - WARPED_STEPS)
    motion_step_observe (step, &step->work);
  else
    extrapolate (step, share);
  return 0;
}

void
motion_window_move (MotionAssimWindow *window, float share)
{
  run (window, move_step, share);
}

bool
motion_window_improve (MotionAssimWindow *window)
{
  double before = motion_window_gradient (window);
  float taken = 0;

  if (!find_change (window))
    return false;
  run (window, limit_change, REACH);

  for (int halvings = 0; halvings <= MAX_HALVINGS; halvings++) {
    float share = 1.0f / (float) (1 << halvings);

    motion_window_move (window, share - taken);
    taken = share;
    if (motion_window_cost (window) < before)
      return true;
  }
  MOTION_LOG ("no move lowers the cost of %g: the window stays", before);
  motion_window_move (window, -taken);
  return false;
}
