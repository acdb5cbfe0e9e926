/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "io/read/source.h"

#include "io/read/members.h"

#include <math.h>

void
motion_source_rewind (MotionSource *source)
{
  source->parser.at = source->start;
  source->parser.line = source->start_line;
  source->record = NULL;
}

bool
motion_source_next_row (MotionSource *source)
{
  MotionJsonParser *place = &source->parser;
  MotionRow *row = &source->row;

  while (*place->at && !source->reader->error) {
    bool is_comment = motion_line_is_comment (place->at);

    source->reader->line = place->line;
    place->at = motion_row_split (row, place->at, source->delimiter, false);
    place->line++;
    if (!is_comment && (row->count > 0 || row->fault))
      return true;
  }
  return false;
}

bool
motion_source_next_record (MotionSource *source)
{
  MotionJsonParser *parser = &source->parser;
  MotionReader *reader = source->reader;

  if (!source->record) {
    source->in_array = motion_json_peek (parser) == '[';
    parser->at += source->in_array;
  }

  char next = motion_json_peek (parser);
  if (next == ',' || (source->in_array && next == ']')) {
    source->in_array &= next == ',';
    parser->at++;
  }

  bool has_more = motion_json_peek (parser);
  reader->line = parser->line;
  if (!has_more && source->in_array)
    motion_read_fail (reader, "the JSON is cut short: expected ]");
  if (!has_more || reader->error || !motion_json_parse (parser, &reader->error))
    return false;

  reader->line = parser->line;
  source->record = motion_json_typed (
      reader, parser->tokens.items, "a record", MOTION_JSON_OBJECT);
  return source->record != NULL;
}

const MotionCell *
motion_source_cell (const MotionSource *source, int cell)
{
  static const MotionCell empty = { { "", 0 } };

  return cell >= 0 && cell < source->row.count ? &source->row.cells[cell]
                                               : &empty;
}

double
motion_source_peek (const MotionSource *source, int cell)
{
  MotionNumber number;

  return motion_number_parse (&number, motion_source_cell (source, cell)->text)
      ? g_ascii_strtod (number.digits, NULL)
      : NAN;
}

bool
motion_source_has_numbers (const MotionSource *source, int from, int to)
{
  for (int cell = from; cell <= to; cell++)
    if (isnan (motion_source_peek (source, cell)))
      return false;
  return true;
}

/* Programs write these formats with no marks of thousands. A spreadsheet may
 * add them, to a count or in quotes among commas. */
static bool
get_number (MotionSource *source, int cell, const char *what, bool is_count,
    MotionNumber *number)
{
  MotionSpan text = motion_source_cell (source, cell)->text;

  if (source->row.fault)
    motion_read_fail (source->reader, "%s", source->row.fault);
  else if (!motion_number_parse (number, text) || number->percent)
    motion_read_fail (source->reader, "%s is \"%.*s\", not a number", what,
        MOTION_QUOTE (text));
  else if (number->doubtful &&
      (is_count ||
          (number->mark == MOTION_MARK_COMMA && source->delimiter == ',')))
    motion_read_fail (source->reader,
        "%s is %.*s, which could have decimals or thousands", what,
        MOTION_QUOTE (text));
  return !source->reader->error;
}

double
motion_source_real (MotionSource *source, int cell, const char *what)
{
  MotionNumber number;

  return get_number (source, cell, what, false, &number)
      ? motion_read_real (source->reader, what, number.digits)
      : 0;
}

double
motion_source_real_or (
    MotionSource *source, int cell, const char *what, double fallback)
{
  return motion_cell_is_blank (motion_source_cell (source, cell))
      ? fallback
      : motion_source_real (source, cell, what);
}

int64_t
motion_source_whole (MotionSource *source, int cell, const char *what,
    int64_t least, int64_t most)
{
  MotionNumber number;

  return get_number (source, cell, what, true, &number)
      ? motion_read_whole (source->reader, what, number.digits, least, most)
      : least;
}

MotionRect
motion_source_rect (MotionSource *source, int cell, MotionBoxForm form)
{
  double values[4];

  for (int i = 0; i < 4; i++)
    values[i] = motion_source_real (source, cell + i, "a coordinate");
  return motion_rect_from (values, form);
}

void
motion_source_expect (MotionSource *source, int least, int most)
{
  int count = source->row.count;

  if (source->row.fault)
    motion_read_fail (source->reader, "%s", source->row.fault);
  if (count < least || count > most)
    motion_read_fail (source->reader, "this row has %d values, and %s %d",
        count, count < least ? "needs" : "may have",
        count < least ? least : most);
}

void
motion_source_expect_header (MotionSource *source, int count)
{
  motion_source_expect (source, 1, count);
  if (source->row.unended && source->row.width < count)
    motion_read_fail (source->reader, "the last row is cut short");
}
