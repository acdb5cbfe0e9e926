/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Weak-constraint 4D-Var over a window of steps, each a pair of frames. The
 * unknown is each step's state x, its flow on a grid half as fine as the field,
 * in the field's cells. It minimises the sum over steps of
 *
 *   J = (r' W r + x' S x + e' Q^-1 e) / 2
 *   r = second (p + flow (p)) - first (p) - offset (p)       observe.c
 *   flow = E x + detail                                      step.c
 *   e = x[k] - M x[k - 1]                                    model.c
 *
 * E interpolates, S asks for smoothness, and M is the evolution model. For the
 * oldest step, M x[k - 1] is the background, which is fixed, and B stands for
 * Q. The first guess is where x starts, and is no term of J.
 * docs/elements/assimflow.md has the reasoning. */

#pragma once

#include <motion/assimilation.h>

#include "field/field.h"
#include "flow/assimilation/grid.h"
#include "image/frame.h"

/* Of the preconditioner; the last has 16 of the field's cells to one. */
#define MOTION_ASSIM_LEVELS 4

/* Pairs of planes, u and v, on the state's grid. */
typedef enum {
  MOTION_VECTOR_STATE,
  MOTION_VECTOR_CHANGE, /* These four belong to the conjugate gradients. */
  MOTION_VECTOR_GRADIENT,
  MOTION_VECTOR_DIRECTION,
  MOTION_VECTOR_PRODUCT,
  MOTION_VECTOR_MODEL_ERROR, /* e */
  MOTION_VECTOR_ADJOINT, /* Q^-1 e, the paper's lambda. */
  MOTION_VECTORS,
} MotionAssimVector;

/* A grid of the preconditioner. The first is the state's, and has no vector. */
typedef struct {
  MotionPlane inverse[MOTION_TENSOR_TERMS];
  MotionPlane vector[2];
} MotionAssimLevel;

/* What the pictures say of a step. */
typedef struct {
  /* On the field's grid. */
  MotionPlane reference; /* first + offset */
  MotionPlane second;
  MotionPlane weight; /* W */

  /* On the state's: r' W r / 2 near the present state. */
  double cost;
  MotionPlane fit[MOTION_FIT_TERMS];

  /* In a hole, the flow that the frames on either side of it show. */
  bool has_bridge;
  MotionPlane bridge[2];
  MotionPlane bridge_weight;
} MotionAssimObservation;

/* It starts zeroed. */
typedef struct {
  /* On the field's grid. */
  MotionPlane detail[2]; /* Motion edges, which the state is too coarse for. */
  MotionPlane confidence;

  MotionAssimObservation observation;
  MotionPlane vectors[MOTION_VECTORS][2];
  MotionPlane smoothness[MOTION_TIE_OWN]; /* S */
  MotionAssimLevel levels[MOTION_ASSIM_LEVELS];

  float deviation; /* Of the model error, in the field's cells. */
  bool has_holes;
  MotionPlane known; /* If so, how far both pictures show each cell. */

  /* The model, if a step came before this one. */
  bool follows;
  float time_ratio; /* This step's length over that one's. */
  MotionPlane path[2]; /* From each cell to where it was a step ago. */
  MotionPlane trust; /* How far the model holds at each cell, up to 1. */
  bool borders_hole;
  MotionPlane precision[MOTION_TIES]; /* Q^-1 */

  MotionGridWork work; /* For the one thread that has this step. */
  double sum; /* That thread's share of a sum over the window. */
} MotionAssimStep;

/* Planes that serve while a step is set up. It starts zeroed. */
typedef struct {
  MotionGridWork grid;

  /* On the field's grid. */
  MotionPlane flow[2];
  MotionPlane sample[MOTION_SAMPLE_INSIDE];
  MotionPlane known;
  MotionPlane path[2];
  MotionPlane spare;

  /* On the state's. */
  MotionPlane moments[3];
  MotionPlane offset;
  MotionPlane precision;
} MotionAssimWork;

typedef struct {
  MotionAssimilationParams params;
  MotionAssimStep *steps[MOTION_ASSIMILATION_MAX_WINDOW]; /* Oldest first. */
  int count;
  MotionPlane background[2]; /* The final state before the oldest step. */
  MotionAssimWork work;
} MotionAssimWindow;

/* model.c */

/* Estimates S and Q^-1 of step `k` from the present states. */
void motion_window_weigh_priors (MotionAssimWindow *window, int k);

/* Step `k`'s own share of A v, for the matrix A of the two priors, into its
 * PRODUCT; returns its share of v' A v. The background counts only for the
 * STATE. When all steps have done this, motion_window_add_adjoint completes
 * each PRODUCT. */
double motion_window_apply_priors (
    MotionAssimWindow *window, int k, MotionAssimVector v);
void motion_window_add_adjoint (MotionAssimWindow *window, int k);

/* observe.c */

/* Row `y` of E x + detail. */
void motion_step_flow_row (const MotionAssimStep *step, float *const flow[2],
    int y, const MotionGridRows *rows);

/* Sets the whole observation, but for a bridge, from the pictures and the
 * present state. `known`, on the field's grid, may be NULL for 1. */
void motion_step_weigh_pictures (MotionAssimStep *step, const MotionPair *pair,
    const MotionPlane *known, int downscale, MotionAssimWork *work);

/* Sets the observation's cost and fit for the present state. */
void motion_step_observe (MotionAssimStep *step, MotionGridWork *work);

/* precondition.c */

/* For the present weights of step `k` and of the one after it. */
void motion_window_build_preconditioner (MotionAssimWindow *window, int k);

/* PRODUCT = C GRADIENT, where C is near the inverse of J's Hessian. Returns the
 * dot product of the two. */
double motion_step_precondition (MotionAssimStep *step);

/* solve.c */

/* Fixes the weights of J, after the window has changed. */
void motion_window_prepare (MotionAssimWindow *window);

double motion_window_cost (MotionAssimWindow *window);

/* Leaves J's gradient in GRADIENT, and returns J. */
double motion_window_gradient (MotionAssimWindow *window);

/* Adds `share` of CHANGE to the states, and observes the result. */
void motion_window_move (MotionAssimWindow *window, float share);

/* One outer iteration, which never raises J. False if it did not lower it. */
bool motion_window_improve (MotionAssimWindow *window);
