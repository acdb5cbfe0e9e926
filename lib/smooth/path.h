/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Two coordinates of one track on one frame, with process noise that rises
 * while the measurements keep falling to one side of the predictions. */

#pragma once

#include "estimate/kinematic.h"
#include "smooth/jitter.h"

#include <motion/steady.h>

#define MOTION_SHORTEST_STEP 1e-9 /* Seconds. It is divided by, squared. */

typedef struct {
  MotionKinematic predicted;
  MotionKinematic filtered;
  MotionKinematic smoothed; /* Set only when looking ahead. */
  double drift[2]; /* The recent mean of the normalised innovations. */
  double agility; /* Multiplies the automatic process noise; at least 1. */
} MotionPath;

/* How a frame follows the one before. */
typedef struct {
  MotionSteadyParams params;
  double dt;
  int order;
  bool new_model;
  double agility_kept;
} MotionTransition;

/* `before` is zeroed for the first frame. */
MotionTransition motion_transition_new (const MotionTransition *before,
    const MotionSteadyParams *params, double dt);

/* `speed` is the standard deviation of the unknown velocity. */
void motion_path_start (MotionPath *path, const MotionTransition *step,
    const double z[2], double variance, double speed);

/* `calm` is the automatic process noise of a track that is not manoeuvring, in
 * the path's units per second, and `pixel` is a pixel in those units. */
void motion_path_predict (MotionPath *path, const MotionPath *before,
    const MotionTransition *step, double calm, double pixel);

/* Moves the prediction, and the measurements behind it, by something that is
 * not the track's own motion. One beyond any coordinate is ignored. */
void motion_path_shift (
    MotionPath *path, MotionTrail *trail, const double shift[2]);

/* Takes the velocity out of the prediction. */
void motion_path_halt (MotionPath *path);

/* The squared distance from the prediction to `z`. */
static inline double
motion_path_miss (const MotionPath *path, const double z[2])
{
  double x = z[0] - path->predicted.mean[MOTION_POSITION][0];
  double y = z[1] - path->predicted.mean[MOTION_POSITION][1];

  return x * x + y * y;
}

/* Allows for a jump in velocity `ago` seconds before the prediction. */
void motion_path_add_jump (MotionPath *path, double variance, double ago);

void motion_path_measure (MotionPath *path, const MotionTransition *step,
    const double z[2], double variance);

/* Sets `smoothed` from the path on the next frame, which `step` led to. */
void motion_path_smooth (MotionPath *path, const MotionPath *next,
    const MotionKinematic *next_best, const MotionTransition *step);
