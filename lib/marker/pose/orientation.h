/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* An orientation as three numbers that a Kalman filter can hold, and how the
 * two motion models advance them. Turns are in the camera's frame. */

#pragma once

#include <motion/marker.h>

/* For the quaternion model, the numbers are a small rotation vector that is
 * applied to `anchor`. For the Euler model, they are turns about the marker's
 * x, y and z, in that order, from upright and facing the camera. */
typedef struct {
  MotionPoseModel model;
  double anchor[4];
} MotionChart;

/* `out` is `quaternion` followed by the rotation vector `turn`. */
void motion_rotation_turn (
    double out[4], const double turn[3], const double quaternion[4]);
void motion_rotation_between (
    double turn[3], const double from[4], const double to[4]);

/* `slope` (3 x 3) takes a small change of `angles` to the turn that it makes.
 */
void motion_chart_to_quaternion (const MotionChart *chart,
    const double angles[3], double quaternion[4], double slope[9]);

/* Of all the angles for this orientation, those nearest to `near`. */
void motion_chart_from_quaternion (const MotionChart *chart,
    const double quaternion[4], const double near[3], double angles[3]);

/* Advances `state`, three angles and three rates in the chart `from`, to `next`
 * in the chart `to`, with the 6 x 6 Jacobian. */
void motion_chart_advance (const MotionChart *from, const MotionChart *to,
    double dt, const double state[6], double next[6], double jacobian[36]);

/* The same for three values that change at constant rates. */
void motion_advance_linearly (
    double dt, const double state[6], double next[6], double jacobian[36]);
