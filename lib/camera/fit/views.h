/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A bounded set of sharp and different views of a board. */

#pragma once

#include <motion/calibrator.h>

/* Errors fall with the root of the count, and by here others outweigh them. */
#define MOTION_MAX_VIEWS 60
#define MOTION_COVERAGE_CELLS (MOTION_COVERAGE_SIDE * MOTION_COVERAGE_SIDE)
#define MOTION_VIEW_TRAITS 7

typedef struct {
  MotionBoardCorner *corners;
  int count;
  double centre[2]; /* Of the corners' places. */
  double radius; /* Their RMS distance from it. */
  double blur; /* The corners' median, in pixels. */
  uint64_t cells; /* A bit for each cell of the picture that holds a corner. */

  /* Where it is, its shape and its perspective, in picture diagonals. They do
   * not depend on which way round the corners are numbered. */
  double traits[MOTION_VIEW_TRAITS];
} MotionKeptView;

/* It starts zeroed. */
typedef struct {
  int width;
  int height;
  int count;
  int offered; /* Usable views so far, kept or not. */
  MotionKeptView views[MOTION_MAX_VIEWS + 1];
} MotionViews;

/* As motion_calibrator_add_view, for a set that has its size. */
bool motion_views_offer (MotionViews *set, const MotionBoardCorner *corners,
    int count, bool *kept, GError **error);
void motion_views_clear (MotionViews *set);

/* As motion_calibrator_get_coverage. */
double motion_views_cover (
    const MotionViews *set, uint8_t views[MOTION_COVERAGE_CELLS]);

/* Takes a place, from the view's centre and in its radii, to the plane of
 * `points`, which has an x and a y for each corner. The last entry is 1. */
bool motion_kept_view_fit_homography (
    const MotionKeptView *view, const double *points, double h[9]);
