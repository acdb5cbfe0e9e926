/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/motion/motion.h>
#include <motion/record.h>

/* Adds the record's results to a picture of the given size,
 * scaled from the record's own size if it has one. FALSE if the two differ in
 * shape, which 1x1 never does. */
gboolean gst_motion_attach_record (
    GstBuffer *buffer, gint width, gint height, const MotionRecord *record);
