/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* UA-DETRAC's XML: frames, from 1, each with a list of targets. */

#include "io/read/formats.h"

#include "io/read/elements.h"

#include <math.h>

static bool
recognise (MotionSource *source)
{
  return motion_xml_is (source->root, "sequence");
}

static void
read_frame (MotionReader *reader, const MotionNode *node)
{
  static const char *const names[] = { "left", "top", "width", "height" };
  const MotionNode *targets = motion_node_get_child (node, "target_list");
  uint64_t frame =
      motion_xml_whole (reader, node, "num", 1, MOTION_LAST_FRAME) - 1;

  for (const MotionNode *target = targets ? targets->first : NULL; target;
       target = target->next) {
    MotionBox box = { .confidence = NAN };

    box.id = motion_xml_whole (reader, target, "id", 0, G_MAXINT32);
    box.label = motion_xml_label (
        reader, motion_node_get_child (target, "attribute"), "vehicle_type");
    box.rect = motion_xml_rect (reader, motion_node_get_child (target, "box"),
        names, MOTION_BOX_CORNER_SIZE);
    motion_read_box (reader, frame, box);
  }
}

static void
read_tree (MotionSource *source)
{
  for (const MotionNode *node = source->root->first; node; node = node->next)
    if (motion_xml_is (node, "frame"))
      read_frame (source->reader, node);
}

const MotionFileFormat motion_detrac_format = { "UA-DETRAC XML",
  MOTION_SYNTAX_XML, recognise, read_tree };
