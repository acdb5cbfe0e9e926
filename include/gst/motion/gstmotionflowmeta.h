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
 * @span: seconds that the flow covers: 0 on a repeated picture, and
 *   NaN, as it starts, if unknown. Since: 1.1
 *
 * Dense flow from the previous frame to this one, on the previous frame's grid.
 */
typedef struct {
  GstMeta meta;
  gint width;
  gint height;
  MotionField *field;
  gdouble span;

  /*< private >*/
  gpointer _gst_reserved[GST_PADDING - 1];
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

/**
 * gst_motion_flow_meta_dup_vectors:
 * @meta: a #GstMotionFlowMeta
 *
 * Samples the field at every pixel, for bindings to read at once.
 *
 * Returns: (transfer full) (nullable): height rows of width (u, v) pairs of
 * floats, in pixels; %NULL if memory runs out
 */
MOTION_API GBytes *gst_motion_flow_meta_dup_vectors (
    const GstMotionFlowMeta *meta);

/**
 * gst_motion_flow_meta_dup_plane:
 * @meta: a #GstMotionFlowMeta
 * @plane: which one
 * @layout: (out caller-allocates): the grid of the result
 *
 * Returns: (transfer full) (nullable): a copy of one plane of the field, as
 * rows of floats with no padding; %NULL if memory runs out
 */
MOTION_API GBytes *gst_motion_flow_meta_dup_plane (
    const GstMotionFlowMeta *meta, MotionFieldPlane plane,
    MotionFieldLayout *layout);

G_END_DECLS
