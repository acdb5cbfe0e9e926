/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "points/corners.h"

#include "core/parallel.h"
#include "image/kernels.h"

#include <string.h>

#define BAND_PIXELS 64
#define MARGIN 3 /* A corner nearer the edge would leave at once. */

/* A ring of three rows of products and one row of their sums, each as xx, xy
 * and yy; the best scores and their y; a ring of three rows of pixels. */
#define SCRATCH_ROWS (3 * 3 + 3 + 2 + 3)

typedef struct {
  MotionCorners *corners;
  const MotionLevel *plane;
} Job;

static void
pick_best (MotionCorner *cells, int cell_size, const float *best,
    const float *best_y, int width)
{
  for (int left = 0; left < width; left += cell_size) {
    int winner = left;
    float score = 0;

    for (int x = MAX (left, MARGIN); x < MIN (left + cell_size, width - MARGIN);
         x++) {
      winner = best[x] > score ? x : winner;
      score = motion_max (best[x], score);
    }
    *cells++ = (MotionCorner){ score, winner, (uint16_t) best_y[winner] };
  }
}

static void
score_cell_rows (void *data, int begin, int end, int worker)
{
  const Job *job = data;
  const MotionPointKernels *kernels = motion_point_kernels (motion_cpu ());
  const MotionImageKernels *image_kernels =
      motion_image_kernels (motion_cpu ());
  const MotionLevel *plane = job->plane;
  int size = job->corners->cell_size;
  ptrdiff_t pitch = plane->stride;
  float *ring = (float *) motion_scratch_part (&job->corners->scratch, worker) +
      MOTION_LEVEL_BORDER_X;
  float *sums = ring + 9 * pitch, *best = sums + 3 * pitch,
        *best_y = best + pitch, *pixels = best_y + pitch;
  int next = MAX (begin * size, MARGIN) - 2, first = next;

  for (int row = begin; row < end; row++) {
    memset (best, 0, (pitch + plane->width) * sizeof (float));
    for (int y = MAX (row * size, MARGIN);
         y < MIN ((row + 1) * size, plane->height - MARGIN); y++) {
      const float *products[3];

      for (; next <= y + 2; next++) {
        const float *rows[3];

        image_kernels->read_u16 (pixels + next % 3 * pitch - MOTION_LANES,
            (const uint8_t *) (motion_level_row (plane, next) - MOTION_LANES),
            INT16_MAX, plane->width + 2 * MOTION_LANES,
            1.0f / MOTION_GREY_LEVEL, 0);
        if (next < first + 2)
          continue;
        for (int i = 0; i < 3; i++)
          rows[i] = pixels + (next - 2 + i) % 3 * pitch;
        kernels->gradient_products (
            ring + (next - 1) % 3 * 3 * pitch, pitch, rows, plane->width);
      }
      for (int i = 0; i < 3; i++)
        products[i] = ring + (y - 1 + i) % 3 * 3 * pitch;
      kernels->corner_score (
          best, best_y, y, products, sums, pitch, plane->width);
    }
    pick_best (job->corners->cells + (size_t) row * job->corners->columns, size,
        best, best_y, plane->width);
  }
}

bool
motion_corners_find (MotionCorners *corners, const MotionLevel *plane,
    int cell_size, int threads, GError **error)
{
  corners->cell_size = cell_size;
  corners->columns = (plane->width + cell_size - 1) / cell_size;
  corners->rows = (plane->height + cell_size - 1) / cell_size;

  /* The second half is room for sorting. */
  size_t needed = (size_t) 2 * corners->columns * corners->rows;
  if (needed > corners->capacity) {
    motion_free (corners->cells);
    corners->cells = motion_alloc (needed, sizeof (MotionCorner), error);
    corners->capacity = corners->cells ? needed : 0;
  }
  if (!corners->cells ||
      !motion_scratch_reserve (&corners->scratch, threads,
          SCRATCH_ROWS * plane->stride * sizeof (float), error))
    return false;

  motion_parallel_for (threads, corners->rows, BAND_PIXELS / cell_size,
      score_cell_rows, &(Job){ corners, plane });
  return true;
}

void
motion_corners_exclude (
    MotionCorners *corners, int level, const MotionZones *zones)
{
  float side = (float) (corners->cell_size << level),
        reach = (float) (MARGIN << level);

  for (size_t i = 0; i < zones->count; i++) {
    MotionRect zone = zones->rects[i];
    int left = motion_floor ((zone.x - reach) / side),
        right = motion_floor ((zone.x + zone.width + reach) / side),
        top = motion_floor ((zone.y - reach) / side),
        bottom = motion_floor ((zone.y + zone.height + reach) / side);

    for (int y = MAX (top, 0); y <= MIN (bottom, corners->rows - 1); y++) {
      for (int x = MAX (left, 0); x <= MIN (right, corners->columns - 1); x++)
        corners->cells[y * corners->columns + x].score = 0;
    }
  }
}

/* A positive float's bits rise with its value. */
static unsigned
falling_digit (float score, int shift)
{
  uint32_t bits;

  memcpy (&bits, &score, sizeof bits);
  return ~bits >> shift & 255;
}

static void
sort_by_digit (
    MotionCorner *sorted, const MotionCorner *corners, size_t count, int shift)
{
  size_t starts[257] = { 0 };

  for (size_t i = 0; i < count; i++)
    starts[falling_digit (corners[i].score, shift) + 1]++;
  for (int digit = 0; digit < 256; digit++)
    starts[digit + 1] += starts[digit];
  for (size_t i = 0; i < count; i++)
    sorted[starts[falling_digit (corners[i].score, shift)]++] = corners[i];
}

size_t
motion_corners_rank (MotionCorners *corners, float floor)
{
  size_t n_cells = (size_t) corners->columns * corners->rows, count = 0;

  for (size_t i = 0; i < n_cells; i++) {
    corners->cells[count] = corners->cells[i];
    count += corners->cells[i].score > floor;
  }
  /* The exponent and eight more bits order them to within half a percent. */
  sort_by_digit (corners->cells + n_cells, corners->cells, count, 15);
  sort_by_digit (corners->cells, corners->cells + n_cells, count, 23);
  return count;
}

void
motion_corners_clear (MotionCorners *corners)
{
  motion_free (corners->cells);
  motion_scratch_clear (&corners->scratch);
  *corners = (MotionCorners){ 0 };
}
