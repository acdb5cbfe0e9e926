/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotioncanvas.h"

#define PIXELS_PER_UNIT 540
#define FONT_UNITS 11
#define MAX_LABEL_CHARS 60

/* A label's tag, in font sizes. */
#define TAG_HEIGHT 1.4
#define TAG_MARGIN 0.3
#define TAG_BELOW_BASELINE 0.35

gboolean
gst_motion_canvas_begin (GstMotionCanvas *canvas, GstMotionFilter *filter,
    const GstMotionFrame *frame, GError **error)
{
  const MotionImage *image = &frame->image;
  MotionPainterParams params = motion_painter_params_default ();
  gdouble kr, kb;

  if (image->width != canvas->width || image->height != canvas->height) {
    gst_motion_canvas_clear (canvas);
    *canvas = (GstMotionCanvas){
      .filter = filter,
      .painter = motion_painter_new (),
      .width = image->width,
      .height = image->height,
      .unit = fmaxf (
          1, (gfloat) MIN (image->width, image->height) / PIXELS_PER_UNIT),
    };
  }

  params.threads = frame->threads;
  if (gst_video_color_matrix_get_Kr_Kb (
          filter->info.colorimetry.matrix, &kr, &kb)) {
    params.kr = (gfloat) kr;
    params.kb = (gfloat) kb;
  }
  return motion_painter_begin (canvas->painter, image, &params, error);
}

void
gst_motion_canvas_clear (GstMotionCanvas *canvas)
{
  g_clear_pointer (&canvas->text, cairo_destroy);
  motion_painter_free (canvas->painter);
  *canvas = (GstMotionCanvas){ 0 };
}

static cairo_t *
create_text_context (gint width, gint height, gdouble font_size)
{
  cairo_surface_t *surface =
      cairo_image_surface_create (CAIRO_FORMAT_A8, width, height);
  cairo_t *cairo = cairo_create (surface);

  cairo_surface_destroy (surface);
  cairo_select_font_face (
      cairo, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_BOLD);
  cairo_set_font_size (cairo, font_size);
  return cairo;
}

/* A mask of the whole tag, which lasts until the next call. */
static MotionImage
render_text (GstMotionCanvas *canvas, const gchar *text)
{
  gdouble size = FONT_UNITS * canvas->unit;
  gint height = (gint) round (TAG_HEIGHT * size);
  cairo_text_extents_t extents;

  if (!canvas->text)
    canvas->text = create_text_context (canvas->width, height, size);

  cairo_t *cairo = canvas->text;
  cairo_surface_t *surface = cairo_get_target (cairo);

  cairo_text_extents (cairo, text, &extents);
  gint width = (gint) fmin (
      round (extents.x_advance + 2 * TAG_MARGIN * size), canvas->width);

  cairo_set_operator (cairo, CAIRO_OPERATOR_CLEAR);
  cairo_rectangle (cairo, 0, 0, width, height);
  cairo_fill (cairo);
  cairo_set_operator (cairo, CAIRO_OPERATOR_OVER);
  cairo_move_to (cairo, TAG_MARGIN * size, height - TAG_BELOW_BASELINE * size);
  cairo_show_text (cairo, text);
  cairo_new_path (cairo);
  cairo_surface_flush (surface);
  return motion_image_gray8 (cairo_image_surface_get_data (surface), width,
      height, cairo_image_surface_get_stride (surface));
}

void
gst_motion_canvas_label (GstMotionCanvas *canvas, gdouble x, gdouble y,
    const gchar *text, MotionColor color)
{
  const MotionColor ink = { 0.05f, 0.05f, 0.08f, 1 };
  g_autofree gchar *shown = g_utf8_make_valid (text, -1);

  if (g_utf8_strlen (shown, -1) > MAX_LABEL_CHARS)
    *g_utf8_offset_to_pointer (shown, MAX_LABEL_CHARS) = '\0';

  MotionImage mask = render_text (canvas, shown);
  cairo_status_t status = cairo_status (canvas->text);
  gint left = (gint) round (fmax (fmin (x, canvas->width - mask.width), 0));
  gint top = (gint) round (fmax (fmin (y, canvas->height) - mask.height, 0));

  if (status != CAIRO_STATUS_SUCCESS) {
    GST_MOTION_DEBUG (canvas->filter, "label \"%s\" not drawn: %s", shown,
        cairo_status_to_string (status));
    /* An error stays with its context, and would stop every later label. */
    g_clear_pointer (&canvas->text, cairo_destroy);
    return;
  }
  motion_painter_draw_rect (canvas->painter,
      (MotionRect){ left, top, mask.width, mask.height }, color);
  motion_painter_draw_mask (canvas->painter, &mask, left, top, ink, NULL);
}

MotionColor
gst_motion_color_from_hue (gfloat turns)
{
  gfloat channels[3];

  for (gint i = 0; i < 3; i++) {
    gfloat phase = turns - i / 3.0f;
    channels[i] = gst_motion_clamp (
        fabsf (6 * (phase - floorf (phase)) - 3) - 1, 0.4f, 1);
  }
  return (MotionColor){ channels[0], channels[1], channels[2], 1 };
}

MotionColor
gst_motion_color_from_id (gint64 id)
{
  const gdouble golden_ratio = 0.6180339887;

  return gst_motion_color_from_hue (
      fmod (golden_ratio * (guint16) id + 0.85, 1));
}
