/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Where a steady picture lies in its frame, and results carried between them.
 */

#pragma once

#include "stabilize/mesh.h"

typedef struct {
  MotionMesh mesh; /* From the steady picture to the frame. */
  MotionMesh previous; /* The previous picture's, */
  float dt; /* this many seconds earlier; above 0. */
  bool repeated; /* The frame repeats the one that these are for. */
} MotionFraming;

/* False if the result then lies outside the picture. */
bool motion_framing_move_point (
    const MotionFraming *framing, MotionPoint *point);
bool motion_framing_move_box (const MotionFraming *framing, MotionBox *box);
