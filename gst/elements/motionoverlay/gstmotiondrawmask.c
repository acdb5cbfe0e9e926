/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotiondraw.h"

gboolean
gst_motion_draw_mask (
    GstMotionCanvas *canvas, const MotionMask *mask, GError **error)
{
  const MotionColor tint = { 1, 0.2f, 0.5f, 0.4f };
  guint8 pixels[MOTION_MAX_FRAME_SIDE];

  for (gint y = 0; y < canvas->height; y++) {
    if (!motion_mask_sample_row (mask, y, pixels))
      continue;

    MotionImage row =
        motion_image_gray8 (pixels, canvas->width, 1, canvas->width);

    if (!motion_painter_draw_mask (canvas->painter, &row, 0, y, tint, error))
      return FALSE;
  }
  return TRUE;
}
