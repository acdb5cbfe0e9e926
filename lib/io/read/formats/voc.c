/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Pascal VOC's XML, which LabelImg and ImageNet's videos have too. Pixels count
 * from 1, and a box includes its last. */

#include "io/read/formats.h"

#include "io/read/elements.h"

#include <math.h>

static bool
recognise (MotionSource *source)
{
  return motion_xml_is (source->root, "annotation");
}

/* CVAT has the track among the attributes. */
static int32_t
track_of (MotionReader *reader, const MotionNode *object)
{
  const MotionNode *attributes = motion_node_get_child (object, "attributes");
  const char *track = motion_xml_text (object, "trackid");

  for (const MotionNode *node = attributes ? attributes->first : NULL; node;
       node = node->next)
    if (g_strcmp0 (motion_xml_text (node, "name"), "track_id") == 0)
      track = motion_xml_text (node, "value");
  return track && *track ? motion_read_track (reader, motion_span_of (track))
                         : -1;
}

static void
read_object (MotionReader *reader, const MotionNode *object)
{
  static const char *const names[] = { "xmin", "ymin", "xmax", "ymax" };
  const MotionNode *corners = motion_node_get_child (object, "bndbox");
  MotionBox box = { .id = track_of (reader, object) };

  if (!corners) {
    motion_read_warn (reader,
        "objects with no bndbox, as on line %zu, are left out", object->line);
    return;
  }

  MotionRect rect =
      motion_xml_rect (reader, corners, names, MOTION_BOX_CORNERS);

  box.rect =
      (MotionRect){ rect.x - 1, rect.y - 1, rect.width + 1, rect.height + 1 };
  box.label = motion_xml_label (reader, object, "name");
  box.confidence = motion_xml_real_or (reader, object, "confidence", NAN);
  motion_read_box (reader, reader->picture, box);
}

static void
read_tree (MotionSource *source)
{
  MotionReader *reader = source->reader;

  reader->units = MOTION_UNITS_PIXELS;
  motion_xml_frame (
      reader, reader->picture, motion_node_get_child (source->root, "size"));
  for (const MotionNode *node = source->root->first; node; node = node->next)
    if (motion_xml_is (node, "object"))
      read_object (reader, node);
}

const MotionFileFormat motion_voc_format = { "Pascal VOC XML",
  MOTION_SYNTAX_XML, recognise, read_tree, .one_picture = true };
