/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "io/document/document.h"

#include "io/text/text.h"

typedef struct {
  MotionDocument *document;
  MotionNode *open;
  GString *text; /* Since the last tag; comments may have split it. */
} Reader;

/* Names and values in turn, each with its NUL, and then an empty name. */
static const char *
pack_attributes (Reader *reader, const char **names, const char **values)
{
  GString *packed = g_string_truncate (reader->text, 0);

  for (; *names; names++, values++) {
    g_string_append_c (g_string_append (packed, *names), '\0');
    g_string_append_c (g_string_append (packed, *values), '\0');
  }
  return g_string_chunk_insert_len (
      reader->document->texts, packed->str, (gssize) packed->len);
}

const char *
motion_node_get_attribute (const MotionNode *node, const char *name)
{
  for (const char *at = node ? node->attributes : NULL; at && *at;) {
    const char *value = at + strlen (at) + 1;

    if (g_str_equal (at, name))
      return value;
    at = value + strlen (value) + 1;
  }
  return NULL;
}

static void
start_element (GMarkupParseContext *context, const char *name,
    const char **attributes, const char **values, gpointer user_data,
    GError **error)
{
  Reader *reader = user_data;
  int line, column;

  /* GMarkup has already counted a line end that follows the tag. */
  g_markup_parse_context_get_position (context, &line, &column);
  line -= column == 1 && line > 1;

  /* OpenCV names the items of a list "_". */
  MotionNode *node = motion_document_add (reader->document, reader->open,
      g_str_equal (name, "_") ? NULL : name, line, error);
  if (!node)
    return;
  if (*attributes)
    node->attributes = pack_attributes (reader, attributes, values);
  reader->open = node;
  g_string_truncate (reader->text, 0);
}

static void
end_element (GMarkupParseContext *context, const char *name, gpointer user_data,
    GError **error)
{
  Reader *reader = user_data;

  if (g_strcmp0 (
          motion_node_get_attribute (reader->open, "type_id"), "binary") == 0)
    motion_document_set_base64 (
        reader->document, reader->open, reader->text->str);
  else if (!reader->open->first)
    motion_document_set_text (
        reader->document, reader->open, g_strstrip (reader->text->str));
  g_string_truncate (reader->text, 0);
  reader->open = reader->open->parent;
}

static void
add_text (GMarkupParseContext *context, const char *text, gsize length,
    gpointer reader, GError **error)
{
  g_string_append_len (((Reader *) reader)->text, text, (gssize) length);
}

bool
motion_document_read_xml (
    MotionDocument *document, const char *text, GError **error)
{
  static const GMarkupParser parser = { start_element, end_element, add_text };
  g_autoptr (GString) pending = g_string_new (NULL);
  Reader reader = { document, &document->root, pending };
  g_autoptr (GMarkupParseContext) context = g_markup_parse_context_new (
      &parser, G_MARKUP_TREAT_CDATA_AS_TEXT, &reader, NULL);
  g_autoptr (GError) fault = NULL;

  if (g_markup_parse_context_parse (context, text, -1, &fault) &&
      g_markup_parse_context_end_parse (context, &fault))
    return true;
  if (fault->domain != MOTION_ERROR)
    return motion_file_error (error, MOTION_ERROR_FORMAT, document->name, 0,
        "not valid XML: %s", fault->message);
  g_propagate_error (error, g_steal_pointer (&fault));
  return false;
}
