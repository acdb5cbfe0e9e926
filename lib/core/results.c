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

const char *
motion_pose_kind_name (MotionPoseKind kind)
{
  return kind == MOTION_POSE_KIND_BOARD ? "board" : "marker";
}

const char *
motion_dictionary_name (MotionDictionary dictionary)
{
  static const char *const names[] = { NULL, "4x4-50", "4x4-100", "4x4-250",
    "4x4-1000", "5x5-50", "5x5-100", "5x5-250", "5x5-1000", "6x6-50", "6x6-100",
    "6x6-250", "6x6-1000", "7x7-50", "7x7-100", "7x7-250", "7x7-1000",
    "aruco-original", "apriltag-16h5", "apriltag-25h9", "apriltag-36h10",
    "apriltag-36h11", "aruco-mip-36h12" };

  G_STATIC_ASSERT (
      G_N_ELEMENTS (names) == MOTION_DICTIONARY_ARUCO_MIP_36H12 + 1);
  return (size_t) dictionary < G_N_ELEMENTS (names) ? names[dictionary] : NULL;
}
