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
 * bytes are zero, or as its last user left them. NULL if memory runs out. */
GstBuffer *gst_motion_spares_take (GstMotionSpares *spares, GstBuffer *model);

/* The same, with the model's bytes. NULL too if they cannot be read. */
GstBuffer *gst_motion_spares_copy (GstMotionSpares *spares, GstBuffer *model);

/* Buffers that are still in use are freed when they are released. */
void gst_motion_spares_clear (GstMotionSpares *spares);
