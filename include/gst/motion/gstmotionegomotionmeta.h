/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>
#include <motion/camera_motion.h>

G_BEGIN_DECLS

/**
 * GstMotionEgomotionMeta:
 * @meta: the parent #GstMeta
 * @width: width of the picture, in pixels
 * @height: height of the picture, in pixels
 * @motion: the homography, with its confidence and the flag for a scene cut
 * @span: seconds that the motion covers: 0 on a repeated picture, and NaN, as
 *   it starts, if unknown
 *
 * The camera's motion, as that of the background from the previous frame to
 * this one.
 *
 * Since: 1.1
 */
typedef struct {
  GstMeta meta;
  gint width;
  gint height;
  MotionCameraMotion motion;
  gdouble span;

  /*< private >*/
  gpointer _gst_reserved[GST_PADDING];
} GstMotionEgomotionMeta;

#define GST_MOTION_EGOMOTION_META_API_TYPE \
  (gst_motion_egomotion_meta_api_get_type ())
#define GST_MOTION_EGOMOTION_META_INFO (gst_motion_egomotion_meta_get_info ())

/* Since: 1.1 */
MOTION_API GType gst_motion_egomotion_meta_api_get_type (void);

/* Since: 1.1 */
MOTION_API const GstMetaInfo *gst_motion_egomotion_meta_get_info (void);

/**
 * gst_buffer_get_motion_egomotion_meta:
 * @buffer: a #GstBuffer
 *
 * Returns: (transfer none) (nullable): the meta, or %NULL if there is none
 *
 * Since: 1.1
 */
MOTION_API GstMotionEgomotionMeta *gst_buffer_get_motion_egomotion_meta (
    GstBuffer *buffer);

/**
 * gst_buffer_add_motion_egomotion_meta:
 * @buffer: a writable #GstBuffer
 * @width: width of the picture, in pixels
 * @height: height of the picture, in pixels
 * @motion: the motion, which is copied
 *
 * Returns: (transfer none): the new meta
 *
 * Since: 1.1
 */
MOTION_API GstMotionEgomotionMeta *gst_buffer_add_motion_egomotion_meta (
    GstBuffer *buffer, gint width, gint height,
    const MotionCameraMotion *motion);

G_END_DECLS
