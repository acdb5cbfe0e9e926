/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "core/memory.h"
#include "core/scalar.h"

/* Floats that may be read and written on every side of a plane, so that kernels
 * need no edge cases and may round a row up to whole vectors. */
#define MOTION_PLANE_BORDER 24

typedef struct {
  float *data; /* Pixel (0, 0). Rows are aligned to vectors. */
  ptrdiff_t stride; /* Floats. Planes of one width have one stride. */
  int width;
  int height;
  float *block;
  size_t capacity;
} MotionPlane;

ptrdiff_t motion_plane_stride (int width);

/* Gives a plane, which starts zeroed, this size. It keeps its memory when that
 * is large enough; its values are then stale, but finite if they were. */
bool motion_plane_resize (
    MotionPlane *plane, int width, int height, GError **error);
bool motion_planes_resize (
    MotionPlane *planes, int count, int width, int height, GError **error);
void motion_plane_clear (MotionPlane *plane);
void motion_planes_clear (MotionPlane *planes, int count);

/* Exchanges their memory, and so their contents. */
void motion_planes_swap (MotionPlane *a, MotionPlane *b, int count);

/* Includes the border. */
void motion_plane_fill (MotionPlane *plane, float value);

/* Repeats the edge pixels into the border beside row `y`, and into the border
 * above or below if it is the first or last row. */
void motion_plane_extend_row (MotionPlane *plane, int y);
void motion_plane_extend (MotionPlane *plane);

static inline void
motion_row_fill (float *row, ptrdiff_t count, float value)
{
  for (ptrdiff_t x = 0; x < count; x++)
    row[x] = value;
}

/* Repeats the ends of a lone row into `border` spare floats at each. */
static inline void
motion_row_extend (float *row, int width, int border)
{
  motion_row_fill (row - border, border, row[0]);
  motion_row_fill (row + width, border, row[width - 1]);
}

static inline float *
motion_plane_row (const MotionPlane *plane, int y)
{
  return plane->data + y * plane->stride;
}

/* Between `corner`, its right neighbour and the two below them. */
static inline float
motion_bilinear (const float *corner, ptrdiff_t stride, float right, float down)
{
  return motion_lerp (motion_lerp (corner[0], corner[1], right),
      motion_lerp (corner[stride], corner[stride + 1], right), down);
}

/* Bilinear, at any position; outside, the nearest pixel. */
static inline float
motion_plane_sample (const MotionPlane *plane, float x, float y)
{
  x = motion_clamp (x, 0, plane->width - 1);
  y = motion_clamp (y, 0, plane->height - 1);
  int left = (int) x, top = (int) y;

  return motion_bilinear (
      motion_plane_row (plane, top) + left, plane->stride, x - left, y - top);
}
