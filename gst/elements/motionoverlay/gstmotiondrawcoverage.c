/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotiondraw.h"

void
gst_motion_draw_coverage (GstMotionCanvas *canvas,
    const GstMotionCoverage *coverage, const MotionPoint *corners,
    gsize n_corners, gboolean labels)
{
  /* By the number of views; from three on, a cell is clear. */
  static const MotionColor tints[] = { { 1, 0.1f, 0.1f, 0.4f },
    { 1, 0.6f, 0, 0.27f }, { 1, 0.9f, 0, 0.15f } };
  const gint side = MOTION_COVERAGE_SIDE;
  const MotionColor green = gst_motion_color_from_axis (1);
  gfloat width = (gfloat) canvas->width / side;
  gfloat height = (gfloat) canvas->height / side;
  gint covered = 0;
  gchar text[48];

  for (gint cell = 0; cell < side * side; cell++) {
    gint column = cell % side, row = cell / side;

    covered += coverage->views[cell] > 0;
    if (coverage->views[cell] < G_N_ELEMENTS (tints))
      motion_painter_draw_rect (canvas->painter,
          (MotionRect){ column * width, row * height, width, height },
          tints[coverage->views[cell]]);
  }

  /* A white dot alone would be lost on a board. */
  for (gsize i = 0; i < n_corners; i++) {
    MotionVec2 at = { corners[i].x, corners[i].y };

    motion_painter_draw_line (canvas->painter, at, at, 8 * canvas->unit, green);
  }
  g_snprintf (text, sizeof text, "%d views, %d%% covered", coverage->n_views,
      100 * covered / (side * side));
  if (labels)
    gst_motion_canvas_label (canvas, 0, 0, text, green);
}
