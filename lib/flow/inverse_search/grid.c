/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/inverse_search/grid.h"

#include "core/select.h"

#define SAMPLES_ALONG 11

/* Of the present motion. Nothing with mass speeds up more than this in a frame.
 */
#define MIN_LAST_MOTION 0.25f

static int
patches_along (int side, int size, int step)
{
  return (MAX (side - size, 0) + step - 1) / step + 1;
}

bool
motion_grid_resize (MotionPatchGrid *grid, const MotionPlane *picture, int size,
    int step, GError **error)
{
  grid->size = size;
  grid->step = step;
  grid->columns = patches_along (picture->width, size, step);
  grid->rows = patches_along (picture->height, size, step);

  size_t count = (size_t) grid->columns * grid->rows;
  if (count > grid->capacity) {
    motion_free (grid->results);
    grid->results = motion_alloc (count, sizeof *grid->results, error);
    grid->capacity = grid->results ? count : 0;
  }
  return grid->results != NULL;
}

void
motion_grid_clear (MotionPatchGrid *grid)
{
  motion_free (grid->results);
  *grid = (MotionPatchGrid){ 0 };
}

bool
motion_grid_acceleration (const MotionPatchGrid *grid,
    const MotionPatchGrid *last, MotionVec2 *acceleration)
{
  float x[SAMPLES_ALONG * SAMPLES_ALONG], y[G_N_ELEMENTS (x)];
  float motion = 0, last_motion = 0;
  const int count = G_N_ELEMENTS (x);

  for (int i = 0; i < count; i++) {
    int row = (2 * (i / SAMPLES_ALONG) + 1) * grid->rows / (2 * SAMPLES_ALONG),
        column =
            (2 * (i % SAMPLES_ALONG) + 1) * grid->columns / (2 * SAMPLES_ALONG);
    MotionVec2 now = grid->results[row * grid->columns + column].vector,
               then = last->results[row * grid->columns + column].vector;

    x[i] = now.x - then.x;
    y[i] = now.y - then.y;
  }
  for (int i = 0; i < grid->columns * grid->rows; i++) {
    MotionVec2 now = grid->results[i].vector, then = last->results[i].vector;

    motion += fabsf (now.x) + fabsf (now.y);
    last_motion += fabsf (then.x) + fabsf (then.y);
  }
  *acceleration = (MotionVec2){ motion_select (x, count, count / 2),
    motion_select (y, count, count / 2) };
  return last_motion > MIN_LAST_MOTION * motion;
}

int
motion_grid_count (const MotionPatchGrid *grid, MotionFound found)
{
  int count = 0;

  for (int i = 0; i < grid->columns * grid->rows; i++)
    count += grid->results[i].found == found;
  return count;
}
