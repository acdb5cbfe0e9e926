/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* SLEAP's analysis CSV. A row is one animal on one frame, with columns such as
 * nose.x and nose.y for each node of its skeleton. */

#include "io/read/formats.h"

#include <math.h>

typedef struct {
  int track; /* These are cells. */
  int frame;
  int nodes[MOTION_MAX_CELLS]; /* That of each x. */
  int scores[MOTION_MAX_CELLS]; /* Or -1. */
  int n_nodes;
} Columns;

static int
find_heading (const MotionSource *source, const char *name)
{
  for (int cell = 0; cell < source->row.count; cell++)
    if (motion_span_is (source->row.cells[cell].text, name))
      return cell;
  return -1;
}

static bool
recognise (MotionSource *source)
{
  return find_heading (source, "frame_idx") >= 0 &&
      find_heading (source, "instance.score") >= 0 &&
      find_heading (source, "x") < 0;
}

static bool
ends_with (const MotionSource *source, int cell, const char suffix[2])
{
  MotionSpan text = motion_source_cell (source, cell)->text;

  return text.length > 2 &&
      g_ascii_strncasecmp (text.start + text.length - 2, suffix, 2) == 0;
}

/* `untracked` counts each frame's animals that have no track. The first of them
 * on every frame make one track, and so on. */
static int32_t
track_of (MotionSource *source, int cell, uint64_t frame, GHashTable *untracked)
{
  const MotionCell *name = motion_source_cell (source, cell);
  int32_t track = motion_cell_is_blank (name)
      ? -1
      : motion_read_track (source->reader, name->text);

  if (track >= 0)
    return track;

  gpointer key = GSIZE_TO_POINTER (frame);
  guint place = GPOINTER_TO_UINT (g_hash_table_lookup (untracked, key));
  g_autofree char *stand_in = g_strdup_printf ("no track %u", place);

  g_hash_table_insert (untracked, key, GUINT_TO_POINTER (place + 1));
  motion_read_warn (source->reader,
      "line %zu has no track, so such animals are told apart by their order "
      "on a frame",
      source->reader->line);
  return motion_read_track (source->reader, motion_span_of (stand_in));
}

static void
read_row (MotionSource *source, const Columns *columns, GHashTable *untracked)
{
  uint64_t frame = motion_source_whole (
      source, columns->frame, "frame", 0, MOTION_LAST_FRAME);
  int64_t track = track_of (source, columns->track, frame, untracked);

  for (int i = 0; i < columns->n_nodes; i++) {
    MotionPoint point = { .id = track * columns->n_nodes + i };

    if (motion_cell_is_blank (motion_source_cell (source, columns->nodes[i])))
      continue;
    point.x = motion_source_real (source, columns->nodes[i], "x");
    point.y = motion_source_real (source, columns->nodes[i] + 1, "y");
    /* The peak of a map, which may pass 1. */
    point.confidence =
        motion_source_real_or (source, columns->scores[i], "score", NAN);
    if (point.confidence > 1)
      point.confidence = 1;
    motion_read_point (source->reader, frame, point);
  }
}

static void
read_rows (MotionSource *source)
{
  Columns columns = { find_heading (source, "track"),
    find_heading (source, "frame_idx") };
  g_autoptr (GHashTable) untracked = g_hash_table_new (NULL, NULL);
  int n_cells = source->row.count;

  for (int cell = 0; cell < n_cells; cell++) {
    if (!ends_with (source, cell, ".x"))
      continue;
    if (!ends_with (source, cell + 1, ".y"))
      motion_read_fail (source->reader,
          "column %d is a node's x, but the next is not its y", cell + 1);

    MotionSpan x = source->row.cells[cell].text;
    g_autofree char *score =
        g_strdup_printf ("%.*sscore", (int) x.length - 1, x.start);

    columns.scores[columns.n_nodes] = find_heading (source, score);
    columns.nodes[columns.n_nodes++] = cell;
  }
  source->reader->units = MOTION_UNITS_PIXELS;
  while (motion_source_next_row (source)) {
    motion_source_expect_header (source, n_cells);
    read_row (source, &columns, untracked);
  }
}

const MotionFileFormat motion_sleap_format = { "SLEAP CSV", MOTION_SYNTAX_ROWS,
  recognise, read_rows };
