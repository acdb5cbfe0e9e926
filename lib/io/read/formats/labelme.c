/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* LabelMe's JSON. A shape is a list of points, and its group is its track. */

#include "io/read/formats.h"

#include "io/read/members.h"

#include <math.h>

static bool
recognise (MotionSource *source)
{
  return motion_json_find (source->record, "shapes") &&
      motion_json_find (source->record, "imagePath");
}

/* A rectangle's corners are in the order in which they were drawn. */
static MotionRect
bound (MotionReader *reader, MotionValue points)
{
  double corners[4] = { INFINITY, INFINITY, -INFINITY, -INFINITY };

  for (MotionValue point = points + 1; point < points + points->size;
       point += point->size) {
    double at[2] = { 0 };

    motion_json_unpack (reader,
        motion_json_typed (reader, point, "a point", MOTION_JSON_ARRAY),
        "a point", at, 2);
    for (int axis = 0; axis < 2; axis++) {
      corners[axis] = fmin (corners[axis], at[axis]);
      corners[2 + axis] = fmax (corners[2 + axis], at[axis]);
    }
  }
  return motion_rect_from (corners, MOTION_BOX_CORNERS);
}

static void
read_shape (MotionReader *reader, MotionValue shape)
{
  MotionValue type = motion_json_find (shape, "shape_type");
  MotionValue points =
      motion_json_required (reader, shape, "points", MOTION_JSON_ARRAY);
  MotionBox box = { 0 };

  if (!points || points->size == 1 ||
      (type && !motion_span_is (type->text, "rectangle") &&
          !motion_span_is (type->text, "polygon"))) {
    motion_read_warn (reader,
        "shapes other than rectangles and polygons, as on line %u, are left "
        "out",
        shape->line);
    return;
  }
  box.id = motion_json_whole_or (reader, shape, "group_id", -1, G_MAXINT32, -1);
  box.label = motion_json_label (reader, motion_json_find (shape, "label"));
  box.confidence = motion_json_real_or (reader, shape, "score", NAN);
  box.rect = bound (reader, points);
  motion_read_box (reader, reader->picture, box);
}

static void
read_record (MotionSource *source)
{
  MotionReader *reader = source->reader;
  MotionValue record = source->record;
  MotionValue shapes =
      motion_json_member (reader, record, "shapes", MOTION_JSON_ARRAY);
  int width =
      motion_json_whole_or (reader, record, "imageWidth", 0, G_MAXINT32, 0);
  int height =
      motion_json_whole_or (reader, record, "imageHeight", 0, G_MAXINT32, 0);

  motion_read_frame (reader, reader->picture, width, height);
  MOTION_JSON_FOR_EACH (reader, shape, shapes)
    read_shape (reader, shape);
  if (motion_source_next_record (source))
    motion_read_fail (reader, "a second picture follows the first");
}

const MotionFileFormat motion_labelme_format = { "LabelMe JSON",
  MOTION_SYNTAX_JSON, recognise, read_record, .one_picture = true };
