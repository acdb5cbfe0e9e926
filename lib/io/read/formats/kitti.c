/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* KITTI's labels. An object is its type, truncation, occlusion, angle, the
 * box's corners, seven values in space, and in results a score. Tracking puts
 * the frame and the id first. DeepStream's tracker puts the id after the type.
 */

#include "io/read/formats.h"

#include <math.h>

/* Counted from the type. */
enum {
  BOX = 4,
  SCORE = 15,
};

#define TRACKING_TYPE 2

static bool
has_object_at (const MotionSource *source, int type)
{
  return isnan (motion_source_peek (source, type)) &&
      motion_source_has_numbers (source, type + 1, type + SCORE - 1);
}

/* `shift` is how much later than in an object's row the numbers come. */
static void
read_object (
    MotionSource *source, uint64_t frame, int32_t id, int type, int shift)
{
  const MotionCell *name = motion_source_cell (source, type);
  MotionBox box = { .id = id, .confidence = NAN };

  motion_source_expect (source, shift + SCORE, shift + SCORE + 1);
  motion_read_frame (source->reader, frame, 0, 0);
  /* A region that was not labelled. */
  if (motion_span_is (name->text, "DontCare"))
    return;
  box.label = motion_cell_label (source->reader, name);
  box.rect = motion_source_rect (source, shift + BOX, MOTION_BOX_CORNERS);
  if (source->row.count > shift + SCORE)
    box.confidence = motion_source_real (source, shift + SCORE, "score");
  motion_read_box (source->reader, frame, box);
}

static bool
is_tracking (MotionSource *source)
{
  return motion_source_has_numbers (source, 0, 1) &&
      has_object_at (source, TRACKING_TYPE);
}

static void
read_tracking (MotionSource *source)
{
  do {
    uint64_t frame =
        motion_source_whole (source, 0, "frame", 0, MOTION_LAST_FRAME);
    int32_t id = motion_source_whole (source, 1, "id", -1, G_MAXINT32);

    read_object (source, frame, id, TRACKING_TYPE, TRACKING_TYPE);
  } while (motion_source_next_row (source));
}

static bool
is_objects (MotionSource *source)
{
  return has_object_at (source, 0);
}

static void
read_objects (MotionSource *source)
{
  source->reader->first_number = MOTION_FIRST_ZERO;
  do {
    bool has_id = source->row.count == SCORE + 2;
    int32_t id =
        has_id ? motion_source_whole (source, 1, "id", -1, G_MAXINT32) : -1;

    read_object (source, source->reader->picture, id, 0, has_id);
  } while (motion_source_next_row (source));
}

const MotionFileFormat motion_kitti_tracking_format = { "KITTI tracking text",
  MOTION_SYNTAX_ROWS, is_tracking, read_tracking };
const MotionFileFormat motion_kitti_object_format = { "KITTI text",
  MOTION_SYNTAX_ROWS, is_objects, read_objects, .one_picture = true };
