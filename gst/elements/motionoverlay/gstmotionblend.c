/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Blends a canvas onto a frame. GStreamer's own blending has no 10- or 16-bit
 * formats, and converts every row that it touches. */

#include "gstmotioncanvas.h"

#include "core/scalar.h"

#include <string.h>

/* A sample's value for an opaque colour whose channels go up to 255:
 * weights . (R, G, B, 255), where the last one carries the offset. */
typedef struct {
  gfloat weights[4];
} Conversion;

static Conversion
get_conversion (const MotionImage *image,
    const GstVideoColorimetry *colorimetry, gint component)
{
  gdouble kr, kb, weights[3] = { 0 };
  gdouble eight_bit_step = 1 << (image->depth - 8);
  gdouble range =
      image->limited_range ? 219 * eight_bit_step : (1 << image->depth) - 1;
  gdouble offset = image->limited_range ? 16 * eight_bit_step : 0;

  if (!gst_video_color_matrix_get_Kr_Kb (colorimetry->matrix, &kr, &kb))
    gst_video_color_matrix_get_Kr_Kb (GST_VIDEO_COLOR_MATRIX_BT601, &kr, &kb);

  const gdouble luma[3] = { kr, 1 - kr - kb, kb };
  if (image->model == MOTION_COLOR_RGB) {
    weights[component] = 1;
  } else if (component == GST_VIDEO_COMP_Y) {
    memcpy (weights, luma, sizeof luma);
  } else {
    gint primary = component == GST_VIDEO_COMP_U ? 2 : 0;

    for (gint i = 0; i < 3; i++)
      weights[i] = ((i == primary) - luma[i]) / (2 * (1 - luma[primary]));
    range *= image->limited_range ? 224.0 / 219 : 1;
    offset = 128 * eight_bit_step;
  }
  return (Conversion){ { weights[0] * range / 255, weights[1] * range / 255,
      weights[2] * range / 255, offset / 255 } };
}

/* The mean of two pixels, channel by channel. */
static inline guint32
average (guint32 a, guint32 b)
{
  return (a | b) - ((a ^ b) >> 1 & 0x7f7f7f7f);
}

static inline void
blend_sample (guint8 *sample, guint32 pixel, const MotionImage *image,
    const Conversion *conversion)
{
  const gfloat *weights = conversion->weights;
  gfloat alpha = pixel >> 24, largest = (1 << image->depth) - 1;
  gfloat paint = weights[0] * (pixel >> 16 & 255) +
      weights[1] * (pixel >> 8 & 255) + weights[2] * (pixel & 255) +
      weights[3] * alpha;
  gint old =
      image->depth == 8 ? *sample : GST_READ_UINT16_LE (sample) >> image->shift;
  gint value = (gint) motion_min (
      paint + old * (1 - alpha * (1 / 255.0f)) + 0.5f, largest);

  if (image->depth == 8)
    *sample = value;
  else
    GST_WRITE_UINT16_LE (sample, value << image->shift);
}

static void
blend_channel (const GstMotionCanvas *canvas, MotionImage image,
    MotionChannel channel, Conversion conversion)
{
  for (gint y = 0; y < image.height; y += 1 << channel.y_shift) {
    const guint32 *upper = canvas->pixels + (gsize) y * image.width;
    const guint32 *lower = y + channel.y_shift < image.height
        ? upper + channel.y_shift * image.width
        : upper;
    /* The view is const for the analysers' sake; this frame is mapped to write.
     */
    guint8 *row =
        (guint8 *) channel.data + (y >> channel.y_shift) * channel.stride;

    for (gint x = 0; x < image.width; x += 1 << channel.x_shift) {
      gint next = MIN (x + channel.x_shift, image.width - 1);

      if (upper[x] | upper[next] | lower[x] | lower[next])
        blend_sample (row + (x >> channel.x_shift) * channel.step,
            average (average (upper[x], upper[next]),
                average (lower[x], lower[next])),
            &image, &conversion);
    }
  }
}

void
gst_motion_canvas_blend (GstMotionCanvas *canvas, const MotionImage *image,
    const GstVideoColorimetry *colorimetry)
{
  g_clear_pointer (&canvas->cairo, cairo_destroy);

  for (gint i = 0; i < (image->model == MOTION_COLOR_GRAY ? 1 : 3); i++)
    blend_channel (canvas, *image, image->channels[i],
        get_conversion (image, colorimetry, i));
  if (image->alpha.data)
    blend_channel (
        canvas, *image, image->alpha, (Conversion){ { 0, 0, 0, 1 } });
  memset (canvas->pixels, 0, sizeof (guint32) * canvas->width * canvas->height);
}
