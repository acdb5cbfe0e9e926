/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "flow/frame.h"
#include "image/field.h"

/* Whether two frames are unrelated, even allowing for `field`. */
bool motion_is_cut (const MotionField *field, const MotionFrame *first,
    const MotionFrame *second);

/* If so, sets the field and its confidence to 0. */
void motion_field_blank_if_cut (
    MotionField *field, const MotionFrame *first, const MotionFrame *second);
