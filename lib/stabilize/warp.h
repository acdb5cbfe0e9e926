/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <motion/image.h>

#include "core/memory.h"
#include "stabilize/mesh.h"

/* Gives each pixel of `target` the value that `source` has where `mesh` takes
 * it. The mesh must stay inside the picture, and turn it by less than 45
 * degrees; any other gives a wrong picture, but is safe.
 *
 * The two pictures have passed motion_image_check, and must differ only in
 * their addresses and strides. `cosited` says, for x and y, whether a
 * subsampled channel's samples lie on their first pixel or amid their pixels.
 */
bool motion_warp_image (const MotionImage *target, const MotionImage *source,
    const MotionMesh *mesh, const bool cosited[2], MotionScratch *scratch,
    int threads, GError **error);
