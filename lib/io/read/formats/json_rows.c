/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* JSON whose objects are the rows of a table, with its headings as their keys:
 * supervision's, COCO's results, pandas' records. The objects may be in a list
 * under their frame, and the box in an object of its own, as Darknet has them.
 */

#include "io/read/formats.h"

#include "io/read/members.h"
#include "io/read/table.h"

#include <string.h>

static const char *const lists[] = { "detections", "objects", "predictions",
  "annotations", "tracks", "results", "frames", NULL };
static const char *const boxes[] = { "box", "bbox", "bounding_box",
  "coordinates", "relative_coordinates", NULL };

typedef struct {
  MotionTable *table;
  void (*visit) (MotionTable *table);
  MotionRow headings; /* Those that the table's layout is for. */
  int count; /* Of the cells of the row so far. */
  bool is_new; /* They differ from the last row's. */
} Rows;

static MotionValue
find_any (MotionValue object, const char *const *names, MotionJsonType type)
{
  for (; *names; names++) {
    MotionValue value = motion_json_find (object, *names);

    if (value && value->type == type)
      return value;
  }
  return NULL;
}

static bool
is_plain (MotionValue value)
{
  return value->type != MOTION_JSON_ARRAY && value->type != MOTION_JSON_OBJECT;
}

/* The key of the object's frame, or else of its picture's name; or NULL. */
static MotionValue
find_frame (MotionValue object)
{
  MotionValue picture = NULL;

  MOTION_JSON_FOR_EACH_KEY (key, object) {
    if (is_plain (key + 1) && motion_column_is (COLUMN_FRAME, key->text))
      return key;
    if (is_plain (key + 1) && motion_column_is (COLUMN_PICTURE, key->text))
      picture = key;
  }
  return picture;
}

/* A record of JSON lines may have only its frame, and what others added. */
static bool
recognise (MotionSource *source)
{
  MotionValue record = source->record;

  MOTION_JSON_FOR_EACH_KEY (key, record)
    if (motion_column_is (COLUMN_X, key->text) ||
        motion_column_is (COLUMN_CENTRE_X, key->text) ||
        motion_column_is (COLUMN_BOX, key->text))
      return true;
  return find_any (record, lists, MOTION_JSON_ARRAY) != NULL;
}

static void
add_cell (Rows *rows, MotionValue key)
{
  MotionValue value = key + 1;

  if (rows->count == MOTION_MAX_CELLS) {
    motion_read_fail (
        rows->table->reader, "an object has over %d keys", MOTION_MAX_CELLS);
    return;
  }

  MotionSpan *heading = &rows->headings.cells[rows->count].text;

  rows->is_new |= heading->length != key->text.length ||
      (heading->length &&
          memcmp (heading->start, key->text.start, heading->length) != 0);
  *heading = key->text;
  rows->table->row.cells[rows->count++] =
      (MotionCell){ value->type == MOTION_JSON_NULL ? motion_span_of ("")
                                                    : value->text,
        .escaped = value->type == MOTION_JSON_STRING };
}

static void
add_cells (Rows *rows, MotionValue object)
{
  MOTION_JSON_FOR_EACH_KEY (key, object)
    if (key[1].type != MOTION_JSON_OBJECT)
      add_cell (rows, key);
}

/* Create ML's "coordinates" and Roboflow's predictions, which have a
 * "detection_id", give the centre as x and y. */
static void
lay_out (Rows *rows, MotionValue object)
{
  MotionTable *table = rows->table;
  int *cell_of = table->layout.cell_of;

  rows->headings.count = table->layout.n_cells = rows->count;
  if (!motion_layout_is_header (&rows->headings))
    motion_read_fail (table->reader,
        "this object needs a frame, such as \"frame_index\", and a position, "
        "such as \"x_min\" or \"bbox\"");
  motion_layout_read_header (table->reader, &rows->headings, &table->layout);
  if (cell_of[COLUMN_X] < 0 || cell_of[COLUMN_WIDTH] < 0 ||
      cell_of[COLUMN_RIGHT] >= 0 ||
      !(motion_json_find (object, "coordinates") ||
          motion_json_find (object, "detection_id")))
    return;

  motion_read_warn (table->reader,
      "x and y are taken as a box's centre, as Create ML and Roboflow have it");
  for (int axis = 0; axis < 2; axis++) {
    cell_of[COLUMN_CENTRE_X + axis] = cell_of[COLUMN_X + axis];
    cell_of[COLUMN_X + axis] = -1;
  }
}

/* `frame` is the key that an outer object has for it, or NULL. */
static void
visit_object (Rows *rows, MotionValue object, MotionValue frame)
{
  MotionTable *table = rows->table;
  MotionValue list = find_any (object, lists, MOTION_JSON_ARRAY);
  MotionValue own_frame = find_frame (object);

  if (list) {
    if (list->size == 1 && own_frame &&
        motion_column_is (COLUMN_PICTURE, own_frame->text))
      motion_read_picture (table->reader, own_frame[1].text);
    MOTION_JSON_FOR_EACH (table->reader, item, list)
      visit_object (rows, item, own_frame ? own_frame : frame);
    return;
  }

  MotionValue box = find_any (object, boxes, MOTION_JSON_OBJECT);

  table->reader->line = object->line;
  if (motion_json_find (box, "x3"))
    motion_read_fail (table->reader, "this is a turned box, with four corners");
  /* Darknet's. */
  if (motion_json_find (object, "relative_coordinates")) {
    table->reader->units = MOTION_UNITS_FRACTIONS;
    table->first_frame = !table->has_frame_zero;
  }

  rows->count = 0;
  rows->is_new = false;
  add_cells (rows, object);
  if (box)
    add_cells (rows, box);
  if (frame && !own_frame)
    add_cell (rows, frame);
  if (rows->is_new || rows->count != rows->headings.count || rows->count == 0)
    lay_out (rows, object);
  table->row.count = rows->count;
  if (!table->reader->error)
    rows->visit (table);
}

static void
read_records (MotionSource *source)
{
  g_autofree MotionTable *table = motion_table_new (source->reader);
  Rows *rows = g_new0 (Rows, 1);

  rows->table = table;
  table->marks = MOTION_MARK_POINT;
  for (int pass = 0; pass < 2; pass++) {
    rows->visit = pass ? motion_table_read_row : motion_table_survey_row;
    motion_source_rewind (source);
    while (motion_source_next_record (source))
      visit_object (rows, source->record, NULL);
  }
  g_free (rows);
}

const MotionFileFormat motion_json_rows_format = { "rows of JSON",
  MOTION_SYNTAX_JSON, recognise, read_records };
