/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionpicture.h"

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

static MotionChannel
view_channel (
    const GstVideoFrame *frame, gint component, GstVideoRectangle area)
{
  MotionChannel channel = {
    .data = GST_VIDEO_FRAME_COMP_DATA (frame, component),
    .stride = GST_VIDEO_FRAME_COMP_STRIDE (frame, component),
    .step = GST_VIDEO_FRAME_COMP_PSTRIDE (frame, component),
    .x_shift = GST_VIDEO_FORMAT_INFO_W_SUB (frame->info.finfo, component),
    .y_shift = GST_VIDEO_FORMAT_INFO_H_SUB (frame->info.finfo, component),
  };

  /* GStreamer 1.22 says that P010's V starts one byte in, where it is one
   * sample. */
  if (GST_VIDEO_FRAME_COMP_DEPTH (frame, component) > 8)
    channel.data += GST_VIDEO_FRAME_COMP_POFFSET (frame, component) % 2;
  channel.data += (area.y >> channel.y_shift) * channel.stride +
      (area.x >> channel.x_shift) * channel.step;
  return channel;
}

/* Mapping trusts a video meta's strides, whatever the size of the memory. */
static gboolean
channel_is_mapped (const GstVideoFrame *frame, gint component,
    const MotionChannel *channel, const MotionImage *image)
{
  const GstMapInfo *map =
      &frame->map[frame->meta ? GST_VIDEO_FRAME_COMP_PLANE (frame, component)
                              : 0];
  gint64 start = (gint64) ((guintptr) channel->data - (guintptr) map->data);
  gint64 down =
      (gint64) ((image->height - 1) >> channel->y_shift) * channel->stride;
  gint64 across =
      (gint64) ((image->width - 1) >> channel->x_shift) * channel->step +
      (image->depth > 8 ? 2 : 1);
  const GstVideoMeta *meta = frame->meta;

  /* A meta with its own map function need not say what it mapped. */
  if (meta && map->size == 0)
    return TRUE;
  return start + MIN (down, 0) >= 0 &&
      start + MAX (down, 0) + across <= (gint64) map->size;
}

static gboolean
view_frame (const GstVideoFrame *frame, GstVideoRectangle area,
    MotionImage *image, GError **error)
{
  const GstVideoInfo *info = &frame->info;

  if (area.x < 0 || area.y < 0 || area.w > info->width - area.x ||
      area.h > info->height - area.y) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_FORMAT,
        "The crop %d,%d,%d,%d is outside the %dx%d frame", area.x, area.y,
        area.w, area.h, info->width, info->height);
    return FALSE;
  }

  *image = (MotionImage){
    .width = area.w,
    .height = area.h,
    .model = GST_VIDEO_INFO_IS_RGB (info) ? MOTION_COLOR_RGB
        : GST_VIDEO_INFO_IS_YUV (info)    ? MOTION_COLOR_YUV
                                          : MOTION_COLOR_GRAY,
    .depth = GST_VIDEO_INFO_COMP_DEPTH (info, 0),
    .shift = info->finfo->shift[0],
    .limited_range = info->colorimetry.range == GST_VIDEO_COLOR_RANGE_16_235,
  };
  for (gint i = 0; i < (gint) GST_VIDEO_INFO_N_COMPONENTS (info); i++) {
    MotionChannel *channel =
        i == GST_VIDEO_COMP_A ? &image->alpha : &image->channels[i];

    *channel = view_channel (frame, i, area);
    if (!channel_is_mapped (frame, i, channel, image)) {
      g_set_error (error, MOTION_ERROR, MOTION_ERROR_FORMAT,
          "The buffer is too small for a %dx%d frame with its strides",
          info->width, info->height);
      return FALSE;
    }
  }
  return TRUE;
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

  MotionImage view;
  if (!view_frame (
          frame, gst_motion_picture_area (buffer, info), &view, error)) {
    gst_video_frame_unmap (frame);
    return FALSE;
  }
  *image = view;
  return TRUE;
}

GstBuffer *
gst_motion_picture_detach (GstBuffer *buffer)
{
  GstBuffer *copy = gst_buffer_copy_deep (buffer);
  GstMeta *parent;

  if (!copy)
    return gst_buffer_make_writable (buffer);

  while ((parent = gst_buffer_get_meta (copy, GST_PARENT_BUFFER_META_API_TYPE)))
    gst_buffer_remove_meta (copy, parent);
  gst_buffer_unref (buffer);
  return copy;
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
#undef FITS
  return record;
}
