/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "io/read/cells.h"

#include "io/read/members.h"

#include <string.h>

#define MINUS_SIGN 0x2212
#define EN_DASH 0x2013
#define CURLY_APOSTROPHE 0x2019

static bool
is_blank (const char *at)
{
  return *at == ' ' || *at == '\t' ||
      ((guchar) *at >= 0x80 && g_unichar_isspace (g_utf8_get_char (at)));
}

static const char *
skip_blanks (const char *at, char delimiter)
{
  while (is_blank (at) && (*at != delimiter || delimiter == ' '))
    at = g_utf8_next_char (at);
  return at;
}

static bool
ends_cell (char c, char delimiter)
{
  return !c || c == '\n' || c == delimiter || (delimiter == ' ' && c == '\t');
}

static const char *
take_plain (MotionCell *cell, const char *start, char delimiter)
{
  const char *at = start, *end = start;

  while (!ends_cell (*at, delimiter)) {
    bool blank = is_blank (at);

    at = g_utf8_next_char (at);
    end = blank ? end : at;
  }
  *cell = (MotionCell){ { start, end - start } };
  return at;
}

static const char *
take_quoted (MotionRow *row, MotionCell *cell, const char *start,
    char delimiter, bool multiline)
{
  const char *at = start;

  for (; *at != '"' || at[1] == '"'; at += 1 + (*at == '"')) {
    if (!*at || (*at == '\n' && !multiline)) {
      row->fault = "a quote is never closed";
      break;
    }
    row->lines += *at == '\n';
  }
  *cell = (MotionCell){ { start, at - start }, true };
  if (row->fault)
    return at;

  at = delimiter == ' ' ? at + 1 : skip_blanks (at + 1, delimiter);
  if (!ends_cell (*at, delimiter))
    row->fault = "there is text after a closing quote";
  return at;
}

const char *
motion_row_split (
    MotionRow *row, const char *text, char delimiter, bool multiline)
{
  row->count = 0;
  row->lines = 1;
  row->fault = NULL;
  for (int i = 0; !row->fault; i = MIN (i + 1, MOTION_MAX_CELLS), text++) {
    MotionCell cell;

    text = skip_blanks (text, delimiter);
    text = *text == '"'
        ? take_quoted (row, &cell, text + 1, delimiter, multiline)
        : take_plain (&cell, text, delimiter);
    if (i < MOTION_MAX_CELLS) {
      row->cells[i] = cell;
      row->width = i + 1;
      row->count = cell.text.length ? i + 1 : row->count;
    } else if (cell.text.length) {
      row->fault = "a row has over " G_STRINGIFY (MOTION_MAX_CELLS) " cells";
    }
    if (!*text || *text == '\n')
      break;
  }
  text += strcspn (text, "\n");
  row->unended = !*text;
  return text + !row->unended;
}

bool
motion_line_is_comment (const char *line)
{
  static const char *const errors[] = { "#N/A", "#DIV/0!", "#NAME?", "#NULL!",
    "#NUM!", "#REF!", "#VALUE!" };

  if (*line != '#')
    return false;
  for (size_t i = 0; i < G_N_ELEMENTS (errors); i++)
    if (strncmp (line, errors[i], strlen (errors[i])) == 0)
      return false;
  return true;
}

static MotionSpan
trim (MotionSpan text)
{
  while (text.length && *text.start == ' ')
    text = (MotionSpan){ text.start + 1, text.length - 1 };
  while (text.length && text.start[text.length - 1] == ' ')
    text.length--;
  return text;
}

bool
motion_cell_is_blank (const MotionCell *cell)
{
  static const char *const words[] = { "", "-", "na", "n/a", "#n/a", "nan",
    "null", "none" };
  MotionSpan text = trim (cell->text);

  if (text.length > 0 && g_ascii_isdigit (*text.start))
    return false;
  for (size_t i = 0; i < G_N_ELEMENTS (words); i++)
    if (motion_span_is (text, words[i]))
      return true;
  return false;
}

/* A leading apostrophe only tells a spreadsheet that this is text. */
GQuark
motion_cell_label (MotionReader *reader, const MotionCell *cell)
{
  char label[MOTION_RECORDING_MAX_LABEL_BYTES + 2];
  size_t length = 0;

  if (cell->escaped)
    return motion_json_label (
        reader, &(MotionToken){ cell->text, .type = MOTION_JSON_STRING });
  for (size_t i = *cell->text.start == '\'';
       i < cell->text.length && length + 1 < sizeof label; i++) {
    label[length++] = cell->text.start[i];
    i += cell->quoted && cell->text.start[i] == '"';
  }
  label[length] = '\0';
  return motion_read_label (reader, label);
}

/* Copies the text as ASCII, with every other mark of thousands as a space. */
static bool
to_ascii (char *out, size_t size, MotionSpan text)
{
  const char *end = text.start + text.length;
  size_t length = 0;

  for (const char *at = text.start; at < end; at = g_utf8_next_char (at)) {
    gunichar c = (guchar) *at < 0x80 ? (gunichar) *at : g_utf8_get_char (at);

    if (c == MINUS_SIGN || c == EN_DASH)
      c = '-';
    else if (c == '\'' || c == CURLY_APOSTROPHE || is_blank (at))
      c = ' ';
    if (c >= 0x80 || length + 1 == size)
      return false;
    out[length++] = (char) c;
  }
  out[length] = '\0';
  return true;
}

static size_t
copy_digits (char **out, const char **in)
{
  size_t count = 0;

  for (; g_ascii_isdigit (**in); count++)
    *(*out)++ = *(*in)++;
  return count;
}

static int
mark_of (char c)
{
  return c == '.' ? MOTION_MARK_POINT : c == ',' ? MOTION_MARK_COMMA : 0;
}

/* Whether a mark and exactly three digits come next. */
static bool
is_group (const char *at)
{
  return (mark_of (*at) || *at == ' ') && strspn (at + 1, "0123456789") == 3;
}

static bool
copy_mantissa (MotionNumber *number, char **out, const char **in)
{
  char first = **in, grouping = 0;
  size_t count = copy_digits (out, in);

  if (count >= 1 && count <= 3 && first != '0' && is_group (*in)) {
    char after = (*in)[4];

    if (**in == ' ' || mark_of (after))
      grouping = **in;
    else
      number->doubtful = after != 'e' && after != 'E';
  }
  while (grouping && **in == grouping && is_group (*in)) {
    (*in)++;
    copy_digits (out, in);
  }

  if (mark_of (**in) && **in != grouping) {
    number->mark = mark_of (*(*in)++);
    *(*out)++ = '.';
    count += copy_digits (out, in);
  } else if (mark_of (grouping)) {
    number->mark = MOTION_MARK_POINT + MOTION_MARK_COMMA - mark_of (grouping);
  }
  return count > 0;
}

bool
motion_number_parse (MotionNumber *number, MotionSpan text)
{
  char ascii[sizeof number->digits] = "", *out = number->digits;

  number->mark = 0;
  number->doubtful = false;
  if (!to_ascii (ascii, sizeof ascii, text))
    return false;

  const char *in = ascii + strspn (ascii, " ");

  if (*in == '-' || *in == '+')
    *out++ = *in++;
  if (!copy_mantissa (number, &out, &in))
    return false;
  if (*in == 'e' || *in == 'E') {
    *out++ = *in++;
    if (*in == '-' || *in == '+')
      *out++ = *in++;
    if (!copy_digits (&out, &in))
      return false;
  }
  *out = '\0';

  in += strspn (in, " ");
  number->percent = *in == '%';
  return in[number->percent] == '\0';
}

void
motion_number_drop_mark (MotionNumber *number)
{
  char *mark = strchr (number->digits, '.');

  if (mark)
    memmove (mark, mark + 1, strlen (mark));
}
