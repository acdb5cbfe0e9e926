/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/motion/gstmotionimage.h>

#include "gstmotionformats.h"

#include <string.h>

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
is_supported (const GstVideoInfo *info)
{
  gchar item[32];

  g_snprintf (item, sizeof item, " %s,", GST_VIDEO_INFO_NAME (info));
  return strstr (" " GST_MOTION_FORMATS ",", item) != NULL;
}

static gboolean
view_frame (const GstVideoFrame *frame, GstVideoRectangle area,
    MotionImage *image, GError **error)
{
  const GstVideoInfo *info = &frame->info;

  if (area.x < 0 || area.y < 0 || area.w < 1 || area.h < 1 ||
      area.w > info->width - area.x || area.h > info->height - area.y) {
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
gst_motion_image_from_frame (MotionImage *image, const GstVideoFrame *frame,
    const GstVideoRectangle *area, GError **error)
{
  g_return_val_if_fail (image != NULL && frame != NULL, FALSE);

  const GstVideoInfo *info = &frame->info;
  GstVideoRectangle whole = { 0, 0, info->width, info->height };
  MotionImage view;

  if (!is_supported (info)) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_FORMAT,
        "The format %s cannot be read in place. Convert it with videoconvert.",
        GST_VIDEO_INFO_NAME (info));
    return FALSE;
  }
  if (!view_frame (frame, area ? *area : whole, &view, error) ||
      !motion_image_check (&view, error))
    return FALSE;
  *image = view;
  return TRUE;
}
