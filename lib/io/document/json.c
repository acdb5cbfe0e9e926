/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "io/document/json.h"

#include <string.h>

#define MAX_DEPTH 64

char
motion_json_peek (MotionJsonParser *parser)
{
  for (; *parser->at == ' ' || *parser->at == '\t' || *parser->at == '\n';
       parser->at++)
    parser->line += *parser->at == '\n';
  return *parser->at;
}

static bool
expected (const MotionJsonParser *parser, const char *wanted, GError **error)
{
  MotionSpan found = { parser->at, strcspn (parser->at, "\n") };

  if (!*parser->at)
    return motion_file_error (error, MOTION_ERROR_FORMAT, parser->name,
        parser->line, "the JSON is cut short: expected %s", wanted);
  return motion_file_error (error, MOTION_ERROR_FORMAT, parser->name,
      parser->line, "bad JSON: expected %s at \"%.*s\"", wanted,
      MOTION_QUOTE (found));
}

static bool
take (MotionJsonParser *parser, char wanted)
{
  bool found = *parser->at == wanted;

  parser->at += found;
  return found;
}

static bool
take_word (MotionJsonParser *parser, const char *word)
{
  bool found = strncmp (parser->at, word, strlen (word)) == 0;

  parser->at += found ? strlen (word) : 0;
  return found;
}

/* White space between tokens. At the end of the file it is not counted, so that
 * a fault is reported on the line that was cut short. */
static void
skip (MotionJsonParser *parser)
{
  size_t line = parser->line;

  if (!motion_json_peek (parser))
    parser->line = line;
}

static bool
take_digits (MotionJsonParser *parser, const char *wanted, GError **error)
{
  if (!g_ascii_isdigit (*parser->at))
    return expected (parser, wanted, error);
  while (g_ascii_isdigit (*parser->at))
    parser->at++;
  return true;
}

static bool
take_number (MotionJsonParser *parser, GError **error)
{
  take (parser, '-');
  if (parser->non_finite &&
      (take_word (parser, "NaN") || take_word (parser, "Infinity")))
    return true;
  if (!take_digits (parser, "a value", error) ||
      (take (parser, '.') && !take_digits (parser, "a digit", error)))
    return false;
  if (!take (parser, 'e') && !take (parser, 'E'))
    return true;
  if (!take (parser, '+'))
    take (parser, '-');
  return take_digits (parser, "a digit", error);
}

static bool
take_string (MotionJsonParser *parser, GError **error)
{
  for (; *parser->at && *parser->at != '"' && *parser->at != '\n'; parser->at++)
    parser->at += *parser->at == '\\' && parser->at[1] && parser->at[1] != '\n';
  return take (parser, '"') || expected (parser, "a closing quote", error);
}

static bool take_value (MotionJsonParser *parser, int depth, GError **error);

static bool
take_key (MotionJsonParser *parser, int depth, GError **error)
{
  skip (parser);
  if (*parser->at != '"')
    return expected (parser, "a key in quotes", error);
  if (!take_value (parser, depth, error))
    return false;
  skip (parser);
  return take (parser, ':') || expected (parser, "a colon", error);
}

static bool
take_members (MotionJsonParser *parser, char closer, int depth, GError **error)
{
  skip (parser);
  if (take (parser, closer))
    return true;
  do {
    if (closer == '}' && !take_key (parser, depth, error))
      return false;
    skip (parser);
    if (!take_value (parser, depth, error))
      return false;
    skip (parser);
  } while (take (parser, ','));
  return take (parser, closer) ||
      expected (parser, closer == '}' ? "a comma or }" : "a comma or ]", error);
}

static bool
take_value (MotionJsonParser *parser, int depth, GError **error)
{
  MotionToken token = { { parser->at }, .line = parser->line };
  size_t index = parser->tokens.count;
  bool good = true;

  if (depth > MAX_DEPTH)
    return motion_file_error (error, MOTION_ERROR_FORMAT, parser->name,
        parser->line, "the JSON is over %d levels deep", MAX_DEPTH);
  if (parser->max_tokens && index == parser->max_tokens)
    return motion_file_error (error, MOTION_ERROR_LIMIT, parser->name,
        parser->line, "the JSON has over %zu keys and values", index);
  if (!motion_array_resize (&parser->tokens, index + 1, sizeof token, error))
    return false;

  if (take (parser, '{')) {
    token.type = MOTION_JSON_OBJECT;
    good = take_members (parser, '}', depth + 1, error);
  } else if (take (parser, '[')) {
    token.type = MOTION_JSON_ARRAY;
    good = take_members (parser, ']', depth + 1, error);
  } else if (take (parser, '"')) {
    token.type = MOTION_JSON_STRING;
    good = take_string (parser, error);
  } else if (take_word (parser, "true") || take_word (parser, "false")) {
    token.type = MOTION_JSON_BOOLEAN;
  } else if (!take_word (parser, "null")) {
    token.type = MOTION_JSON_NUMBER;
    good = take_number (parser, error);
  }
  if (!good)
    return false;

  token.text.length = parser->at - token.text.start;
  if (token.type == MOTION_JSON_STRING)
    token.text = (MotionSpan){ token.text.start + 1, token.text.length - 2 };
  token.size = parser->tokens.count - index;
  ((MotionToken *) parser->tokens.items)[index] = token;
  return true;
}

bool
motion_json_parse (MotionJsonParser *parser, GError **error)
{
  parser->tokens.count = 0;
  skip (parser);
  return take_value (parser, 0, error);
}

/* Of "\u0041"; 0 if it is anything else. The closing quote stops it. */
static gunichar
take_unit (const char **at)
{
  gunichar unit = 0;

  if (strncmp (*at, "\\u", 2) != 0)
    return 0;
  for (int i = 2; i < 6; i++) {
    if (!g_ascii_isxdigit ((*at)[i]))
      return 0;
    unit = unit << 4 | g_ascii_xdigit_value ((*at)[i]);
  }
  *at += 6;
  return unit;
}

static gunichar
take_escape (const char **at)
{
  static const char letters[] = "\"\\/bfnrt", meanings[] = "\"\\/\b\f\n\r\t";
  const char *letter = strchr (letters, (*at)[1]);

  if (letter) {
    *at += 2;
    return (guchar) meanings[letter - letters];
  }

  gunichar unit = take_unit (at);
  if (unit < 0xd800 || unit >= 0xdc00)
    return unit;

  gunichar low = take_unit (at);
  return low >= 0xdc00 && low < 0xe000
      ? 0x10000 + ((unit - 0xd800) << 10) + (low - 0xdc00)
      : 0;
}

char *
motion_json_unescape (const MotionToken *string, size_t limit)
{
  const char *at = string->text.start, *end = at + string->text.length;
  GString *text = g_string_new (NULL);

  while (at < end && text->len <= limit) {
    if (*at != '\\') {
      g_string_append_c (text, *at++);
      continue;
    }

    gunichar c = take_escape (&at);
    if (c == 0 || !g_unichar_validate (c))
      return g_string_free (text, TRUE);
    g_string_append_unichar (text, c);
  }
  return g_string_free (text, FALSE);
}
