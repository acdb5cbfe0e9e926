/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How the whole picture moved from one frame to the next. These are plain
 * values, and every function is thread safe.
 * Since: 1.1 */

#pragma once

#include <motion/results.h>

G_BEGIN_DECLS

/* Each is a special case of the one before. */
typedef enum {
  MOTION_WARP_HOMOGRAPHY,
  MOTION_WARP_AFFINE,
  MOTION_WARP_SIMILARITY, /* A shift, a turn and a zoom. */
  MOTION_WARP_TRANSLATION,
  MOTION_WARP_NONE, /* The identity: nothing could be measured. */
} MotionWarpModel;

typedef struct {
  /* By rows, with 1 last. Takes the background's pixel (x, y, 1) in the
   * previous frame to this one. */
  double homography[9];
  MotionWarpModel model; /* The one that the evidence allowed. */
  float confidence; /* 0 to 1; 0 when the model is NONE. */
  gboolean cut; /* The frames show different scenes. The model is NONE. */
  uint32_t reserved[11];
} MotionCameraMotion;

/* The similarity nearest to a homography at the picture's centre. */
typedef struct {
  double dx; /* Pixels that the centre moved. */
  double dy;
  double angle; /* Radians, clockwise as seen. */
  double scale; /* Above 1, the picture grew. */
  uint64_t reserved[4];
} MotionCameraMotionSummary;

/* "homography", "affine", "similarity", "translation" or "none". Since: 1.1 */
MOTION_API const char *motion_warp_model_name (MotionWarpModel model);

/* Fails, naming the fault, unless `motion` is as its fields' comments say, and
 * its homography has an inverse and no entry beyond 10^9. Since: 1.1 */
MOTION_API bool motion_camera_motion_check (
    const MotionCameraMotion *motion, GError **error);

/* Where a point of the previous frame went. Since: 1.1 */
MOTION_API MotionVec2 motion_camera_motion_apply (
    const MotionCameraMotion *motion, MotionVec2 point);

/* For a picture of the given size. Since: 1.1 */
MOTION_API void motion_camera_motion_summarize (
    const MotionCameraMotion *motion, int width, int height,
    MotionCameraMotionSummary *summary);

/* The same motion as seen in the picture resized by these factors.
 * Since: 1.1 */
MOTION_API MotionCameraMotion motion_camera_motion_scaled (
    const MotionCameraMotion *motion, double scale_x, double scale_y);

G_END_DECLS
