/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Carries points along dense flow. */

#pragma once

#include <motion/field.h>

G_BEGIN_DECLS

typedef struct MotionPointCarrier MotionPointCarrier;

MOTION_API MotionPointCarrier *motion_point_carrier_new (void);
MOTION_API void motion_point_carrier_free (MotionPointCarrier *carrier);

/* Drops every point. Ids start from 0 again.
 * Since: 1.1 */
MOTION_API void motion_point_carrier_reset (MotionPointCarrier *carrier);

/* Drops every point. Later ones get new ids. */
MOTION_API void motion_point_carrier_clear (MotionPointCarrier *carrier);

/* Adds a point, with the next id from 0. Fails outside a picture of this size.
 */
MOTION_API bool motion_point_carrier_add (MotionPointCarrier *carrier,
    MotionVec2 position, int width, int height, GError **error);

/* Moves the points to the field's later frame. One that leaves the picture
 * ends, as does one where the confidence is 0, which marks a scene cut. */
MOTION_API void motion_point_carrier_advance (
    MotionPointCarrier *carrier, const MotionField *field);

/* By rising id. The array lasts until the carrier is next changed. */
MOTION_API const MotionPoint *motion_point_carrier_get_points (
    const MotionPointCarrier *carrier, size_t *n_points);

/* Since: 1.1 */
G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionPointCarrier, motion_point_carrier_free)

G_END_DECLS
