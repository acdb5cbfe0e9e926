/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The cost that assimflow minimises over a window of steps, each a pair of
 * frames:
 *
 *   J = |control|^2 / 2 + the sum over steps of observation (guess + increment)
 *   increment[k] = evolve (increment[k - 1]) + root (Q) control[k] + a constant
 *
 * and the first step's increment has root (B) times a control of its own as
 * well. Increments and controls are on a grid half as fine as the field, and in
 * the field's cells. docs/elements/assimflow.md has the reasoning. */

#pragma once

#include <motion/assimilation.h>

#include "flow/assimilation/kernels.h"
#include "image/frame.h"
#include "image/blur.h"
#include "field/field.h"

/* Pairs of planes, u and v. */
typedef enum {
  MOTION_CONTROL_VALUE,
  MOTION_CONTROL_CHANGE, /* The rest belong to the conjugate gradients. */
  MOTION_CONTROL_RESIDUAL,
  MOTION_CONTROL_DIRECTION,
  MOTION_CONTROL_PRODUCT,
  MOTION_CONTROL_VECTORS,
} MotionControlVector;

/* An error whose covariance is (gain blur)^2, in units of its own deviation. */
typedef struct {
  MotionPlane vectors[MOTION_CONTROL_VECTORS][2];
  MotionPlane state[2]; /* What it does to the increments, or their adjoint. */
  MotionPlane adjoint[2];
  MotionBlur blur;
  float gain;
  bool is_uneven; /* If so, the deviation is `looseness` times as large. */
  MotionPlane looseness;
  double sum; /* A task's share of a dot product. */
  MotionScratch scratch;
} MotionControl;

typedef struct {
  /* On the field's grid. */
  MotionPlane guess[MOTION_FIELD_PLANES];
  MotionPlane first; /* The pictures. */
  MotionPlane second;
  MotionPlane offset; /* The change of brightness between them. */
  MotionPlane weight;
  float noise;
  float contrast;
  bool is_linear;

  /* On the coarse grid. */
  MotionPlane known; /* How far both pictures show each cell. */
  MotionPlane increment[2];
  MotionPlane fit[MOTION_FIT_TERMS];
  MotionPlane path[2]; /* From each cell to where it was a step ago. */
  MotionControl model_error;
  float
      carried_share; /* Of a hole's flow; the rest is from its surroundings. */
  bool has_holes;
  MotionEvolution evolution;
  float time_ratio; /* This step's length over the last one's. */
  double cost; /* Of the observations; `fit` goes with it. */
} MotionAssimStep;

/* Planes of the field's size. It starts zeroed. */
typedef struct {
  MotionPlane flow[2];
  MotionPlane spare[2];
  MotionPlane warped;
  MotionPlane fit[MOTION_FIT_TERMS];
  MotionPlane sums;
  MotionScratch scratch;
} MotionObserver;

typedef struct {
  MotionAssimStep *steps[MOTION_ASSIMILATION_MAX_WINDOW]; /* Oldest first. */
  int count;
  MotionControl background;
  MotionObserver observer;
  int threads;
} MotionAssimWindow;

/* The steps' controls, and then the background's. */
static inline MotionControl *
motion_window_control (MotionAssimWindow *window, int index)
{
  return index < window->count ? &window->steps[index]->model_error
                               : &window->background;
}

/* assim_model.c */

/* Zeroes a control for a grid like `shape`. `width` is in its cells. */
bool motion_control_start (MotionControl *control, const MotionPlane *shape,
    float deviation, float width, GError **error);
void motion_control_clear (MotionControl *control);

/* target += evolve (source), for one plane. `spare` is
 * another of their size. */
void motion_step_evolve (const MotionAssimStep *step, MotionPlane *target,
    const MotionPlane *source, MotionPlane *spare, void *scratch);

/* From one vector of all the controls to each step's `model_error.state`. */
void motion_window_forward (
    MotionAssimWindow *window, MotionControlVector from);

/* The adjoint: from each step's `model_error.adjoint`, which it spoils. */
void motion_window_backward (MotionAssimWindow *window, MotionControlVector to);

/* assim_observe.c */

/* Leaves guess + increment in `observer->flow`. */
bool motion_step_get_flow (const MotionAssimStep *step,
    MotionObserver *observer, int threads, GError **error);

/* Sets the step's cost and fit for its present increment. */
bool motion_step_observe (MotionAssimStep *step, MotionObserver *observer,
    int threads, GError **error);
void motion_observer_clear (MotionObserver *observer);

/* assim_solve.c */

double motion_window_dot (
    MotionAssimWindow *window, MotionControlVector a, MotionControlVector b);
double motion_window_cost (MotionAssimWindow *window);

/* Leaves the cost's gradient in the vector `to`. */
void motion_window_gradient (MotionAssimWindow *window, MotionControlVector to);

/* Adds `share` of the CHANGE vector to the controls, and observes the result.
 */
bool motion_window_move (
    MotionAssimWindow *window, float share, GError **error);

/* One outer iteration, which never raises the cost. `moved` says if it lowered
 * it. */
bool motion_window_improve (
    MotionAssimWindow *window, bool *moved, GError **error);
