/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionmeta.h"

#include <math.h>

static void
gst_motion_poses_meta_free (GstMeta *meta, GstBuffer *buffer)
{
  g_free (((GstMotionPosesMeta *) meta)->poses);
}

static gboolean
gst_motion_poses_meta_transform (GstBuffer *dest, GstMeta *meta,
    GstBuffer *buffer, GQuark type, gpointer data)
{
  const GstMotionPosesMeta *source = (GstMotionPosesMeta *) meta;
  GstMotionResize resize;

  if (!gst_motion_resize_init (
          &resize, source->width, source->height, type, data))
    return FALSE;

  MotionCamera camera = source->camera;
  camera.width = resize.width;
  camera.height = resize.height;
  camera.fx *= resize.scale_x;
  camera.fy *= resize.scale_y;
  camera.cx = gst_motion_scale_position (camera.cx, resize.scale_x);
  camera.cy = gst_motion_scale_position (camera.cy, resize.scale_y);

  GstMotionPosesMeta *copy = gst_buffer_add_motion_poses_meta (
      dest, &camera, source->poses, source->n_poses);
  for (guint i = 0; copy && i < copy->n_poses; i++) {
    MotionPose *pose = &copy->poses[i];

    for (gint corner = 0; corner < 4; corner++)
      gst_motion_resize_position (
          &resize, &pose->corners[corner].x, &pose->corners[corner].y);
    pose->reprojection_error *= sqrt (resize.scale_x * resize.scale_y);
  }
  return copy != NULL;
}

static GstMotionMetaKind kind = { "GstMotionPosesMeta", "GstMotionPosesMetaAPI",
  sizeof (GstMotionPosesMeta), gst_motion_poses_meta_free,
  gst_motion_poses_meta_transform };

GType
gst_motion_poses_meta_api_get_type (void)
{
  return gst_motion_meta_kind_get_api (&kind);
}

const GstMetaInfo *
gst_motion_poses_meta_get_info (void)
{
  return gst_motion_meta_kind_get_info (&kind);
}

GstMotionPosesMeta *
gst_buffer_get_motion_poses_meta (GstBuffer *buffer)
{
  return (GstMotionPosesMeta *) gst_buffer_get_meta (
      buffer, GST_MOTION_POSES_META_API_TYPE);
}

GstMotionPosesMeta *
gst_buffer_add_motion_poses_meta (GstBuffer *buffer, const MotionCamera *camera,
    const MotionPose *poses, guint n_poses)
{
  g_return_val_if_fail (gst_buffer_is_writable (buffer), NULL);
  g_return_val_if_fail (camera != NULL, NULL);
  g_return_val_if_fail (poses != NULL || n_poses == 0, NULL);

  MotionCamera camera_copy = *camera;
  MotionPose *copy = g_memdup2 (poses, n_poses * sizeof (MotionPose));
  GstMotionPosesMeta *meta = gst_motion_meta_kind_replace (&kind, buffer);

  meta->width = camera_copy.width;
  meta->height = camera_copy.height;
  meta->camera = camera_copy;
  meta->poses = copy;
  meta->n_poses = n_poses;
  return meta;
}

GBytes *
gst_motion_poses_meta_dup_poses (const GstMotionPosesMeta *meta)
{
  g_return_val_if_fail (meta != NULL, NULL);

  return g_bytes_new (meta->poses, meta->n_poses * sizeof (MotionPose));
}
