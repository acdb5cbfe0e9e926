/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Matching one patch. With r the later picture less the patch, and d the
 * distance from the guess, a vector's total is
 *
 *   cost + (pull + k cost) d^2 / (1 + f d^2),  cost = the variance of r.
 *
 * Means and variances are weighted, by MotionPatch's weights. */

#pragma once

#include "flow/inverse_search/grid.h"
#include "points/algebra.h"

typedef struct {
  MotionPatch patch;
  const MotionPatchKernels *kernels;
  const MotionPatchPictures *pictures;
  float pull;

  int x;
  int y;
  MotionPatchMoments moments;
  float variance;
  MotionVec2 guess; /* The caller sets this. */
} MotionMatcher;

typedef struct {
  MotionVec2 vector;
  MotionPatchMatch match;
  float cost;
  float total;
} MotionTrial;

typedef struct {
  const MotionMatcher *matcher;
  MotionTrial *best;
  MotionTrial next; /* Working space. */
} MotionDescent;

void motion_matcher_init (
    MotionMatcher *matcher, const MotionPatchPictures *pictures, int size);

/* Takes the patch whose top left is (x, y) in the first picture. */
void motion_matcher_load (MotionMatcher *matcher, int x, int y);

/* In the second picture, or back in the one before the pair. */
void motion_matcher_try (const MotionMatcher *matcher, MotionVec2 vector,
    bool is_back, MotionTrial *trial);

/* Improves trials in the second picture by inverse compositional Gauss-Newton
 * steps (Baker and Matthews, 2004), for as long as they help. They go in step,
 * so that the CPU can overlap them. Uses up the list. */
void motion_descend (MotionDescent *descents, int count);

/* The nearest minimum to `start`, which stands in for the guess. */
MotionTrial motion_matcher_settle (MotionMatcher *matcher, MotionVec2 start);

/* Sets `vector` to the best of MOTION_SCAN_SIDE squared whole-pixel vectors
 * around the guess. False if the picture is too small for them. */
bool motion_matcher_scan (const MotionMatcher *matcher, MotionVec2 *vector);

/* The share of the patch that `vector` leaves inside the picture. */
float motion_matcher_in_view (const MotionMatcher *matcher, MotionVec2 vector);
