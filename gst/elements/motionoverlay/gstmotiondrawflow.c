/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotiondraw.h"

#include <math.h>

#define ARROW_SPACING 22 /* Canvas units. */
#define SCALE_SAMPLES 32 /* Each way. */
#define MIN_AUTO_SCALE 1.0f /* Pixels; any less would show noise as motion. */
#define SCALE_DECAY_SECONDS 1.0

/* The scale is the shortest of the longest 2% of the samples, since the very
 * longest vectors are often wrong. */
#define N_LONGEST (SCALE_SAMPLES * SCALE_SAMPLES * 2 / 100 + 1)

/* `longest` is in rising order. */
static void
keep_if_long (gfloat longest[N_LONGEST], gfloat length)
{
  gint i = 0;

  if (length <= longest[0])
    return;
  for (; i + 1 < N_LONGEST && longest[i + 1] < length; i++)
    longest[i] = longest[i + 1];
  longest[i] = length;
}

gfloat
gst_motion_flow_auto_scale (
    const MotionField *flow, gfloat previous, gdouble dt)
{
  const MotionFieldLayout *layout = motion_field_get_layout (flow);
  gfloat longest[N_LONGEST] = { 0 };

  for (gint row = 0; row < SCALE_SAMPLES; row++) {
    for (gint column = 0; column < SCALE_SAMPLES; column++) {
      MotionVec2 vector = motion_field_sample (flow,
          (column + 0.5f) * layout->frame_width / SCALE_SAMPLES,
          (row + 0.5f) * layout->frame_height / SCALE_SAMPLES, NULL);
      keep_if_long (longest, hypotf (vector.x, vector.y));
    }
  }

  gfloat wanted =
      gst_motion_clamp (longest[0], MIN_AUTO_SCALE, MOTION_MAX_FRAME_SIDE);
  return wanted +
      fmaxf (previous - wanted, 0) * (gfloat) exp (-dt / SCALE_DECAY_SECONDS);
}

static void
draw_arrow (GstMotionCanvas *canvas, MotionVec2 from, MotionVec2 vector,
    gfloat width, MotionColor color)
{
  MotionVec2 tip = { from.x + vector.x, from.y + vector.y };
  gfloat head =
      fminf (0.35f, 4 * canvas->unit / (hypotf (vector.x, vector.y) + 1e-6f));

  motion_painter_draw_line (canvas->painter, from, tip, width, color);
  for (gint side = -1; side <= 1; side += 2) {
    MotionVec2 barb = { tip.x - head * (vector.x + 0.6f * side * vector.y),
      tip.y - head * (vector.y - 0.6f * side * vector.x) };
    motion_painter_draw_line (canvas->painter, tip, barb, width, color);
  }
}

void
gst_motion_draw_flow_arrows (
    GstMotionCanvas *canvas, const MotionField *flow, gfloat scale)
{
  gint spacing = (gint) (ARROW_SPACING * canvas->unit);

  for (gint y = spacing / 2; y < canvas->height; y += spacing) {
    for (gint x = spacing / 2; x < canvas->width; x += spacing) {
      MotionVec2 from = { x, y },
                 vector = motion_field_sample (flow, x, y, NULL);
      gfloat gain = spacing / fmaxf (scale, hypotf (vector.x, vector.y) / 2);

      vector = (MotionVec2){ gain * vector.x, gain * vector.y };
      draw_arrow (canvas, from, vector, 2.8f * canvas->unit,
          (MotionColor){ 0, 0, 0, 0.4f });
      draw_arrow (canvas, from, vector, 1.1f * canvas->unit,
          (MotionColor){ 1, 1, 1, 1 });
    }
  }
}
