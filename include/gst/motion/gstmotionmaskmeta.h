/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>
#include <motion/mask.h>

G_BEGIN_DECLS

/**
 * GstMotionMaskMeta:
 * @meta: the parent #GstMeta
 * @width: width of the picture, in pixels
 * @height: height of the picture, in pixels
 * @mask: the mask, which copies of the buffer share
 *
 * Which pixels of this frame show something that moves.
 *
 * Since: 1.1
 */
typedef struct {
  GstMeta meta;
  gint width;
  gint height;
  MotionMask *mask;

  /*< private >*/
  gpointer _gst_reserved[GST_PADDING];
} GstMotionMaskMeta;

#define GST_MOTION_MASK_META_API_TYPE (gst_motion_mask_meta_api_get_type ())
#define GST_MOTION_MASK_META_INFO (gst_motion_mask_meta_get_info ())

/**
 * gst_motion_mask_meta_api_get_type:
 *
 * Since: 1.1
 */
MOTION_API GType gst_motion_mask_meta_api_get_type (void);

/**
 * gst_motion_mask_meta_get_info:
 *
 * Since: 1.1
 */
MOTION_API const GstMetaInfo *gst_motion_mask_meta_get_info (void);

/**
 * gst_buffer_get_motion_mask_meta:
 * @buffer: a #GstBuffer
 *
 * Returns: (transfer none) (nullable): the meta, or %NULL if there is none
 *
 * Since: 1.1
 */
MOTION_API GstMotionMaskMeta *gst_buffer_get_motion_mask_meta (
    GstBuffer *buffer);

/**
 * gst_buffer_add_motion_mask_meta: (skip)
 * @buffer: a writable #GstBuffer
 * @mask: (transfer none): the mask; the meta takes a reference
 *
 * Returns: (transfer none): the new meta
 *
 * Since: 1.1
 */
MOTION_API GstMotionMaskMeta *gst_buffer_add_motion_mask_meta (
    GstBuffer *buffer, MotionMask *mask);

/**
 * gst_motion_mask_meta_dup_pixels:
 * @meta: a #GstMotionMaskMeta
 *
 * Samples the mask at every pixel, for bindings to read at once.
 *
 * Returns: (transfer full) (nullable): height rows of width bytes, 255 where
 * something moves and 0 elsewhere; %NULL if memory runs out
 *
 * Since: 1.1
 */
MOTION_API GBytes *gst_motion_mask_meta_dup_pixels (
    const GstMotionMaskMeta *meta);

G_END_DECLS
