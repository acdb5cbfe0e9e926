/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The syntax of delimited text, and of numbers as spreadsheets save them. */

#pragma once

#include "io/read/read.h"

#define MOTION_MAX_CELLS 1024

/* In the order to try them: numbers may hold commas and spaces. */
#define MOTION_DELIMITERS "\t;|, "

typedef struct {
  MotionSpan text; /* Trimmed, and without its quotes. */
  bool quoted; /* Then a quote in the text is doubled. */
  bool escaped; /* It is a string of JSON. */
} MotionCell;

typedef struct {
  MotionCell cells[MOTION_MAX_CELLS];
  int count; /* Up to the last one that is not empty. */
  int width; /* With the empty ones. */
  bool unended; /* The file ends here, with no line end. */
  size_t lines; /* That it took. */
  const char *fault; /* Or NULL. */
} MotionRow;

/* Splits the row at `text`, and returns the start of the next. A delimiter of
 * ' ' is any run of blanks. A quoted cell may go on past the end of its line
 * only if `multiline`. */
const char *motion_row_split (
    MotionRow *row, const char *text, char delimiter, bool multiline);

/* Whether the line starts with #, but not with a spreadsheet's error. */
bool motion_line_is_comment (const char *line);

/* A cell that is empty, or says that it has no value. */
bool motion_cell_is_blank (const MotionCell *cell);

/* The cell's text as a label; 0 if it is empty. */
GQuark motion_cell_label (MotionReader *reader, const MotionCell *cell);

enum {
  MOTION_MARK_POINT = 1,
  MOTION_MARK_COMMA = 2,
};

typedef struct {
  char digits[64]; /* In C's notation, with any doubtful mark as the point. */
  int mark; /* The decimal mark that it has or implies, or 0. */
  bool doubtful; /* As in 1,234, where the mark may also part thousands. */
  bool percent;
} MotionNumber;

/* False if the text is not a number. */
bool motion_number_parse (MotionNumber *number, MotionSpan text);

/* Takes a doubtful mark to part thousands. */
void motion_number_drop_mark (MotionNumber *number);
