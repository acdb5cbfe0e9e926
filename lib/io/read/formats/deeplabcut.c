/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* DeepLabCut's CSV. The header has rows for the scorer, any individuals, the
 * body parts and the coordinates. Then a row is a frame: its number, or the
 * path of a labelled picture, and x, y and any likelihood of each part. */

#include "io/read/formats.h"

#include <math.h>

typedef struct {
  int first; /* The cell of the first x. */
  int step; /* 3 with likelihoods, or 2. */
  int end;
} Columns;

static bool
cell_is (const MotionSource *source, int cell, const char *word)
{
  return motion_span_is (motion_source_cell (source, cell)->text, word);
}

static bool
find_coords (MotionSource *source)
{
  while (cell_is (source, 0, "scorer") || cell_is (source, 0, "individuals") ||
      cell_is (source, 0, "bodyparts"))
    if (!motion_source_next_row (source))
      return false;
  return cell_is (source, 0, "coords") &&
      (cell_is (source, 1, "x") || cell_is (source, 3, "x"));
}

static Columns
read_header (MotionSource *source)
{
  static const char *const names[] = { "x", "y", "likelihood" };
  Columns columns = { 1 };

  find_coords (source);
  columns.end = source->row.count;
  while (columns.first < columns.end && cell_is (source, columns.first, ""))
    columns.first++;
  columns.step = cell_is (source, columns.first + 2, "likelihood") ? 3 : 2;
  for (int cell = columns.first; cell < columns.end; cell += columns.step)
    for (int i = 0; i < columns.step; i++)
      if (!cell_is (source, cell + i, names[i]))
        motion_read_fail (source->reader,
            "column %d should be %s: only points in the picture are read",
            cell + i + 1, names[i]);
  return columns;
}

static void
read_row (MotionSource *source, Columns columns)
{
  MotionReader *reader = source->reader;
  const MotionCell *index = motion_source_cell (source, columns.first - 1);
  uint64_t frame = g_ascii_isalpha (*index->text.start)
      ? motion_read_picture (reader, index->text)
      : (uint64_t) motion_source_whole (
            source, columns.first - 1, "frame", 0, MOTION_LAST_FRAME);

  motion_source_expect_header (source, columns.end);
  motion_read_frame (reader, frame, 0, 0);
  for (int cell = columns.first; cell < columns.end; cell += columns.step) {
    MotionPoint point = { .id = (cell - columns.first) / columns.step };

    if (motion_cell_is_blank (motion_source_cell (source, cell)))
      continue;
    point.x = motion_source_real (source, cell, "x");
    point.y = motion_source_real (source, cell + 1, "y");
    point.confidence = motion_source_real_or (
        source, columns.step == 3 ? cell + 2 : -1, "likelihood", NAN);
    motion_read_point (reader, frame, point);
  }
}

static void
read_rows (MotionSource *source)
{
  Columns columns = read_header (source);

  source->reader->first_number = MOTION_FIRST_ZERO;
  source->reader->units = MOTION_UNITS_PIXELS;
  while (motion_source_next_row (source))
    read_row (source, columns);
}

const MotionFileFormat motion_deeplabcut_format = { "DeepLabCut CSV",
  MOTION_SYNTAX_ROWS, find_coords, read_rows };
