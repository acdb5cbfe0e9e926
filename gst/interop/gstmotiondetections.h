/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* All the boxes on a buffer, ours and other elements', into a filter and back.
 */

#pragma once

#include <gst/motion/motion.h>
#include <motion/record.h>

/* The MotionBoxes of the boxes meta, then one without an id for each region of
 * interest and each GstAnalytics detection that another element added. */
GArray *gst_motion_detections_read (GstBuffer *buffer, gint width, gint height);

/* As any other element sees them: a box without an id for each region of
 * interest, then for each further GstAnalytics detection. Ours thus come in
 * whole pixels, cut to the picture, and without the lost ones. */
GArray *gst_motion_detections_read_regions (GstBuffer *buffer);

/* Replaces the boxes meta with the boxes of `result`. `sources` gives, for
 * each, its index in what was read from this buffer, or -1. A source's region
 * is updated in place. Another element's region that is no box's source keeps
 * its place and gets a negative id. */
void gst_motion_detections_write (
    GstBuffer *buffer, const MotionRecord *result, const gint *sources);
