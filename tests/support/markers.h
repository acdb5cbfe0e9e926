/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Pictures of markers at known poses, traced ray by ray through any lens. */

#pragma once

#include <motion/camera.h>
#include <motion/random.h>

#define TEST_MARKER_ID 23 /* Of 4x4-50. */
#define TEST_MARKER_BITS 4
#define TEST_MARKER_CODE 0x41bb

typedef struct {
  MotionCamera camera;
  double side; /* Of the black square, in metres. */
  double margin; /* Of white around it, in cells. */
  double spread; /* Of the black ink, in cells. */
  double black;
  double white;
  double noise;
  MotionRandom random;
} Stage;

/* 320x240, 60 degrees across, with markers of 0.05 m. */
Stage stage_default (void);

/* Turned by so many degrees about its x, y and z from facing the camera. */
MotionTransform marker_pose (
    double x, double y, double z, double rx, double ry, double rz);

/* Grey pixels, row by row, to be freed with g_free. */
uint8_t *stage_render (Stage *stage, const MotionTransform *poses, int count);
MotionVec2 stage_corner (
    const Stage *stage, const MotionTransform *pose, int corner);

double millimetres_between (const MotionTransform *a, const MotionTransform *b);
double degrees_between (const MotionTransform *a, const MotionTransform *b);
