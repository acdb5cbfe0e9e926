/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "image/frame.h"
#include "field/field.h"

/* If the two frames are unrelated, even allowing for `field`, sets the field
 * and its confidence to 0 and returns true. */
bool motion_field_blank_if_cut (
    MotionField *field, const MotionFrame *first, const MotionFrame *second);
