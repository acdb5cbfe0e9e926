/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotiondraw.h"

#include "core/scalar.h"

#define WHEEL_STEPS 1024
#define ARROW_SPACING 22 /* Canvas units. */
#define SCALE_SAMPLES 32 /* Each way. */
#define MIN_AUTO_SCALE 1.0f /* Pixels; any less would show noise as motion. */
#define SCALE_DECAY_SECONDS 1.0

static gint
compare_floats (gconstpointer a, gconstpointer b)
{
  return (*(const gfloat *) a > *(const gfloat *) b) -
      (*(const gfloat *) a < *(const gfloat *) b);
}

gfloat
gst_motion_flow_auto_scale (
    const MotionField *flow, gfloat previous, gdouble dt)
{
  const MotionFieldLayout *layout = motion_field_get_layout (flow);
  gfloat lengths[SCALE_SAMPLES * SCALE_SAMPLES];

  for (gint row = 0; row < SCALE_SAMPLES; row++) {
    for (gint column = 0; column < SCALE_SAMPLES; column++) {
      MotionVec2 vector = motion_field_sample (flow,
          (column + 0.5f) * layout->frame_width / SCALE_SAMPLES,
          (row + 0.5f) * layout->frame_height / SCALE_SAMPLES, NULL);
      lengths[row * SCALE_SAMPLES + column] = hypotf (vector.x, vector.y);
    }
  }
  qsort (lengths, G_N_ELEMENTS (lengths), sizeof (gfloat), compare_floats);

  /* A high percentile, since the very longest vectors are often wrong. */
  gfloat wanted =
      motion_max (lengths[G_N_ELEMENTS (lengths) * 98 / 100], MIN_AUTO_SCALE);
  return motion_max (
      wanted, motion_lerp (wanted, previous, exp (-dt / SCALE_DECAY_SECONDS)));
}

/* From 0 to 4 round the circle, like an angle but without an arctangent. */
static inline gfloat
diamond_angle (MotionVec2 vector)
{
  gfloat share = vector.x / (fabsf (vector.x) + fabsf (vector.y) + 1e-20f);

  return vector.y >= 0 ? 1 - share : 3 + share;
}

/* The hues of Baker et al. (2011), spaced by how well the eye tells them apart.
 */
static GstMotionColor
wheel_color (gfloat turns)
{
  static const gfloat stops[] = { 0, 15, 21, 25, 36, 49, 55 };
  static const gfloat hues[][3] = { { 1, 0, 0 }, { 1, 1, 0 }, { 0, 1, 0 },
    { 0, 1, 1 }, { 0, 0, 1 }, { 1, 0, 1 }, { 1, 0, 0 } };
  gfloat place = (turns - floorf (turns)) * stops[6];
  gint i = 0;

  while (i < 5 && place >= stops[i + 1])
    i++;
  gfloat share = (place - stops[i]) / (stops[i + 1] - stops[i]);
  return (GstMotionColor){ motion_lerp (hues[i][0], hues[i + 1][0], share),
    motion_lerp (hues[i][1], hues[i + 1][1], share),
    motion_lerp (hues[i][2], hues[i + 1][2], share), 1 };
}

void
gst_motion_draw_flow_color (GstMotionCanvas *canvas, const MotionField *flow,
    gfloat scale, gboolean opaque)
{
  g_autofree MotionVec2 *vectors = g_new (MotionVec2, canvas->width);
  GstMotionColor wheel[WHEEL_STEPS];

  for (gint i = 0; i < WHEEL_STEPS; i++) {
    gfloat angle = 4 * (i + 0.5f) / WHEEL_STEPS,
           x = angle < 2 ? 1 - angle : angle - 3;
    wheel[i] = wheel_color (
        atan2f (copysignf (1 - fabsf (x), 2 - angle), x) / (2 * G_PI));
  }

  for (gint y = 0; y < canvas->height; y++) {
    guint32 *row = canvas->pixels + (gsize) y * canvas->width;

    motion_field_sample_row (flow, y, vectors);
    for (gint x = 0; x < canvas->width; x++) {
      gfloat strength = motion_min (
          sqrtf (motion_square (vectors[x].x) + motion_square (vectors[x].y)) /
              scale,
          1);
      GstMotionColor color = wheel[(gint) motion_clamp (
          diamond_angle (vectors[x]) * (WHEEL_STEPS / 4.0f), 0,
          WHEEL_STEPS - 1)];

      if (opaque)
        color = (GstMotionColor){ motion_lerp (1, color.red, strength),
          motion_lerp (1, color.green, strength),
          motion_lerp (1, color.blue, strength), 1 };
      else
        color.alpha = 0.7f * strength;
      row[x] = gst_motion_color_pack (color);
    }
  }
}

static void
draw_arrow (GstMotionCanvas *canvas, MotionVec2 from, MotionVec2 vector,
    gfloat width, GstMotionColor color)
{
  MotionVec2 tip = { from.x + vector.x, from.y + vector.y };
  gfloat head = motion_min (
      0.35f, 4 * canvas->unit / (hypotf (vector.x, vector.y) + 1e-6f));

  gst_motion_canvas_line (canvas, from, tip, width, color);
  for (gint side = -1; side <= 1; side += 2) {
    MotionVec2 barb = { tip.x - head * (vector.x + 0.6f * side * vector.y),
      tip.y - head * (vector.y - 0.6f * side * vector.x) };
    gst_motion_canvas_line (canvas, tip, barb, width, color);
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
      gfloat gain =
          spacing / motion_max (scale, hypotf (vector.x, vector.y) / 2);

      vector = (MotionVec2){ gain * vector.x, gain * vector.y };
      draw_arrow (canvas, from, vector, 2.8f * canvas->unit,
          (GstMotionColor){ 0, 0, 0, 0.4f });
      draw_arrow (canvas, from, vector, 1.1f * canvas->unit,
          (GstMotionColor){ 1, 1, 1, 1 });
    }
  }
}
