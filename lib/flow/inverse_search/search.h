/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One level of dense inverse search (Kroeger et al., 2016): Lucas-Kanade on
 * overlapping patches, which also try their neighbours' vectors. */

#pragma once

#include "flow/inverse_search/grid.h"

typedef struct {
  const MotionPatchPictures *pictures;
  MotionPatchGrid *grids; /* This level's, then the coarser ones' results. */
  int n_coarser;
  const MotionPlane *coarser; /* The field of the level above, or NULL. */
  const MotionPlane *finer; /* The first picture a level below, or NULL. */
  const MotionPatchGrid *last; /* This level's for the pair before, or NULL. */
} MotionPatchSearch;

/* Fills the results of the first grid. */
bool motion_patches_search (const MotionPatchSearch *search,
    MotionScratch *scratch, int threads, GError **error);
