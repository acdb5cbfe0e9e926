/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <motion/random.h>

/* A square of RGBA texels that repeats without a seam. */
typedef struct {
  int side; /* A power of two. */
  uint8_t *texels; /* Free with g_free. */
} MotionTexture;

/* Overlapping shapes of all sizes, which have the corners and the statistics of
 * a photograph. `detail` is the frame's shorter side, to which they are scaled.
 */
bool motion_texture_init (
    MotionTexture *texture, int side, int detail, MotionRandom *random);

static inline uint8_t *
motion_texture_at (const MotionTexture *texture, int x, int y)
{
  int mask = texture->side - 1;

  return texture->texels + 4 * ((y & mask) * texture->side + (x & mask));
}
