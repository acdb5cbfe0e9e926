/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <motion/results.h>

/* Programs index arrays of these, so their sizes can never change. */
G_STATIC_ASSERT (sizeof (MotionPoint) == 80);
G_STATIC_ASSERT (sizeof (MotionBox) == 112);
G_STATIC_ASSERT (sizeof (MotionParticle) == 32);
G_STATIC_ASSERT (sizeof (MotionPose) == 560);
G_STATIC_ASSERT (sizeof (MotionCamera) == 192);

const char *
motion_state_name (MotionState state)
{
  switch (state) {
    case MOTION_STATE_TRACKED:
      return "tracked";
    case MOTION_STATE_PREDICTED:
      return "predicted";
    default:
      return "lost";
  }
}
