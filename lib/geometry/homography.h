/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How a plane is seen from a point. Lengths on it are in half sides of the
 * square that spans -1 to 1 in u (right) and v (up). */

#pragma once

#include <motion/results.h>

/* The entries of a 3x3 matrix but the last. */
#define MOTION_WARP_SIZE 8

/* Takes (u, v, 1) to a ray in the camera's frame. Rays, unlike pixels, are free
 * of distortion, and serve a fisheye to any angle. */
typedef struct {
  double matrix[9];
} MotionHomography;

/* Clockwise from the top left. */
extern const double motion_square_corners[4][2];

/* From the rays to the square's corners. False unless they are convex, and
 * clockwise as seen. */
bool motion_homography_from_rays (
    MotionHomography *homography, const double rays[4 * 3]);

/* H = [r1 r2 t], for the plane z = 0 of a body at `pose`. */
MotionHomography motion_homography_from_pose (const MotionTransform *pose);

/* The inverse times the determinant, which is returned. That is negative for a
 * plane that shows its face. */
double motion_homography_adjugate (
    const MotionHomography *homography, double adjugate[9]);

/* The compositional update H = H (I + warp). */
void motion_homography_warp (
    MotionHomography *homography, const double warp[MOTION_WARP_SIZE]);

/* That of the rectangle around (u, v) with these half sides. */
MotionHomography motion_homography_part (const MotionHomography *homography,
    double u, double v, double half_width, double half_height);

/* The angle between the centres, in apparent half sides of `a`, plus the
 * logarithm of the ratio of the sizes. */
double motion_homography_distance (
    const MotionHomography *a, const MotionHomography *b);
