/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The Kalman filter and smoother of kalman.h and smoother.h, written out for
 * one model because there are thousands of tracks: two coordinates that move
 * independently under the same noise, and so share one covariance. */

#pragma once

#include <motion/core.h>

enum {
  MOTION_POSITION,
  MOTION_VELOCITY,
  MOTION_ACCELERATION,
};

/* `order` below is how many of the three are in use: 2 or 3. */
typedef struct {
  double mean[3][2];
  double P[3][3];
} MotionKinematic;

/* White noise of spectral density `q` drives the last state, so one long step
 * equals many short ones. */
void motion_kinematic_predict (MotionKinematic *next,
    const MotionKinematic *now, int order, double dt, double q);

/* Measures MOTION_POSITION or MOTION_VELOCITY. `variance` is above 0. */
void motion_kinematic_update (MotionKinematic *estimate, int order,
    int measured, const double z[2], double variance);

/* Allows for a jump in velocity, of the given variance, `ago` seconds back. */
void motion_kinematic_add_jump (
    MotionKinematic *estimate, double variance, double ago);

/* Revises a filtered `estimate` with what became of its prediction. */
void motion_kinematic_smooth (MotionKinematic *estimate, int order, double dt,
    const MotionKinematic *next_predicted,
    const MotionKinematic *next_smoothed);
