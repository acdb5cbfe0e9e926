/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A file's text, taken a row or a JSON record at a time, or as a tree. */

#pragma once

#include "io/document/document.h"
#include "io/document/json.h"
#include "io/read/cells.h"

typedef struct {
  MotionReader *reader;
  const char *start; /* Past any title. */
  size_t start_line;
  MotionJsonParser parser; /* Rows keep their place in it too. */

  char delimiter;
  MotionRow row;

  bool in_array;
  const MotionToken *record;

  const MotionNode *root;
} MotionSource;

/* Goes back to before the first row or record. */
void motion_source_rewind (MotionSource *source);

/* These are false at the end, and after a fault. Empty rows and comments are
 * skipped. Records are objects, one after another or gathered in an array. */
bool motion_source_next_row (MotionSource *source);
bool motion_source_next_record (MotionSource *source);

/* A cell of the row; it is empty if the row is too short. */
const MotionCell *motion_source_cell (const MotionSource *source, int cell);

/* The cell's number, or NaN, with no fault: for telling formats apart. */
double motion_source_peek (const MotionSource *source, int cell);
bool motion_source_has_numbers (const MotionSource *source, int from, int to);

/* `what` names the value in an error. */
double motion_source_real (MotionSource *source, int cell, const char *what);
double motion_source_real_or (
    MotionSource *source, int cell, const char *what, double fallback);
int64_t motion_source_whole (MotionSource *source, int cell, const char *what,
    int64_t least, int64_t most);

/* Four cells from `cell` on. */
MotionRect motion_source_rect (
    MotionSource *source, int cell, MotionBoxForm form);

/* Fails unless the row has from `least` to `most` cells. */
void motion_source_expect (MotionSource *source, int least, int most);

/* The same for a row under `count` headings, which may leave out empty cells at
 * its end. */
void motion_source_expect_header (MotionSource *source, int count);
