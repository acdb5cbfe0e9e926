/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotiondraw.h"

#include <math.h>

/* A label shows a confidence under this. */
#define DOUBTFUL 0.5f

/* `along` is the way from the first corner, clockwise, to the start of the
 * side. A dash's round ends take up a part of its length. */
static void
dash_side (GstMotionCanvas *canvas, MotionVec2 from, MotionVec2 to,
    gfloat along, gfloat width, gfloat dash, MotionColor color)
{
  gfloat length = fabsf (to.x - from.x) + fabsf (to.y - from.y);
  gfloat phase = fmodf (along, 2 * dash);

  for (gint i = 0; 2 * dash * i - phase < length; i++) {
    gfloat start = 2 * dash * i - phase;
    gfloat a = fmaxf (start + width / 2, 0) / length,
           b = fminf (start + dash - width / 2, length) / length;

    if (a <= b)
      motion_painter_draw_line (canvas->painter,
          (MotionVec2){
              from.x + a * (to.x - from.x), from.y + a * (to.y - from.y) },
          (MotionVec2){
              from.x + b * (to.x - from.x), from.y + b * (to.y - from.y) },
          width, color);
  }
}

/* A huge outline would have dashes without end, so edges far outside are
 * brought to just outside. */
static gfloat
place_edge (const GstMotionCanvas *canvas, gfloat edge, gint side)
{
  gfloat margin = 8 * canvas->unit;

  /* Lines are measured from a pixel's centre, and boxes from its corner. */
  return gst_motion_clamp (edge, -margin, side + margin) - 0.5f;
}

static void
stroke_rect (GstMotionCanvas *canvas, MotionRect rect, gfloat units,
    gfloat dash_units, MotionColor color)
{
  gfloat left = place_edge (canvas, rect.x, canvas->width),
         right = place_edge (canvas, rect.x + rect.width, canvas->width);
  gfloat top = place_edge (canvas, rect.y, canvas->height),
         bottom = place_edge (canvas, rect.y + rect.height, canvas->height);
  const MotionVec2 corners[] = { { left, top }, { right, top },
    { right, bottom }, { left, bottom }, { left, top } };
  gfloat width = units * canvas->unit, along = 0;

  for (gint i = 0; i < 4; i++) {
    if (dash_units > 0)
      dash_side (canvas, corners[i], corners[i + 1], along, width,
          dash_units * canvas->unit, color);
    else
      motion_painter_draw_line (
          canvas->painter, corners[i], corners[i + 1], width, color);
    along += fabsf (i % 2 ? bottom - top : right - left);
  }
}

static void
label_box (GstMotionCanvas *canvas, const MotionBox *box, MotionColor color)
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
  const MotionColor grey = { 0.7f, 0.7f, 0.7f, 0.8f };

  for (const MotionBox *box = boxes; box < boxes + n_boxes; box++) {
    MotionColor color = box->state == MOTION_STATE_LOST
        ? grey
        : gst_motion_color_from_id (box->id);

    if (!isfinite ((gdouble) box->rect.x + box->rect.y + box->rect.width +
            box->rect.height)) {
      GST_MOTION_DEBUG (canvas->filter,
          "box %d not drawn: its rectangle is not finite", box->id);
      continue;
    }
    if (box->filtered && box->state == MOTION_STATE_TRACKED)
      stroke_rect (
          canvas, box->measured, 0.8f, 0, gst_motion_color_fade (color, 0.5f));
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
      gfloat share = sqrtf (gst_motion_clamp (p->weight / heaviest, 0, 1));
      MotionVec2 centre = { p->rect.x + p->rect.width / 2 - 0.5f,
        p->rect.y + p->rect.height / 2 - 0.5f };

      if (MIN ((gint) (share * layers), layers - 1) == layer)
        motion_painter_draw_line (canvas->painter, centre, centre,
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
  const MotionColor white = { 1, 1, 1, 0.9f };
  const MotionParticle *best = particles;
  gfloat sum_of_squares = 0, left = 0, bottom = 0;

  for (const MotionParticle *p = particles; p < particles + count; p++) {
    sum_of_squares += p->weight * p->weight;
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
