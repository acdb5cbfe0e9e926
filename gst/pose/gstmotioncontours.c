/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotioncontours.h"

/* A pixel is dark if it is DEPTH below the mean of the square within RADIUS.
 * The picture comes at several scales with its contrast stretched, so one
 * threshold does the work of the three in OpenCV's detector. */
#define RADIUS 3
#define WINDOW (2 * RADIUS + 1)
#define DEPTH 18

/* Loops of this fixed length are vectorised for any CPU. */
#define BLOCK 16

/* Pixels in a marker of 9 by 9. It crosses one of every ROW_STEP rows, and only
 * those are searched, so most specks are never traced. */
#define MIN_AREA 81
#define ROW_STEP 6

/* Steps squared over area: 16 for a square, 32 for one that is turned, and 50
 * if that is also four times as long as it is wide. The rest is for noise. */
#define MAX_RAGGEDNESS 80

/* A pixel of the mask is 0, or DARK; TRACED is for its left side. */
enum {
  DARK = 1,
  TRACED = 2
};

typedef struct {
  gint max_points;
  gint stride; /* Of the mask, which has a light frame. */
  gsize sums;
  gsize mask;
  gsize end;
} Layout;

/* The points come first. */
static Layout
lay_out (const MotionImage *image)
{
  Layout at = { 4 * (image->width + image->height), image->width + 2 };

  at.sums = at.max_points * sizeof (GstMotionContourPoint);
  at.mask = at.sums + (image->width + 2 * RADIUS) * sizeof (gint16);
  at.end = at.mask + (gsize) at.stride * (image->height + 2);
  return at;
}

gsize
gst_motion_contours_size (const MotionImage *image)
{
  return lay_out (image).end;
}

static const guint8 *
row_at (const MotionImage *image, gint y)
{
  return image->channels->data +
      CLAMP (y, 0, image->height - 1) * image->channels->stride;
}

static inline void
slide_down (gint16 *restrict sums, const guint8 *restrict entering,
    const guint8 *restrict leaving, gint count)
{
  for (gint i = 0; i < count; i++)
    sums[i] = (gint16) (sums[i] + entering[i] - leaving[i]);
}

static inline void
mark_dark (guint8 *restrict mask, const guint8 *restrict pixels,
    const gint16 *restrict sums, gint count)
{
  G_STATIC_ASSERT (RADIUS == 3);
  for (gint i = 0; i < count; i++) {
    const gint16 *at = sums + i;

    mask[i] = (gint16) (WINDOW * WINDOW * (pixels[i] + DEPTH)) <=
        (gint16) (at[-3] + at[-2] + at[-1] + at[0] + at[1] + at[2] + at[3]);
  }
}

/* `sums` are of each column, over the window's rows. */
static void
threshold (const MotionImage *image, gint16 *sums, guint8 *mask, gint stride)
{
  gint width = image->width, blocks = width - width % BLOCK;

  for (gint y = -RADIUS - 1; y < RADIUS; y++) {
    const guint8 *row = row_at (image, y);

    for (gint x = 0; x < width; x++)
      sums[x] = (gint16) (sums[x] + row[x]);
  }
  for (gint y = 0; y < image->height; y++, mask += stride) {
    const guint8 *entering = row_at (image, y + RADIUS),
                 *row = row_at (image, y);
    const guint8 *leaving = row_at (image, y - RADIUS - 1);

    for (gint x = 0; x < blocks; x += BLOCK)
      slide_down (sums + x, entering + x, leaving + x, BLOCK);
    slide_down (
        sums + blocks, entering + blocks, leaving + blocks, width - blocks);
    for (gint i = 1; i <= RADIUS; i++) {
      sums[-i] = sums[0];
      sums[width - 1 + i] = sums[width - 1];
    }
    for (gint x = 0; x < blocks; x += BLOCK)
      mark_dark (mask + x, row + x, sums + x, BLOCK);
    mark_dark (mask + blocks, row + blocks, sums + blocks, width - blocks);
  }
}

/* Crack following: walks along the sides of pixels with the dark on its right,
 * from the left side of `start` upwards. It turns away from a dark pixel that
 * only touches at a corner, so markers that do that stay apart. Returns the
 * number of steps, of which `points` gets as many as it can. */
static gint64
trace (const Layout *layout, guint8 *start, gint x, gint y,
    GstMotionContourPoint *points, gint64 *area)
{
  static const gint dx[4] = { 0, 1, 0, -1 }, dy[4] = { -1, 0, 1, 0 };
  const ptrdiff_t steps[4] = { -layout->stride, 1, layout->stride, -1 };
  gint64 count = 0, sum = 0, last = layout->max_points - 1;
  guint8 *pixel = start;
  gint way = 0;

  do {
    gint left = (way + 3) & 3;
    gint ahead = pixel[steps[way]] & DARK;
    gint aside = pixel[steps[way] + steps[left]] & ahead;
    GstMotionContourPoint point = { 2 * x + dx[left], 2 * y + dy[left] };

    *pixel |= way == 0 ? TRACED : 0;
    points[MIN (count, last)] = point;
    count++;
    sum += (gint64) point.x * dy[way];
    pixel += ahead * steps[way] + aside * steps[left];
    x += ahead * dx[way] + aside * dx[left];
    y += ahead * dy[way] + aside * dy[left];
    way = (way + 1 - ahead - aside) & 3;
  } while (pixel != start || way != 0);
  *area = sum / 2;
  return count;
}

void
gst_motion_contours_init (
    GstMotionContours *self, const MotionImage *image, gpointer memory)
{
  const Layout layout = lay_out (image);
  guint8 *bytes = memory;

  *self = (GstMotionContours){ memory, .image = image,
    .mask = bytes + layout.mask + layout.stride + 1, .y = ROW_STEP / 2 };
  threshold (image, (gint16 *) (bytes + layout.sums) + RADIUS, self->mask,
      layout.stride);
}

gboolean
gst_motion_contours_next (GstMotionContours *self)
{
  const Layout layout = lay_out (self->image);
  gint width = self->image->width;

  for (; self->y < self->image->height; self->y += ROW_STEP, self->x = 0) {
    guint8 *row = self->mask + (ptrdiff_t) self->y * layout.stride;

    for (gint x = self->x; x < width; x++) {
      gint64 area;

      /* Light, and then dark that is not yet traced. */
      if ((row[x - 1] << 2 | row[x]) != DARK)
        continue;

      gint64 count = trace (&layout, row + x, x, self->y, self->points, &area);
      if (count <= layout.max_points && ABS (area) >= MIN_AREA &&
          count * count <= MAX_RAGGEDNESS * ABS (area)) {
        self->count = (gint) count;
        self->area = (gint) area;
        self->x = x;
        return TRUE;
      }
    }
  }
  return FALSE;
}
