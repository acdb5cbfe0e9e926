/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* VATIC's text, which the Stanford Drone Dataset has. Frames count from 0. */

#include "io/read/formats.h"

#include <math.h>

enum {
  TRACK,
  BOX,
  FRAME = BOX + 4,
  LOST, /* Out of view. */
  OCCLUDED,
  GENERATED,
  LABEL, /* In quotes; attributes follow it. */
};

static bool
recognise (MotionSource *source)
{
  for (int cell = LOST; cell < LABEL; cell++) {
    double flag = motion_source_peek (source, cell);

    if (flag != 0 && flag != 1)
      return false;
  }
  return motion_source_has_numbers (source, TRACK, FRAME) &&
      motion_source_peek (source, BOX) <=
      motion_source_peek (source, BOX + 2) &&
      motion_source_peek (source, BOX + 1) <=
      motion_source_peek (source, BOX + 3) &&
      source->delimiter == ' ' && motion_source_cell (source, LABEL)->quoted;
}

static void
read_rows (MotionSource *source)
{
  MotionReader *reader = source->reader;

  do {
    MotionBox box = { .confidence = NAN };

    motion_source_expect (source, LABEL + 1, MOTION_MAX_CELLS);

    uint64_t frame =
        motion_source_whole (source, FRAME, "frame", 0, MOTION_LAST_FRAME);

    if (motion_source_whole (source, LOST, "lost", 0, 1))
      continue;
    box.id = motion_source_whole (source, TRACK, "id", 0, G_MAXINT32);
    box.label = motion_cell_label (reader, motion_source_cell (source, LABEL));
    box.rect = motion_source_rect (source, BOX, MOTION_BOX_CORNERS);
    motion_read_box (reader, frame, box);
  } while (motion_source_next_row (source));
}

const MotionFileFormat motion_vatic_format = { "VATIC text", MOTION_SYNTAX_ROWS,
  recognise, read_rows };
