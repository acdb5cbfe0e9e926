/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the drawing functions share: a painter on the frame, sizes that suit the
 * frame, text and colours. */

#pragma once

#include "base/gstmotionfilter.h"

#include <cairo.h>
#include <math.h>
#include <motion/painter.h>

/* It starts zeroed. */
typedef struct {
  GstMotionFilter *filter; /* To log for. */
  MotionPainter *painter;
  gint width;
  gint height;
  gfloat unit; /* Pixels in a thin line, so that drawings suit any size. */
  cairo_t *text; /* On a mask with room for one label; made for the first. */
} GstMotionCanvas;

/* Begins the painter on `frame`; the caller finishes it. */
gboolean gst_motion_canvas_begin (GstMotionCanvas *canvas,
    GstMotionFilter *filter, const GstMotionFrame *frame, GError **error);
void gst_motion_canvas_clear (GstMotionCanvas *canvas);

/* Dark text on a tag of `color` whose bottom left is at (x, y), or as near as
 * keeps it in the picture. */
void gst_motion_canvas_label (GstMotionCanvas *canvas, gdouble x, gdouble y,
    const gchar *text, MotionColor color);

/* A bright colour; `turns` goes round the hue circle once from 0 to 1. */
MotionColor gst_motion_color_from_hue (gfloat turns);

/* Neighbouring ids get colours far apart. */
MotionColor gst_motion_color_from_id (gint64 id);

static inline MotionColor
gst_motion_color_fade (MotionColor color, gfloat opacity)
{
  color.alpha *= opacity;
  return color;
}

/* NaN gives `low`, which CLAMP would let through. */
static inline gfloat
gst_motion_clamp (gfloat value, gfloat low, gfloat high)
{
  return value > low ? MIN (value, high) : low;
}
