/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Rotations in three dimensions. Quaternions are Hamilton's, stored x, y, z, w.
 * A rotation vector is the axis times the angle in radians. Matrices are stored
 * by rows. A result may overlap an input of its own kind. */

#pragma once

#include <motion/core.h>

void motion_cross (double out[3], const double a[3], const double b[3]);

/* The matrix that takes b to the cross product of a and b. */
void motion_cross_matrix (double out[9], const double a[3]);

/* The rotation b, then the rotation a. */
void motion_quaternion_multiply (
    double out[4], const double a[4], const double b[4]);
void motion_quaternion_conjugate (double out[4], const double q[4]);

/* One with no direction (zero, or not finite) becomes the identity. */
void motion_quaternion_normalize (double q[4]);

/* The rest take and give unit quaternions. */
void motion_quaternion_rotate (
    double out[3], const double q[4], const double v[3]);
void motion_quaternion_from_vector (double out[4], const double vector[3]);

/* The shorter way round: at most pi long. */
void motion_quaternion_to_vector (double out[3], const double q[4]);
void motion_quaternion_from_matrix (double out[4], const double m[9]);
void motion_quaternion_to_matrix (double out[9], const double q[4]);

/* Of the rotation from a to b: 0 to pi. */
double motion_quaternion_angle (const double a[4], const double b[4]);

/* A quaternion and its negative are one rotation: this picks the one nearer to
 * `like`, which may be zero. */
void motion_quaternion_align_sign (double quaternion[4], const double like[4]);

/* out = exp (turn) quaternion: the rotation vector `turn` comes second. */
void motion_quaternion_turn (
    double out[4], const double turn[3], const double quaternion[4]);

/* turn = log (to inverse (from)), which motion_quaternion_turn undoes. */
void motion_quaternion_difference (
    double turn[3], const double from[4], const double to[4]);

/* The left Jacobian J of SO(3): exp (v + d) = exp (J d) exp (v) for a small d.
 */
void motion_rotation_left_jacobian (double out[9], const double v[3]);
void motion_rotation_inverse_left_jacobian (double out[9], const double v[3]);

/* Intrinsic x-y-z Euler angles: out = q Rx Ry Rz. `jacobian` takes a small
 * change of them to the motion_quaternion_turn that it makes. */
void motion_quaternion_turn_euler (double out[4], const double angles[3],
    const double q[4], double jacobian[9]);

/* Of all the angles with q = Rx Ry Rz, those nearest to `near`. */
void motion_quaternion_to_euler (
    double angles[3], const double q[4], const double near[3]);
