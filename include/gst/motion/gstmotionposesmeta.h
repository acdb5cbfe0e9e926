/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>
#include <motion/results.h>

G_BEGIN_DECLS

/**
 * GstMotionPosesMeta:
 * @meta: the parent #GstMeta
 * @width: width of the picture, in pixels
 * @height: height of the picture, in pixels
 * @poses: (array length=n_poses): one pose for each marker
 * @n_poses: how many there are
 * @camera: projects the poses onto the picture
 *
 * The poses of markers.
 */
typedef struct {
  GstMeta meta;
  gint width;
  gint height;
  MotionPose *poses;
  guint n_poses;
  MotionCamera camera;

  /*< private >*/
  gpointer _gst_reserved[GST_PADDING];
} GstMotionPosesMeta;

#define GST_MOTION_POSES_META_API_TYPE (gst_motion_poses_meta_api_get_type ())
#define GST_MOTION_POSES_META_INFO (gst_motion_poses_meta_get_info ())

MOTION_API GType gst_motion_poses_meta_api_get_type (void);
MOTION_API const GstMetaInfo *gst_motion_poses_meta_get_info (void);

/**
 * gst_buffer_get_motion_poses_meta:
 * @buffer: a #GstBuffer
 *
 * Returns: (transfer none) (nullable): the meta, or %NULL if there is none
 */
MOTION_API GstMotionPosesMeta *gst_buffer_get_motion_poses_meta (
    GstBuffer *buffer);

/**
 * gst_buffer_add_motion_poses_meta:
 * @buffer: a writable #GstBuffer
 * @camera: the camera, whose width and height are the picture's
 * @poses: (array length=n_poses) (nullable): the poses to copy
 * @n_poses: how many there are
 *
 * Returns: (transfer none): the new meta
 */
MOTION_API GstMotionPosesMeta *gst_buffer_add_motion_poses_meta (
    GstBuffer *buffer, const MotionCamera *camera, const MotionPose *poses,
    guint n_poses);

/**
 * gst_motion_poses_meta_dup_poses:
 * @meta: a #GstMotionPosesMeta
 *
 * Returns: (transfer full): a copy of the array, for bindings to read at once
 */
MOTION_API GBytes *gst_motion_poses_meta_dup_poses (
    const GstMotionPosesMeta *meta);

G_END_DECLS
