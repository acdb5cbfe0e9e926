/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "image/frame.h"

/* Like motion_frame_load, but the pixels that are transparent or equal to
 * `missing_value` (-1: none), or all of them, are filled in from their
 * surroundings and marked in the frame's `known` planes. */
bool motion_frame_load_damaged (MotionFrame *frame, const MotionImage *image,
    int missing_value, bool all_missing, int first, int threads,
    GError **error);
