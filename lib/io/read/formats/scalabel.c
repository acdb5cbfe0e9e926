/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Scalabel's JSON, which BDD100K has: a list of frames with their labels, on
 * its own or under "frames". */

#include "io/read/formats.h"

#include "io/read/members.h"

#include <math.h>

static bool
is_frame (MotionValue frame)
{
  return motion_json_find (frame, "name") &&
      (motion_json_find (frame, "labels") ||
          motion_json_find (frame, "videoName"));
}

static bool
recognise (MotionSource *source)
{
  MotionValue frames = motion_json_find (source->record, "frames");

  return is_frame (frames && frames->size > 1 ? frames + 1 : source->record);
}

/* A box includes its last pixel. Ids are tracks only in a video. */
static void
read_label (
    MotionReader *reader, MotionValue label, uint64_t frame, bool in_video)
{
  static const char *const names[] = { "x1", "y1", "x2", "y2" };
  MotionValue corners =
      motion_json_member (reader, label, "box2d", MOTION_JSON_OBJECT);
  MotionValue id = in_video ? motion_json_find (label, "id") : NULL;
  MotionBox box = { 0 };
  double values[4];

  if (!corners) {
    motion_read_warn (reader,
        "labels with no box2d, as on line %u, are left out", label->line);
    return;
  }
  for (int i = 0; i < 4; i++)
    values[i] = motion_json_real (reader, corners, names[i]) + (i >= 2);
  box.id = id ? motion_read_track (reader, id->text) : -1;
  box.label = motion_json_label (reader, motion_json_find (label, "category"));
  box.confidence = motion_json_real_or (reader, label, "score", NAN);
  box.rect = motion_rect_from (values, MOTION_BOX_CORNERS);
  motion_read_box (reader, frame, box);
}

static uint64_t
frame_of (MotionReader *reader, MotionValue object, bool in_video)
{
  const char *key = motion_json_find (object, "index") ? "index" : "frameIndex";

  if (in_video && motion_json_find (object, key))
    return motion_json_whole_or (reader, object, key, 0, MOTION_LAST_FRAME, 0);

  MotionValue name =
      motion_json_required (reader, object, "name", MOTION_JSON_STRING);

  return name ? motion_read_picture (reader, name->text) : 0;
}

static void
read_frame (MotionReader *reader, MotionValue object)
{
  MotionValue video = motion_json_find (object, "videoName");
  MotionValue size =
      motion_json_member (reader, object, "size", MOTION_JSON_OBJECT);
  MotionValue labels =
      motion_json_member (reader, object, "labels", MOTION_JSON_ARRAY);
  int width = motion_json_whole_or (reader, size, "width", 0, G_MAXINT32, 0);
  int height = motion_json_whole_or (reader, size, "height", 0, G_MAXINT32, 0);

  if (!video)
    video = motion_json_find (object, "video_name");

  bool in_video = video && video->text.length > 0;
  uint64_t frame = frame_of (reader, object, in_video);

  if (in_video)
    motion_read_video (reader, video->text);
  /* As in b1c66a42-6f7d68ca. */
  if (in_video && video->text.length == 17 && video->text.start[8] == '-')
    motion_read_warn (reader,
        "BDD100K labels 5 frames a second, and its videos have 30: play its "
        "pictures, or bring the video to that rate");
  motion_read_frame (reader, frame, width, height);
  MOTION_JSON_FOR_EACH (reader, label, labels)
    read_label (reader, label, frame, in_video);
}

static void
read_records (MotionSource *source)
{
  MotionReader *reader = source->reader;

  do {
    MotionValue frames = motion_json_member (
        reader, source->record, "frames", MOTION_JSON_ARRAY);

    if (!frames)
      read_frame (reader, source->record);
    MOTION_JSON_FOR_EACH (reader, frame, frames)
      read_frame (reader, frame);
  } while (motion_source_next_record (source));
}

const MotionFileFormat motion_scalabel_format = { "Scalabel JSON",
  MOTION_SYNTAX_JSON, recognise, read_records };
