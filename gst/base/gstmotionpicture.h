/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From GStreamer's description of a frame to libmotion's. */

#pragma once

#include "meta/gstmotionformats.h"

#include <gst/motion/motion.h>
#include <gst/video/video.h>
#include <motion/image.h>
#include <motion/record.h>

#define GST_MOTION_VIDEO_CAPS GST_VIDEO_CAPS_MAKE ("{ " GST_MOTION_FORMATS " }")

/* The part of a buffer that is shown: what its crop meta says, or else the size
 * in the caps. Results are measured from its corner. */
GstVideoRectangle gst_motion_picture_area (
    GstBuffer *buffer, const GstVideoInfo *info);

/* Maps `frame`, with no reference to the buffer, and sets `image` to the part
 * that is shown. A failure leaves nothing mapped, and `image` as it was. */
gboolean gst_motion_picture_map (GstVideoFrame *frame, MotionImage *image,
    GstBuffer *buffer, const GstVideoInfo *info, GstMapFlags flags,
    GError **error);

/* A view of the buffer's metas, less any about a picture of another size. Its
 * frame number is 0, and it has no `time`. */
MotionRecord gst_motion_picture_record (
    GstBuffer *buffer, gint width, gint height);
