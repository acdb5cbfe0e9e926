/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Measures the camera's motion, as that of the picture's background.
 * Since: 1.1 */

#pragma once

#include <motion/image.h>
#include <motion/record.h>

G_BEGIN_DECLS

typedef struct {
  MotionWarpModel model; /* The richest to fit; not NONE. */
  int threads;
  const MotionRect *exclude; /* Parts of the picture to leave out, or NULL. */
  size_t n_exclude;
  uint32_t reserved[8];
} MotionEgomotionParams;

typedef struct MotionEgomotion MotionEgomotion;

/* Since: 1.1 */
MOTION_API MotionEgomotionParams motion_egomotion_params_default (void);

/* Since: 1.1 */
MOTION_API MotionEgomotion *motion_egomotion_new (void);

/* Since: 1.1 */
MOTION_API void motion_egomotion_free (MotionEgomotion *egomotion);

/* Forgets every frame. Since: 1.1 */
MOTION_API void motion_egomotion_reset (MotionEgomotion *egomotion);

/* Measures from the last frame to `image`, and points `motion` at the result,
 * which lasts until the estimator is next changed. It is NULL for a first
 * frame, and after a change of size.
 *
 * The points and the flow in `known`, which may be NULL, guide the search, if
 * it is of the image's size. `params` may be NULL for the defaults, and may
 * differ from call to call.
 * Since: 1.1 */
MOTION_API bool motion_egomotion_process (MotionEgomotion *egomotion,
    const MotionImage *image, const MotionRecord *known,
    const MotionEgomotionParams *params, const MotionCameraMotion **motion,
    GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionEgomotion, motion_egomotion_free)

G_END_DECLS
