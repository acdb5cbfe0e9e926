/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <motion/results.h>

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
