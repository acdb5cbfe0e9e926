/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "points/neighbours.h"

#include "core/scalar.h"

#include <string.h>

typedef struct {
  MotionVec2 position;
  int tag;
  int next;
} Entry;

void
motion_neighbours_start (
    MotionNeighbours *neighbours, int width, int height, size_t expected)
{
  if (!neighbours->heads) {
    neighbours->heads = g_array_new (FALSE, FALSE, sizeof (int));
    neighbours->entries = g_array_new (FALSE, FALSE, sizeof (Entry));
  }

  neighbours->cell_size =
      motion_max (sqrtf ((float) width * height / (expected + 1)), 1);
  neighbours->columns = (int) (width / neighbours->cell_size) + 1;
  neighbours->rows = (int) (height / neighbours->cell_size) + 1;
  g_array_set_size (neighbours->entries, 0);
  g_array_set_size (neighbours->heads, neighbours->columns * neighbours->rows);
  memset (neighbours->heads->data, -1, neighbours->heads->len * sizeof (int));
}

void
motion_neighbours_clear (MotionNeighbours *neighbours)
{
  g_clear_pointer (&neighbours->heads, g_array_unref);
  g_clear_pointer (&neighbours->entries, g_array_unref);
}

static int
cell_of (const MotionNeighbours *neighbours, float position, int cells)
{
  return (int) motion_clamp (position / neighbours->cell_size, 0, cells - 1);
}

void
motion_neighbours_add (
    MotionNeighbours *neighbours, MotionVec2 position, int tag)
{
  int *head = &g_array_index (neighbours->heads, int,
      cell_of (neighbours, position.y, neighbours->rows) * neighbours->columns +
          cell_of (neighbours, position.x, neighbours->columns));
  Entry entry = { position, tag, *head };

  *head = (int) neighbours->entries->len;
  g_array_append_val (neighbours->entries, entry);
}

/* With `wanted` 0, it returns 1 at the first point in reach. */
static inline int
search (const MotionNeighbours *neighbours, MotionVec2 position, float radius,
    int wanted, int *tags)
{
  const Entry *entries = (const Entry *) neighbours->entries->data;
  int left = cell_of (neighbours, position.x - radius, neighbours->columns),
      right = cell_of (neighbours, position.x + radius, neighbours->columns);
  int top = cell_of (neighbours, position.y - radius, neighbours->rows),
      bottom = cell_of (neighbours, position.y + radius, neighbours->rows);
  float squares[MOTION_MAX_NEAREST], limit = radius * radius;
  int count = 0;

  for (int row = top; row <= bottom; row++) {
    for (int column = left; column <= right; column++) {
      for (int i = g_array_index (
               neighbours->heads, int, row * neighbours->columns + column);
           i >= 0; i = entries[i].next) {
        float square = motion_square (entries[i].position.x - position.x) +
            motion_square (entries[i].position.y - position.y);
        if (square >= limit)
          continue;
        if (wanted == 0)
          return 1;

        int place = count < wanted ? count++ : count - 1;
        for (; place > 0 && squares[place - 1] > square; place--) {
          squares[place] = squares[place - 1];
          tags[place] = tags[place - 1];
        }
        squares[place] = square;
        tags[place] = entries[i].tag;
        if (count == wanted)
          limit = squares[count - 1];
      }
    }
  }
  return count;
}

bool
motion_neighbours_any (
    const MotionNeighbours *neighbours, MotionVec2 position, float radius)
{
  return search (neighbours, position, radius, 0, NULL) > 0;
}

int
motion_neighbours_nearest (const MotionNeighbours *neighbours,
    MotionVec2 position, float radius, int wanted, int *tags)
{
  return search (neighbours, position, radius,
      CLAMP (wanted, 1, MOTION_MAX_NEAREST), tags);
}
