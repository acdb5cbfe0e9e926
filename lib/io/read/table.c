/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Turns the rows of CSV or MOTChallenge text into results. */

#include "io/read/table.h"

#include <math.h>
#include <string.h>

/* NULL if the row has no such cell. */
static const MotionCell *
cell_in (const MotionTable *table, MotionColumn column)
{
  int index = table->layout.cell_of[column];

  return index >= 0 && index < table->row.count ? &table->row.cells[index]
                                                : NULL;
}

static bool
has (const MotionTable *table, MotionColumn column)
{
  const MotionCell *cell = cell_in (table, column);

  return cell && !motion_cell_is_blank (cell);
}

/* The file's other numbers tell what 1,234 means. Only a count is taken to have
 * thousands: a file that mixes its marks is likelier than so large a picture.
 */
static void
settle_doubt (MotionTable *table, MotionColumn column, MotionNumber *number)
{
  bool count =
      column == COLUMN_FRAME || column == COLUMN_ID || column == COLUMN_AGE;
  bool usual =
      number->mark == MOTION_MARK_POINT || table->layout.delimiter == ';';

  if (table->marks == number->mark || (table->marks == 0 && usual))
    return;
  if (count && !(table->marks & number->mark))
    motion_number_drop_mark (number);
  else
    motion_read_fail (table->reader,
        "%s is %.*s, which could have decimals or thousands; write numbers "
        "with one kind of decimal mark and no mark of thousands",
        motion_column_name (column),
        MOTION_QUOTE (cell_in (table, column)->text));
}

static bool
get_number (MotionTable *table, MotionColumn column, MotionNumber *number)
{
  const MotionCell *cell = cell_in (table, column);

  if (!cell || cell->text.length == 0) {
    motion_read_fail (
        table->reader, "%s is missing", motion_column_name (column));
    return false;
  }
  if (!motion_number_parse (number, cell->text) ||
      (number->percent && column != COLUMN_CONFIDENCE)) {
    motion_read_fail (table->reader, "%s is \"%.*s\", not a number",
        motion_column_name (column), MOTION_QUOTE (cell->text));
    return false;
  }
  if (number->doubtful)
    settle_doubt (table, column, number);
  return true;
}

static double
real (MotionTable *table, MotionColumn column)
{
  MotionNumber number;

  if (!get_number (table, column, &number))
    return 0;
  return motion_read_real (
             table->reader, motion_column_name (column), number.digits) /
      (number.percent ? 100 : 1);
}

static double
real_or (MotionTable *table, MotionColumn column, double fallback)
{
  return has (table, column) ? real (table, column) : fallback;
}

static int64_t
whole (MotionTable *table, MotionColumn column, int64_t least, int64_t most)
{
  MotionNumber number;

  if (!get_number (table, column, &number))
    return least;
  return motion_read_whole (
      table->reader, motion_column_name (column), number.digits, least, most);
}

static int32_t
id_or (MotionTable *table, int32_t fallback)
{
  return has (table, COLUMN_ID)
      ? (int32_t) whole (table, COLUMN_ID, G_MININT32, G_MAXINT32)
      : fallback;
}

static MotionVec2
pair_or (MotionTable *table, MotionColumn first, MotionVec2 fallback)
{
  fallback.x = real_or (table, first, fallback.x);
  fallback.y = real_or (table, first + 1, fallback.y);
  return fallback;
}

static MotionState
state_of (MotionTable *table)
{
  return has (table, COLUMN_STATE)
      ? motion_read_state (table->reader, cell_in (table, COLUMN_STATE)->text)
      : MOTION_STATE_TRACKED;
}

static bool
is_filtered (const MotionTable *table)
{
  return has (table, COLUMN_SIGMA_X) || has (table, COLUMN_MEASURED_X);
}

/* Release 1.0 skipped a point's, so its files may have anything there. */
static double
point_confidence_of (MotionTable *table)
{
  const MotionCell *cell = cell_in (table, COLUMN_CONFIDENCE);
  MotionNumber number;

  return cell && motion_number_parse (&number, cell->text)
      ? CLAMP (
            g_ascii_strtod (number.digits, NULL) / (number.percent ? 100 : 1),
            -G_MAXFLOAT, G_MAXFLOAT)
      : NAN;
}

static void
read_point (MotionTable *table)
{
  const MotionVec2 zero = { 0 };
  MotionColumn x =
      table->layout.cell_of[COLUMN_X] >= 0 ? COLUMN_X : COLUMN_CENTRE_X;
  MotionPoint point = { .id = MOTION_NO_ID, .state = state_of (table) };

  if (has (table, COLUMN_ID))
    point.id = whole (table, COLUMN_ID, -G_MAXINT64, G_MAXINT64);
  point.x = real (table, x);
  point.y = real (table, x + 1);
  point.dx = real_or (table, COLUMN_DX, 0);
  point.dy = real_or (table, COLUMN_DY, 0);
  if (has (table, COLUMN_AGE))
    point.age = whole (table, COLUMN_AGE, 0, G_MAXUINT32);
  point.confidence = point_confidence_of (table);
  point.filtered = is_filtered (table);
  if (point.filtered) {
    point.velocity = pair_or (table, COLUMN_VX, zero);
    point.sigma = pair_or (table, COLUMN_SIGMA_X, zero);
  }
  if (point.filtered && point.state == MOTION_STATE_TRACKED)
    point.measured =
        pair_or (table, COLUMN_MEASURED_X, (MotionVec2){ point.x, point.y });
  motion_read_add (
      table->reader, MOTION_KIND_POINT, table->facts.frame, &point);
}

/* Corners come first: beside them, width and height are often the picture's. */
static MotionRect
rect_of (MotionTable *table)
{
  const int *cell_of = table->layout.cell_of;
  bool centred = cell_of[COLUMN_X] < 0;
  double start[2], length[2];

  if (cell_of[COLUMN_BOX] >= 0)
    return motion_box_cell_read (table->reader, cell_in (table, COLUMN_BOX),
        table->layout.box_order, &table->box_evidence);
  for (int axis = 0; axis < 2; axis++)
    start[axis] = real (table, (centred ? COLUMN_CENTRE_X : COLUMN_X) + axis);
  for (int axis = 0; axis < 2; axis++) {
    length[axis] = !centred && cell_of[COLUMN_RIGHT] >= 0
        ? real (table, COLUMN_RIGHT + axis) - start[axis]
        : real (table, COLUMN_WIDTH + axis);
    start[axis] -= centred ? length[axis] / 2 : table->reader->pixel_origin;
  }
  return (MotionRect){ start[0], start[1], length[0], length[1] };
}

/* An empty cell has no confidence, but NaN is the sign of a failed detector. */
static double
confidence_of (MotionTable *table)
{
  const MotionCell *cell = cell_in (table, COLUMN_CONFIDENCE);

  if (cell && motion_span_is (cell->text, "nan"))
    motion_read_warn (table->reader,
        "line %zu has a confidence of NaN; such boxes are taken as certain",
        table->reader->line);
  return real_or (table, COLUMN_CONFIDENCE, NAN);
}

static void
read_box (MotionTable *table)
{
  const MotionCell *label = cell_in (table, COLUMN_LABEL);
  MotionBox box = { 0 };

  box.id = id_or (table, -1);
  box.label = label ? motion_cell_label (table->reader, label) : 0;
  box.state = state_of (table);
  box.rect = rect_of (table);
  box.confidence = confidence_of (table);
  box.filtered = is_filtered (table);
  if (box.filtered) {
    box.velocity.x = real_or (table, COLUMN_VX, 0);
    box.velocity.y = real_or (table, COLUMN_VY, 0);
    box.sigma.x = real_or (table, COLUMN_SIGMA_X, 0);
    box.sigma.y = real_or (table, COLUMN_SIGMA_Y, 0);
  }
  if (box.filtered && box.state == MOTION_STATE_TRACKED) {
    MotionVec2 at = pair_or (
        table, COLUMN_MEASURED_X, (MotionVec2){ box.rect.x, box.rect.y });
    MotionVec2 size = pair_or (table, COLUMN_MEASURED_WIDTH,
        (MotionVec2){ box.rect.width, box.rect.height });

    box.measured = (MotionRect){ at.x, at.y, size.x, size.y };
  }
  motion_read_add (table->reader, MOTION_KIND_BOX, table->facts.frame, &box);
}

static void
read_pose (MotionTable *table)
{
  MotionPose pose = { 0 };

  pose.id = id_or (table, 0);
  pose.state = state_of (table);
  if (has (table, COLUMN_POSE_KIND))
    pose.kind = motion_read_pose_kind (cell_in (table, COLUMN_POSE_KIND)->text);
  if (has (table, COLUMN_DICTIONARY))
    pose.dictionary =
        motion_read_dictionary (cell_in (table, COLUMN_DICTIONARY)->text);
  if (pose.kind == MOTION_POSE_KIND_BOARD) {
    pose.board_width = real_or (table, COLUMN_WIDTH, 0);
    pose.board_height = real_or (table, COLUMN_HEIGHT, 0);
  }
  for (int i = 0; i < 3; i++) {
    pose.filtered.position[i] = real (table, COLUMN_X + i);
    pose.velocity[i] = real_or (table, COLUMN_VX + i, 0);
    pose.covariance[7 * i] = pow (real_or (table, COLUMN_SIGMA_X + i, 0), 2);
  }
  for (int i = 0; i < 4; i++)
    pose.filtered.quaternion[i] = real (table, COLUMN_QX + i);
  if (pose.state == MOTION_STATE_TRACKED) {
    pose.measured = pose.filtered;
    for (int i = 0; i < 3; i++)
      pose.measured.position[i] =
          real_or (table, COLUMN_MEASURED_X + i, pose.filtered.position[i]);
  }
  motion_read_add (table->reader, MOTION_KIND_POSE, table->facts.frame, &pose);
}

static void
read_camera_motion (MotionTable *table)
{
  MotionCameraMotion motion = { 0 };

  for (int i = 0; i < 9; i++)
    motion.homography[i] = real (table, COLUMN_H11 + i);
  motion.cut = has (table, COLUMN_CUT) && whole (table, COLUMN_CUT, 0, 1);
  if (has (table, COLUMN_MODEL))
    motion.model = motion_read_warp_model (
        table->reader, cell_in (table, COLUMN_MODEL)->text);
  else if (motion.cut)
    motion.model = MOTION_WARP_NONE;
  motion.confidence =
      real_or (table, COLUMN_CONFIDENCE, motion.model != MOTION_WARP_NONE);
  motion_read_add_camera_motion (table->reader, table->facts.frame,
      (MotionTimedCameraMotion){ motion, real_or (table, COLUMN_SPAN, NAN) });
}

/* With no word on it in the row, the columns tell. */
static MotionKind
kind_of (MotionTable *table)
{
  static const char *const kinds[] = { "point", "box", "pose", "camera_motion",
    "flow", NULL };
  const int *cell_of = table->layout.cell_of;

  if (has (table, COLUMN_KIND))
    return motion_read_choice (
        table->reader, "kind", cell_in (table, COLUMN_KIND)->text, kinds);
  if (cell_of[COLUMN_WIDTH] >= 0 || cell_of[COLUMN_RIGHT] >= 0 ||
      cell_of[COLUMN_BOX] >= 0)
    return MOTION_KIND_BOX;
  return cell_of[COLUMN_QW] >= 0 ? MOTION_KIND_POSE : MOTION_KIND_POINT;
}

/* Too many cells are the sign of decimal commas among commas, and too few of a
 * row cut short. Spreadsheets leave out empty ones at the end. */
static void
check_shape (MotionTable *table)
{
  const MotionLayout *layout = &table->layout;
  int count = table->row.count;

  if (table->row.fault)
    motion_read_fail (table->reader, "%s", table->row.fault);
  if (count > layout->n_cells ||
      (count < layout->n_cells &&
          (layout->header.length == 0 || layout->delimiter == ' ')))
    motion_read_fail (table->reader,
        "this row has %d values, and the %s has %d", count,
        layout->header.length ? "header" : "first", layout->n_cells);
  if (table->row.unended && count < layout->n_cells &&
      table->row.width < table->narrowest && table->narrowest < G_MAXINT)
    motion_read_fail (table->reader, "the last row is cut short");
  table->narrowest = MIN (table->narrowest, table->row.width);
}

static uint64_t
frame_of (MotionTable *table)
{
  if (table->layout.cell_of[COLUMN_PICTURE] < 0)
    return whole (table, COLUMN_FRAME, table->first_frame, MOTION_LAST_FRAME) -
        table->first_frame;

  table->reader->first_number = MOTION_FIRST_UNKNOWN;
  if (has (table, COLUMN_PICTURE))
    return motion_read_picture (
        table->reader, cell_in (table, COLUMN_PICTURE)->text);
  motion_read_fail (table->reader, "the picture's name is missing");
  return 0;
}

void
motion_table_read_row (MotionTable *table)
{
  static void (*const readers[]) (
      MotionTable *) = { read_point, read_box, read_pose, read_camera_motion };
  MotionRecording *recording = table->reader->recording;

  check_shape (table);

  uint64_t frame = frame_of (table);
  MotionKind kind = kind_of (table);
  bool gives_span = kind == MOTION_KIND_POINT && has (table, COLUMN_SPAN);

  if (frame != table->facts.frame ||
      (gives_span && isnan (table->facts.points_span))) {
    table->facts = (MotionFrameFacts){ frame, real_or (table, COLUMN_PTS, NAN),
      real_or (table, COLUMN_TIME, NAN),
      gives_span ? real (table, COLUMN_SPAN) : NAN };
    motion_read_add (table->reader, MOTION_KIND_FRAME, frame, &table->facts);
  }
  /* A flow row is only a summary: there is no field to attach. */
  if (kind < G_N_ELEMENTS (readers)) {
    recording->kinds |= 1u << kind;
    readers[kind](table);
  }
}

void
motion_table_survey_row (MotionTable *table)
{
  for (MotionColumn column = 0; column < N_COLUMNS; column++) {
    const MotionCell *cell = cell_in (table, column);
    MotionNumber number;

    if (cell && column == COLUMN_BOX)
      motion_box_cell_survey (cell, &table->box_evidence);
    if (!cell || column == COLUMN_LABEL || column == COLUMN_PICTURE ||
        !motion_number_parse (&number, cell->text) || number.doubtful)
      continue;
    table->marks |= number.mark;
    if (column == COLUMN_FRAME)
      table->has_frame_zero |= g_ascii_strtod (number.digits, NULL) == 0;
  }
}

/* Files joined end to end repeat their header. */
static bool
is_skipped (const MotionLayout *layout, const char *line)
{
  MotionSpan header = layout->header;

  return motion_line_is_comment (line) ||
      (header.length && strncmp (line, header.start, header.length) == 0 &&
          (line[header.length] == '\n' || !line[header.length]));
}

static void
for_each_row (MotionTable *table, void (*visit) (MotionTable *))
{
  MotionReader *reader = table->reader;
  const char *text = table->layout.rows;

  for (reader->line = table->layout.line; text && *text && !reader->error;
       reader->line += table->row.lines) {
    bool skipped = is_skipped (&table->layout, text);

    text =
        motion_row_split (&table->row, text, table->layout.delimiter, !skipped);
    if (!skipped && (table->row.count > 0 || table->row.fault))
      visit (table);
  }
}

MotionTable *
motion_table_new (MotionReader *reader)
{
  MotionTable *table = g_new0 (MotionTable, 1);

  table->reader = reader;
  table->narrowest = G_MAXINT;
  table->facts.frame = G_MAXUINT64;
  return table;
}

void
motion_read_table (MotionReader *reader, const char *text)
{
  g_autofree MotionTable *table = motion_table_new (reader);

  table->layout = motion_layout_find (reader, text, &table->row);
  reader->percent_scores = !table->layout.mot;
  for_each_row (table, motion_table_survey_row);
  table->first_frame = table->layout.mot && !table->has_frame_zero;
  reader->pixel_origin = table->first_frame;
  if (table->layout.mot && table->has_frame_zero)
    motion_read_warn (reader,
        "MOTChallenge text counts from 1, but this has a frame 0, so its "
        "frames and pixels are taken to count from 0");
  for_each_row (table, motion_table_read_row);
}
