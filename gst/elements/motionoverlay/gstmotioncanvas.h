/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A transparent layer of the picture's size to draw on, which is then blended
 * onto a frame of any format. */

#pragma once

#include "base/gstmotionpicture.h"

#include <cairo.h>

/* Each from 0 to 1. */
typedef struct {
  gfloat red;
  gfloat green;
  gfloat blue;
  gfloat alpha;
} GstMotionColor;

/* It starts zeroed. */
typedef struct {
  gint width;
  gint height;
  gfloat unit; /* Pixels in a thin line, so that drawings suit any size. */
  guint32 *pixels; /* Premultiplied ARGB, row by row. */
  cairo_t *cairo; /* Between begin and blend; (0, 0) is the picture's corner. */
} GstMotionCanvas;

gboolean gst_motion_canvas_begin (
    GstMotionCanvas *canvas, gint width, gint height, GError **error);

/* Writes to the pixels of `image`, and leaves the canvas empty. */
void gst_motion_canvas_blend (GstMotionCanvas *canvas, const MotionImage *image,
    const GstVideoColorimetry *colorimetry);
void gst_motion_canvas_clear (GstMotionCanvas *canvas);

/* An anti-aliased line with round ends between pixel centres; a dot if they are
 * the same. Far quicker than Cairo for thousands of short ones. */
void gst_motion_canvas_line (GstMotionCanvas *canvas, MotionVec2 from,
    MotionVec2 to, gfloat width, GstMotionColor color);

/* Dark text on a tag of `color` whose bottom left is at (x, y), or as near as
 * keeps it in the picture. */
void gst_motion_canvas_label (GstMotionCanvas *canvas, gdouble x, gdouble y,
    const gchar *text, GstMotionColor color);

/* Sets Cairo's source. */
void gst_motion_canvas_set_color (
    GstMotionCanvas *canvas, GstMotionColor color);

/* A bright colour; `turns` goes round the hue circle once from 0 to 1. */
GstMotionColor gst_motion_color_from_hue (gfloat turns);

/* Neighbouring ids get colours far apart. */
GstMotionColor gst_motion_color_from_id (gint64 id);

static inline GstMotionColor
gst_motion_color_fade (GstMotionColor color, gfloat opacity)
{
  color.alpha *= opacity;
  return color;
}

static inline guint32
gst_motion_color_pack (GstMotionColor color)
{
  gfloat scale = 255 * color.alpha;

  return (guint32) (scale + 0.5f) << 24 |
      (guint32) (scale * color.red + 0.5f) << 16 |
      (guint32) (scale * color.green + 0.5f) << 8 |
      (guint32) (scale * color.blue + 0.5f);
}
