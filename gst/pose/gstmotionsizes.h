/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The `marker-sizes` property. */

#pragma once

#include <motion/marker.h>

#define GST_MOTION_SIZES_EXAMPLE "3:0.12,7:0.04"

/* Gives `tracker` the sizes in `text`. A failure leaves it as it was. */
gboolean gst_motion_sizes_apply (
    MotionMarkerTracker *tracker, const gchar *text, GError **error);
