/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "io/document/document.h"

#include "io/document/json.h"

#include <math.h>

#define MAX_NODES 500000

/* Aliases can make a few lines stand for any number of nodes. */
#define MAX_VISITS 1000

#define SPACES " \t\n"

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

/* The ost.txt of ROS: sections, and under them names, each followed by lines of
 * numbers. */
static bool
read_ini (MotionDocument *document, char *text, GError **error)
{
  MotionNode *entry = NULL;
  size_t number = 1;

  for (char *line = text, *next; line; line = next, number++) {
    if ((next = strchr (line, '\n')))
      *next++ = '\0';
    if (strchr ("#;[", *g_strstrip (line)))
      continue;

    bool is_name = g_ascii_isalpha (*line) || !entry;
    MotionNode *node =
        motion_document_add (document, is_name ? &document->root : entry,
            is_name ? line : NULL, number, error);
    if (!node)
      return false;
    if (is_name)
      entry = node;
    else
      motion_document_set_text (document, node, line);
  }
  return true;
}

/* Blanks what no key or number needs, and a parser might refuse: OpenCV's //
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
  if (starts_with (data, size, "\x1f\x8b"))
    return "compressed with gzip; unpack it first";
  if (starts_with (data, size, "MATLAB "))
    return "a MATLAB file; export the camera matrix and the distortion as JSON";
  return NULL;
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

bool
motion_document_parse (MotionDocument *document, const void *data, size_t size,
    const char *name, GError **error)
{
  const char *foreign = name_foreign_kind (data, size);

  motion_document_init (document, name, MAX_NODES);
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

  const char *start = text + strspn (text, SPACES);
  if (*start == '<')
    return motion_document_read_xml (document, text, error);
  if (g_str_has_prefix (start, "[image]") || strstr (start, "\n[image]"))
    return read_ini (document, text, error);
  if (*start == '{' || *start == '[' || *start == '/')
    return read_json_or_yaml (document, text, error);
  return motion_document_read_yaml (document, text, error);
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
  for (const char *word = node->text; *(word += strspn (word, SPACES));) {
    char *end;
    double value = g_ascii_strtod (word, &end);
    size_t length = strcspn (word, SPACES);

    if (end != word + length || !isfinite (value)) {
      g_autofree char *shown = g_utf8_make_valid (word, MIN (length, 40));
      g_autofree char *fault =
          g_strdup_printf ("holds \"%s\", which is not a finite number", shown);
      return refuse (gathering, node, fault, error);
    }
    if (gathering->count == gathering->capacity)
      return refuse (gathering, node, "has too many numbers", error);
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
    return refuse (gathering, node, "has too many entries", error);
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
  int before = gathering->count;
  if (!gather (gathering, data, error))
    return false;
  if (rows && rows->text && columns && columns->text &&
      g_ascii_strtod (rows->text, NULL) *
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
