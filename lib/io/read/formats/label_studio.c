/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Label Studio's JSON and JSON-MIN: a task for each picture or video, with
 * boxes in percent. A video's region is a sequence of key frames, from 1. It
 * moves evenly from an enabled one to the next, or stays to the end. */

#include "io/read/formats.h"

#include "io/read/members.h"

#include <math.h>
#include <string.h>

/* A few key frames can stand for any number of boxes. */
#define MAX_BOXES 2000000

typedef struct {
  int64_t frame;
  double box[4];
  bool enabled;
} KeyFrame;

static bool
is_region (MotionValue value)
{
  return motion_json_find (value, "sequence") ||
      motion_json_find (value, "rectanglelabels");
}

/* JSON-MIN has the regions under a name that the project chose. */
static MotionValue
find_bare_regions (MotionValue task)
{
  MOTION_JSON_FOR_EACH_KEY (key, task)
    if (key[1].type == MOTION_JSON_ARRAY && key[1].size > 1 &&
        is_region (key + 2))
      return key + 1;
  return NULL;
}

static bool
recognise (MotionSource *source)
{
  MotionValue task = source->record;

  return (motion_json_find (task, "data") &&
             (motion_json_find (task, "annotations") ||
                 motion_json_find (task, "predictions"))) ||
      motion_json_find (task, "annotation_id") || find_bare_regions (task);
}

static KeyFrame
read_key_frame (MotionReader *reader, MotionValue object)
{
  static const char *const names[] = { "x", "y", "width", "height" };
  KeyFrame key = { .enabled = motion_json_is_true (object, "enabled") };

  key.frame =
      motion_json_whole_or (reader, object, "frame", 1, MOTION_LAST_FRAME, 0) -
      1;
  for (int i = 0; i < 4; i++)
    key.box[i] = motion_json_real (reader, object, names[i]) / 100;
  if (motion_json_real_or (reader, object, "rotation", 0) != 0)
    motion_read_warn (reader,
        "turned boxes, as on line %u, are read as they were before the turn",
        object->line);
  return key;
}

/* Label Studio counts frames at the rate that the project names, which may not
 * be the video's. It writes time = frame / rate. NaN if the times are not so.
 */
static double
find_period (MotionReader *reader, MotionValue sequence)
{
  double period = NAN;
  int count = 0;

  MOTION_JSON_FOR_EACH (reader, key, sequence) {
    double ratio = motion_json_real_or (reader, key, "time", NAN) /
        motion_json_real (reader, key, "frame");

    if (!(ratio > 0 && ratio <= 1) || fabs (ratio / period - 1) > 1e-6)
      return NAN;
    period = ratio;
    count++;
  }
  return count > 1 ? period : NAN;
}

/* From `from` up to the frame before `to`. */
static void
add_span (MotionReader *reader, MotionBox box, const KeyFrame *from,
    const KeyFrame *to, double period)
{
  int64_t length = to->frame - from->frame;
  int64_t count = from->enabled ? length : 1;
  size_t so_far = reader->recording->shelves[MOTION_KIND_BOX].items.count;

  if (from->frame < 0 || length <= 0)
    motion_read_fail (reader, "the key frames are not in order");
  else if (so_far + count > MAX_BOXES && !reader->error)
    motion_file_error (&reader->error, MOTION_ERROR_LIMIT, reader->name,
        reader->line, "the key frames make over the limit of %d boxes",
        MAX_BOXES);

  for (int64_t step = 0; step < count && !reader->error; step++) {
    uint64_t frame = from->frame + step;
    MotionFrameFacts facts = { frame, NAN, (double) frame * period, NAN };
    double values[4];

    for (int i = 0; i < 4; i++)
      values[i] = from->box[i] +
          (to->box[i] - from->box[i]) * (double) step / (double) length;
    box.rect = motion_rect_from (values, MOTION_BOX_CORNER_SIZE);
    motion_read_add (reader, MOTION_KIND_FRAME, frame, &facts);
    motion_read_add (reader, MOTION_KIND_BOX, frame, &box);
  }
}

static void
read_sequence (MotionReader *reader, MotionValue region, MotionBox box)
{
  MotionValue sequence =
      motion_json_required (reader, region, "sequence", MOTION_JSON_ARRAY);

  if (!sequence || sequence->size == 1)
    return;

  double period = find_period (reader, sequence);
  KeyFrame last = { 0 };

  MOTION_JSON_FOR_EACH (reader, object, sequence) {
    KeyFrame key = read_key_frame (reader, object);

    if (object != sequence + 1)
      add_span (reader, box, &last, &key, period);
    last = key;
  }

  KeyFrame end = last;

  end.frame = motion_json_whole_or (
      reader, region, "framesCount", 0, MOTION_LAST_FRAME, 0);
  if (end.frame == 0 && last.enabled)
    motion_read_warn (
        reader, "with no framesCount, a region ends at its last key frame");
  end.frame = MAX (end.frame, last.frame + 1);
  add_span (reader, box, &last, &end, period);
}

/* The path of the task's picture or video: its first string. */
static MotionSpan
name_of (MotionValue task)
{
  MotionValue data = motion_json_find (task, "data");
  MotionValue upload = motion_json_find (task, "file_upload");

  if (!data || data->type != MOTION_JSON_OBJECT)
    data = task;
  MOTION_JSON_FOR_EACH_KEY (key, data)
    if (!upload && key[1].type == MOTION_JSON_STRING)
      upload = key + 1;

  MotionSpan name = upload ? upload->text : motion_span_of ("");

  for (size_t i = name.length; i > 0; i--)
    if (name.start[i - 1] == '/') {
      name = (MotionSpan){ name.start + i, name.length - i };
      break;
    }
  /* An upload's name starts with eight random digits and a dash. */
  if (name.length > 9 && name.start[8] == '-' &&
      strspn (name.start, "0123456789abcdef") == 8)
    name = (MotionSpan){ name.start + 9, name.length - 9 };
  return name;
}

/* The results of the first annotation that was not skipped, or else of the
 * first prediction. */
static MotionValue
find_regions (MotionReader *reader, MotionValue task)
{
  MotionValue found = find_bare_regions (task);

  for (int predicted = 0; predicted < 2 && !found; predicted++) {
    MotionValue list = motion_json_member (reader, task,
        predicted ? "predictions" : "annotations", MOTION_JSON_ARRAY);

    /* An export may list only the predictions' ids. */
    if (list && list->size > 1 && list[1].type != MOTION_JSON_OBJECT)
      continue;
    MOTION_JSON_FOR_EACH (reader, item, list) {
      if (motion_json_is_true (item, "was_cancelled"))
        continue;
      if (found)
        motion_read_warn (reader,
            "a task has several annotations, and only its first is read");
      else
        found = motion_json_member (reader, item, "result", MOTION_JSON_ARRAY);
    }
  }
  return found;
}

static void
read_task (MotionReader *reader, MotionValue task)
{
  MotionValue regions = find_regions (reader, task);
  MotionSpan name = name_of (task);
  uint64_t picture = motion_read_picture (reader, name);
  bool has_video = reader->video != NULL;
  int32_t next_id = 0;

  MOTION_JSON_FOR_EACH (reader, result, regions) {
    MotionValue value = motion_json_find (result, "value");
    MotionValue region = value ? value : result;
    bool in_video = motion_json_find (region, "sequence") != NULL;
    MotionBox box = { .id = in_video ? next_id++ : -1 };

    if (!is_region (region)) {
      motion_read_warn (reader,
          "results other than labelled rectangles, as on line %u, are left out",
          result->line);
      continue;
    }

    MotionValue labels = motion_json_member (reader, region,
        in_video ? "labels" : "rectanglelabels", MOTION_JSON_ARRAY);

    if (labels && labels->size > 1)
      box.label = motion_json_label (reader, labels + 1);
    box.confidence = motion_json_real_or (reader, result, "score", NAN);
    if (in_video) {
      motion_read_video (reader, name);
      if (has_video)
        motion_read_fail (reader, "a second task follows that of the video");
      read_sequence (reader, region, box);
    } else {
      KeyFrame key = read_key_frame (reader, region);

      box.rect = motion_rect_from (key.box, MOTION_BOX_CORNER_SIZE);
      motion_read_box (reader, picture, box);
    }
  }
}

static void
read_tasks (MotionSource *source)
{
  source->reader->units = MOTION_UNITS_FRACTIONS;
  source->reader->first_number = MOTION_FIRST_UNKNOWN;
  source->reader->recording->kinds = 1u << MOTION_KIND_BOX;
  do
    read_task (source->reader, source->record);
  while (motion_source_next_record (source));
}

const MotionFileFormat motion_label_studio_format = { "Label Studio JSON",
  MOTION_SYNTAX_JSON, recognise, read_tasks };
