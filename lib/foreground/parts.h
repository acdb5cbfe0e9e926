/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The boxes of a blob, by its shape alone. */

#pragma once

#include "foreground/blobs.h"

#include <motion/results.h>

#define MOTION_MAX_PARTS 8

/* Returns how many `parts` it wrote: one, or one for each of several upright
 * things that stand side by side. Thin strands are left out of them. `columns`
 * is working memory for a row of `belief`. */
int motion_blob_find_parts (const MotionBlobs *blobs, const MotionBlob *blob,
    const MotionPlane *belief, int *columns,
    MotionRect parts[MOTION_MAX_PARTS]);
