/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotioncanvas.h"

#include "core/scalar.h"

#define PIXELS_PER_UNIT 540
#define FONT_UNITS 11
#define MAX_LABEL_CHARS 60

gboolean
gst_motion_canvas_begin (
    GstMotionCanvas *canvas, gint width, gint height, GError **error)
{
  if (width != canvas->width || height != canvas->height) {
    gst_motion_canvas_clear (canvas);
    canvas->pixels = g_try_new0 (guint32, (gsize) width * height);
    if (!canvas->pixels) {
      g_set_error (error, MOTION_ERROR, MOTION_ERROR_NO_MEMORY,
          "Out of memory for a %dx%d drawing", width, height);
      return FALSE;
    }
    canvas->width = width;
    canvas->height = height;
    canvas->unit =
        motion_max (1, (gfloat) MIN (width, height) / PIXELS_PER_UNIT);
  }

  cairo_surface_t *surface = cairo_image_surface_create_for_data (
      (guchar *) canvas->pixels, CAIRO_FORMAT_ARGB32, width, height, 4 * width);
  canvas->cairo = cairo_create (surface);
  cairo_surface_destroy (surface);
  cairo_set_line_join (canvas->cairo, CAIRO_LINE_JOIN_ROUND);
  return TRUE;
}

void
gst_motion_canvas_clear (GstMotionCanvas *canvas)
{
  g_clear_pointer (&canvas->cairo, cairo_destroy);
  g_free (canvas->pixels);
  *canvas = (GstMotionCanvas){ 0 };
}

/* Two channels at a time, each in half of a word. */
static inline guint32
scale_pixel (guint32 pixel, guint32 share_of_256)
{
  const guint32 mask = 0x00ff00ff;

  return ((pixel & mask) * share_of_256 >> 8 & mask) |
      ((pixel >> 8 & mask) * share_of_256 & ~mask);
}

void
gst_motion_canvas_line (GstMotionCanvas *canvas, MotionVec2 from, MotionVec2 to,
    gfloat width, GstMotionColor color)
{
  gfloat reach = width / 2 + 0.5f, dx = to.x - from.x, dy = to.y - from.y;
  gfloat inverse_square = 1 / motion_max (dx * dx + dy * dy, 1e-6f);
  gint top = (gint) motion_clamp (
      motion_min (from.y, to.y) - reach + 1, 0, canvas->height);
  gint bottom = (gint) motion_clamp (
      motion_max (from.y, to.y) + reach + 1, 0, canvas->height);
  gfloat inverse_dy = fabsf (dy) > 1e-3f ? 1 / dy : 1e3f;
  guint32 paint = gst_motion_color_pack (color);

  for (gint y = top; y < bottom; y++) {
    /* Only the part of the line within reach of this row. */
    gfloat x0 =
        from.x + dx * motion_clamp ((y - reach - from.y) * inverse_dy, 0, 1);
    gfloat x1 =
        from.x + dx * motion_clamp ((y + reach - from.y) * inverse_dy, 0, 1);
    gint left =
        (gint) motion_clamp (motion_min (x0, x1) - reach + 1, 0, canvas->width);
    gint right =
        (gint) motion_clamp (motion_max (x0, x1) + reach + 1, 0, canvas->width);
    guint32 *row = canvas->pixels + (gsize) y * canvas->width;

    for (gint x = left; x < right; x++) {
      gfloat along = motion_clamp (
          ((x - from.x) * dx + (y - from.y) * dy) * inverse_square, 0, 1);
      gfloat distance = sqrtf (motion_square (x - from.x - along * dx) +
          motion_square (y - from.y - along * dy));
      guint32 source = scale_pixel (
          paint, (guint32) (256 * motion_clamp (reach - distance, 0, 1)));

      row[x] = source + scale_pixel (row[x], 256 - (source >> 24));
    }
  }
}

void
gst_motion_canvas_set_color (GstMotionCanvas *canvas, GstMotionColor color)
{
  cairo_set_source_rgba (
      canvas->cairo, color.red, color.green, color.blue, color.alpha);
}

void
gst_motion_canvas_label (GstMotionCanvas *canvas, gdouble x, gdouble y,
    const gchar *text, GstMotionColor color)
{
  g_autofree gchar *shown = g_utf8_make_valid (text, -1);
  gdouble size = FONT_UNITS * canvas->unit, margin = 0.3 * size,
          height = 1.4 * size;
  cairo_t *cairo = canvas->cairo;
  cairo_text_extents_t extents;

  if (g_utf8_strlen (shown, -1) > MAX_LABEL_CHARS)
    *g_utf8_offset_to_pointer (shown, MAX_LABEL_CHARS) = '\0';
  cairo_select_font_face (
      cairo, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_BOLD);
  cairo_set_font_size (cairo, size);
  cairo_text_extents (cairo, shown, &extents);

  gdouble width = extents.x_advance + 2 * margin;
  x = round (fmax (fmin (x, canvas->width - width), 0));
  y = round (fmax (fmin (y, canvas->height), height));
  gst_motion_canvas_set_color (canvas, color);
  cairo_rectangle (cairo, x, y - height, width, height);
  cairo_fill (cairo);
  cairo_set_source_rgb (cairo, 0.05, 0.05, 0.08);
  cairo_move_to (cairo, x + margin, y - 0.35 * size);
  cairo_show_text (cairo, shown);
  cairo_new_path (cairo);
}

GstMotionColor
gst_motion_color_from_hue (gfloat turns)
{
  gfloat channels[3];

  for (gint i = 0; i < 3; i++) {
    gfloat phase = turns - i / 3.0f;
    channels[i] =
        motion_clamp (fabsf (6 * (phase - floorf (phase)) - 3) - 1, 0.4f, 1);
  }
  return (GstMotionColor){ channels[0], channels[1], channels[2], 1 };
}

GstMotionColor
gst_motion_color_from_id (gint64 id)
{
  const gdouble golden_ratio = 0.6180339887;

  return gst_motion_color_from_hue (
      fmod (golden_ratio * (guint16) id + 0.85, 1));
}
