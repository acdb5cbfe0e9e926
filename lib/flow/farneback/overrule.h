/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Lets a level overrule the flow that it gets from coarser ones.
 *
 * An iteration moves a vector by a pixel or so. That cannot undo what coarse
 * levels get wrong: they spread motion over edges, miss small objects, and take
 * the alias of a mesh for the mesh. So before a level's iterations, each of its
 * blocks compares its guess with other vectors, by block matching. */

#pragma once

#include "flow/farneback/blocks.h"

/* What noise costs a true match, in its variances: one for each picture. */
#define MOTION_NOISE_COST 2

typedef struct {
  int n_coarser; /* Grids that follow the level's own, all solved. */
  float noise; /* Its deviation at this level, in grey levels. */
  float usual_cost; /* Of the guesses; NaN if unknown. */
  bool is_finest;

  /* With few enough blocks to search, and to try the vectors of `previous`: the
   * finest grid of the last pair of frames, or NULL. */
  bool is_coarse;
  const MotionBlockGrid *previous;
} MotionOverruling;

/* Writes better vectors into the level's flow. Returns for how many blocks. */
int motion_overrule (const MotionBlockGrid *grid,
    const MotionFarnebackLevel *level, const MotionOverruling *overruling,
    int threads);
