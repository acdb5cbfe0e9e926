/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <motion/board_finder.h>

#include "core/log.h"
#include "image/pyramid.h"
#include "marker/board/layout.h"
#include "marker/board/seeds.h"
#include "marker/detect/search.h"

/* A chessboard is looked for in the first reduction whose longer side is within
 * the former, then in finer ones within the latter. */
#define COARSE_SIDE 1024
#define FINE_SIDE 2048

/* Four squares of four pixels: no detector finds less. */
#define MIN_SIDE 16

struct MotionBoardFinder {
  MotionBoard board;
  MotionChessboardDetectFunc detect_chessboard;
  MotionMarkerSearch search;
  GArray *corners;

  /* For one picture. */
  GArray *seeds;
  bool swapped;
  MotionPyramid pyramid;
  MotionScratch bytes;
};

MotionBoardFinder *
motion_board_finder_new (const MotionBoard *board,
    MotionMarkerDetectFunc detect_markers,
    MotionChessboardDetectFunc detect_chessboard, void *user_data,
    GError **error)
{
  g_return_val_if_fail (board != NULL, NULL);

  if (!motion_board_check (board, error))
    return NULL;
  g_return_val_if_fail (board->kind == MOTION_BOARD_CHESSBOARD
          ? detect_chessboard != NULL
          : detect_markers != NULL,
      NULL);

  MotionBoardFinder *self = g_new (MotionBoardFinder, 1);
  *self = (MotionBoardFinder){ *board, detect_chessboard,
    { detect_markers, user_data },
    g_array_new (FALSE, FALSE, sizeof (MotionBoardCorner)),
    g_array_new (FALSE, FALSE, sizeof (MotionMapAnchor)) };
  return self;
}

void
motion_board_finder_free (MotionBoardFinder *self)
{
  if (!self)
    return;
  motion_marker_search_clear (&self->search);
  g_array_unref (self->corners);
  g_array_unref (self->seeds);
  motion_pyramid_clear (&self->pyramid);
  motion_scratch_clear (&self->bytes);
  g_free (self);
}

void
motion_board_finder_reset (MotionBoardFinder *self)
{
  g_return_if_fail (self != NULL);

  g_array_set_size (self->corners, 0);
  g_array_set_size (self->seeds, 0);
}

/* One level of the picture in bytes, stretched to their range. The view lasts
 * until the next call. */
static bool
stretch (MotionBoardFinder *self, const MotionImage *image, int level,
    int threads, MotionImage *view, GError **error)
{
  const MotionPlane *plane = &self->pyramid.levels[level];
  float low = INFINITY, high = -INFINITY;

  if (!motion_pyramid_build (
          &self->pyramid, image, level, level + 1, threads, error) ||
      !motion_scratch_reserve (
          &self->bytes, 1, (size_t) plane->width * plane->height, error))
    return false;

  int width = plane->width, height = plane->height;
  for (int y = 0; y < height; y++) {
    const float *row = motion_plane_row (plane, y);

    for (int x = 0; x < width; x++) {
      low = motion_min (low, row[x]);
      high = motion_max (high, row[x]);
    }
  }

  float gain = high > low ? 255 / (high - low) : 0;
  for (int y = 0; y < height; y++) {
    const float *row = motion_plane_row (plane, y);
    uint8_t *out = self->bytes.data + (size_t) y * width;

    for (int x = 0; x < width; x++)
      out[x] = (uint8_t) ((row[x] - low) * gain + 0.5f);
  }
  *view = motion_image_gray8 (self->bytes.data, width, height, width);
  return true;
}

static bool
seed_at_level (MotionBoardFinder *self, const MotionImage *image, int level,
    bool thorough, int threads, GError **error)
{
  g_autoptr (GArray) found = g_array_new (FALSE, FALSE, sizeof (MotionVec2));
  MotionImage view;
  int columns, rows;

  motion_board_get_lattice (&self->board, &columns, &rows);
  if (!stretch (self, image, level, threads, &view, error))
    return false;
  if (MIN (view.width, view.height) < MIN_SIDE)
    return true;
  if (!self->detect_chessboard (&view, thorough, &columns, &rows, found,
          self->search.user_data, error))
    return false;
  if (columns < 2 || rows < 2 || found->len != (gint64) columns * rows)
    return true;

  MotionVec2 *pixels = &g_array_index (found, MotionVec2, 0);
  MOTION_LOG ("%dx%d corners of a chessboard found at 1/%d size", columns, rows,
      1 << level);
  self->swapped = motion_seeds_from_squares (
      &view, &self->board, pixels, columns, rows, self->seeds);
  for (guint i = 0; i < self->seeds->len; i++) {
    MotionVec2 *at = &g_array_index (self->seeds, MotionMapAnchor, i).pixel;

    at->x = (at->x + 0.5f) * (1 << level) - 0.5f;
    at->y = (at->y + 0.5f) * (1 << level) - 0.5f;
  }
  return true;
}

static bool
seed_chessboard (MotionBoardFinder *self, const MotionImage *image, int threads,
    GError **error)
{
  int side = MAX (image->width, image->height), coarse = 0;

  while (side >> coarse > COARSE_SIDE)
    coarse++;
  for (int level = coarse;
       level >= 0 && side >> level <= FINE_SIDE && self->seeds->len == 0;
       level--) {
    if (!seed_at_level (self, image, level, false, threads, error))
      return false;
  }
  return self->seeds->len > 0 ||
      seed_at_level (self, image, coarse, true, threads, error);
}

static bool
seed_markers (MotionBoardFinder *self, const MotionImage *image, int threads,
    GError **error)
{
  g_autoptr (GArray) windows =
      g_array_new (FALSE, FALSE, sizeof (MotionSearchWindow));
  g_autoptr (GArray) markers =
      g_array_new (FALSE, FALSE, sizeof (MotionMarkerDetection));

  motion_windows_cover (windows, image->width, image->height);
  if (!motion_marker_search_run (&self->search, image,
          (const MotionSearchWindow *) windows->data, (int) windows->len,
          threads, markers, error))
    return false;

  self->swapped =
      motion_seeds_from_markers (image, &self->board, markers, self->seeds);
  MOTION_LOG ("%u sightings of markers, %u where the board has them",
      markers->len, self->seeds->len / 4);
  return true;
}

bool
motion_board_finder_process (MotionBoardFinder *self, const MotionImage *image,
    int threads, GError **error)
{
  g_return_val_if_fail (self && image, false);

  MotionImage view = *image;

  motion_board_finder_reset (self);
  if (!motion_image_check (image, error) ||
      !(self->board.kind == MOTION_BOARD_CHESSBOARD
              ? seed_chessboard (self, image, threads, error)
              : seed_markers (self, image, threads, error)))
    return false;
  if (self->seeds->len == 0)
    return true;

  /* Deep samples may use only a narrow band of their range. */
  if (image->depth > 8 && !stretch (self, image, 0, threads, &view, error))
    return false;
  motion_lattice_grow (
      &view, &self->board, self->swapped, self->seeds, self->corners);
  return true;
}

const MotionBoardCorner *
motion_board_finder_get_corners (
    const MotionBoardFinder *self, size_t *n_corners)
{
  g_return_val_if_fail (self && n_corners, NULL);

  *n_corners = self->corners->len;
  return (const MotionBoardCorner *) self->corners->data;
}
