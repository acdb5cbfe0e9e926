/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "io/write/write.h"

#include <math.h>
#include <string.h>

void
motion_write_exact (GString *out, double value)
{
  char text[G_ASCII_DTOSTR_BUF_SIZE];

  if (!isfinite (value))
    value = 0;
  if (g_ascii_strtod (
          g_ascii_formatd (text, sizeof text, "%.15g", value), NULL) != value)
    g_ascii_dtostr (text, sizeof text, value);
  g_string_append (out, text);
}

/* By hand, because printf would cost more than tracking the points. */
void
motion_write_number (GString *out, double value, int decimals)
{
  static const double powers[] = { 1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8,
    1e9 };
  double scaled = fabs (value) * powers[decimals] + 0.5;
  char text[32], *end = text + sizeof text, *start = end;

  if (!(scaled < 1e18)) {
    motion_write_exact (out, value);
    return;
  }

  uint64_t digits = (uint64_t) scaled;
  for (; decimals > 0 && digits % 10 == 0; decimals--)
    digits /= 10;
  for (int place = 0; digits > 0 || place <= decimals; place++, digits /= 10) {
    if (place == decimals && place > 0)
      *--start = '.';
    *--start = (char) ('0' + digits % 10);
  }
  if (value < 0 && scaled >= 1)
    *--start = '-';
  g_string_append_len (out, start, end - start);
}

static void
write_row (GString *out, const double *values, size_t count, int decimals,
    char separator)
{
  for (size_t i = 0; i < count; i++) {
    motion_write_number (out, values[i], decimals);
    g_string_append_c (out, i + 1 < count ? separator : '\n');
  }
}

static void
write_mot (const MotionRecord *record, GString *out)
{
  for (size_t i = 0; i < record->n_boxes; i++) {
    const MotionBox *box = &record->boxes[i];
    const double row[] = { record->frame + 1, box->id, box->rect.x + 1.0,
      box->rect.y + 1.0, box->rect.width, box->rect.height, box->confidence, -1,
      -1, -1 };

    if (box->state != MOTION_STATE_LOST)
      write_row (out, row, G_N_ELEMENTS (row), MOTION_PIXEL_DIGITS, ',');
  }
}

static void
write_tum (const MotionRecord *record, GString *out)
{
  for (size_t i = 0; i < record->n_poses; i++) {
    const double *p = record->poses[i].filtered.position,
                 *q = record->poses[i].filtered.quaternion;
    const double row[] = { isnan (record->pts) ? record->frame : record->pts,
      p[0], p[1], p[2], q[0], q[1], q[2], q[3] };

    if (record->poses[i].state != MOTION_STATE_LOST)
      write_row (out, row, G_N_ELEMENTS (row), MOTION_METRIC_DIGITS, ' ');
  }
}

static void
append_little_endian (GString *out, void *words, size_t count)
{
  for (size_t i = 0; G_BYTE_ORDER == G_BIG_ENDIAN && i < count; i++) {
    guint32 word;
    memcpy (&word, (char *) words + 4 * i, 4);
    word = GUINT32_TO_LE (word);
    memcpy ((char *) words + 4 * i, &word, 4);
  }
  g_string_append_len (out, words, (gssize) (4 * count));
}

static void
write_flo (const MotionField *flow, GString *out)
{
  const MotionFieldLayout *layout = motion_field_get_layout (flow);
  int32_t size[2] = { layout->frame_width, layout->frame_height };
  MotionVec2 *row = g_new (MotionVec2, layout->frame_width);

  g_string_append (out, "PIEH");
  append_little_endian (out, size, 2);
  for (int y = 0; y < layout->frame_height; y++) {
    motion_field_sample_row (flow, y, row);
    append_little_endian (out, row, 2 * layout->frame_width);
  }
  g_free (row);
}

void
motion_format_write_header (MotionFormat format, GString *out)
{
  g_return_if_fail (out != NULL);

  if (format == MOTION_FORMAT_CSV)
    motion_write_csv_header (out);
}

void
motion_format_write_record (
    MotionFormat format, const MotionRecord *record, GString *out)
{
  g_return_if_fail (record != NULL && out != NULL);

  switch (format) {
    case MOTION_FORMAT_JSON:
      motion_write_json (record, out);
      break;
    case MOTION_FORMAT_CSV:
      motion_write_csv (record, out);
      break;
    case MOTION_FORMAT_MOT:
      write_mot (record, out);
      break;
    case MOTION_FORMAT_TUM:
      write_tum (record, out);
      break;
    case MOTION_FORMAT_FLO:
      if (record->flow)
        write_flo (record->flow, out);
      break;
  }
}
