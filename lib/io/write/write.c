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
  double time = record->has_time ? record->time : record->pts;

  for (size_t i = 0; i < record->n_poses; i++) {
    const double *p = record->poses[i].filtered.position,
                 *q = record->poses[i].filtered.quaternion;
    const double row[] = { isnan (time) ? record->frame : time, p[0], p[1],
      p[2], q[0], q[1], q[2], q[3] };

    if (record->poses[i].state != MOTION_STATE_LOST)
      write_row (out, row, G_N_ELEMENTS (row), MOTION_METRIC_DIGITS, ' ');
  }
}

size_t
motion_format_write_flo (const MotionField *flow, void *data, size_t size)
{
  g_return_val_if_fail (flow != NULL && (data != NULL || size == 0), 0);

  const MotionFieldLayout *layout = motion_field_get_layout (flow);
  const struct {
    char tag[4];
    int32_t width;
    int32_t height;
  } header = { { 'P', 'I', 'E', 'H' }, layout->frame_width,
    layout->frame_height };
  size_t width = header.width;
  size_t needed = sizeof header + width * header.height * sizeof (MotionVec2);

  if (!data || size < needed)
    return needed;

  uint8_t *bytes = memcpy (data, &header, sizeof header);
  MotionVec2 *vectors = (MotionVec2 *) (bytes + sizeof header);

  for (int y = 0; y < header.height; y++)
    motion_field_sample_row (flow, y, vectors + y * width);
  for (size_t i = sizeof header.tag; G_BYTE_ORDER == G_BIG_ENDIAN && i < needed;
       i += 4) {
    guint32 word;

    memcpy (&word, bytes + i, 4);
    word = GUINT32_TO_LE (word);
    memcpy (bytes + i, &word, 4);
  }
  return needed;
}

/* Through a copy, since the end of `out` may have any alignment. */
static void
write_flo (const MotionField *flow, GString *out)
{
  size_t size = motion_format_write_flo (flow, NULL, 0);
  char *file = g_malloc (size);

  motion_format_write_flo (flow, file, size);
  g_string_append_len (out, file, (gssize) size);
  g_free (file);
}

size_t
motion_format_write_pgm (const MotionMask *mask, void *data, size_t size)
{
  g_return_val_if_fail (mask != NULL && (data != NULL || size == 0), 0);

  const MotionFieldLayout *layout = motion_mask_get_layout (mask);
  char header[32];
  size_t width = layout->frame_width;
  size_t start = g_snprintf (header, sizeof header, "P5\n%d %d\n255\n",
      layout->frame_width, layout->frame_height);
  size_t needed = start + width * layout->frame_height;

  if (!data || size < needed)
    return needed;

  uint8_t *bytes = memcpy (data, header, start);

  for (int y = 0; y < layout->frame_height; y++)
    motion_mask_sample_row (mask, y, bytes + start + y * width);
  return needed;
}

static void
write_pgm (const MotionMask *mask, GString *out)
{
  size_t start = out->len, size = motion_format_write_pgm (mask, NULL, 0);

  g_string_set_size (out, start + size);
  motion_format_write_pgm (mask, out->str + start, size);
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
    case MOTION_FORMAT_PGM:
      if (record->mask)
        write_pgm (record->mask, out);
      break;
  }
}
