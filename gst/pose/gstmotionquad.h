/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Reads the marker, if there is one, inside a four-sided contour. */

#pragma once

#include "gstmotioncodebook.h"

G_BEGIN_DECLS

typedef struct {
  MotionVec2 corners[4]; /* Convex, and clockwise from any one. */
  gboolean inverted; /* It is lighter inside than outside. */
} GstMotionQuad;

/* Tries each of `books` with each width of border, and gives the marker that
 * looks most like the picture, which is as for a MotionMarkerDetectFunc. */
gboolean gst_motion_quad_read (const GstMotionQuad *quad,
    const MotionImage *image, const GPtrArray *books,
    MotionMarkerDetection *marker);

G_END_DECLS
