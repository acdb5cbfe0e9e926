/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A strip chart of one marker's measured and filtered pose. */

#include "gstmotiondraw.h"

#include <math.h>

/* x, y and z in millimetres, then the turns about them in degrees. */
#define CHANNELS 6
#define MAX_SAMPLES 4096

/* A narrower range than this would only magnify rounding. */
#define MIN_SPAN 0.02

#define MIN_WIDTH 120
#define MIN_HEIGHT 90

/* A value is NaN where there is none. */
typedef struct {
  gdouble time;
  gdouble filtered[CHANNELS];
  gdouble measured[CHANNELS];
} Sample;

typedef struct {
  MotionRect rect;
  gdouble start; /* The time at its left edge. */
  gdouble seconds;
  gdouble low;
  gdouble high;
} Panel;

void
gst_motion_chart_clear (GstMotionChart *chart)
{
  g_clear_pointer (&chart->samples, g_array_unref);
  *chart = (GstMotionChart){ 0 };
}

/* Angles are those of the Euler model: zero when marker and camera face each
 * other upright. Each is kept within half a turn of `near`, if that has one. */
static void
to_channels (const MotionTransform *pose, MotionReference reference,
    const gdouble *near, gdouble *values)
{
  const gdouble *q = pose->quaternion;
  gdouble side = reference == MOTION_REFERENCE_MARKER ? -1 : 1;
  gdouble x = q[3], y = -side * q[2], z = side * q[1], w = -q[0];
  const gdouble angles[3] = {
    atan2 (2 * (w * x - y * z), 1 - 2 * (x * x + y * y)),
    asin (CLAMP (2 * (x * z + w * y), -1, 1)),
    atan2 (2 * (w * z - x * y), 1 - 2 * (y * y + z * z)),
  };

  for (gint i = 0; i < 3; i++) {
    gdouble degrees = angles[i] * 180 / G_PI;

    values[i] = 1000 * pose->position[i];
    values[3 + i] = isfinite (near[3 + i])
        ? near[3 + i] + remainder (degrees - near[3 + i], 360)
        : degrees;
  }
}

/* The chart stays with its marker for as long as that lasts. */
static const MotionPose *
choose (GstMotionChart *chart, const MotionPose *poses, gsize n_poses)
{
  for (gsize i = 0; i < n_poses; i++) {
    if (poses[i].id == chart->id && poses[i].kind == chart->kind &&
        poses[i].reference == chart->reference)
      return &poses[i];
  }
  if (n_poses == 0)
    return NULL;

  g_array_set_size (chart->samples, 0);
  chart->id = poses->id;
  chart->kind = poses->kind;
  chart->reference = poses->reference;
  return poses;
}

static void
record (GstMotionChart *chart, const MotionPose *pose, gdouble seconds)
{
  GArray *samples = chart->samples;
  Sample sample = { chart->time };
  guint old = 0;

  for (gint i = 0; i < CHANNELS; i++)
    sample.filtered[i] = sample.measured[i] = NAN;
  if (pose && pose->state != MOTION_STATE_LOST)
    to_channels (&pose->filtered, pose->reference,
        samples->len
            ? g_array_index (samples, Sample, samples->len - 1).filtered
            : sample.measured,
        sample.filtered);
  if (pose && pose->state == MOTION_STATE_TRACKED)
    to_channels (
        &pose->measured, pose->reference, sample.filtered, sample.measured);
  if (pose || samples->len > 0)
    g_array_append_val (samples, sample);

  while (old < samples->len &&
      (samples->len - old > MAX_SAMPLES ||
          g_array_index (samples, Sample, old).time < chart->time - seconds))
    old++;
  if (old > 0)
    g_array_remove_range (samples, 0, old);
}

static MotionVec2
place (const Panel *panel, gdouble time, gdouble value)
{
  const MotionRect *rect = &panel->rect;

  return (MotionVec2){
    (gfloat) (rect->x + rect->width * (time - panel->start) / panel->seconds),
    (gfloat) (rect->y +
        rect->height * (panel->high - value) / (panel->high - panel->low))
  };
}

/* False if there is nothing to show. */
static gboolean
set_range (Panel *panel, const GArray *samples, gint channel)
{
  gdouble low = INFINITY, high = -INFINITY;

  for (guint i = 0; i < samples->len; i++) {
    const Sample *sample = &g_array_index (samples, Sample, i);

    low =
        fmin (low, fmin (sample->filtered[channel], sample->measured[channel]));
    high = fmax (
        high, fmax (sample->filtered[channel], sample->measured[channel]));
  }

  gdouble half = 0.6 * fmax (high - low, MIN_SPAN);
  panel->low = (low + high) / 2 - half;
  panel->high = (low + high) / 2 + half;
  return isfinite (panel->high - panel->low) && panel->high > panel->low;
}

static void
draw_curves (GstMotionCanvas *canvas, const Panel *panel, const GArray *samples,
    gint channel)
{
  const MotionColor white = { 1, 1, 1, 0.7f };
  const Sample *all = (const Sample *) samples->data;

  for (guint i = 0; i < samples->len; i++) {
    MotionVec2 dot = place (panel, all[i].time, all[i].measured[channel]);

    if (isfinite (dot.y))
      motion_painter_draw_line (
          canvas->painter, dot, dot, 2 * canvas->unit, white);
  }
  for (guint i = 1; i < samples->len; i++) {
    MotionVec2 from =
        place (panel, all[i - 1].time, all[i - 1].filtered[channel]);
    MotionVec2 to = place (panel, all[i].time, all[i].filtered[channel]);

    if (isfinite (from.y + to.y))
      motion_painter_draw_line (canvas->painter, from, to, 1.3f * canvas->unit,
          gst_motion_color_from_axis (channel % 3));
  }
}

static void
draw_caption (GstMotionCanvas *canvas, const GstMotionChart *chart,
    const Panel *panel, gint channel)
{
  g_autofree gchar *text = g_strdup_printf ("#%d %s%c %.2f to %.2f %s",
      chart->id, channel < 3 ? "" : "r", 'x' + channel % 3, panel->low,
      panel->high, channel < 3 ? "mm" : "deg");

  gst_motion_canvas_label (canvas, panel->rect.x, panel->rect.y, text,
      gst_motion_color_from_axis (channel % 3));
}

void
gst_motion_draw_chart (GstMotionCanvas *canvas, GstMotionChart *chart,
    const MotionPose *poses, gsize n_poses, gdouble dt, gdouble seconds)
{
  const MotionColor backing = { 0.05f, 0.05f, 0.08f, 0.75f };
  gfloat gap = 4 * canvas->unit, caption = 16 * canvas->unit;
  gfloat width = (canvas->width - gap) / 3, height = 0.18f * canvas->height;

  if (!chart->samples)
    chart->samples = g_array_new (FALSE, FALSE, sizeof (Sample));
  chart->time += dt;
  record (chart, choose (chart, poses, n_poses), seconds);
  if (canvas->width < MIN_WIDTH || canvas->height < MIN_HEIGHT) {
    GST_MOTION_DEBUG (canvas->filter,
        "chart not drawn: it needs a picture of at least %dx%d", MIN_WIDTH,
        MIN_HEIGHT);
    return;
  }

  /* A caption wider than its panel would cover the next. */
  if (width < 200 * canvas->unit)
    caption = 0;
  for (gint channel = 0; channel < CHANNELS; channel++) {
    gfloat top = canvas->height - (channel < 3 ? 2 : 1) * height;
    Panel panel = { { gap + channel % 3 * width, top + caption, width - gap,
                        height - gap - caption },
      chart->time - seconds, seconds };

    if (!set_range (&panel, chart->samples, channel))
      continue;
    motion_painter_draw_rect (canvas->painter,
        (MotionRect){ panel.rect.x, top, width - gap, height - gap }, backing);
    draw_curves (canvas, &panel, chart->samples, channel);
    if (caption > 0)
      draw_caption (canvas, chart, &panel, channel);
  }
}
