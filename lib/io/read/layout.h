/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds where a table starts, what parts its cells, and what its columns mean.
 */

#pragma once

#include "io/read/box_cell.h"

/* Those that make a vector are side by side. */
typedef enum {
  COLUMN_FRAME,
  COLUMN_PICTURE, /* Its name, in a table with no frames. */
  COLUMN_BOX, /* Four numbers, in a table with no other position. */
  COLUMN_PTS,
  COLUMN_KIND,
  COLUMN_ID,
  COLUMN_LABEL,
  COLUMN_STATE,
  COLUMN_CONFIDENCE,
  COLUMN_X,
  COLUMN_Y,
  COLUMN_Z,
  COLUMN_WIDTH,
  COLUMN_HEIGHT,
  COLUMN_RIGHT,
  COLUMN_BOTTOM,
  COLUMN_CENTRE_X,
  COLUMN_CENTRE_Y,
  COLUMN_DX,
  COLUMN_DY,
  COLUMN_AGE,
  COLUMN_QX,
  COLUMN_QY,
  COLUMN_QZ,
  COLUMN_QW,
  COLUMN_VX,
  COLUMN_VY,
  COLUMN_VZ,
  COLUMN_SIGMA_X,
  COLUMN_SIGMA_Y,
  COLUMN_SIGMA_Z,
  COLUMN_MEASURED_X,
  COLUMN_MEASURED_Y,
  COLUMN_MEASURED_Z,
  COLUMN_MEASURED_WIDTH,
  COLUMN_MEASURED_HEIGHT,
  COLUMN_TIME, /* From here on, read only from motionenc's own tables. */
  COLUMN_SPAN,
  COLUMN_CUT,
  COLUMN_MODEL,
  COLUMN_POSE_KIND,
  COLUMN_DICTIONARY,
  COLUMN_H11, /* And the eight other entries, by rows. */
  COLUMN_H33 = COLUMN_H11 + 8,
  N_COLUMNS,
} MotionColumn;

typedef struct {
  char delimiter;
  int cell_of[N_COLUMNS]; /* -1 for a column that the table lacks. */
  int n_cells;
  bool mot; /* Frames and pixels should count from 1. */
  MotionBoxOrder box_order;
  MotionSpan header; /* The line, or empty if there is none. */
  const char *rows; /* The first row of data; NULL in a blank file. */
  size_t line; /* Of that row. */
} MotionLayout;

/* `row` is working memory. */
MotionLayout motion_layout_find (
    MotionReader *reader, const char *text, MotionRow *row);

/* Whether the line is neither a table's header nor its data. */
bool motion_layout_is_title (const char *line, MotionRow *row);

/* Whether the headings name a frame and a position. */
bool motion_layout_is_header (const MotionRow *row);
void motion_layout_read_header (
    MotionReader *reader, const MotionRow *row, MotionLayout *layout);

/* Whether the heading is one of the column's names. */
bool motion_column_is (MotionColumn column, MotionSpan heading);

const char *motion_column_name (MotionColumn column);
