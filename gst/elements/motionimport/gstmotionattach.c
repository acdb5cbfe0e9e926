/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionattach.h"

#include "base/gstmotionpicture.h"
#include "interop/gstmotionregions.h"

#include <math.h>

static void
attach (GstBuffer *buffer, gint width, gint height, const MotionRecord *record)
{
  if (record->has_points)
    gst_buffer_add_motion_points_meta (
        buffer, width, height, record->points, record->n_points)
        ->span = record->has_points_span ? record->points_span : NAN;
  if (record->camera_motion)
    gst_buffer_add_motion_egomotion_meta (
        buffer, width, height, record->camera_motion)
        ->span =
        record->has_camera_motion_span ? record->camera_motion_span : NAN;
  if (record->has_boxes)
    gst_motion_attach_boxes (
        buffer, width, height, record->boxes, record->n_boxes);
  if (record->has_poses) {
    MotionCamera camera =
        record->camera ? *record->camera : (MotionCamera){ 0 };

    camera.width = width;
    camera.height = height;
    gst_buffer_add_motion_poses_meta (
        buffer, &camera, record->poses, record->n_poses);
  }
}

/* The metas know how to scale themselves. */
static gboolean
scale_metas (GstBuffer *to, GstBuffer *from, GstVideoMetaTransform *scale)
{
  gpointer state = NULL;

  for (GstMeta *meta; (meta = gst_buffer_iterate_meta (from, &state));)
    if (!meta->info->transform_func (
            to, meta, from, gst_video_meta_transform_scale_get_quark (), scale))
      return FALSE;
  return TRUE;
}

gboolean
gst_motion_attach_record (
    GstBuffer *buffer, gint width, gint height, const MotionRecord *record)
{
  if (record->width == 0 ||
      (record->width == width && record->height == height)) {
    attach (buffer, width, height, record);
    return TRUE;
  }

  g_autoptr (GstBuffer) original = gst_buffer_new ();
  g_autoptr (GstBuffer) scaled = gst_buffer_new ();
  GstVideoInfo in = {
    .width = record->width, .height = record->height, .par_n = 1, .par_d = 1
  };
  GstVideoInfo out = in;

  out.width = width;
  out.height = height;
  /* Fractions are of a single pixel that has the picture's shape. */
  if (in.width == 1 && in.height == 1) {
    in.par_n = width;
    in.par_d = height;
  }
  attach (original, in.width, in.height, record);
  if (!scale_metas (scaled, original, &(GstVideoMetaTransform){ &in, &out }))
    return FALSE;

  MotionRecord resized = gst_motion_picture_record (scaled, width, height);

  attach (buffer, width, height, &resized);
  return TRUE;
}
