/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Views of a chessboard through a known lens. */

#pragma once

#include <motion/camera.h>

G_BEGIN_DECLS

#define TEST_CHESSBOARD "chessboard,columns=8,rows=7,square=0.025"
#define TEST_COLUMNS 7 /* Of inner corners. */
#define TEST_ROWS 6
#define TEST_SQUARE 0.025

/* A wide pinhole lens with barrel distortion, for a picture of 4:3. */
MotionCamera chessboard_camera (int width);

/* The pose numbered `index` of a board that is waved about. */
MotionTransform chessboard_pose (int index);

/* Where the inner corner `index`, by rows from the top left, lies on it. */
MotionVec2 chessboard_place (int index);

/* Grey pixels with noise, row by row, to be freed with g_free. `blur` is the
 * deviation in pixels. */
uint8_t *chessboard_render (
    const MotionCamera *camera, const MotionTransform *pose, double blur);

/* RMS pixels between where two lenses put the same rays, over the part of the
 * picture that `real` gives a ray, and less their mean difference. */
double lens_distance (const MotionCamera *real, const MotionCamera *found);

G_END_DECLS
