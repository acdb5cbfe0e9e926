/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "io/read/tokens.h"

#include <string.h>

#define MAX_DEPTH 64

typedef struct {
  MotionReader *reader;
  const char *at;
  MotionArray *tokens;
} Parser;

const char *
motion_json_skip (MotionReader *reader, const char *text)
{
  for (; *text == ' ' || *text == '\t' || *text == '\n'; text++)
    reader->line += *text == '\n';
  return text;
}

static void
expected (Parser *parser, const char *wanted)
{
  MotionSpan found = { parser->at, strcspn (parser->at, "\n") };

  if (*parser->at)
    motion_read_fail (parser->reader, "bad JSON: expected %s at \"%.*s\"",
        wanted, MOTION_QUOTE (found));
  else
    motion_read_fail (
        parser->reader, "the JSON is cut short: expected %s", wanted);
}

static bool
take (Parser *parser, char wanted)
{
  bool found = *parser->at == wanted;

  parser->at += found;
  return found;
}

static bool
take_word (Parser *parser, const char *word)
{
  bool found = strncmp (parser->at, word, strlen (word)) == 0;

  parser->at += found ? strlen (word) : 0;
  return found;
}

/* White space between tokens. At the end of the file it is not counted, so that
 * a fault is reported on the line that was cut short. */
static void
skip (Parser *parser)
{
  size_t line = parser->reader->line;

  parser->at = motion_json_skip (parser->reader, parser->at);
  if (!*parser->at)
    parser->reader->line = line;
}

static void
take_digits (Parser *parser, const char *wanted)
{
  if (!g_ascii_isdigit (*parser->at))
    expected (parser, wanted);
  while (g_ascii_isdigit (*parser->at))
    parser->at++;
}

static void
take_number (Parser *parser)
{
  take (parser, '-');
  take_digits (parser, "a value");
  if (take (parser, '.'))
    take_digits (parser, "a digit");
  if (take (parser, 'e') || take (parser, 'E')) {
    if (!take (parser, '+'))
      take (parser, '-');
    take_digits (parser, "a digit");
  }
}

static void
take_string (Parser *parser)
{
  for (; *parser->at && *parser->at != '"' && *parser->at != '\n'; parser->at++)
    parser->at += *parser->at == '\\' && parser->at[1] && parser->at[1] != '\n';
  if (!take (parser, '"'))
    expected (parser, "a closing quote");
}

static void take_value (Parser *parser, int depth);

static void
take_members (Parser *parser, char closer, int depth)
{
  MotionReader *reader = parser->reader;

  skip (parser);
  if (take (parser, closer))
    return;
  do {
    skip (parser);
    if (closer == '}') {
      if (*parser->at != '"')
        expected (parser, "a key in quotes");
      take_value (parser, depth);
      skip (parser);
      if (!take (parser, ':'))
        expected (parser, "a colon");
      skip (parser);
    }
    take_value (parser, depth);
    skip (parser);
  } while (!reader->error && take (parser, ','));
  if (!take (parser, closer))
    expected (parser, closer == '}' ? "a comma or }" : "a comma or ]");
}

static void
take_value (Parser *parser, int depth)
{
  MotionReader *reader = parser->reader;
  MotionToken token = { { parser->at }, .line = reader->line };
  size_t index = parser->tokens->count;

  if (depth > MAX_DEPTH)
    motion_read_fail (reader, "the JSON is over %d levels deep", MAX_DEPTH);
  if (reader->error ||
      !motion_array_resize (
          parser->tokens, index + 1, sizeof token, &reader->error))
    return;

  if (take (parser, '{')) {
    token.type = MOTION_JSON_OBJECT;
    take_members (parser, '}', depth + 1);
  } else if (take (parser, '[')) {
    token.type = MOTION_JSON_ARRAY;
    take_members (parser, ']', depth + 1);
  } else if (take (parser, '"')) {
    token.type = MOTION_JSON_STRING;
    take_string (parser);
  } else if (take_word (parser, "true") || take_word (parser, "false")) {
    token.type = MOTION_JSON_BOOLEAN;
  } else if (!take_word (parser, "null")) {
    token.type = MOTION_JSON_NUMBER;
    take_number (parser);
  }

  token.text.length = parser->at - token.text.start;
  if (token.type == MOTION_JSON_STRING && !reader->error)
    token.text = (MotionSpan){ token.text.start + 1, token.text.length - 2 };
  token.size = parser->tokens->count - index;
  ((MotionToken *) parser->tokens->items)[index] = token;
}

const char *
motion_json_parse (MotionReader *reader, const char *text, MotionArray *tokens)
{
  Parser parser = { reader, text, tokens };

  tokens->count = 0;
  take_value (&parser, 0);
  return parser.at;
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
motion_json_unescape (MotionReader *reader, const MotionToken *string)
{
  const char *at = string->text.start, *end = at + string->text.length;
  GString *text = g_string_new (NULL);

  while (at < end && text->len <= MOTION_RECORDING_MAX_LABEL_BYTES) {
    if (*at != '\\') {
      g_string_append_c (text, *at++);
      continue;
    }

    gunichar c = take_escape (&at);
    if (c == 0 || !g_unichar_validate (c)) {
      motion_read_fail (
          reader, "\"%.*s\" has a bad escape", MOTION_QUOTE (string->text));
      break;
    }
    g_string_append_unichar (text, c);
  }
  return g_string_free (text, FALSE);
}
