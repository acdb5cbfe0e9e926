/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A box in one cell, as Python prints a list, a tuple, an array or a tensor. */

#pragma once

#include "io/read/cells.h"

/* What a heading says about the four numbers. */
typedef enum {
  MOTION_ORDER_UNKNOWN,
  MOTION_ORDER_CORNERS,
  MOTION_ORDER_CORNER_SIZE,
  MOTION_ORDER_CENTRE_SIZE,
  MOTION_ORDER_SIZE_LAST, /* After the centre in Ultralytics, or the corner. */
} MotionBoxOrder;

/* What a file's boxes rule out. It starts zeroed. */
typedef struct {
  bool not_corners;
  bool not_centres;
} MotionBoxEvidence;

MotionBoxOrder motion_box_order_named (const char *name);
void motion_box_cell_survey (
    const MotionCell *cell, MotionBoxEvidence *evidence);

/* Warns where it has to guess the order. `cell` may be NULL, a fault. */
MotionRect motion_box_cell_read (MotionReader *reader, const MotionCell *cell,
    MotionBoxOrder order, const MotionBoxEvidence *evidence);
