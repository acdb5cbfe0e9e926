/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "io/document/document.h"

#include "io/document/opencv.h"
#include "io/text/text.h"

#include <yaml.h>

typedef struct {
  MotionDocument *document;
  MotionNode *open; /* The list or mapping being filled. */
  bool is_mapping[MOTION_CALIBRATION_MAX_DEPTH + 1]; /* By depth. */
  char *key; /* Read, and waiting for its value. */
  GHashTable *anchors;
} Reader;

/* OpenCV needs this line, and little else has it. */
static bool
has_directive (const char *text)
{
  const char *directive = strstr (text, "%YAML");

  return directive &&
      (directive == text + strspn (text, MOTION_BLANKS) ||
          directive[-1] == '\n');
}

static MotionNode *
add_value (Reader *reader, const yaml_event_t *event, const yaml_char_t *anchor,
    const yaml_char_t *tag, GError **error)
{
  g_autofree char *key = g_steal_pointer (&reader->key);
  MotionNode *node = motion_document_add (
      reader->document, reader->open, key, event->start_mark.line + 1, error);

  if (node && anchor)
    g_hash_table_insert (
        reader->anchors, g_strdup ((const char *) anchor), node);
  if (node && tag && strstr ((const char *) tag, "python/object"))
    node->fault = "is a pickled Python object; call tolist() on arrays before "
                  "dumping them";
  return node;
}

static bool
open_collection (Reader *reader, const yaml_event_t *event,
    const yaml_char_t *anchor, const yaml_char_t *tag, GError **error)
{
  MotionNode *node = add_value (reader, event, anchor, tag, error);

  if (!node)
    return false;
  reader->open = node;
  reader->is_mapping[node->depth] = event->type == YAML_MAPPING_START_EVENT;
  return true;
}

static bool
take_event (Reader *reader, const yaml_event_t *event, GError **error)
{
  MotionNode *node;

  switch (event->type) {
    case YAML_SCALAR_EVENT:
      if (reader->is_mapping[reader->open->depth] && !reader->key) {
        reader->key = g_strdup ((const char *) event->data.scalar.value);
        return true;
      }
      node = add_value (reader, event, event->data.scalar.anchor,
          event->data.scalar.tag, error);
      if (node &&
          g_strcmp0 ((const char *) event->data.scalar.tag,
              "tag:yaml.org,2002:binary") == 0)
        motion_document_set_base64 (
            reader->document, node, (const char *) event->data.scalar.value);
      else if (node)
        motion_document_set_text (
            reader->document, node, (const char *) event->data.scalar.value);
      return node != NULL;
    case YAML_ALIAS_EVENT:
      if (!(node = add_value (reader, event, NULL, NULL, error)))
        return false;
      node->alias =
          g_hash_table_lookup (reader->anchors, event->data.alias.anchor);
      if (node->alias)
        node->text = node->alias->text;
      else
        node->fault = "refers to an anchor that is not defined";
      return true;
    case YAML_SEQUENCE_START_EVENT:
      return open_collection (reader, event, event->data.sequence_start.anchor,
          event->data.sequence_start.tag, error);
    case YAML_MAPPING_START_EVENT:
      return open_collection (reader, event, event->data.mapping_start.anchor,
          event->data.mapping_start.tag, error);
    case YAML_SEQUENCE_END_EVENT:
    case YAML_MAPPING_END_EVENT:
      g_clear_pointer (&reader->key, g_free);
      reader->open = reader->open->parent;
      return true;
    default:
      return true;
  }
}

bool
motion_document_read_yaml (MotionDocument *document, char *text, GError **error)
{
  g_autoptr (GHashTable) anchors =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  Reader reader = { document, &document->root, .anchors = anchors };
  bool good = true, ended = false;
  yaml_parser_t parser;

  if (!yaml_parser_initialize (&parser))
    return motion_file_error (
        error, MOTION_ERROR_NO_MEMORY, document->name, 0, "out of memory");

  g_autofree char *tidy =
      has_directive (text) ? motion_opencv_tidy_yaml (text) : NULL;
  text = tidy ? tidy : text;
  yaml_parser_set_input_string (
      &parser, (const yaml_char_t *) text, strlen (text));

  while (good && !ended) {
    yaml_event_t event;

    if (!yaml_parser_parse (&parser, &event)) {
      good = motion_file_error (error, MOTION_ERROR_FORMAT, document->name,
          parser.error == YAML_READER_ERROR ? 0 : parser.problem_mark.line + 1,
          "not a calibration in YAML or JSON: %s",
          parser.problem ? parser.problem : "out of memory");
      break;
    }

    /* A recorded ROS topic repeats one document, and may end inside it. OpenCV
     * appends to a file by adding one. */
    ended = event.type == YAML_STREAM_END_EVENT ||
        (event.type == YAML_DOCUMENT_END_EVENT && !tidy &&
            document->root.last && document->root.last->first);
    good = take_event (&reader, &event, error);
    yaml_event_delete (&event);
  }
  yaml_parser_delete (&parser);
  g_free (reader.key);
  return good;
}
