/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>
#include <motion/field.h>

G_BEGIN_DECLS

/**
 * GstMotionFlowMeta:
 * @meta: the parent #GstMeta
 * @width: width of the picture, in pixels
 * @height: height of the picture, in pixels
 * @field: the flow, which copies of the buffer share
 *
 * Dense flow from the previous frame to this one, on the previous frame's grid.
 */
typedef struct {
  GstMeta meta;
  gint width;
  gint height;
  MotionField *field;

  /*< private >*/
  gpointer _gst_reserved[GST_PADDING];
} GstMotionFlowMeta;

#define GST_MOTION_FLOW_META_API_TYPE (gst_motion_flow_meta_api_get_type ())
#define GST_MOTION_FLOW_META_INFO (gst_motion_flow_meta_get_info ())

MOTION_API GType gst_motion_flow_meta_api_get_type (void);
MOTION_API const GstMetaInfo *gst_motion_flow_meta_get_info (void);

/**
 * gst_buffer_get_motion_flow_meta:
 * @buffer: a #GstBuffer
 *
 * Returns: (transfer none) (nullable): the meta, or %NULL if there is none
 */
MOTION_API GstMotionFlowMeta *gst_buffer_get_motion_flow_meta (
    GstBuffer *buffer);

/**
 * gst_buffer_add_motion_flow_meta: (skip)
 * @buffer: a writable #GstBuffer
 * @field: (transfer none): the flow; the meta takes a reference
 *
 * Returns: (transfer none): the new meta
 */
MOTION_API GstMotionFlowMeta *gst_buffer_add_motion_flow_meta (
    GstBuffer *buffer, MotionField *field);

G_END_DECLS
