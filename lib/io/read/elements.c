/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "io/read/elements.h"

#include "io/read/cells.h"

const char *
motion_xml_text (const MotionNode *node, const char *name)
{
  const char *attribute = motion_node_get_attribute (node, name);
  const MotionNode *child =
      attribute ? NULL : motion_node_get_child (node, name);

  return child ? child->text : attribute;
}

static bool
get_number (MotionReader *reader, const MotionNode *node, const char *name,
    MotionNumber *number)
{
  const char *text = motion_xml_text (node, name);

  if (node)
    reader->line = node->line;
  if (!text)
    motion_read_fail (reader, "%s is missing", name);
  else if (!motion_number_parse (number, motion_span_of (text)) ||
      number->percent)
    motion_read_fail (reader, "%s is \"%.40s\", not a number", name, text);
  else
    return true;
  return false;
}

static double
get_real (MotionReader *reader, const MotionNode *node, const char *name)
{
  MotionNumber number;

  return get_number (reader, node, name, &number)
      ? motion_read_real (reader, name, number.digits)
      : 0;
}

double
motion_xml_real_or (MotionReader *reader, const MotionNode *node,
    const char *name, double fallback)
{
  const char *text = motion_xml_text (node, name);

  return text && *text ? get_real (reader, node, name) : fallback;
}

int64_t
motion_xml_whole (MotionReader *reader, const MotionNode *node,
    const char *name, int64_t least, int64_t most)
{
  MotionNumber number;

  return get_number (reader, node, name, &number)
      ? motion_read_whole (reader, name, number.digits, least, most)
      : least;
}

GQuark
motion_xml_label (
    MotionReader *reader, const MotionNode *node, const char *name)
{
  const char *text = motion_xml_text (node, name);

  return text ? motion_read_label (reader, text) : 0;
}

MotionRect
motion_xml_rect (MotionReader *reader, const MotionNode *node,
    const char *const names[4], MotionBoxForm form)
{
  double values[4];

  for (int i = 0; i < 4; i++)
    values[i] = get_real (reader, node, names[i]);
  return motion_rect_from (values, form);
}

void
motion_xml_frame (MotionReader *reader, uint64_t frame, const MotionNode *size)
{
  int sides[2] = { 0 };

  for (int i = 0; i < 2; i++) {
    const char *name = i ? "height" : "width";

    if (motion_xml_real_or (reader, size, name, 0) != 0)
      sides[i] = (int) motion_xml_whole (reader, size, name, 0, G_MAXINT32);
  }
  motion_read_frame (reader, frame, sides[0], sides[1]);
}

bool
motion_xml_is (const MotionNode *node, const char *name)
{
  return g_strcmp0 (node->key, name) == 0;
}
