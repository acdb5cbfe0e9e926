/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "image/frame.h"
#include "field/field.h"

/* Whether the two frames are unrelated, even allowing for `flow`: u and v on a
 * grid of `step` pixels, in units of `unit` pixels. */
bool motion_frames_are_unrelated (const MotionFrame *first,
    const MotionFrame *second, const MotionPlane flow[2], float step,
    float unit);

/* Whether `field` marks a scene cut: its confidence is 0 in every cell. */
bool motion_field_is_cut (const MotionField *field);

/* If the two frames are unrelated, even allowing for `field`, sets the field
 * and its confidence to 0 and returns true. */
bool motion_field_blank_if_cut (
    MotionField *field, const MotionFrame *first, const MotionFrame *second);
