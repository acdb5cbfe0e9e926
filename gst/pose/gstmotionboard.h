/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The `board` property. */

#pragma once

#include <gst/gst.h>
#include <motion/board.h>

G_BEGIN_DECLS

#define GST_MOTION_BOARD_EXAMPLE \
  "charuco,columns=7,rows=5,square=0.03,marker=0.022"

/* Reads a GstStructure such as GST_MOTION_BOARD_EXAMPLE, and checks the board.
 * Blank text gives MOTION_BOARD_NONE. A failure leaves `board` as it was. */
gboolean gst_motion_board_parse (
    MotionBoard *board, const gchar *text, GError **error);

G_END_DECLS
