/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What lenscalibrate tells motionoverlay: how many views each part of the
 * picture has. It is private; applications read the progress messages. */

#pragma once

#include <gst/gst.h>
#include <motion/calibrator.h>

typedef struct {
  gint n_views;
  guint8 views[MOTION_COVERAGE_SIDE * MOTION_COVERAGE_SIDE];
} GstMotionCoverage;

void gst_motion_coverage_attach (GstBuffer *buffer, GstMotionCoverage coverage);

/* NULL if the buffer has none. */
const GstMotionCoverage *gst_motion_coverage_get (GstBuffer *buffer);
