/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Pictures on which going from coarse to fine is not enough. */

#pragma once

#include "support/footage.h"

#define SUBPIXELS 3 /* Samples along a pixel. */

/* Brightness from 0 to 1, at a position in periods. */
typedef float (*Pattern) (float x, float y);

float mesh (float x, float y);
float wire (float x, float y);
float brick (float x, float y);
float fence (float x, float y);
float blinds (float x, float y);
float speckle (float x, float y); /* One random value for each square period. */
float mesh_on_a_wall (float x, float y);

/* The view that each of these returns lasts until the next call of either. */
MotionImage draw_pattern (
    Pattern pattern, float period, MotionVec2 shift, int seed);

/* A square with a texture of its own, before a wall. */
MotionImage draw_square (
    MotionVec2 corner, int side, MotionVec2 camera, int seed);

/* The end-point error over `area`. */
double mean_error (const MotionField *field, MotionVec2 truth, MotionRect area);
