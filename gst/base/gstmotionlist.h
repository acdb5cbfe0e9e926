/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <motion/results.h>

/* Parse "x,y;x,y" into a GArray of MotionVec2, and "x,y,w,h;x,y,w,h" into one
 * of MotionRect. Spaces and empty items are skipped, and every number is
 * finite. An error names `property` and the item at fault. */
GArray *gst_motion_parse_points (
    const gchar *text, const gchar *property, guint limit, GError **error);
GArray *gst_motion_parse_rects (
    const gchar *text, const gchar *property, guint limit, GError **error);
