/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Between a marker's plane and the picture, through the lens. The marker is the
 * homography's square, so every length in lib/marker is in half sides until it
 * is reported. */

#pragma once

#include "geometry/homography.h"

#include <motion/camera.h>

/* False unless the corners are convex, and clockwise as seen. */
bool motion_homography_from_corners (MotionHomography *homography,
    const MotionCamera *camera, const MotionVec2 corners[4]);

bool motion_homography_project (const MotionHomography *homography,
    const MotionCamera *camera, double u, double v, double pixel[2]);
bool motion_homography_get_corners (const MotionHomography *homography,
    const MotionCamera *camera, MotionVec2 corners[4]);
