/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* CVAT's XML. For video it has tracks, with a shape for every frame; for images
 * it has the shapes of each. Frames count from 0. */

#include "io/read/formats.h"

#include "io/read/elements.h"

#include <math.h>

static bool
recognise (MotionSource *source)
{
  return motion_xml_is (source->root, "annotations");
}

/* The upright box around one that is turned about its centre. */
static MotionRect
bound_turned (MotionRect rect, double degrees)
{
  double cosine = fabs (cos (degrees * G_PI / 180));
  double sine = fabs (sin (degrees * G_PI / 180));
  double values[] = { rect.x + rect.width / 2.0, rect.y + rect.height / 2.0,
    cosine * rect.width + sine * rect.height,
    sine * rect.width + cosine * rect.height };

  return motion_rect_from (values, MOTION_BOX_CENTRE_SIZE);
}

static void
read_shape (MotionReader *reader, const MotionNode *shape, uint64_t frame,
    int32_t id, GQuark label)
{
  static const char *const names[] = { "xtl", "ytl", "xbr", "ybr" };
  MotionBox box = { .id = id, .label = label, .confidence = NAN };

  if (!motion_xml_is (shape, "box")) {
    motion_read_warn (reader,
        "shapes other than boxes, as on line %zu, are left out", shape->line);
    return;
  }
  /* It marks the frame on which the object has gone. */
  if (motion_xml_real_or (reader, shape, "outside", 0) != 0)
    return;

  double degrees = motion_xml_real_or (reader, shape, "rotation", 0);

  box.rect = motion_xml_rect (reader, shape, names, MOTION_BOX_CORNERS);
  if (degrees != 0)
    box.rect = bound_turned (box.rect, degrees);
  motion_read_box (reader, frame, box);
}

static void
read_track (
    MotionReader *reader, const MotionNode *track, const MotionNode *size)
{
  int32_t id = motion_xml_whole (reader, track, "id", 0, G_MAXINT32);
  GQuark label = motion_xml_label (reader, track, "label");

  for (const MotionNode *shape = track->first; shape; shape = shape->next) {
    if (motion_xml_is (shape, "attribute"))
      continue;

    uint64_t frame =
        motion_xml_whole (reader, shape, "frame", 0, MOTION_LAST_FRAME);

    motion_xml_frame (reader, frame, size);
    read_shape (reader, shape, frame, id, label);
  }
}

/* Uploaded pictures get their ids in alphabetical order, with 10 before 2. */
static void
read_image (MotionReader *reader, const MotionNode *image, bool of_video)
{
  const char *name = motion_xml_text (image, "name");
  uint64_t frame = name && !of_video
      ? motion_read_picture (reader, motion_span_of (name))
      : (uint64_t) motion_xml_whole (reader, image, "id", 0, MOTION_LAST_FRAME);

  motion_xml_frame (reader, frame, image);
  for (const MotionNode *shape = image->first; shape; shape = shape->next)
    if (!motion_xml_is (shape, "tag"))
      read_shape (
          reader, shape, frame, -1, motion_xml_label (reader, shape, "label"));
}

/* The description of a task, of a job, or of a project's first task. */
static const MotionNode *
find_task (const MotionNode *meta)
{
  const MotionNode *tasks =
      motion_node_get_child (motion_node_get_child (meta, "project"), "tasks");
  const MotionNode *task = motion_node_get_child (tasks ? tasks : meta, "task");

  return task ? task : motion_node_get_child (meta, "job");
}

static void
read_tree (MotionSource *source)
{
  MotionReader *reader = source->reader;
  const MotionNode *meta = motion_node_get_child (source->root, "meta");
  const MotionNode *task = find_task (meta);
  const MotionNode *size = motion_node_get_child (task, "original_size");
  bool of_video =
      g_strcmp0 (motion_xml_text (task, "mode"), "interpolation") == 0;

  if (!size)
    size = motion_node_get_child (meta, "original_size");
  reader->units = MOTION_UNITS_PIXELS;
  for (const MotionNode *node = source->root->first; node; node = node->next) {
    const char *task_id = motion_node_get_attribute (node, "task_id");

    reader->line = node->line;
    if (task_id)
      motion_read_video (reader, motion_span_of (task_id));
    if (motion_xml_is (node, "track"))
      read_track (reader, node, size);
    else if (motion_xml_is (node, "image"))
      read_image (reader, node, of_video);
  }
}

const MotionFileFormat motion_cvat_format = { "CVAT XML", MOTION_SYNTAX_XML,
  recognise, read_tree };
