/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Steadies dense flow with a Kalman filter for each vector, whose state moves
 * with the flow. Push and pop as steady.h describes. */

#pragma once

#include <motion/field.h>

G_BEGIN_DECLS

/* Fields further ahead than this add nothing, and are not looked at. */
#define MOTION_FIELD_FILTER_LOOK_AHEAD 3

typedef struct {
  /* Standard deviation of the change in velocity over one second, in px/s. 0
   * adapts to each place. */
  double process_noise;
  /* Standard deviation of a vector, in pixels. 0 takes it from its confidence.
   */
  double measurement_noise;
  int threads;
  uint32_t reserved[11];
} MotionFieldFilterParams;

typedef struct MotionFieldFilter MotionFieldFilter;

MOTION_API MotionFieldFilterParams motion_field_filter_params_default (void);

MOTION_API MotionFieldFilter *motion_field_filter_new (void);
MOTION_API void motion_field_filter_free (MotionFieldFilter *filter);

/* Forgets every field, those not yet popped included.
 * Since: 1.1 */
MOTION_API void motion_field_filter_reset (MotionFieldFilter *filter);

/* Takes a reference to `field`, which covers `dt` seconds. A `dt` of 0 marks a
 * repeated picture, whose field comes out as it went in. A NULL field, like one
 * of another layout or a scene cut (confidence 0 in every cell), parts those
 * before it from those after. */
MOTION_API void motion_field_filter_push (
    MotionFieldFilter *filter, MotionField *field, double dt);

/* Sets `field` to the oldest result, which the caller unrefs; NULL if NULL was
 * pushed. `params` may be NULL for the defaults. */
MOTION_API bool motion_field_filter_pop (MotionFieldFilter *filter,
    const MotionFieldFilterParams *params, MotionField **field, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionFieldFilter, motion_field_filter_free)

G_END_DECLS
