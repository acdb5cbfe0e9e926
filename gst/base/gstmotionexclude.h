/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The `exclude` property: parts of the picture to leave out. */

#pragma once

#include "gstmotionfilter.h"

#include <motion/results.h>

G_BEGIN_DECLS

/* It starts zeroed. Bind `text`, and touch it in `reset`, so that the zones are
 * checked against each new size of picture. */
typedef struct {
  GstMotionText text;

  /* For the streaming thread, as of the last update. Each has an area. */
  MotionRect *zones;
  guint n_zones;
} GstMotionExclude;

GParamSpec *gst_motion_param_spec_exclude (void);

/* Reads the text if it has changed. Bad text leaves the zones as they were, and
 * goes to gst_motion_filter_reject_setting, whose result this returns. */
gboolean gst_motion_exclude_update (GstMotionExclude *exclude,
    GstMotionFilter *filter, const MotionImage *image, GError **error);

void gst_motion_exclude_clear (GstMotionExclude *exclude);

G_END_DECLS
