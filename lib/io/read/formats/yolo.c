/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* YOLO's labels: a row holds the class, and the box's centre and size as
 * fractions. Ultralytics may add the confidence, the track's id, or both. */

#include "io/read/formats.h"

#include <math.h>

enum {
  CLASS,
  BOX,
  FIRST_EXTRA = BOX + 4,
  TRACK,
};

/* Darknet does not clip its boxes. */
#define LARGEST_SIZE 2

/* Of the picture: a box that reaches further out is suspect. */
#define MARGIN 0.05

/* On its own, a file must not pass for MOTChallenge text, which has a whole id
 * in the second place. */
static bool
recognise (MotionSource *source)
{
  double x = motion_source_peek (source, BOX);

  return motion_source_has_numbers (source, BOX, BOX + 3) &&
      (source->reader->in_folder ||
          (x > 0 && x < 1 && motion_source_peek (source, BOX + 1) < 1 &&
              motion_source_peek (source, CLASS) >= 0));
}

static GQuark
read_class (MotionSource *source)
{
  MotionReader *reader = source->reader;

  if (isnan (motion_source_peek (source, CLASS)))
    return motion_cell_label (reader, motion_source_cell (source, CLASS));

  guint number = motion_source_whole (source, CLASS, "the class", 0, G_MAXINT);
  const char *name =
      number < reader->classes->len ? reader->classes->pdata[number] : NULL;
  char digits[16];

  if (name && *name)
    return motion_read_label (reader, name);
  if (reader->classes->len > 0)
    motion_read_warn (reader,
        "class %u is not in the list of classes, so its number is its label",
        number);
  g_snprintf (digits, sizeof digits, "%u", number);
  return motion_read_label (reader, digits);
}

static void
read_row (MotionSource *source)
{
  MotionReader *reader = source->reader;
  MotionBox box = { .id = -1, .confidence = NAN };
  int count = source->row.count;

  if (count > TRACK + 1)
    motion_read_fail (reader,
        "this row has %d values, so it is an outline, a turned box or key "
        "points; of YOLO's labels only upright boxes are read",
        count);
  motion_source_expect (source, FIRST_EXTRA, TRACK + 1);
  box.label = read_class (source);
  box.rect = motion_source_rect (source, BOX, MOTION_BOX_CENTRE_SIZE);
  for (int cell = BOX; cell < FIRST_EXTRA; cell++)
    if (motion_source_peek (source, cell) >= LARGEST_SIZE)
      motion_read_fail (reader,
          "%g is not a fraction of the picture, as YOLO's coordinates are",
          motion_source_peek (source, cell));
  if (count > FIRST_EXTRA)
    box.confidence = motion_source_real (source, FIRST_EXTRA, "confidence");
  if (count > TRACK)
    box.id = motion_source_whole (source, TRACK, "id", -1, G_MAXINT32);
  motion_read_box (reader, reader->picture, box);
}

static void
read_rows (MotionSource *source)
{
  source->reader->units = MOTION_UNITS_FRACTIONS;
  do
    read_row (source);
  while (motion_source_next_row (source));
}

/* One extra value is an id if it is whole in every row. */
static void
settle_extra (MotionBox *boxes, size_t count)
{
  for (size_t i = 0; i < count; i++) {
    float extra = boxes[i].confidence;

    if (boxes[i].id >= 0 ||
        (!isnan (extra) && (extra != floorf (extra) || fabsf (extra) > 0x1p24)))
      return;
  }
  for (size_t i = 0; i < count; i++) {
    if (!isnan (boxes[i].confidence))
      boxes[i].id = (int32_t) boxes[i].confidence;
    boxes[i].confidence = NAN;
  }
}

/* Some tools write corners, or the confidence first, in the same shape. */
static void
finish (MotionReader *reader)
{
  const MotionArray *all = &reader->recording->shelves[MOTION_KIND_BOX].items;
  MotionBox *boxes = all->items;
  size_t outside = 0;

  settle_extra (boxes, all->count);
  for (size_t i = 0; i < all->count; i++) {
    MotionRect rect = boxes[i].rect;

    outside += fminf (rect.x, rect.y) < -MARGIN ||
        fmaxf (rect.x + rect.width, rect.y + rect.height) > 1 + MARGIN;
  }
  if (4 * outside > all->count)
    motion_read_warn (reader,
        "%zu of %zu boxes reach out of the picture; check that a row is the "
        "class, centre, size and then any confidence",
        outside, all->count);
}

const MotionFileFormat motion_yolo_format = { "YOLO text", MOTION_SYNTAX_ROWS,
  recognise, read_rows, .one_picture = true, .finish = finish };
