/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Tells a document's syntax from its content. */

#include "io/document/document.h"

#include "core/memory.h"
#include "io/document/json.h"

#define ZLIB_CONST
#include <zlib.h>

#define MAX_NODES 500000

#define GZIP_MAGIC "\x1f\x8b"

/* Blanks what no key or number needs, and a parser might refuse: OpenCV's
 * comments, tabs, and the backslashes of a Windows path typed into a string.
 * Lines keep their numbers. */
static void
blank_extras (char *text)
{
  bool quoted = false;

  for (char *at = text; *at; at++) {
    if (quoted && at[0] == '\\' && at[1]) {
      memset (at++, '_', 2);
    } else if (*at == '"') {
      quoted = !quoted;
    } else if (*at == '\t') {
      *at = ' ';
    } else if (!quoted && at[0] == '/' && at[1] == '/') {
      memset (at, ' ', strcspn (at, "\n"));
    } else if (!quoted && at[0] == '/' && at[1] == '*') {
      const char *end = strstr (at + 2, "*/");

      if (!end)
        return;
      for (char *inside = at; inside < end + 2; inside++)
        *inside = *inside == '\n' ? '\n' : ' ';
    }
  }
}

static char *
copy_text (const MotionToken *token)
{
  return g_strndup (token->text.start, token->text.length);
}

/* `key` is NULL for an item of a list. */
static bool
add_json (MotionDocument *document, MotionNode *parent, const MotionToken *key,
    const MotionToken *value, GError **error)
{
  g_autofree char *name = key ? copy_text (key) : NULL;
  MotionNode *node =
      motion_document_add (document, parent, name, value->line, error);

  if (!node)
    return false;
  if (value->type != MOTION_JSON_ARRAY && value->type != MOTION_JSON_OBJECT) {
    g_autofree char *text = copy_text (value);

    motion_document_set_text (document, node, text);
  }
  for (const MotionToken *item = value + 1; item < value + value->size;
       item += item->size) {
    key = value->type == MOTION_JSON_OBJECT ? item++ : NULL;
    if (!add_json (document, node, key, item, error))
      return false;
  }
  return true;
}

/* YAML's flow style and Python's printed dictionaries start as JSON does, so
 * what is not JSON is left to the YAML reader, to load or to refuse. Of several
 * values, as in JSON lines, the first is read. */
static bool
read_json_or_yaml (MotionDocument *document, char *text, GError **error)
{
  MotionJsonParser parser = { document->name, text, .line = 1,
    .non_finite = true, .max_tokens = (size_t) 2 * MAX_NODES };

  blank_extras (text);

  bool is_json = motion_json_parse (&parser, NULL) && parser.tokens.count > 1 &&
      (!motion_json_peek (&parser) || *parser.at == '{');
  bool good = is_json
      ? add_json (document, &document->root, NULL, parser.tokens.items, error)
      : motion_document_read_yaml (document, text, error);

  motion_array_clear (&parser.tokens);
  return good;
}

static bool
starts_with (const void *data, size_t size, const char *magic)
{
  return size >= strlen (magic) && memcmp (data, magic, strlen (magic)) == 0;
}

static const char *
name_foreign_kind (const void *data, size_t size)
{
  static const char *const pickles[] = { "\x80\x02", "\x80\x03", "\x80\x04",
    "\x80\x05", "(dp", "(lp", "(cnumpy", "cnumpy", "}q", "]q" };

  for (size_t i = 0; i < G_N_ELEMENTS (pickles); i++) {
    if (starts_with (data, size, pickles[i]))
      return "a Python pickle, which cannot be read without running code; save "
             "the arrays with numpy.savez or as JSON";
  }
  if (starts_with (data, size, "\x93NUMPY"))
    return "a single NumPy array; save the camera matrix and the distortion "
           "together with numpy.savez";
  if (starts_with (data, size, GZIP_MAGIC))
    return "compressed with gzip twice";

  /* A count of 64 bits, an id, a model, and a width of 64 bits. */
  const uint8_t *bytes = data;
  if (size >= 56 && memcmp (bytes + 3, "\0\0\0\0", 5) == 0 && bytes[0] &&
      bytes[12] < 16 && memcmp (bytes + 19, "\0\0\0\0", 5) == 0)
    return "COLMAP's binary format; run colmap model_converter --output_type "
           "TXT";
  if (starts_with (data, size, "MATLAB "))
    return "a MATLAB file; save jsonencode of its cameraIntrinsics instead";
  return NULL;
}

/* Whether it starts with a [section], after any comments, and has values. */
static bool
is_ini (const char *text)
{
  while (*(text += strspn (text, MOTION_BLANKS)) == '#' || *text == ';')
    text += strcspn (text, "\n");

  size_t length = *text == '['
      ? strspn (text + 1, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_-. ")
      : 0;
  return length > 0 && text[length + 1] == ']' && strchr (text, '=');
}

static bool
read_any (
    MotionDocument *document, const void *data, size_t size, GError **error)
{
  const char *foreign = name_foreign_kind (data, size), *name = document->name;

  if (size > MOTION_CALIBRATION_MAX_SIZE)
    return motion_file_error (error, MOTION_ERROR_LIMIT, name, 0,
        "larger than the limit of %d bytes", MOTION_CALIBRATION_MAX_SIZE);
  if (foreign)
    return motion_file_error (
        error, MOTION_ERROR_FORMAT, name, 0, "this is %s", foreign);
  if (starts_with (data, size, "PK\x03\x04") ||
      starts_with (data, size, "PK\x05\x06"))
    return motion_document_read_npz (document, data, size, error);

  /* Keys and numbers are ASCII, so a guessed code page does no harm. */
  g_autofree char *text = motion_text_decode (data, size, name, NULL, error);
  if (!text)
    return false;

  const char *start = text + strspn (text, MOTION_BLANKS);
  if (*start == '<')
    return motion_document_read_xml (document, text, error);
  if (g_str_has_prefix (start, "[image]") || strstr (start, "\n[image]"))
    return motion_document_read_ost (document, text, error);
  if (is_ini (start))
    return motion_document_read_ini (document, text, error);
  if (*start == '{' || *start == '[' || *start == '/')
    return read_json_or_yaml (document, text, error);
  return motion_document_read_yaml (document, text, error);
}

/* cv::FileStorage compresses a file whose name ends in .gz. One byte past the
 * limit is enough to refuse it. */
static bool
read_gzip (
    MotionDocument *document, const void *data, size_t size, GError **error)
{
  const size_t room = MOTION_CALIBRATION_MAX_SIZE + 1;
  uint8_t *plain = motion_alloc (room, 1, error);
  z_stream stream = { .next_in = data,
    .avail_in = (uInt) MIN (size, room),
    .next_out = plain,
    .avail_out = (uInt) room };

  if (!plain)
    return false;

  bool whole = inflateInit2 (&stream, MAX_WBITS + 16) == Z_OK &&
      (inflate (&stream, Z_FINISH) == Z_STREAM_END || stream.avail_out == 0);
  bool good = whole ? read_any (document, plain, stream.total_out, error)
                    : motion_file_error (error, MOTION_ERROR_FORMAT,
                          document->name, 0, "its gzip data is damaged");

  inflateEnd (&stream);
  motion_free (plain);
  return good;
}

bool
motion_document_parse (MotionDocument *document, const void *data, size_t size,
    const char *name, GError **error)
{
  motion_document_init (document, name, MAX_NODES);
  return starts_with (data, size, GZIP_MAGIC)
      ? read_gzip (document, data, size, error)
      : read_any (document, data, size, error);
}
