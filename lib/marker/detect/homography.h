/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How a marker's plane is seen. The marker spans -1 to 1 in u (right) and v
 * (up), so every length in this folder is in half sides until it is reported.
 */

#pragma once

#include <motion/camera.h>

/* The entries of a 3x3 matrix but the last. */
#define MOTION_WARP_SIZE 8

/* Takes (u, v, 1) to a ray in the camera's frame. Rays, unlike pixels, are free
 * of distortion, and serve a fisheye to any angle. */
typedef struct {
  double matrix[9];
} MotionHomography;

/* Clockwise from the top left. */
extern const double motion_marker_corners[4][2];

/* False unless the corners are convex, and clockwise as seen. */
bool motion_homography_from_corners (MotionHomography *homography,
    const MotionCamera *camera, const MotionVec2 corners[4]);
MotionHomography motion_homography_from_pose (const MotionTransform *pose);

bool motion_homography_project (const MotionHomography *homography,
    const MotionCamera *camera, double u, double v, double pixel[2]);
bool motion_homography_get_corners (const MotionHomography *homography,
    const MotionCamera *camera, MotionVec2 corners[4]);

/* The inverse times the determinant, which is returned. That is negative for a
 * marker that shows its face. */
double motion_homography_adjugate (
    const MotionHomography *homography, double adjugate[9]);

/* Multiplies on the right by the identity plus `warp`. */
void motion_homography_warp (
    MotionHomography *homography, const double warp[MOTION_WARP_SIZE]);

/* The angle between the centres, in apparent half sides of `a`, plus the
 * logarithm of the ratio of the sizes. */
double motion_homography_distance (
    const MotionHomography *a, const MotionHomography *b);
