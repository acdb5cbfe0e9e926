/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Frames that are used again and again, so that a stream allocates none. */

#pragma once

#include <gst/video/video.h>

/* It starts zeroed. */
typedef struct {
  GstBufferPool *pool;
  gsize size;
} GstMotionSpares;

/* A buffer with the size, layout, timestamps, flags and metas of `model`. Its
 * bytes are zero, or as its last user left them. NULL if a pool cannot have
 * that size. */
GstBuffer *gst_motion_spares_take (GstMotionSpares *spares, GstBuffer *model);

/* Takes `buffer`, and gives a writable copy that keeps none of its memory. If
 * its bytes cannot be read, the result shares them. */
GstBuffer *gst_motion_spares_detach (
    GstMotionSpares *spares, GstBuffer *buffer);

/* Buffers that are still in use are freed when they are released. */
void gst_motion_spares_clear (GstMotionSpares *spares);
