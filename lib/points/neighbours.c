/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "points/neighbours.h"

#include "points/algebra.h"

#include <string.h>

typedef struct {
  MotionVec2 position;
  int tag;
  int next;
} Entry;

/* A block of cells, with both ends included. */
typedef struct {
  int left;
  int right;
  int top;
  int bottom;
} Cells;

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

static inline Cells
cells_in_reach (
    const MotionNeighbours *neighbours, MotionVec2 position, float radius)
{
  return (
      Cells){ cell_of (neighbours, position.x - radius, neighbours->columns),
    cell_of (neighbours, position.x + radius, neighbours->columns),
    cell_of (neighbours, position.y - radius, neighbours->rows),
    cell_of (neighbours, position.y + radius, neighbours->rows) };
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

static inline bool
any_in_cell (const MotionNeighbours *neighbours, int column, int row,
    MotionVec2 position, float radius)
{
  const Entry *entries = (const Entry *) neighbours->entries->data;
  int i = g_array_index (
      neighbours->heads, int, row * neighbours->columns + column);

  while (i >= 0 &&
      vec2_squared_distance (entries[i].position, position) >= radius * radius)
    i = entries[i].next;
  return i >= 0;
}

bool
motion_neighbours_any (
    const MotionNeighbours *neighbours, MotionVec2 position, float radius)
{
  int column = cell_of (neighbours, position.x, neighbours->columns),
      row = cell_of (neighbours, position.y, neighbours->rows);

  /* Most of the corners on offer are turned down, and by a point close by. */
  if (any_in_cell (neighbours, column, row, position, radius))
    return true;

  Cells cells = cells_in_reach (neighbours, position, radius);
  for (int y = cells.top; y <= cells.bottom; y++) {
    for (int x = cells.left; x <= cells.right; x++) {
      if ((x != column || y != row) &&
          any_in_cell (neighbours, x, y, position, radius))
        return true;
    }
  }
  return false;
}

int
motion_neighbours_nearest (const MotionNeighbours *neighbours,
    MotionVec2 position, float radius, int wanted, int *tags)
{
  const Entry *entries = (const Entry *) neighbours->entries->data;
  Cells cells = cells_in_reach (neighbours, position, radius);
  float squares[MOTION_MAX_NEAREST], limit = radius * radius;
  int count = 0;

  wanted = CLAMP (wanted, 1, MOTION_MAX_NEAREST);
  for (int row = cells.top; row <= cells.bottom; row++) {
    for (int column = cells.left; column <= cells.right; column++) {
      for (int i = g_array_index (
               neighbours->heads, int, row * neighbours->columns + column);
           i >= 0; i = entries[i].next) {
        float square = vec2_squared_distance (entries[i].position, position);
        if (square >= limit)
          continue;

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
