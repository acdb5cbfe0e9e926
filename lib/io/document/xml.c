/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "io/document/document.h"

#include "io/text/text.h"

typedef struct {
  MotionDocument *document;
  MotionNode *open;
  GString *text; /* Since the last tag; comments may have split it. */
} Reader;

static void
start_element (GMarkupParseContext *context, const char *name,
    const char **attributes, const char **values, gpointer user_data,
    GError **error)
{
  Reader *reader = user_data;
  int line;

  /* OpenCV names the items of a list "_". */
  g_markup_parse_context_get_position (context, &line, NULL);
  MotionNode *node = motion_document_add (reader->document, reader->open,
      g_str_equal (name, "_") ? NULL : name, line, error);
  if (node)
    reader->open = node;
  g_string_truncate (reader->text, 0);
}

static void
end_element (GMarkupParseContext *context, const char *name, gpointer user_data,
    GError **error)
{
  Reader *reader = user_data;

  if (!reader->open->first)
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
