/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* VisDrone's labels. A video's rows start with the frame, from 1, and the id.
 */

#include "io/read/formats.h"

#include <math.h>

/* Counted from the box. */
enum {
  SCORE = 4,
  CATEGORY,
  TRUNCATION,
  OCCLUSION,
  N_CELLS,
};

#define VIDEO_BOX 2

/* Category 0 is a region that was not labelled. */
static const char *const categories[] = { NULL, "pedestrian", "people",
  "bicycle", "car", "van", "truck", "tricycle", "awning-tricycle", "bus",
  "motor", "others" };

#define LAST_CATEGORY ((int) G_N_ELEMENTS (categories) - 1)

static bool
is_whole (const MotionSource *source, int cell, int least, int most)
{
  double value = motion_source_peek (source, cell);

  return value >= least && value <= most && value == floor (value);
}

static void
read_object (MotionSource *source, uint64_t frame, int32_t id, int first)
{
  MotionBox box = { .id = id };

  motion_source_expect (source, first + N_CELLS, first + N_CELLS);

  const char *category = categories[motion_source_whole (
      source, first + CATEGORY, "category", 0, LAST_CATEGORY)];

  if (!category)
    return;
  box.label = motion_read_label (source->reader, category);
  box.rect = motion_source_rect (source, first, MOTION_BOX_CORNER_SIZE);
  box.confidence = motion_source_real (source, first + SCORE, "score");
  motion_read_box (source->reader, frame, box);
}

/* MOTChallenge text has as many values, but its last three are -1, a constant,
 * or a place in the world. So every row must fit. */
static bool
is_video (MotionSource *source)
{
  bool has_classes = false;

  do {
    if (source->row.count != VIDEO_BOX + N_CELLS ||
        !is_whole (source, 0, 1, G_MAXINT) ||
        !is_whole (source, VIDEO_BOX + SCORE, 0, 1) ||
        !is_whole (source, VIDEO_BOX + CATEGORY, 0, LAST_CATEGORY) ||
        !is_whole (source, VIDEO_BOX + TRUNCATION, 0, 2) ||
        !is_whole (source, VIDEO_BOX + OCCLUSION, 0, 2))
      return false;
    has_classes |= motion_source_peek (source, VIDEO_BOX + CATEGORY) > 1;
  } while (motion_source_next_row (source));
  return has_classes;
}

static void
read_video (MotionSource *source)
{
  motion_read_warn (source->reader,
      "the last values of every row fit VisDrone's categories, so it is taken "
      "as VisDrone's labels and not as MOTChallenge text");
  do {
    uint64_t frame =
        motion_source_whole (source, 0, "frame", 1, MOTION_LAST_FRAME) - 1;
    int32_t id = motion_source_whole (source, 1, "id", -1, G_MAXINT32);

    read_object (source, frame, id, VIDEO_BOX);
  } while (motion_source_next_row (source));
}

/* On its own, such a file cannot be told from MOTChallenge text. */
static bool
is_picture (MotionSource *source)
{
  return source->reader->in_folder && source->row.count == N_CELLS &&
      motion_source_has_numbers (source, 0, SCORE) &&
      is_whole (source, CATEGORY, 0, LAST_CATEGORY) &&
      is_whole (source, TRUNCATION, -1, 2) &&
      is_whole (source, OCCLUSION, -1, 2);
}

static void
read_picture (MotionSource *source)
{
  do
    read_object (source, source->reader->picture, -1, 0);
  while (motion_source_next_row (source));
}

const MotionFileFormat motion_visdrone_video_format = { "VisDrone video text",
  MOTION_SYNTAX_ROWS, is_video, read_video };
const MotionFileFormat motion_visdrone_picture_format = { "VisDrone text",
  MOTION_SYNTAX_ROWS, is_picture, read_picture, .one_picture = true };
