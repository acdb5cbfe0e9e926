/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "image/plane.h"

#include <string.h>

#define BORDER MOTION_PLANE_BORDER

/* An odd number of cache lines, so that a column's pixels fall into different
 * cache sets. */
ptrdiff_t
motion_plane_stride (int width)
{
  return (ptrdiff_t) (motion_round_up (width + 2 * BORDER, 16) | 16);
}

static size_t
floats_in_use (const MotionPlane *plane)
{
  return (size_t) plane->stride * (plane->height + 2 * BORDER);
}

bool
motion_plane_resize (MotionPlane *plane, int width, int height, GError **error)
{
  plane->stride = motion_plane_stride (width);
  plane->width = width;
  plane->height = height;

  if (floats_in_use (plane) > plane->capacity) {
    motion_free (plane->block);
    plane->capacity = floats_in_use (plane);
    plane->block = motion_alloc (plane->capacity, sizeof (float), error);
    if (!plane->block) {
      motion_plane_clear (plane);
      return false;
    }
  }
  plane->data = plane->block + BORDER * plane->stride + BORDER;
  return true;
}

bool
motion_planes_resize (
    MotionPlane *planes, int count, int width, int height, GError **error)
{
  for (int i = 0; i < count; i++) {
    if (!motion_plane_resize (&planes[i], width, height, error))
      return false;
  }
  return true;
}

void
motion_plane_clear (MotionPlane *plane)
{
  motion_free (plane->block);
  *plane = (MotionPlane){ 0 };
}

void
motion_planes_clear (MotionPlane *planes, int count)
{
  for (int i = 0; i < count; i++)
    motion_plane_clear (&planes[i]);
}

void
motion_planes_swap (MotionPlane *a, MotionPlane *b, int count)
{
  for (int i = 0; i < count; i++) {
    MotionPlane kept = a[i];
    a[i] = b[i];
    b[i] = kept;
  }
}

void
motion_plane_fill (MotionPlane *plane, float value)
{
  motion_row_fill (plane->block, plane->stride, value);
  for (int y = 1; y < plane->height + 2 * BORDER; y++)
    memcpy (plane->block + y * plane->stride, plane->block,
        plane->stride * sizeof (float));
}

void
motion_plane_extend_row (MotionPlane *plane, int y)
{
  float *row = motion_plane_row (plane, y);
  size_t bytes = (plane->width + 2 * BORDER) * sizeof (float);

  motion_row_extend (row, plane->width, BORDER);
  for (int i = 1; y == 0 && i <= BORDER; i++)
    memcpy (row - i * plane->stride - BORDER, row - BORDER, bytes);
  for (int i = 1; y == plane->height - 1 && i <= BORDER; i++)
    memcpy (row + i * plane->stride - BORDER, row - BORDER, bytes);
}

void
motion_plane_extend (MotionPlane *plane)
{
  for (int y = 0; y < plane->height; y++)
    motion_plane_extend_row (plane, y);
}
