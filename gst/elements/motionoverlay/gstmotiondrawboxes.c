/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotiondraw.h"

#include "core/scalar.h"

/* A label shows a confidence under this. */
#define DOUBTFUL 0.5f

/* Cairo's fixed-point coordinates wrap, and it would dash every inch of a huge
 * outline, so edges far outside are brought to just outside. */
static void
stroke_rect (GstMotionCanvas *canvas, MotionRect rect, gdouble units,
    gdouble dash_units, GstMotionColor color)
{
  gfloat margin = 8 * canvas->unit;
  gfloat left = motion_clamp (rect.x, -margin, canvas->width + margin),
         right = motion_clamp (
             rect.x + rect.width, -margin, canvas->width + margin);
  gfloat top = motion_clamp (rect.y, -margin, canvas->height + margin),
         bottom = motion_clamp (
             rect.y + rect.height, -margin, canvas->height + margin);
  gdouble dash = dash_units * canvas->unit;

  gst_motion_canvas_set_color (canvas, color);
  cairo_set_line_width (canvas->cairo, units * canvas->unit);
  cairo_set_dash (canvas->cairo, &dash, dash > 0, 0);
  cairo_rectangle (canvas->cairo, left, top, right - left, bottom - top);
  cairo_stroke (canvas->cairo);
  cairo_set_dash (canvas->cairo, NULL, 0, 0);
}

static void
label_box (GstMotionCanvas *canvas, const MotionBox *box, GstMotionColor color)
{
  g_autoptr (GString) text = g_string_new (g_quark_to_string (box->label));

  if (box->id >= 0)
    g_string_append_printf (text, "%s#%d", text->len ? " " : "", box->id);
  if (box->state != MOTION_STATE_TRACKED)
    g_string_append_printf (text, " %s", motion_state_name (box->state));
  else if (box->confidence > 0 && box->confidence < DOUBTFUL)
    g_string_append_printf (text, " %.0f%%", 100 * box->confidence);
  if (text->len > 0)
    gst_motion_canvas_label (
        canvas, box->rect.x - canvas->unit, box->rect.y, text->str, color);
}

void
gst_motion_draw_boxes (GstMotionCanvas *canvas, const MotionBox *boxes,
    gsize n_boxes, gboolean labels)
{
  const GstMotionColor grey = { 0.7f, 0.7f, 0.7f, 0.8f };

  for (const MotionBox *box = boxes; box < boxes + n_boxes; box++) {
    GstMotionColor color = box->state == MOTION_STATE_LOST
        ? grey
        : gst_motion_color_from_id (box->id);

    if (box->filtered && box->state == MOTION_STATE_TRACKED)
      stroke_rect (
          canvas, box->measured, 0.8, 0, gst_motion_color_fade (color, 0.5f));
    stroke_rect (canvas, box->rect, box->state == MOTION_STATE_LOST ? 1 : 2,
        box->state == MOTION_STATE_TRACKED ? 0 : 5, color);
    if (labels)
      label_box (canvas, box, color);
  }
}

/* From small and blue for the lightest to large and red for the heaviest, which
 * go on top. */
static void
draw_dots (GstMotionCanvas *canvas, const MotionParticle *particles,
    gsize count, gfloat heaviest)
{
  const gint layers = 4;

  for (gint layer = 0; layer < layers; layer++) {
    for (const MotionParticle *p = particles; p < particles + count; p++) {
      gfloat share = sqrtf (motion_clamp (p->weight / heaviest, 0, 1));
      MotionVec2 centre = { p->rect.x + p->rect.width / 2 - 0.5f,
        p->rect.y + p->rect.height / 2 - 0.5f };

      if (MIN ((gint) (share * layers), layers - 1) == layer)
        gst_motion_canvas_line (canvas, centre, centre,
            (2 + 1.5f * share) * canvas->unit,
            gst_motion_color_fade (
                gst_motion_color_from_hue (0.6f * (1 - share)),
                0.7f + 0.3f * share));
    }
  }
}

static void
draw_cloud (GstMotionCanvas *canvas, const MotionParticle *particles,
    gsize count, gboolean labels)
{
  const GstMotionColor white = { 1, 1, 1, 0.9f };
  const MotionParticle *best = particles;
  gfloat sum_of_squares = 0, left = 0, bottom = 0;

  for (const MotionParticle *p = particles; p < particles + count; p++) {
    sum_of_squares += motion_square (p->weight);
    left += p->weight * p->rect.x;
    bottom += p->weight * (p->rect.y + p->rect.height);
    if (p->weight > best->weight)
      best = p;
  }

  draw_dots (canvas, particles, count, best->weight);
  /* Before a measurement, or without one, no particle is the best. */
  if (best->weight * count > 1.001f)
    stroke_rect (canvas, best->rect, 1, 2, white);

  if (labels && sum_of_squares > 0) {
    g_autofree gchar *text = g_strdup_printf (
        "ESS %.0f/%" G_GSIZE_FORMAT, 1 / sum_of_squares, count);
    gst_motion_canvas_label (
        canvas, left - canvas->unit, bottom + 18 * canvas->unit, text, white);
  }
}

void
gst_motion_draw_particles (GstMotionCanvas *canvas,
    const MotionParticle *particles, gsize n_particles, gboolean labels)
{
  for (gsize first = 0, end = 1; first < n_particles; end++) {
    if (end == n_particles ||
        particles[end].box_id != particles[first].box_id) {
      draw_cloud (canvas, particles + first, end - first, labels);
      first = end;
    }
  }
}
