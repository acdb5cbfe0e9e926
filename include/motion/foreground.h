/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds what moves in front of a background that it learns, while the camera
 * may move too.
 * Since: 1.1 */

#pragma once

#include <motion/image.h>
#include <motion/record.h>

G_BEGIN_DECLS

#define MOTION_FOREGROUND_MAX_HOLD 86400

typedef struct {
  float sensitivity; /* 0 to 1. More finds fainter things, and more noise. */
  int min_size; /* Root of the least area, in pixels; 0: 2% of the frame's. */
  float hold; /* Seconds until a thing that has stopped is background. */
  int threads;
  const MotionRect *exclude; /* Parts of the picture to leave out, or NULL. */
  size_t n_exclude;
  uint32_t reserved[8];
} MotionForegroundParams;

/* One caller at a time. */
typedef struct MotionForeground MotionForeground;

/* Since: 1.1 */
MOTION_API MotionForegroundParams motion_foreground_params_default (void);

/* Since: 1.1 */
MOTION_API MotionForeground *motion_foreground_new (void);

/* Since: 1.1 */
MOTION_API void motion_foreground_free (MotionForeground *foreground);

/* Forgets every frame. Masks that have a reference stay valid. Since: 1.1 */
MOTION_API void motion_foreground_reset (MotionForeground *foreground);

/* Takes the picture that comes `dt` seconds after the last. With a `dt` of 0 it
 * is taken for a repeat, and the results stand. A change of size starts afresh.
 *
 * `camera_motion`, from the last picture to this one, may be NULL to have it
 * measured. `params` may be NULL for the defaults, and may differ from call to
 * call.
 * Since: 1.1 */
MOTION_API bool motion_foreground_process (MotionForeground *foreground,
    const MotionImage *image, double dt,
    const MotionCameraMotion *camera_motion,
    const MotionForegroundParams *params, GError **error);

/* One box for each moving thing, with the id -1 and the label "motion". They
 * last until the detector is next changed. Since: 1.1 */
MOTION_API const MotionBox *motion_foreground_get_boxes (
    const MotionForeground *foreground, size_t *count);

/* NULL until a picture has been processed. It lasts until the
 * detector is next changed, or for as long as the caller holds a reference.
 * Since: 1.1 */
MOTION_API MotionMask *motion_foreground_get_mask (
    const MotionForeground *foreground);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionForeground, motion_foreground_free)

G_END_DECLS
