/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <motion/mask.h>

#define MOTION_MASK_THRESHOLD 128

struct MotionMask {
  MotionFieldLayout layout;
  uint8_t *cells; /* Rows follow each other without a gap. */
  _Atomic int references;
};

/* A mask where nothing moves, for the caller to fill before sharing it. */
MotionMask *motion_mask_new_empty (
    const MotionFieldLayout *layout, GError **error);
