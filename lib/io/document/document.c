/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "io/document/document.h"

#include "io/document/opencv.h"
#include "io/text/text.h"

#include <math.h>

/* Aliases can make a few lines stand for any number of nodes. */
#define MAX_VISITS 1000

typedef struct {
  const MotionDocument *document;
  const char *key;
  double *numbers;
  int capacity;
  int count;
  int visits;
} Gathering;

MotionNode *
motion_document_add (MotionDocument *document, MotionNode *parent,
    const char *key, size_t line, GError **error)
{
  if (parent->depth >= MOTION_CALIBRATION_MAX_DEPTH) {
    motion_file_error (error, MOTION_ERROR_LIMIT, document->name, line,
        "nested deeper than the limit of %d levels",
        MOTION_CALIBRATION_MAX_DEPTH);
    return NULL;
  }
  if (document->nodes->len >= document->max_nodes) {
    motion_file_error (error, MOTION_ERROR_LIMIT, document->name, line,
        "more than the limit of %u entries", document->max_nodes);
    return NULL;
  }

  MotionNode *node = g_new (MotionNode, 1);
  *node =
      (MotionNode){ .key = key ? g_string_chunk_insert (document->texts, key)
                               : NULL,
        .parent = parent,
        .line = line,
        .depth = parent->depth + 1 };
  *(parent->last ? &parent->last->next : &parent->first) = node;
  parent->last = node;
  g_ptr_array_add (document->nodes, node);
  return node;
}

void
motion_document_set_text (
    MotionDocument *document, MotionNode *node, const char *text)
{
  node->text = g_string_chunk_insert (document->texts, text);
}

void
motion_document_set_base64 (
    MotionDocument *document, MotionNode *node, const char *base64)
{
  g_autofree char *marked = g_strconcat (MOTION_BASE64_MARK, base64, NULL);

  motion_document_set_text (document, node, marked);
}

void
motion_document_init (
    MotionDocument *document, const char *name, unsigned max_nodes)
{
  *document = (MotionDocument){ .name = name,
    .nodes = g_ptr_array_new_with_free_func (g_free),
    .texts = g_string_chunk_new (4096),
    .max_nodes = max_nodes };
}

void
motion_document_clear (MotionDocument *document)
{
  g_clear_pointer (&document->nodes, g_ptr_array_unref);
  g_clear_pointer (&document->texts, g_string_chunk_free);
}

static bool
refuse (const Gathering *gathering, const MotionNode *node, const char *fault,
    GError **error)
{
  return motion_file_error (error, MOTION_ERROR_FORMAT,
      gathering->document->name, node->line, "%s %s", gathering->key, fault);
}

static bool
gather_text (Gathering *gathering, const MotionNode *node, GError **error)
{
  bool packed = g_str_has_prefix (node->text, MOTION_BASE64_MARK);
  g_autofree char *unpacked = packed
      ? motion_opencv_unpack (
            node->text + strlen (MOTION_BASE64_MARK), gathering->capacity + 1)
      : NULL;

  if (packed && !unpacked)
    return refuse (
        gathering, node, "has base64 data that cannot be read", error);
  for (const char *word = packed ? unpacked : node->text;
       *(word += strspn (word, MOTION_BLANKS));) {
    char *end;
    double value = g_ascii_strtod (word, &end);
    size_t length = strcspn (word, MOTION_BLANKS);

    if (end != word + length || !isfinite (value)) {
      g_autofree char *shown = g_utf8_make_valid (word, MIN (length, 40));
      g_autofree char *fault =
          g_strdup_printf ("holds \"%s\", which is not a finite number", shown);
      return refuse (gathering, node, fault, error);
    }
    if (gathering->count == gathering->capacity) {
      g_autofree char *fault = g_strdup_printf (
          "has too many numbers: the limit is %d", (int) gathering->capacity);
      return refuse (gathering, node, fault, error);
    }
    gathering->numbers[gathering->count++] = value;
    word = end;
  }
  return true;
}

const MotionNode *
motion_node_get_child (const MotionNode *node, const char *key)
{
  const MotionNode *child = node ? node->first : NULL;

  while (child && g_strcmp0 (child->key, key) != 0)
    child = child->next;
  return child;
}

static bool
gather (Gathering *gathering, const MotionNode *node, GError **error)
{
  if (++gathering->visits > MAX_VISITS)
    return refuse (gathering, node,
        "has too many entries: the limit is " G_STRINGIFY (MAX_VISITS), error);
  if (node->fault)
    return refuse (gathering, node, node->fault, error);
  if (node->alias)
    return gather (gathering, node->alias, error);
  if (node->text)
    return gather_text (gathering, node, error);

  const MotionNode *data = motion_node_get_child (node, "data");
  if (!data) {
    for (const MotionNode *child = node->first; child; child = child->next) {
      /* Named parts may come in any order, which a list would hide. */
      if (child->key)
        return refuse (gathering, node, "is not a list of numbers", error);
      if (!gather (gathering, child, error))
        return false;
    }
    return true;
  }

  const MotionNode *rows = motion_node_get_child (node, "rows");
  const MotionNode *columns = motion_node_get_child (node, "cols");
  const MotionNode *type = motion_node_get_child (node, "dt");
  int before = gathering->count;

  /* A type such as "2d" has that many channels. */
  double channels = type && type->text
      ? fmax (g_ascii_strtod (type->text + (*type->text == '"'), NULL), 1)
      : 1;
  if (!gather (gathering, data, error))
    return false;
  if (rows && rows->text && columns && columns->text &&
      channels * g_ascii_strtod (rows->text, NULL) *
              g_ascii_strtod (columns->text, NULL) !=
          gathering->count - before)
    return refuse (gathering, node,
        "has data that does not match its rows and cols", error);
  return true;
}

int
motion_document_get_numbers (const MotionDocument *document,
    const MotionNode *node, double *numbers, int capacity, GError **error)
{
  Gathering gathering = { document, node->key, numbers, capacity };

  return gather (&gathering, node, error) ? gathering.count : -1;
}
