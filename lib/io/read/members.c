/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "io/read/members.h"

#include <string.h>

static const char *const type_names[] = { "null", "true or false", "a number",
  "a string", "an array", "an object" };

bool
motion_json_is_number (MotionValue value)
{
  MotionSpan text = value->text;
  char *end;

  if (text.length == 0 || !g_ascii_isdigit (text.start[text.length - 1]))
    return false;
  if (value->type != MOTION_JSON_STRING)
    return true;
  g_ascii_strtod (text.start, &end);
  return end == text.start + text.length &&
      strspn (text.start, "0123456789+-.eE") == text.length;
}

MotionValue
motion_json_find (MotionValue object, const char *name)
{
  if (!object || object->type != MOTION_JSON_OBJECT)
    return NULL;
  MOTION_JSON_FOR_EACH_KEY (key, object)
    if (motion_span_is (key->text, name) && key[1].type != MOTION_JSON_NULL)
      return key + 1;
  return NULL;
}

MotionValue
motion_json_typed (MotionReader *reader, MotionValue value, const char *what,
    MotionJsonType type)
{
  if (type == MOTION_JSON_NUMBER ? motion_json_is_number (value)
                                 : value->type == type)
    return value;
  reader->line = value->line;
  motion_read_fail (reader, "%s must be %s, not %.*s", what, type_names[type],
      MOTION_QUOTE (value->text));
  return NULL;
}

MotionValue
motion_json_member (MotionReader *reader, MotionValue object, const char *name,
    MotionJsonType type)
{
  MotionValue found = NULL;

  if (!object)
    return NULL;
  MOTION_JSON_FOR_EACH_KEY (key, object) {
    if (g_ascii_tolower (*key->text.start) != *name ||
        !motion_span_is (key->text, name))
      continue;
    reader->line = key->line;
    if (found)
      motion_read_fail (reader, "\"%s\" is given twice", name);
    found = key + 1;
  }
  return found && found->type != MOTION_JSON_NULL
      ? motion_json_typed (reader, found, name, type)
      : NULL;
}

MotionValue
motion_json_required (MotionReader *reader, MotionValue object,
    const char *name, MotionJsonType type)
{
  MotionValue value = motion_json_member (reader, object, name, type);

  if (object && !value) {
    reader->line = object->line;
    motion_read_fail (reader, "\"%s\" is missing", name);
  }
  return value;
}

double
motion_json_real_or (
    MotionReader *reader, MotionValue object, const char *name, double fallback)
{
  MotionValue value =
      motion_json_member (reader, object, name, MOTION_JSON_NUMBER);

  return value ? motion_read_real (reader, name, value->text.start) : fallback;
}

double
motion_json_real (MotionReader *reader, MotionValue object, const char *name)
{
  MotionValue value =
      motion_json_required (reader, object, name, MOTION_JSON_NUMBER);

  return value ? motion_read_real (reader, name, value->text.start) : 0;
}

int64_t
motion_json_whole_or (MotionReader *reader, MotionValue object,
    const char *name, int64_t least, int64_t most, int64_t fallback)
{
  MotionValue value =
      motion_json_member (reader, object, name, MOTION_JSON_NUMBER);

  return value
      ? motion_read_whole (reader, name, value->text.start, least, most)
      : fallback;
}

bool
motion_json_unpack (MotionReader *reader, MotionValue array, const char *name,
    double *out, size_t count)
{
  if (array && array->size != count + 1)
    motion_read_fail (reader, "%s must hold %zu numbers", name, count);
  for (size_t i = 0; array && i < count && !reader->error; i++)
    if (motion_json_typed (reader, array + 1 + i, name, MOTION_JSON_NUMBER))
      out[i] = motion_read_real (reader, name, array[1 + i].text.start);
  return array != NULL;
}

bool
motion_json_is_true (MotionValue object, const char *name)
{
  MotionValue value = motion_json_find (object, name);

  return value &&
      (motion_span_is (value->text, "true") ||
          motion_span_is (value->text, "1"));
}

GQuark
motion_json_label (MotionReader *reader, MotionValue string)
{
  if (!string ||
      !motion_json_typed (reader, string, "a label", MOTION_JSON_STRING))
    return 0;

  g_autofree char *text =
      motion_json_unescape (string, MOTION_RECORDING_MAX_LABEL_BYTES);

  if (text)
    return motion_read_label (reader, text);
  motion_read_fail (
      reader, "\"%.*s\" has a bad escape", MOTION_QUOTE (string->text));
  return 0;
}

MotionValue
motion_json_next (MotionReader *reader, MotionValue list, MotionValue item)
{
  if (!list || reader->error)
    return NULL;
  item = item ? item + item->size : list + 1;
  if (item == list + list->size)
    return NULL;
  reader->line = item->line;
  return motion_json_typed (
      reader, item, "an item of a list", MOTION_JSON_OBJECT);
}
