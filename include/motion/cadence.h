/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds the frames that only repeat the picture before them, as in 25 fps video
 * stored at 30, and the time that really passed between the others.
 * Since: 1.1 */

#pragma once

#include <motion/image.h>

G_BEGIN_DECLS

typedef struct MotionCadence MotionCadence;

/* Since: 1.1 */
MOTION_API MotionCadence *motion_cadence_new (void);

/* Since: 1.1 */
MOTION_API void motion_cadence_free (MotionCadence *cadence);

/* Forgets every frame. Since: 1.1 */
MOTION_API void motion_cadence_reset (MotionCadence *cadence);

/* Takes a frame that is stamped `dt` seconds after the last; 0 starts afresh.
 * Sets `elapsed` to the seconds since the previous picture, or to 0 for a
 * repeat and for the first frame. `flagged` says that the frame was made as a
 * copy, which is believed unless its pixels differ. `image` may be NULL if they
 * cannot be read.
 * Since: 1.1 */
MOTION_API bool motion_cadence_advance (MotionCadence *cadence,
    const MotionImage *image, double dt, bool flagged, double *elapsed,
    GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionCadence, motion_cadence_free)

G_END_DECLS
