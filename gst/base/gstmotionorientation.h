/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Follows the image-orientation tag, which players obey and decoders do not. */

#pragma once

#include <gst/gst.h>

/* It starts zeroed. */
typedef struct {
  gchar *turn; /* The tag, if it turns the picture. */
  gboolean checked;
} GstMotionOrientation;

/* Takes note of any event that comes downstream. */
void gst_motion_orientation_watch (
    GstMotionOrientation *orientation, GstEvent *event);

/* Warns, once in a stream, if the picture reaches `sinkpad` still unturned. */
void gst_motion_orientation_check (
    GstMotionOrientation *orientation, GstPad *sinkpad);

void gst_motion_orientation_clear (GstMotionOrientation *orientation);
