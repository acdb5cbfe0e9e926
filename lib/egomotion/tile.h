/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds one tile of a picture in the next, and says how surely. */

#pragma once

#include "egomotion/kernels.h"
#include "geometry/fit.h"

#define MOTION_MAX_GUESSES 8

/* Everything is in pixels of the planes. */
typedef struct {
  const MotionTileKernels *kernels;
  const MotionPlane *first;
  const MotionPlane *second;
  int left; /* The tile is inside `first`. */
  int top;
  int side;
  const double *jacobian; /* How it deforms, 2x2; NULL if it only shifts. */
  float unreliable; /* The variance of detail too faint to trust. */
  float precision; /* A step shorter than this ends the search. */
  MotionVec2 guesses[MOTION_MAX_GUESSES]; /* Of its centre's shift. */
  int n_guesses;
} MotionTileSearch;

typedef struct {
  MotionVec2 shift;
  MotionSymmetric2 information; /* 0 if it was not found. */
} MotionTileMatch;

/* Adds a guess, unless the search would get there from an earlier one. */
void motion_tile_search_guess (MotionTileSearch *search, MotionVec2 shift);

/* Lucas-Kanade from the best guess, allowing for a change of brightness and
 * contrast. A tile that is not found keeps the first guess. */
MotionTileMatch motion_tile_find (const MotionTileSearch *search);
