/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* For calling libmotion on GStreamer's frames. It needs gstreamer-video-1.0, so
 * motion.h does not include it. */

#pragma once

#include <gst/video/video.h>
#include <motion/image.h>

G_BEGIN_DECLS

/**
 * gst_motion_image_from_frame: (skip)
 * @image: (out): the view; untouched on failure
 * @frame: a mapped frame
 * @area: (nullable): the part to view, in pixels; %NULL for all of it
 * @error: where to put the cause of a failure
 *
 * Describes the pixels of @frame without copying them, so @image is good until
 * @frame is unmapped. It takes the formats that the elements do. Thread safe.
 *
 * Returns: %FALSE for another format, or an @area outside the frame
 *
 * Since: 1.1
 */
MOTION_API gboolean gst_motion_image_from_frame (MotionImage *image,
    const GstVideoFrame *frame, const GstVideoRectangle *area, GError **error);

G_END_DECLS
