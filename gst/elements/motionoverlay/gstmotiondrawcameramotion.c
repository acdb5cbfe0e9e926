/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotiondraw.h"

/* The frame that is drawn leaves this share of the picture on every side. */
#define INSET 0.15f

static void
draw_frames (GstMotionCanvas *canvas, const MotionCameraMotion *motion,
    MotionColor color)
{
  static const MotionVec2 shares[4] = { { INSET, INSET }, { 1 - INSET, INSET },
    { 1 - INSET, 1 - INSET }, { INSET, 1 - INSET } };
  const MotionColor faint = { 1, 1, 1, 0.6f };
  MotionVec2 before[4], after[4];

  for (gint i = 0; i < 4; i++) {
    before[i] = (MotionVec2){ shares[i].x * canvas->width - 0.5f,
      shares[i].y * canvas->height - 0.5f };
    after[i] = motion_camera_motion_apply (motion, before[i]);
  }
  for (gint i = 0; i < 4; i++)
    motion_painter_draw_line (
        canvas->painter, before[i], before[(i + 1) % 4], canvas->unit, faint);
  for (gint i = 0; i < 4; i++) {
    motion_painter_draw_line (canvas->painter, after[i], after[(i + 1) % 4],
        1.5f * canvas->unit, color);
    motion_painter_draw_line (
        canvas->painter, before[i], after[i], 3 * canvas->unit, color);
  }
}

void
gst_motion_draw_camera_motion (
    GstMotionCanvas *canvas, const MotionCameraMotion *motion, gboolean labels)
{
  /* From red to green. */
  MotionColor color = gst_motion_color_from_hue (
      gst_motion_clamp (motion->confidence, 0, 1) / 3);
  gchar text[32];

  if (motion->model != MOTION_WARP_NONE) {
    draw_frames (canvas, motion, color);
    g_snprintf (text, sizeof text, "%s %.0f%%",
        motion_warp_model_name (motion->model), 100 * motion->confidence);
  } else {
    g_strlcpy (text, motion->cut ? "cut" : "motion unknown", sizeof text);
  }
  if (labels)
    gst_motion_canvas_label (canvas, INSET * canvas->width,
        INSET * canvas->height - 3 * canvas->unit, text, color);
}
