/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionquad.h"

#include <math.h>

#define MAX_CELLS (MOTION_MARKER_MAX_BITS + 2 * MOTION_MARKER_MAX_BORDER)

/* Smaller cells run into each other, even in a sharp picture. */
#define MIN_CELL_PIXELS 1.5f

/* Between the means of the black and the white cells, in stretched levels. */
#define MIN_CONTRAST 16

/* A marker's cells are even. Where texture spells a code, or a marker is read
 * with the wrong number of cells, they change colour off their centres. This is
 * the share of such points that may disagree with the code. */
#define MAX_MISFIT 0.2f

/* A quad cut into `cells` by `cells`. */
typedef struct {
  const GstMotionQuad *quad;
  const MotionImage *image;
  gfloat map[8]; /* The homography from the unit square to the quad. */
  gint cells;
  gfloat threshold;
  gboolean white[MAX_CELLS][MAX_CELLS];
} Reading;

/* Heckbert 1989, "Fundamentals of texture mapping and image warping". */
static void
map_unit_square (const MotionVec2 *p, gfloat map[8])
{
  MotionVec2 a = { p[1].x - p[2].x, p[1].y - p[2].y };
  MotionVec2 b = { p[3].x - p[2].x, p[3].y - p[2].y };
  MotionVec2 skew = { p[0].x - p[3].x - a.x, p[0].y - p[3].y - a.y };
  gfloat area = a.x * b.y - a.y * b.x;

  map[6] = (skew.x * b.y - skew.y * b.x) / area;
  map[7] = (a.x * skew.y - a.y * skew.x) / area;
  map[0] = p[1].x * (1 + map[6]) - p[0].x;
  map[1] = p[3].x * (1 + map[7]) - p[0].x;
  map[2] = p[0].x;
  map[3] = p[1].y * (1 + map[6]) - p[0].y;
  map[4] = p[3].y * (1 + map[7]) - p[0].y;
  map[5] = p[0].y;
}

/* NaN gives 0. */
static gfloat
keep_inside (gfloat at, gint size)
{
  return at > 0 ? MIN (at, size - 1.01f) : 0;
}

/* Bilinear, at so many cells from the first corner; high for the white of an
 * ordinary marker and for the black of an inverted one. */
static gfloat
brightness (const Reading *reading, gfloat column, gfloat row)
{
  const MotionChannel *luma = reading->image->channels;
  const gfloat *m = reading->map;
  gfloat cells = (gfloat) reading->cells;
  gfloat scale = 1 / (m[6] * column + m[7] * row + cells);
  gfloat x = keep_inside ((m[0] * column + m[1] * row + m[2] * cells) * scale,
      reading->image->width);
  gfloat y = keep_inside ((m[3] * column + m[4] * row + m[5] * cells) * scale,
      reading->image->height);
  gint left = (gint) x, top = (gint) y;
  const guint8 *at = luma->data + top * luma->stride + left,
               *under = at + luma->stride;
  gfloat above = at[0] + (x - left) * (at[1] - at[0]);
  gfloat below = under[0] + (x - left) * (under[1] - under[0]);
  gfloat value = above + (y - top) * (below - above);

  return reading->quad->inverted ? 255 - value : value;
}

/* The threshold is half-way between the means of the two classes (Ridler and
 * Calvard 1978). */
static gboolean
read_cells (Reading *reading, gint cells)
{
  gfloat values[MAX_CELLS * MAX_CELLS], means[2] = { 255, 0 };
  gint count = cells * cells;

  reading->cells = cells;
  for (gint i = 0; i < count; i++) {
    gint row = i / cells, column = i % cells;

    values[i] = brightness (reading, column + 0.5f, row + 0.5f);
    means[0] = MIN (means[0], values[i]);
    means[1] = MAX (means[1], values[i]);
  }
  for (gint round = 0; round < 2 && means[1] - means[0] >= MIN_CONTRAST;
       round++) {
    gfloat sums[2] = { 0 }, counts[2] = { 0 },
           middle = (means[0] + means[1]) / 2;

    for (gint i = 0; i < count; i++) {
      sums[values[i] > middle] += values[i];
      counts[values[i] > middle]++;
    }
    means[0] = sums[0] / counts[0];
    means[1] = sums[1] / counts[1];
  }
  reading->threshold = (means[0] + means[1]) / 2;
  for (gint i = 0; i < count; i++)
    reading->white[i / cells][i % cells] = values[i] > reading->threshold;
  return means[1] - means[0] >= MIN_CONTRAST;
}

/* The cell's bit in a word, or -1 in the border. */
static gint
bit_at (const Reading *reading, gint bits, gint column, gint row)
{
  gint border = (reading->cells - bits) / 2;

  return MIN (column, row) < border || MAX (column, row) >= border + bits
      ? -1
      : (row - border) * bits + column - border;
}

/* FALSE if the border has as many white cells as there are along a side. */
static gboolean
read_word (const Reading *reading, gint bits, guint64 *word)
{
  gint wrong = 0;

  *word = 0;
  for (gint row = 0; row < reading->cells; row++) {
    for (gint column = 0; column < reading->cells; column++) {
      gint bit = bit_at (reading, bits, column, row);

      if (bit < 0)
        wrong += reading->white[row][column];
      else
        *word |= (guint64) reading->white[row][column] << bit;
    }
  }
  return wrong < reading->cells;
}

/* Over the middles of each cell's four quarters. */
static gfloat
misfit_of (const Reading *reading, gint bits, guint64 word)
{
  gint side = 2 * reading->cells, wrong = 0;

  for (gint y = 0; y < side; y++) {
    for (gint x = 0; x < side; x++) {
      gint bit = bit_at (reading, bits, x / 2, y / 2);

      wrong += (bit >= 0 && word >> bit & 1) !=
          (brightness (reading, (x + 0.5f) / 2, (y + 0.5f) / 2) >
              reading->threshold);
    }
  }
  return (gfloat) wrong / (gfloat) (side * side);
}

typedef struct {
  MotionMarkerDetection marker;
  gfloat misfit;
  gint count; /* Of its dictionary's codes. */
} Candidate;

/* Where two dictionaries share a code, the smaller is less likely to have it by
 * chance. */
static void
try_book (const Reading *reading, const GstMotionCodebook *book,
    gboolean narrow, Candidate *best)
{
  GstMotionCodeMatch match;
  guint64 word;

  if (!read_word (reading, book->bits, &word) ||
      !gst_motion_codebook_match (book, word, &match))
    return;

  Candidate found = { { .id = match.id,
                          .bits = book->bits,
                          .code = book->codes[match.id],
                          .max_wrong_bits = book->max_wrong_bits,
                          .dictionary = book->dictionary,
                          .border = (reading->cells - book->bits) / 2,
                          .inverted = reading->quad->inverted },
    .count = book->count };

  word = found.marker.code;
  for (gint i = 0; i < match.turns; i++)
    word = gst_motion_word_turn (word, book->bits);
  found.misfit = misfit_of (reading, book->bits, word);
  for (gint i = 0; i < 4; i++)
    found.marker.corners[i] = reading->quad->corners[(i + match.turns) % 4];
  if (narrow)
    found.marker.dictionary =
        gst_motion_codebook_narrow (book, match.id, &found.count);
  if (found.misfit < best->misfit ||
      (found.misfit == best->misfit && found.count < best->count))
    *best = found;
}

gboolean
gst_motion_quad_read (const GstMotionQuad *quad, const MotionImage *image,
    const GPtrArray *books, MotionMarkerDetection *marker)
{
  const MotionVec2 *p = quad->corners;
  Reading reading = { quad, image };
  Candidate best = { .misfit = MAX_MISFIT };
  gfloat side = 0;

  for (gint i = 0; i < 4; i++)
    side += hypotf (p[i].x - p[(i + 1) % 4].x, p[i].y - p[(i + 1) % 4].y) / 4;
  map_unit_square (p, reading.map);

  for (gint cells = 1; cells <= MAX_CELLS && cells * MIN_CELL_PIXELS <= side;
       cells++) {
    gboolean legible = FALSE;

    for (guint i = 0; i < books->len; i++) {
      const GstMotionCodebook *book = g_ptr_array_index (books, i);
      gint spare = cells - book->bits;

      if (spare < 2 || spare > 2 * MOTION_MARKER_MAX_BORDER || spare % 2)
        continue;
      if (reading.cells != cells)
        legible = read_cells (&reading, cells);
      if (legible)
        try_book (&reading, book, books->len > 1, &best);
    }
  }
  *marker = best.marker;
  return best.count > 0;
}
