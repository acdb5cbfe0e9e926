/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "io/read/layout.h"

#include <string.h>

#define MAX_NAMES 16
#define MAX_TITLE_LINES 1000
#define TITLE_LIMIT \
  "; the limit is " G_STRINGIFY (MAX_TITLE_LINES) " lines above the header"

/* MOTChallenge rows end after the box, or after one of four more cells. */
#define LEAST_MOT_CELLS 6
#define MOST_MOT_CELLS 10

/* The better name comes first. Only letters and digits are compared. */
static const char *const names[N_COLUMNS][MAX_NAMES] = {
  [COLUMN_FRAME] = { "frame", "frame_number", "frame_index", "frame_id",
      "frame_num", "frame_idx", "frame_no" },
  [COLUMN_PICTURE] = { "image_id", "file_name", "image_name", "image_path",
      "image" },
  [COLUMN_BOX] = { "xyxy", "xyxyn", "ltrb", "tlbr", "tlwh", "ltwh", "cxcywh",
      "xywh", "xywhn", "bbox", "box", "bounding_box" },
  [COLUMN_PTS] = { "pts" },
  [COLUMN_KIND] = { "kind" },
  [COLUMN_ID] = { "track_id", "tracker_id", "object_id", "id", "track",
      "particle" },
  [COLUMN_LABEL] = { "label", "class_name", "name", "class", "category",
      "class_id" },
  [COLUMN_STATE] = { "state" },
  [COLUMN_CONFIDENCE] = { "confidence", "conf", "score" },
  [COLUMN_X] = { "bb_left", "left", "x_min", "x1", "x" },
  [COLUMN_Y] = { "bb_top", "top", "y_min", "y1", "y" },
  [COLUMN_Z] = { "z" },
  [COLUMN_WIDTH] = { "bb_width", "w", "width" },
  [COLUMN_HEIGHT] = { "bb_height", "h", "height" },
  [COLUMN_RIGHT] = { "right", "x_max", "x2" },
  [COLUMN_BOTTOM] = { "bottom", "y_max", "y2" },
  [COLUMN_CENTRE_X] = { "cx", "center_x", "centre_x", "x_center", "x_centre" },
  [COLUMN_CENTRE_Y] = { "cy", "center_y", "centre_y", "y_center", "y_centre" },
  [COLUMN_DX] = { "dx" },
  [COLUMN_DY] = { "dy" },
  [COLUMN_AGE] = { "age" },
  [COLUMN_QX] = { "qx" },
  [COLUMN_QY] = { "qy" },
  [COLUMN_QZ] = { "qz" },
  [COLUMN_QW] = { "qw" },
  [COLUMN_VX] = { "vx" },
  [COLUMN_VY] = { "vy" },
  [COLUMN_VZ] = { "vz" },
  [COLUMN_SIGMA_X] = { "sigma_x" },
  [COLUMN_SIGMA_Y] = { "sigma_y" },
  [COLUMN_SIGMA_Z] = { "sigma_z" },
  [COLUMN_MEASURED_X] = { "measured_x" },
  [COLUMN_MEASURED_Y] = { "measured_y" },
  [COLUMN_MEASURED_Z] = { "measured_z" },
  [COLUMN_MEASURED_WIDTH] = { "measured_width" },
  [COLUMN_MEASURED_HEIGHT] = { "measured_height" },
  [COLUMN_TIME] = { "time" },
  [COLUMN_SPAN] = { "span" },
  [COLUMN_CUT] = { "cut" },
  [COLUMN_MODEL] = { "model" },
  [COLUMN_POSE_KIND] = { "pose_kind" },
  [COLUMN_DICTIONARY] = { "dictionary" },
  [COLUMN_H11] = { "h11" },
  { "h12" },
  { "h13" },
  { "h21" },
  { "h22" },
  { "h23" },
  { "h31" },
  { "h32" },
  { "h33" },
};

const char *
motion_column_name (MotionColumn column)
{
  static const char *const plainest[N_COLUMNS] = { [COLUMN_ID] = "id",
    [COLUMN_X] = "x",
    [COLUMN_Y] = "y",
    [COLUMN_WIDTH] = "width",
    [COLUMN_HEIGHT] = "height" };

  return plainest[column] ? plainest[column] : names[column][0];
}

/* A unit in brackets may follow the name. */
static bool
is_named (MotionSpan heading, const char *name)
{
  for (size_t i = 0; i < heading.length; i++) {
    char c = heading.start[i];

    if (c == '(' || c == '[')
      break;
    if (!g_ascii_isalnum (c))
      continue;
    name += *name == '_';
    if (g_ascii_tolower (c) != *name++)
      return false;
  }
  return !*name;
}

/* The first cell from `first` on with that heading, or -1. */
static int
find_heading (const MotionRow *row, const char *name, int first)
{
  for (int i = first; i < row->count; i++)
    if (is_named (row->cells[i].text, name))
      return i;
  return -1;
}

/* The best of the column's names that the row has, or NULL. */
static const char *
find_name (const MotionRow *row, MotionColumn column)
{
  for (const char *const *name = names[column]; *name; name++)
    if (find_heading (row, *name, 0) >= 0)
      return *name;
  return NULL;
}

bool
motion_column_is (MotionColumn column, MotionSpan heading)
{
  for (const char *const *name = names[column]; *name; name++)
    if (is_named (heading, *name))
      return true;
  return false;
}

static bool
has_position (const MotionRow *row)
{
  return find_name (row, COLUMN_X) || find_name (row, COLUMN_CENTRE_X);
}

bool
motion_layout_is_header (const MotionRow *row)
{
  return (find_name (row, COLUMN_FRAME) || find_name (row, COLUMN_PICTURE)) &&
      (has_position (row) || find_name (row, COLUMN_BOX));
}

/* Half of a pair would turn boxes into points, or shift them. */
static void
check_pairs (MotionReader *reader, const MotionLayout *layout)
{
  static const MotionColumn pairs[] = { COLUMN_X, COLUMN_WIDTH, COLUMN_RIGHT,
    COLUMN_CENTRE_X };

  for (size_t i = 0; i < G_N_ELEMENTS (pairs); i++) {
    bool first = layout->cell_of[pairs[i]] >= 0;

    if (first != (layout->cell_of[pairs[i] + 1] >= 0))
      motion_read_fail (reader, "there is a column for %s but none for %s",
          motion_column_name (pairs[i] + !first),
          motion_column_name (pairs[i] + first));
  }
}

/* COCO's results, whose "id" numbers the rows. */
static void
adapt_to_coco (const MotionRow *row, MotionLayout *layout)
{
  int *cell_of = layout->cell_of;
  int category = find_heading (row, "category_id", 0);

  if (category < 0 || cell_of[COLUMN_BOX] < 0)
    return;
  if (cell_of[COLUMN_LABEL] < 0)
    cell_of[COLUMN_LABEL] = find_heading (row, "category_name", 0);
  if (cell_of[COLUMN_LABEL] < 0)
    cell_of[COLUMN_LABEL] = category;
  if (find_heading (row, "image_id", 0) < 0)
    return;
  if (cell_of[COLUMN_ID] == find_heading (row, "id", 0))
    cell_of[COLUMN_ID] = -1;
  if (layout->box_order == MOTION_ORDER_UNKNOWN)
    layout->box_order = MOTION_ORDER_CORNER_SIZE;
}

void
motion_layout_read_header (
    MotionReader *reader, const MotionRow *row, MotionLayout *layout)
{
  /* Another program's "time" may be anything, such as a date. */
  bool is_ours = find_name (row, COLUMN_PTS) && find_name (row, COLUMN_KIND) &&
      find_name (row, COLUMN_SPAN);
  /* trackpy's index is a copy of its frame column. */
  bool is_trackpy = find_heading (row, "particle", 0) >= 0;
  const bool unused[N_COLUMNS] = {
    [COLUMN_PICTURE] = find_name (row, COLUMN_FRAME),
    [COLUMN_BOX] = has_position (row),
  };

  for (int column = 0; column < N_COLUMNS; column++) {
    const char *name = (is_ours || column < COLUMN_TIME) && !unused[column]
        ? find_name (row, column)
        : NULL;
    int cell = name ? find_heading (row, name, 0) : -1;

    if (name && find_heading (row, name, cell + 1) >= 0 &&
        !(is_trackpy && column == COLUMN_FRAME))
      motion_read_fail (reader, "two columns are named %s", name);
    if (name && column == COLUMN_BOX)
      layout->box_order = motion_box_order_named (name);
    layout->cell_of[column] = cell;
  }
  if (is_ours)
    reader->units = MOTION_UNITS_PIXELS;
  adapt_to_coco (row, layout);
  layout->mot = find_heading (row, "bb_left", 0) >= 0;
  check_pairs (reader, layout);
}

static void
assume_mot (MotionReader *reader, const MotionRow *row, MotionLayout *layout)
{
  static const MotionColumn order[] = { COLUMN_FRAME, COLUMN_ID, COLUMN_X,
    COLUMN_Y, COLUMN_WIDTH, COLUMN_HEIGHT, COLUMN_CONFIDENCE };

  for (int column = 0; column < N_COLUMNS; column++)
    layout->cell_of[column] = -1;
  for (int cell = 0; cell < (int) G_N_ELEMENTS (order); cell++)
    layout->cell_of[order[cell]] = cell;
  layout->mot = true;
  if (row->fault)
    motion_read_fail (reader, "%s", row->fault);
  if (row->count < LEAST_MOT_CELLS || row->count > MOST_MOT_CELLS)
    motion_read_fail (reader,
        "with no header that names frame and x, this must be MOTChallenge "
        "text, which has %d to %d values in a row, not %d",
        LEAST_MOT_CELLS, MOST_MOT_CELLS, row->count);
}

static int
count_numbers (const MotionRow *row)
{
  MotionNumber number;
  int count = 0;

  for (int i = 0; i < row->count; i++)
    count += motion_number_parse (&number, row->cells[i].text);
  return count;
}

static int
count_headings (const MotionRow *row)
{
  int count = 0;

  for (int column = 0; column < COLUMN_TIME; column++)
    count += find_name (row, column) != NULL;
  return count;
}

typedef enum {
  LINE_TITLE,
  LINE_DATA,
  LINE_HEADER,
} LineKind;

/* A damaged row must count as data, or it would be skipped as a title. A header
 * that cannot be used is kept in `near_miss`. */
static LineKind
classify (const char *line, MotionRow *row, char *delimiter, bool *near_miss)
{
  for (const char *c = MOTION_DELIMITERS; *c; c++) {
    *delimiter = *c;
    motion_row_split (row, line + (*line == '#'), *c, false);
    if (row->count == 2 && *c != ' ' && motion_layout_is_header (row))
      return LINE_HEADER;
    if (row->count < 3)
      continue;

    int numbers = count_numbers (row);
    if (!motion_line_is_comment (line) && numbers >= 3 &&
        2 * numbers > row->count)
      return LINE_DATA;

    /* A sentence may mention a frame and an x. */
    int headings = count_headings (row);
    if (*c == ' ' && 2 * headings <= row->count)
      continue;
    if (motion_layout_is_header (row) &&
        (headings >= 3 || find_name (row, COLUMN_BOX)))
      return LINE_HEADER;
    *near_miss |= headings >= 3;
  }
  return LINE_TITLE;
}

bool
motion_layout_is_title (const char *line, MotionRow *row)
{
  bool near_miss = false;
  char delimiter;

  return classify (line, row, &delimiter, &near_miss) == LINE_TITLE &&
      !near_miss;
}

/* A title with a cell for each column is a header with unknown names. */
static void
check_title (MotionReader *reader, const char *title,
    const MotionLayout *layout, MotionRow *row)
{
  motion_row_split (row, title, layout->delimiter, false);
  if (row->count == layout->n_cells && count_numbers (row) == 0)
    motion_read_warn (reader,
        "the header names no frame and position, so this is read as "
        "MOTChallenge text: frame from 1, id, left, top, width, height");
}

MotionLayout
motion_layout_find (MotionReader *reader, const char *text, MotionRow *row)
{
  MotionLayout layout = { 0 };
  bool blank = text[strspn (text, MOTION_BLANKS)] == '\0';
  const char *title = "";

  for (; *text && reader->line <= MAX_TITLE_LINES + 1; reader->line++) {
    bool near_miss = false;
    LineKind kind = classify (text, row, &layout.delimiter, &near_miss);
    MotionSpan line = { text, strcspn (text, "\n") };

    text += line.length + (text[line.length] == '\n');
    if (kind == LINE_TITLE && near_miss && *line.start != '#') {
      motion_read_fail (
          reader, "the header needs columns named frame, x and y");
      return layout;
    }
    if (kind == LINE_TITLE) {
      title = line.length > 0 ? line.start : title;
      continue;
    }

    layout.n_cells = row->count;
    layout.rows = kind == LINE_HEADER ? text : line.start;
    layout.line = reader->line + (kind == LINE_HEADER);
    if (kind == LINE_HEADER) {
      layout.header = line;
      motion_layout_read_header (reader, row, &layout);
    } else {
      assume_mot (reader, row, &layout);
      check_title (reader, title, &layout, row);
    }
    return layout;
  }

  reader->line = 1;
  if (!blank)
    motion_read_fail (reader,
        "this is not JSON lines, MOTChallenge text, CSV with columns named "
        "frame, x and y, or another format that can be imported%s",
        *text ? TITLE_LIMIT : "");
  return layout;
}
