/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Shortest augmenting paths with dual variables (Jonker and Volgenant), on a
 * sparse graph. Each row has one more column, its own, that stands for leaving
 * it out, so a path always exists. */

#include "linalg/assignment.h"

#include "core/memory.h"

#include <math.h>

typedef struct {
  size_t begin; /* Its pairings. */
  size_t end;
  double dual;
  int column;
} Row;

typedef struct {
  double dual;
  double distance; /* In the current search; infinite until reached. */
  int reached_from;
  int row;
  bool settled;
} Column;

typedef struct {
  const MotionPairing *pairings;
  int n_columns;
  double unmatched_cost;
  Row *rows;
  Column *columns;
  int *reached; /* Columns, the settled ones first. */
  int n_reached;
  int n_settled;
} Solver;

static inline void
reach (Solver *solver, int row, int index, double cost)
{
  Column *column = &solver->columns[index];
  double distance = cost - column->dual;

  if (column->settled || distance >= column->distance)
    return;
  if (column->distance == INFINITY)
    solver->reached[solver->n_reached++] = index;
  column->distance = distance;
  column->reached_from = row;
}

static void
reach_from (Solver *solver, int index, double distance)
{
  const Row *row = &solver->rows[index];
  double base = distance - row->dual;

  for (size_t i = row->begin; i < row->end; i++)
    reach (solver, index, solver->pairings[i].column,
        base + solver->pairings[i].cost);
  reach (
      solver, index, solver->n_columns + index, base + solver->unmatched_cost);
}

/* A free column wins a tie, which ends the search at once when many costs are
 * equal. */
static int
settle_nearest (Solver *solver)
{
  int *reached = solver->reached;
  int best = solver->n_settled;

  for (int i = best + 1; i < solver->n_reached; i++) {
    const Column *column = &solver->columns[reached[i]];
    const Column *nearest = &solver->columns[reached[best]];

    if (column->distance < nearest->distance ||
        (column->distance == nearest->distance && column->row < 0 &&
            nearest->row >= 0))
      best = i;
  }

  int index = reached[best];
  reached[best] = reached[solver->n_settled];
  reached[solver->n_settled++] = index;
  solver->columns[index].settled = true;
  return index;
}

static void
end_search (Solver *solver, int first_row, double length)
{
  solver->rows[first_row].dual += length;
  for (int i = 0; i < solver->n_reached; i++) {
    Column *column = &solver->columns[solver->reached[i]];

    if (column->settled && column->row >= 0) {
      solver->rows[column->row].dual += length - column->distance;
      column->dual -= length - column->distance;
    }
    column->distance = INFINITY;
    column->settled = false;
  }
  solver->n_reached = solver->n_settled = 0;
}

static void
add_row (Solver *solver, int first_row)
{
  double length = 0;
  int index = -1;

  for (int row = first_row; row >= 0; row = solver->columns[index].row) {
    reach_from (solver, row, length);
    index = settle_nearest (solver);
    length = solver->columns[index].distance;
  }
  end_search (solver, first_row, length);

  while (index >= 0) {
    Column *column = &solver->columns[index];
    Row *row = &solver->rows[column->reached_from];
    int given_up = row->column;

    column->row = column->reached_from;
    row->column = index;
    index = given_up;
  }
}

bool
motion_assign (const MotionPairing *pairings, size_t n_pairings, int n_rows,
    int n_columns, double unmatched_cost, int *column_of_row, GError **error)
{
  size_t count = (size_t) n_rows + n_columns;
  Column *columns = motion_alloc (
      count, sizeof (Column) + sizeof (Row) + sizeof (int), error);

  if (!columns)
    return false;

  Row *rows = (Row *) (columns + count);
  Solver solver = { pairings, n_columns, unmatched_cost, rows, columns,
    (int *) (rows + count) };
  size_t next = 0;

  for (size_t i = 0; i < count; i++)
    columns[i] = (Column){ .distance = INFINITY, .row = -1 };
  for (int i = 0; i < n_rows; i++) {
    rows[i] = (Row){ .begin = next, .column = -1 };
    while (next < n_pairings && pairings[next].row == i)
      next++;
    rows[i].end = next;
    add_row (&solver, i);
  }
  for (int i = 0; i < n_rows; i++)
    column_of_row[i] = rows[i].column < n_columns ? rows[i].column : -1;
  motion_free (columns);
  return true;
}
