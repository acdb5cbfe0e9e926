/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>
#include <motion/results.h>

G_BEGIN_DECLS

/**
 * GstMotionPointsMeta:
 * @meta: the parent #GstMeta
 * @width: width of the picture, in pixels
 * @height: height of the picture, in pixels
 * @points: (array length=n_points): the points
 * @n_points: how many there are
 * @span: seconds that the points' dx and dy cover: 0 on a repeated picture, and
 *   NaN, as it starts, if unknown. Since: 1.1
 *
 * Points followed from frame to frame.
 */
typedef struct {
  GstMeta meta;
  gint width;
  gint height;
  MotionPoint *points;
  guint n_points;
  gdouble span;

  /*< private >*/
  gpointer _gst_reserved[GST_PADDING - 1];
} GstMotionPointsMeta;

#define GST_MOTION_POINTS_META_API_TYPE (gst_motion_points_meta_api_get_type ())
#define GST_MOTION_POINTS_META_INFO (gst_motion_points_meta_get_info ())

MOTION_API GType gst_motion_points_meta_api_get_type (void);
MOTION_API const GstMetaInfo *gst_motion_points_meta_get_info (void);

/**
 * gst_buffer_get_motion_points_meta:
 * @buffer: a #GstBuffer
 *
 * Returns: (transfer none) (nullable): the meta, or %NULL if there is none
 */
MOTION_API GstMotionPointsMeta *gst_buffer_get_motion_points_meta (
    GstBuffer *buffer);

/**
 * gst_buffer_add_motion_points_meta:
 * @buffer: a writable #GstBuffer
 * @width: width of the picture, in pixels
 * @height: height of the picture, in pixels
 * @points: (array length=n_points) (nullable): the points to copy
 * @n_points: how many there are
 *
 * Returns: (transfer none): the new meta
 */
MOTION_API GstMotionPointsMeta *gst_buffer_add_motion_points_meta (
    GstBuffer *buffer, gint width, gint height, const MotionPoint *points,
    guint n_points);

/**
 * gst_motion_points_meta_dup_points:
 * @meta: a #GstMotionPointsMeta
 *
 * Returns: (transfer full): a copy of the array, for bindings to read at once
 */
MOTION_API GBytes *gst_motion_points_meta_dup_points (
    const GstMotionPointsMeta *meta);

G_END_DECLS
