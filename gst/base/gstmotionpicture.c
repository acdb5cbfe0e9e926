/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionpicture.h"

#include <gst/motion/gstmotionimage.h>
#include <math.h>

GstVideoRectangle
gst_motion_picture_area (GstBuffer *buffer, const GstVideoInfo *info)
{
  const GstVideoCropMeta *crop = gst_buffer_get_video_crop_meta (buffer);

  /* Some sources leave an empty crop on an uncropped frame. */
  if (crop && crop->width > 0 && crop->height > 0)
    return (GstVideoRectangle){ (gint) crop->x, (gint) crop->y,
      (gint) crop->width, (gint) crop->height };
  return (GstVideoRectangle){ 0, 0, info->width, info->height };
}

gboolean
gst_motion_picture_map (GstVideoFrame *frame, MotionImage *image,
    GstBuffer *buffer, const GstVideoInfo *info, GstMapFlags flags,
    GError **error)
{
  const GstVideoMeta *layout = gst_buffer_get_video_meta (buffer);

  /* Mapping treats a meta that contradicts the caps as the caller's bug. */
  gboolean consistent = !layout ||
      (layout->format == GST_VIDEO_INFO_FORMAT (info) &&
          layout->width >= (guint) info->width &&
          layout->height >= (guint) info->height);
  if (!consistent || gst_buffer_n_memory (buffer) == 0 ||
      !gst_video_frame_map (
          frame, info, buffer, flags | GST_VIDEO_FRAME_MAP_FLAG_NO_REF)) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_FORMAT,
        "A buffer of %" G_GSIZE_FORMAT
        " bytes cannot be read as the %dx%d %s frame that the caps describe",
        gst_buffer_get_size (buffer), info->width, info->height,
        GST_VIDEO_INFO_NAME (info));
    return FALSE;
  }

  GstVideoRectangle area = gst_motion_picture_area (buffer, info);
  if (!gst_motion_image_from_frame (image, frame, &area, error)) {
    gst_video_frame_unmap (frame);
    return FALSE;
  }
  return TRUE;
}

MotionRecord
gst_motion_picture_record (GstBuffer *buffer, gint width, gint height)
{
  const GstMotionPointsMeta *points =
      gst_buffer_get_motion_points_meta (buffer);
  const GstMotionFlowMeta *flow = gst_buffer_get_motion_flow_meta (buffer);
  const GstMotionBoxesMeta *boxes = gst_buffer_get_motion_boxes_meta (buffer);
  const GstMotionPosesMeta *poses = gst_buffer_get_motion_poses_meta (buffer);
  const GstMotionEgomotionMeta *egomotion =
      gst_buffer_get_motion_egomotion_meta (buffer);
  const GstMotionMaskMeta *mask = gst_buffer_get_motion_mask_meta (buffer);
  MotionRecord record = {
    .pts = GST_BUFFER_PTS_IS_VALID (buffer)
        ? (gdouble) GST_BUFFER_PTS (buffer) / GST_SECOND
        : NAN,
    .width = width,
    .height = height,
  };

#define FITS(meta) \
  ((meta) && (meta)->width == width && (meta)->height == height)
  if (FITS (points)) {
    record.has_points = TRUE;
    record.points = points->points;
    record.n_points = points->n_points;
    record.has_points_span = points->span >= 0;
    record.points_span = points->span;
  }
  if (FITS (flow)) {
    record.flow = flow->field;
    record.has_flow_span = flow->span >= 0;
    record.flow_span = flow->span;
  }
  if (FITS (boxes)) {
    record.has_boxes = TRUE;
    record.boxes = boxes->boxes;
    record.n_boxes = boxes->n_boxes;
  }
  if (FITS (poses)) {
    record.has_poses = TRUE;
    record.poses = poses->poses;
    record.n_poses = poses->n_poses;
    record.camera = &poses->camera;
  }
  if (FITS (egomotion)) {
    record.camera_motion = &egomotion->motion;
    record.has_camera_motion_span = egomotion->span >= 0;
    record.camera_motion_span = egomotion->span;
  }
  if (FITS (mask))
    record.mask = mask->mask;
#undef FITS
  return record;
}
