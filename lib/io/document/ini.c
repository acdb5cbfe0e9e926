/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "io/document/document.h"

#include <string.h>

/* The ost.txt of ROS: sections, and under them names, each followed by lines of
 * numbers. */
bool
motion_document_read_ost (MotionDocument *document, char *text, GError **error)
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

/* Sections of name=value. */
bool
motion_document_read_ini (MotionDocument *document, char *text, GError **error)
{
  MotionNode *section = &document->root;
  size_t number = 1;

  for (char *line = text, *next; line; line = next, number++) {
    if ((next = strchr (line, '\n')))
      *next++ = '\0';
    line[strcspn (line, "#;")] = '\0';

    bool is_section = *g_strstrip (line) == '[';
    char *end = strchr (line, is_section ? ']' : '=');
    if (!end)
      continue;
    *end = '\0';

    MotionNode *node =
        motion_document_add (document, is_section ? &document->root : section,
            g_strstrip (line + is_section), number, error);
    if (!node)
      return false;
    if (is_section)
      section = node;
    else
      motion_document_set_text (document, node, g_strstrip (end + 1));
  }
  return true;
}
