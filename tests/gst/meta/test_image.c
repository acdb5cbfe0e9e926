/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/pipelines.h"

#include "base/gstmotionpicture.h"

#include <gst/motion/gstmotionimage.h>

#define WIDTH 36
#define HEIGHT 20

static void
map_noise (GstVideoFrame *frame, GstVideoFormat format)
{
  GstVideoInfo info;

  fail_unless (gst_video_info_set_format (&info, format, WIDTH, HEIGHT));

  guint8 *bytes = g_malloc (info.size);
  g_autoptr (GRand) random = g_rand_new_with_seed (1);

  for (gsize i = 0; i < info.size; i++)
    bytes[i] = (guint8) g_rand_int (random);

  g_autoptr (GstBuffer) buffer = gst_buffer_new_wrapped (bytes, info.size);
  fail_unless (gst_video_frame_map (frame, &info, buffer, GST_MAP_READ));
}

static guint8
top_bits (const MotionImage *image, const MotionChannel *channel, int x, int y)
{
  const guint8 *sample = channel->data +
      (y >> channel->y_shift) * channel->stride +
      (x >> channel->x_shift) * channel->step;

  return image->depth == 8
      ? *sample
      : GST_READ_UINT16_LE (sample) >> (image->shift + image->depth - 8);
}

/* GStreamer unpacks a row to alpha and three colours, of 8 or 16 bits. */
static void
assert_view (
    const MotionImage *image, GstVideoFrame *frame, gint left, gint top)
{
  const GstVideoFormatInfo *format = frame->info.finfo;
  guint16 row[4 * WIDTH];

  for (gint y = 0; y < image->height; y++) {
    format->unpack_func (format, GST_VIDEO_PACK_FLAG_TRUNCATE_RANGE, row,
        frame->data, frame->info.stride, 0, top + y, WIDTH);
    for (guint c = 0; c < format->n_components; c++) {
      for (gint x = 0; x < image->width; x++) {
        guint index = 4 * (left + x) + (c + 1) % 4;

        fail_unless (top_bits (image,
                         c == 3 ? &image->alpha : &image->channels[c], x, y) ==
                (image->depth == 8 ? ((guint8 *) row)[index] : row[index] >> 8),
            "%s differs in component %u at %d,%d", format->name, c, x, y);
      }
    }
  }
}

GST_START_TEST (every_format_is_viewed_as_gstreamer_unpacks_it_or_refused)
{
  g_autoptr (GstCaps) taken = gst_caps_from_string (GST_MOTION_VIDEO_CAPS);
  guint n_formats;
  const GstVideoFormat *formats = gst_video_formats_raw (&n_formats);

  for (guint i = 0; i < n_formats; i++) {
    g_autoptr (GError) error = NULL;
    GstVideoFrame frame;
    MotionImage image;

    map_noise (&frame, formats[i]);

    g_autoptr (GstCaps) caps = gst_video_info_to_caps (&frame.info);
    gboolean viewed =
        gst_motion_image_from_frame (&image, &frame, NULL, &error);

    fail_unless_equals_int (viewed, gst_caps_can_intersect (caps, taken));
    if (viewed) {
      fail_unless (image.width == WIDTH && image.height == HEIGHT);
      assert_view (&image, &frame, 0, 0);
      fail_unless (gst_motion_image_from_frame (
          &image, &frame, &(GstVideoRectangle){ 8, 4, 12, 8 }, NULL));
      assert_view (&image, &frame, 8, 4);
    } else {
      fail_unless (strstr (error->message, frame.info.finfo->name) != NULL);
    }
    gst_video_frame_unmap (&frame);
  }
}
GST_END_TEST;

GST_START_TEST (an_area_outside_the_frame_is_refused)
{
  static const GstVideoRectangle areas[] = { { -1, 0, 4, 4 }, { 33, 0, 4, 4 },
    { 0, 17, 4, 4 }, { 0, 0, 0, 4 }, { 0, 0, 4, G_MININT },
    { G_MAXINT, 0, G_MAXINT, 4 } };
  g_autoptr (GError) error = NULL;
  MotionImage image = { .width = -1 };
  GstVideoFrame frame;

  map_noise (&frame, GST_VIDEO_FORMAT_I420);
  fail_if (gst_motion_image_from_frame (&image, &frame, &areas[__i__], &error));
  fail_unless (strstr (error->message, "36x20 frame") != NULL);
  fail_unless_equals_int (image.width, -1);
  gst_video_frame_unmap (&frame);
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  tcase_add_test (
      tests, every_format_is_viewed_as_gstreamer_unpacks_it_or_refused);
  tcase_add_loop_test (tests, an_area_outside_the_frame_is_refused, 0, 6);
}
