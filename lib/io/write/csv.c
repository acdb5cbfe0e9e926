/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "io/write/write.h"

#include <math.h>
#include <string.h>

/* The columns between frame, pts, kind, id, label, state and time, span. */
enum {
  CONFIDENCE,
  X,
  Y,
  Z,
  WIDTH,
  HEIGHT,
  DX,
  DY,
  AGE,
  QX,
  QY,
  QZ,
  QW,
  VX,
  VY,
  VZ,
  SIGMA_X,
  SIGMA_Y,
  SIGMA_Z,
  MEASURED_X,
  MEASURED_Y,
  MEASURED_Z,
  MEASURED_WIDTH,
  MEASURED_HEIGHT,
  MEAN_MAGNITUDE,
  MAX_MAGNITUDE,
  N_NUMBERS,
};

static const char *const number_names[N_NUMBERS] = { "confidence", "x", "y",
  "z", "width", "height", "dx", "dy", "age", "qx", "qy", "qz", "qw", "vx", "vy",
  "vz", "sigma_x", "sigma_y", "sigma_z", "measured_x", "measured_y",
  "measured_z", "measured_width", "measured_height", "mean_magnitude",
  "max_magnitude" };

#define CAMERA_MOTION_COLUMNS \
  ",angle,scale,cut,model,h11,h12,h13,h21,h22,h23,h31,h32,h33"

typedef struct {
  const char *kind;
  const char *label;
  const char *state; /* NULL in a row that has no id either. */
  int64_t id;
  int decimals;
  uint32_t filled;
  double numbers[N_NUMBERS];
  double span;
  bool has_span;
  const MotionCameraMotion *camera_motion;
  MotionCameraMotionSummary summary;
  const char *pose_kind;
  const char *dictionary;
} Row;

static void
set (Row *row, int column, double value)
{
  row->numbers[column] = value;
  row->filled |= 1u << column;
}

static void
set_pair (Row *row, int column, double first, double second)
{
  set (row, column, first);
  set (row, column + 1, second);
}

/* A spreadsheet runs a cell that starts like a formula, even in quotes, unless
 * an apostrophe leads. A real leading apostrophe gets one too, so that a reader
 * can always take one off. */
static void
write_label (GString *out, const char *label)
{
  g_autofree char *valid = g_utf8_make_valid (label, -1);
  char first = valid[strspn (valid, " ")];

  g_string_append_c (out, '"');
  if (first && strchr ("=+-@\t\r\n'", first))
    g_string_append_c (out, '\'');
  for (const char *c = valid; *c; c++) {
    if (*c == '"')
      g_string_append_c (out, '"');
    g_string_append_c (out, *c);
  }
  g_string_append_c (out, '"');
}

static void
write_seconds (GString *out, bool known, double seconds)
{
  g_string_append_c (out, ',');
  if (known && isfinite (seconds))
    motion_write_number (out, seconds, MOTION_METRIC_DIGITS);
}

static void
write_camera_motion_cells (GString *out, const Row *row)
{
  const MotionCameraMotion *motion = row->camera_motion;

  if (!motion) {
    for (const char *c = CAMERA_MOTION_COLUMNS; (c = strchr (c, ',')); c++)
      g_string_append_c (out, ',');
    return;
  }
  g_string_append_c (out, ',');
  motion_write_number (out, row->summary.angle, MOTION_METRIC_DIGITS);
  g_string_append_c (out, ',');
  motion_write_number (out, row->summary.scale, MOTION_METRIC_DIGITS);
  g_string_append_printf (out, ",%d,%s", motion->cut != FALSE,
      motion_warp_model_name (motion->model));
  for (int i = 0; i < 9; i++) {
    g_string_append_c (out, ',');
    motion_write_exact (out, motion->homography[i]);
  }
}

static void
write_row (GString *out, const MotionRecord *record, const Row *row)
{
  motion_write_number (out, (double) record->frame, 0);
  write_seconds (out, true, record->pts);
  g_string_append_printf (out, ",%s,", row->kind);
  if (row->state)
    g_string_append_printf (out, "%" G_GINT64_FORMAT, (gint64) row->id);
  g_string_append_c (out, ',');
  if (row->label)
    write_label (out, row->label);
  g_string_append_c (out, ',');
  if (row->state)
    g_string_append (out, row->state);

  for (int column = 0; column < N_NUMBERS; column++) {
    g_string_append_c (out, ',');
    if (row->filled >> column & 1)
      motion_write_number (out, row->numbers[column], row->decimals);
  }
  write_seconds (out, record->has_time, record->time);
  write_seconds (out, row->has_span, row->span);
  write_camera_motion_cells (out, row);
  g_string_append_printf (out, ",%s,%s\n", row->pose_kind ? row->pose_kind : "",
      row->dictionary ? row->dictionary : "");
}

static Row
point_row (const MotionPoint *point)
{
  Row row = { "point", NULL, motion_state_name (point->state), point->id,
    MOTION_PIXEL_DIGITS };

  set_pair (&row, X, point->x, point->y);
  set_pair (&row, DX, point->dx, point->dy);
  set (&row, AGE, point->age);
  if (point->confidence > 0)
    set (&row, CONFIDENCE, point->confidence);
  if (point->filtered) {
    set_pair (&row, VX, point->velocity.x, point->velocity.y);
    set_pair (&row, SIGMA_X, point->sigma.x, point->sigma.y);
    if (point->state == MOTION_STATE_TRACKED)
      set_pair (&row, MEASURED_X, point->measured.x, point->measured.y);
  }
  return row;
}

static Row
flow_row (const MotionField *flow)
{
  MotionFieldSummary summary = motion_field_summarize (flow);
  Row row = { .kind = "flow", .decimals = MOTION_PIXEL_DIGITS };

  set_pair (&row, DX, summary.mean.x, summary.mean.y);
  set_pair (
      &row, MEAN_MAGNITUDE, summary.mean_magnitude, summary.max_magnitude);
  return row;
}

static Row
box_row (const MotionBox *box)
{
  Row row = { "box", g_quark_to_string (box->label),
    motion_state_name (box->state), box->id, MOTION_PIXEL_DIGITS };

  set (&row, CONFIDENCE, box->confidence);
  set_pair (&row, X, box->rect.x, box->rect.y);
  set_pair (&row, WIDTH, box->rect.width, box->rect.height);
  if (box->filtered) {
    set_pair (&row, VX, box->velocity.x, box->velocity.y);
    set_pair (&row, SIGMA_X, box->sigma.x, box->sigma.y);
    if (box->state == MOTION_STATE_TRACKED) {
      set_pair (&row, MEASURED_X, box->measured.x, box->measured.y);
      set_pair (
          &row, MEASURED_WIDTH, box->measured.width, box->measured.height);
    }
  }
  return row;
}

static Row
pose_row (const MotionPose *pose)
{
  Row row = { "pose", NULL, motion_state_name (pose->state), pose->id,
    MOTION_METRIC_DIGITS, .pose_kind = motion_pose_kind_name (pose->kind),
    .dictionary = motion_dictionary_name (pose->dictionary) };

  if (pose->kind == MOTION_POSE_KIND_BOARD)
    set_pair (&row, WIDTH, pose->board_width, pose->board_height);
  for (int i = 0; i < 3; i++) {
    set (&row, X + i, pose->filtered.position[i]);
    set (&row, VX + i, pose->velocity[i]);
    set (&row, SIGMA_X + i, sqrt (pose->covariance[7 * i]));
    if (pose->state == MOTION_STATE_TRACKED)
      set (&row, MEASURED_X + i, pose->measured.position[i]);
  }
  for (int i = 0; i < 4; i++)
    set (&row, QX + i, pose->filtered.quaternion[i]);
  return row;
}

static Row
camera_motion_row (const MotionRecord *record)
{
  Row row = { .kind = "camera_motion",
    .decimals = MOTION_PIXEL_DIGITS,
    .span = record->camera_motion_span,
    .has_span = record->has_camera_motion_span,
    .camera_motion = record->camera_motion };

  motion_camera_motion_summarize (
      record->camera_motion, record->width, record->height, &row.summary);
  set (&row, CONFIDENCE, record->camera_motion->confidence);
  set_pair (&row, DX, row.summary.dx, row.summary.dy);
  return row;
}

void
motion_write_csv_header (GString *out)
{
  g_string_append (out, "frame,pts,kind,id,label,state");
  for (int column = 0; column < N_NUMBERS; column++)
    g_string_append_printf (out, ",%s", number_names[column]);
  g_string_append (
      out, ",time,span" CAMERA_MOTION_COLUMNS ",pose_kind,dictionary\n");
}

void
motion_write_csv (const MotionRecord *record, GString *out)
{
  Row row;

  for (size_t i = 0; i < record->n_points; i++) {
    row = point_row (&record->points[i]);
    row.has_span = record->has_points_span;
    row.span = record->points_span;
    write_row (out, record, &row);
  }
  if (record->flow) {
    row = flow_row (record->flow);
    row.has_span = record->has_flow_span;
    row.span = record->flow_span;
    write_row (out, record, &row);
  }
  for (size_t i = 0; i < record->n_boxes; i++) {
    row = box_row (&record->boxes[i]);
    write_row (out, record, &row);
  }
  for (size_t i = 0; i < record->n_poses; i++) {
    row = pose_row (&record->poses[i]);
    write_row (out, record, &row);
  }
  if (record->camera_motion) {
    row = camera_motion_row (record);
    write_row (out, record, &row);
  }
}
