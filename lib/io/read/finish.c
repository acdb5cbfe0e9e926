/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "io/read/read.h"
#include "core/id_index.h"

#include <math.h>

/* No detector reports only what it is under 10% sure of, and raw scores, such
 * as the margins of HOG's SVM, seldom reach 10. */
#define LEAST_BEST_PERCENTAGE 10

/* A point's confidence of 0 would mean that it has none. */
#define LEAST_POINT_CONFIDENCE 0.001f

/* A fraction passes 1 where a box reaches out of the picture. */
#define LARGEST_FRACTION 1.5f

static bool
is_repeat (MotionIdIndex *ids, int64_t id)
{
  int *seen = motion_id_index_at (ids, id);
  bool repeat = *seen >= 0;

  *seen = 0;
  return repeat;
}

static void
settle_point_ids (MotionReader *reader, MotionIdIndex *ids)
{
  const MotionShelf *shelf = &reader->recording->shelves[MOTION_KIND_POINT];
  const MotionItemKey *keys = shelf->keys.items;
  MotionPoint *points = shelf->items.items;

  for (size_t first = 0, count; first < shelf->keys.count; first += count) {
    count = motion_shelf_run (shelf, first);
    if (!motion_id_index_reset (ids, count, &reader->error))
      return;
    for (size_t i = first; i < first + count; i++) {
      if (points[i].id == MOTION_NO_ID)
        points[i].id = (int64_t) (i - first);
      if (is_repeat (ids, points[i].id)) {
        reader->line = keys[i].line;
        motion_read_fail (reader,
            "point %" G_GINT64_FORMAT " is already on frame %" G_GUINT64_FORMAT,
            (gint64) points[i].id, (guint64) keys[i].frame);
        return;
      }
    }
  }
}

static void
check_camera_motions (MotionReader *reader)
{
  const MotionShelf *shelf =
      &reader->recording->shelves[MOTION_KIND_CAMERA_MOTION];
  const MotionItemKey *keys = shelf->keys.items;

  for (size_t i = 1; i < shelf->keys.count && !reader->error; i++) {
    if (keys[i].frame == keys[i - 1].frame) {
      reader->line = keys[i].line;
      motion_read_fail (reader,
          "frame %" G_GUINT64_FORMAT " already has the camera's motion",
          (guint64) keys[i].frame);
    }
  }
}

/* Some detectors give every box the same id, or put the class there. */
static void
settle_box_ids (MotionReader *reader, MotionIdIndex *ids)
{
  const MotionShelf *shelf = &reader->recording->shelves[MOTION_KIND_BOX];
  const MotionItemKey *keys = shelf->keys.items;
  MotionBox *boxes = shelf->items.items;
  g_autoptr (GHashTable) shared = g_hash_table_new (NULL, NULL);

  for (size_t first = 0, count; first < shelf->keys.count; first += count) {
    count = motion_shelf_run (shelf, first);
    if (!motion_id_index_reset (ids, count, &reader->error))
      return;
    for (size_t i = first; i < first + count; i++) {
      if (boxes[i].id < 0 || !is_repeat (ids, boxes[i].id))
        continue;
      if (g_hash_table_size (shared) == 0)
        motion_read_warn (reader,
            "line %u gives id %d to a second box of one frame; boxes with such "
            "an id are taken as detections without one",
            keys[i].line, boxes[i].id);
      g_hash_table_add (shared, GINT_TO_POINTER (boxes[i].id));
    }
  }
  for (size_t i = 0; i < shelf->keys.count; i++)
    if (boxes[i].id < 0 ||
        g_hash_table_contains (shared, GINT_TO_POINTER (boxes[i].id)))
      boxes[i].id = -1;
}

/* Boxes hold NaN where the file gives no confidence. MOTChallenge has -1 for
 * none, but also raw scores of any size and sign. */
static void
settle_confidences (MotionReader *reader, MotionBox *boxes, size_t count)
{
  float least = 0, most = 0;

  for (size_t i = 0; i < count; i++) {
    if (boxes[i].confidence != -1) {
      least = fminf (least, boxes[i].confidence);
      most = fmaxf (most, boxes[i].confidence);
    }
  }

  bool fractions = least >= 0 && most <= 1;
  bool percent = reader->percent_scores && least >= 0 &&
      most >= LEAST_BEST_PERCENTAGE && most <= 100;

  if (!fractions)
    motion_read_warn (reader, "confidences reach %g, so they are taken as %s",
        most > 1 ? most : least, percent ? "percentages" : "log odds");
  for (size_t i = 0; i < count; i++) {
    float *value = &boxes[i].confidence;

    if (isnan (*value) || (*value == -1 && least >= 0))
      *value = 1;
    else if (!fractions)
      *value = percent ? *value / 100 : 1 / (1 + expf (-*value));
  }
}

/* Points hold NaN too. Their other scores, such as a corner's strength, have no
 * common scale. */
static void
settle_point_confidences (MotionReader *reader)
{
  const MotionArray *all = &reader->recording->shelves[MOTION_KIND_POINT].items;
  MotionPoint *points = all->items;
  bool usable = true;

  for (size_t i = 0; i < all->count; i++)
    usable &= !(points[i].confidence < 0 || points[i].confidence > 1);
  if (!usable)
    motion_read_warn (reader,
        "the points' confidences are not all from 0 to 1, so none is used");
  for (size_t i = 0; i < all->count; i++) {
    float *value = &points[i].confidence;

    if (!usable || isnan (*value))
      *value = 0;
    else if (*value == 0)
      *value = LEAST_POINT_CONFIDENCE;
  }
}

static bool
are_fractions (float x, float y)
{
  return fabsf (x) <= LARGEST_FRACTION && fabsf (y) <= LARGEST_FRACTION;
}

/* Points on whole numbers, such as (0, 0), may well be in pixels. */
static bool
lies_in_first_pixel (const MotionReader *reader)
{
  const MotionShelf *shelves = reader->recording->shelves;
  const MotionBox *boxes = shelves[MOTION_KIND_BOX].items.items;
  const MotionPoint *points = shelves[MOTION_KIND_POINT].items.items;
  float origin = (float) reader->pixel_origin;
  bool found = shelves[MOTION_KIND_BOX].items.count > 0;

  for (size_t i = 0; i < shelves[MOTION_KIND_BOX].items.count; i++)
    if (!are_fractions (boxes[i].rect.x + origin, boxes[i].rect.y + origin) ||
        !are_fractions (boxes[i].rect.width, boxes[i].rect.height))
      return false;
  for (size_t i = 0; i < shelves[MOTION_KIND_POINT].items.count; i++) {
    if (!are_fractions (points[i].x, points[i].y))
      return false;
    found |= reader->units == MOTION_UNITS_UNKNOWN &&
        (points[i].x != floorf (points[i].x) ||
            points[i].y != floorf (points[i].y));
  }
  return found && shelves[MOTION_KIND_POSE].items.count == 0 &&
      shelves[MOTION_KIND_CAMERA_MOTION].items.count == 0;
}

/* Fractions are the pixels of a picture of 1x1, whose centre is the point
 * (0, 0). */
static void
use_fractions (MotionReader *reader)
{
  const MotionShelf *shelves = reader->recording->shelves;
  MotionFrameFacts *frames = shelves[MOTION_KIND_FRAME].items.items;
  MotionBox *boxes = shelves[MOTION_KIND_BOX].items.items;
  MotionPoint *points = shelves[MOTION_KIND_POINT].items.items;

  for (size_t i = 0; i < shelves[MOTION_KIND_FRAME].items.count; i++)
    frames[i].width = frames[i].height = 1;
  for (size_t i = 0; i < shelves[MOTION_KIND_BOX].items.count; i++) {
    boxes[i].rect.x += (float) reader->pixel_origin;
    boxes[i].rect.y += (float) reader->pixel_origin;
  }
  for (size_t i = 0; i < shelves[MOTION_KIND_POINT].items.count; i++) {
    points[i].x -= 0.5f;
    points[i].y -= 0.5f;
    if (points[i].filtered && points[i].state == MOTION_STATE_TRACKED) {
      points[i].measured.x -= 0.5f;
      points[i].measured.y -= 0.5f;
    }
  }
}

static void
settle_units (MotionReader *reader)
{
  if (reader->units != MOTION_UNITS_FRACTIONS && lies_in_first_pixel (reader)) {
    if (reader->units == MOTION_UNITS_UNKNOWN)
      reader->units = MOTION_UNITS_FRACTIONS;
    motion_read_warn (reader, "everything lies in the first pixel, %s",
        reader->units == MOTION_UNITS_FRACTIONS
            ? "so coordinates are taken as fractions of the picture, not in "
              "pixels"
            : "but this format's coordinates are in pixels");
  }
  if (reader->units == MOTION_UNITS_FRACTIONS)
    use_fractions (reader);
}

static void
intern_labels (MotionReader *reader, MotionBox *boxes, size_t count)
{
  GQuark quarks[MOTION_RECORDING_MAX_LABELS + 1] = { 0 };
  GHashTableIter labels;
  gpointer label, number;

  g_hash_table_iter_init (&labels, reader->labels);
  while (g_hash_table_iter_next (&labels, &label, &number))
    quarks[GPOINTER_TO_UINT (number)] = g_quark_from_string (label);
  for (size_t i = 0; i < count; i++)
    boxes[i].label = quarks[boxes[i].label];
}

static bool
has_results (const MotionRecording *recording)
{
  for (MotionKind kind = 0; kind <= MOTION_KIND_CAMERA_MOTION; kind++)
    if (recording->shelves[kind].items.count > 0)
      return true;
  return false;
}

void
motion_read_finish (MotionReader *reader)
{
  const MotionArray *boxes = &reader->recording->shelves[MOTION_KIND_BOX].items;
  MotionIdIndex ids = { 0 };

  settle_point_ids (reader, &ids);
  if (!reader->error)
    settle_box_ids (reader, &ids);
  motion_array_clear (&ids.slots);
  check_camera_motions (reader);
  if (reader->error)
    return;

  settle_confidences (reader, boxes->items, boxes->count);
  settle_point_confidences (reader);
  settle_units (reader);
  intern_labels (reader, boxes->items, boxes->count);
  if (!has_results (reader->recording))
    motion_read_warn (reader,
        "there are no results in it: no points, boxes, poses or camera motion");
}
