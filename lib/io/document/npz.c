/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What numpy.savez and savez_compressed write: a zip archive of .npy files. */

#include "io/document/document.h"

#include "io/text/binary.h"
#include "io/text/text.h"

#define ZLIB_CONST
#include <zlib.h>

/* No array of a calibration is near this size, so larger ones stay packed. */
#define MAX_MEMBER_SIZE 2048
#define MAX_AXES 4

#define END_RECORD_SIZE 22
#define ENTRY_SIZE 46
#define LOCAL_HEADER_SIZE 30

#define DAMAGED "is damaged"
#define TOO_LARGE \
  "has too many numbers: the limit is " G_STRINGIFY (MAX_MEMBER_SIZE) " bytes"

typedef struct {
  const uint8_t *data;
  size_t count;
  char kind; /* NumPy's letter. */
  int item_size;
  bool big_endian;
  bool column_major;
  size_t shape[MAX_AXES];
  int n_axes;
} Array;

static size_t
field (const uint8_t *record, int offset, int size)
{
  return (size_t) motion_binary_unsigned (record + offset, size, false);
}

static double
read_number (const Array *array, size_t index)
{
  return motion_binary_number (array->data + index * array->item_size,
      array->kind, array->item_size, array->big_endian);
}

/* Where the item that comes `index`th in row order is stored. */
static size_t
locate (const Array *array, size_t index)
{
  size_t place = 0;

  if (!array->column_major)
    return index;
  for (int axis = array->n_axes - 1; axis >= 0; axis--) {
    place = place * array->shape[axis] + index % array->shape[axis];
    index /= array->shape[axis];
  }
  return place;
}

/* What follows `opening` after `key` in the header, a Python dictionary. */
static const char *
find_value (const char *header, const char *key, char opening)
{
  const char *at = strstr (header, key);

  at = at ? strchr (at + strlen (key), opening) : NULL;
  return at ? at + 1 : NULL;
}

/* The functions from here on return what is wrong, or NULL. */
static const char *
parse_header (const char *header, Array *array)
{
  const char *type = find_value (header, "'descr'", '\'');
  const char *shape = find_value (header, "'shape'", '(');

  if (!type || !type[0] || !type[1] || !shape)
    return DAMAGED;
  array->big_endian = type[0] == '>';
  array->kind = type[1];
  array->column_major = strstr (header, "True") != NULL;
  if (array->kind == 'O')
    return "is a pickled Python object; save plain arrays";

  size_t size = MIN (g_ascii_strtoull (type + 2, NULL, 10), MAX_MEMBER_SIZE);
  bool is_text = array->kind == 'U' || array->kind == 'S';
  array->item_size = !is_text ? (int) size : array->kind == 'U' ? 4 : 1;
  array->count = is_text ? size : 1;
  if (!is_text &&
      !(strchr ("fiub", array->kind) &&
          (size == 4 || size == 8 ||
              (array->kind != 'f' && (size == 1 || size == 2)))))
    return "has a NumPy type that is not supported; use float64";

  while (g_ascii_isdigit (*(shape += strspn (shape, " ,L")))) {
    char *end;
    guint64 length = g_ascii_strtoull (shape, &end, 10);

    if (array->n_axes == MAX_AXES)
      return "has too many axes: the limit is " G_STRINGIFY (MAX_AXES);
    if (length > MAX_MEMBER_SIZE || array->count > MAX_MEMBER_SIZE)
      return TOO_LARGE;
    array->shape[array->n_axes++] = length;
    array->count *= length;
    shape = end;
  }
  return NULL;
}

static const char *
read_npy (const uint8_t *data, size_t size, GString *text)
{
  if (size < 12 || memcmp (data, "\x93NUMPY", 6) != 0)
    return "is not a NumPy array";

  int length_size = data[6] == 1 ? 2 : 4;
  size_t start = 8 + length_size, length = field (data, 8, length_size);
  if (length > size - start)
    return DAMAGED;

  g_autofree char *header = g_strndup ((const char *) data + start, length);
  Array array = { .data = data + start + length };
  const char *fault = parse_header (header, &array);
  if (fault)
    return fault;
  if (array.count * array.item_size > size - start - length)
    return DAMAGED;

  for (size_t i = 0; i < array.count; i++) {
    char number[G_ASCII_DTOSTR_BUF_SIZE];

    if (array.kind == 'U' || array.kind == 'S') {
      double letter = read_number (&array, i);
      g_string_append_c (text, letter < 128 ? (char) letter : '?');
    } else {
      g_string_append_printf (text, "%s%s", i ? " " : "",
          g_ascii_dtostr (
              number, sizeof number, read_number (&array, locate (&array, i))));
    }
  }
  return NULL;
}

static bool
inflate_member (
    const uint8_t *packed, size_t packed_size, uint8_t *out, size_t size)
{
  z_stream stream = { .next_in = packed,
    .avail_in = (uInt) packed_size,
    .next_out = out,
    .avail_out = (uInt) size };

  if (inflateInit2 (&stream, -MAX_WBITS) != Z_OK)
    return false;
  bool whole = inflate (&stream, Z_FINISH) == Z_STREAM_END && !stream.avail_out;
  inflateEnd (&stream);
  return whole;
}

static const char *
read_member (
    const uint8_t *data, size_t size, const uint8_t *entry, GString *text)
{
  size_t method = field (entry, 10, 2), packed_size = field (entry, 20, 4);
  size_t member_size = field (entry, 24, 4), start = field (entry, 42, 4);
  uint8_t member[MAX_MEMBER_SIZE];

  if (member_size > MAX_MEMBER_SIZE)
    return TOO_LARGE;
  if (start > size || size - start < LOCAL_HEADER_SIZE)
    return DAMAGED;
  start += LOCAL_HEADER_SIZE + field (data + start, 26, 2) +
      field (data + start, 28, 2);
  if (start > size || packed_size > MIN (size - start, 2 * MAX_MEMBER_SIZE))
    return DAMAGED;

  if (method == 0 && packed_size == member_size)
    memcpy (member, data + start, member_size);
  else if (method != Z_DEFLATED ||
      !inflate_member (data + start, packed_size, member, member_size))
    return DAMAGED;
  if (crc32 (0, member, (uInt) member_size) != field (entry, 16, 4))
    return DAMAGED;
  return read_npy (member, member_size, text);
}

static const uint8_t *
find_end_record (const uint8_t *data, size_t size)
{
  for (size_t back = END_RECORD_SIZE; back <= size; back++) {
    if (memcmp (data + size - back, "PK\x05\x06", 4) == 0)
      return data + size - back;
  }
  return NULL;
}

bool
motion_document_read_npz (
    MotionDocument *document, const uint8_t *data, size_t size, GError **error)
{
  const size_t max_members = 1000;
  const uint8_t *end = find_end_record (data, size);
  size_t left = end ? field (end, 10, 2) : 0, at = end ? field (end, 16, 4) : 0;

  if (left > max_members)
    return motion_file_error (error, MOTION_ERROR_LIMIT, document->name, 0,
        "more than the limit of %zu arrays", max_members);

  for (; left > 0 && at <= size && size - at >= ENTRY_SIZE; left--) {
    const uint8_t *entry = data + at;
    size_t length = field (entry, 28, 2);

    if (memcmp (entry, "PK\x01\x02", 4) != 0 || length > size - at - ENTRY_SIZE)
      break;
    at += ENTRY_SIZE + length + field (entry, 30, 2) + field (entry, 32, 2);

    g_autofree char *key =
        g_utf8_make_valid ((const char *) entry + ENTRY_SIZE, (gssize) length);
    g_autoptr (GString) text = g_string_new (NULL);
    if (g_str_has_suffix (key, ".npy"))
      key[strlen (key) - 4] = '\0';

    MotionNode *node =
        motion_document_add (document, &document->root, key, 0, error);
    if (!node)
      return false;
    if (!(node->fault = read_member (data, size, entry, text)))
      motion_document_set_text (document, node, text->str);
  }

  return (end && left == 0) ||
      motion_file_error (error, MOTION_ERROR_FORMAT, document->name, 0,
          "the .npz archive is damaged or cut short");
}
