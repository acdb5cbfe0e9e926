/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From patches to a field. Each pixel takes the weighted mean of the vectors of
 * the patches around it, each of which votes with
 *
 *   1 / (c (c + r^2) (1 + s t^2)),
 *
 * where c is the patch's cost above a floor, r the pixel's residual under the
 * patch's vector, and t its difference in tone from the patch's centre. */

#pragma once

#include "flow/inverse_search/grid.h"

/* Fills `field`, which is u, v and confidence at the pictures' size, and
 * extends its borders. */
bool motion_patches_blend (const MotionPatchGrid *grid,
    const MotionPatchPictures *pictures, MotionPlane field[3],
    MotionScratch *scratch, int threads, GError **error);
