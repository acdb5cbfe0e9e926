/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* SLEAP's analysis CSV. A row is one animal on one frame, with columns such as
 * nose.x and nose.y for each node of its skeleton. */

#include "io/read/formats.h"

#include <string.h>

enum {
  TRACK,
  FRAME,
  SCORE,
};

static bool
recognise (MotionSource *source)
{
  return motion_span_is (motion_source_cell (source, TRACK)->text, "track") &&
      motion_span_is (motion_source_cell (source, FRAME)->text, "frame_idx") &&
      motion_span_is (
          motion_source_cell (source, SCORE)->text, "instance.score");
}

static bool
ends_with (const MotionSource *source, int cell, const char suffix[2])
{
  MotionSpan text = motion_source_cell (source, cell)->text;

  return text.length > 2 &&
      g_ascii_strncasecmp (text.start + text.length - 2, suffix, 2) == 0;
}

/* `nodes` has the cell of each x. */
static void
read_row (MotionSource *source, const int *nodes, int n_nodes)
{
  const MotionCell *name = motion_source_cell (source, TRACK);
  int64_t track = motion_cell_is_blank (name)
      ? -1
      : motion_read_track (source->reader, name->text);
  uint64_t frame =
      motion_source_whole (source, FRAME, "frame", 0, MOTION_LAST_FRAME);

  for (int i = 0; i < n_nodes; i++) {
    MotionPoint point = { track < 0 ? MOTION_NO_ID : track * n_nodes + i };

    if (motion_cell_is_blank (motion_source_cell (source, nodes[i])))
      continue;
    if (track < 0)
      motion_read_warn (source->reader,
          "line %zu has no track, so its points take their place in the frame "
          "as their id",
          source->reader->line);
    point.x = motion_source_real (source, nodes[i], "x");
    point.y = motion_source_real (source, nodes[i] + 1, "y");
    motion_read_point (source->reader, frame, point);
  }
}

static void
read_rows (MotionSource *source)
{
  int nodes[MOTION_MAX_CELLS], n_nodes = 0, n_cells = source->row.count;

  for (int cell = 0; cell < n_cells; cell++)
    if (ends_with (source, cell, ".x") && ends_with (source, cell + 1, ".y"))
      nodes[n_nodes++] = cell;
  source->reader->units = MOTION_UNITS_PIXELS;
  while (motion_source_next_row (source)) {
    motion_source_expect (source, FRAME + 1, n_cells);
    if (source->row.unended && source->row.width < n_cells)
      motion_read_fail (source->reader, "the last row is cut short");
    read_row (source, nodes, n_nodes);
  }
}

const MotionFileFormat motion_sleap_format = { "SLEAP CSV", MOTION_SYNTAX_ROWS,
  recognise, read_rows };
