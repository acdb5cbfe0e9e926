/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>
#include <motion/stabilizer.h>

/* For the frame that `stabilizer` has just given: moves its points, boxes and
 * regions of interest with the picture, and removes every other meta that holds
 * positions. */
void gst_motion_carry_results (GstBuffer *buffer, gint width, gint height,
    const MotionStabilizer *stabilizer);
