/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From a detector's rough points to every corner of a board that can be seen.
 */

#pragma once

#include "marker/board/saddle.h"

#include <motion/calibrator.h>

/* A detector's points are good to a pixel, and a measured corner to a fifth. */
#define MOTION_SEED_WEIGHT 0.04f

/* Measures the corners near the MotionAnchors in `seeds`, then those near them,
 * and so on. Appends each MotionBoardCorner to `corners`, in order. */
void motion_lattice_grow (const MotionImage *image, const MotionBoard *board,
    bool swapped, const GArray *seeds, GArray *corners);
