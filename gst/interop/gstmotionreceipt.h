/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A private meta that lists the boxes for which we added regions of interest. A
 * crop in place or a letterbox voids the boxes meta but leaves those regions,
 * misplaced, where they would pass for another element's detections. */

#pragma once

#include <gst/motion/motion.h>

/* Lists the boxes of `meta`, in place of any earlier ones. */
void gst_motion_receipt_write (
    GstBuffer *buffer, const GstMotionBoxesMeta *meta);

/* If the listed boxes no longer describe a picture of this size, removes their
 * regions and analytics, and returns TRUE if there were any. */
gboolean gst_motion_receipt_drop_stale (
    GstBuffer *buffer, gint width, gint height);
