/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Boxes as standard regions of interest, for elements that know only those. */

#pragma once

#include <gst/motion/motion.h>
#include <gst/video/video.h>

MotionRect gst_motion_region_get_rect (
    const GstVideoRegionOfInterestMeta *region);

/* Gives a region the part of `rect` that is inside the picture. FALSE, with the
 * region unchanged, if there is none. */
gboolean gst_motion_region_set_rect (GstVideoRegionOfInterestMeta *region,
    MotionRect rect, gint width, gint height);

/* Adds the region for the box at `index`, unless that is lost or out of view.
 */
void gst_motion_region_add (
    GstBuffer *buffer, const GstMotionBoxesMeta *meta, guint index);

/* Adds a boxes meta and its regions, in place of an earlier one, its regions
 * and its analytics. */
GstMotionBoxesMeta *gst_motion_attach_boxes (GstBuffer *buffer, gint width,
    gint height, const MotionBox *boxes, guint n_boxes);

/* Finds the region of each box of `meta`, which may be NULL. The result has one
 * entry for each box, NULL if it has no region, and then the other regions. */
GPtrArray *gst_motion_regions_sort (
    GstBuffer *buffer, const GstMotionBoxesMeta *meta);

/* Makes `region` stand for the box at `index`, and keeps its parameters. FALSE
 * if the box is lost or out of view. */
gboolean gst_motion_region_update (GstVideoRegionOfInterestMeta *region,
    const GstMotionBoxesMeta *meta, guint index);

/* Removes those in a set of regions. */
void gst_motion_regions_remove (GstBuffer *buffer, GHashTable *regions);
