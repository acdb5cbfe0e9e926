/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <motion/core.h>

/* A row and a column that may be matched. */
typedef struct {
  int row;
  int column;
  double cost; /* Finite. */
} MotionPairing;

/* Matches rows to columns, each at most once, at the least total cost. A row
 * left out costs `unmatched_cost` and gets -1 in `column_of_row`. `pairings`
 * are in order of row. Time follows the number of pairings that compete, not
 * the number of rows times the number of columns. */
bool motion_assign (const MotionPairing *pairings, size_t n_pairings,
    int n_rows, int n_columns, double unmatched_cost, int *column_of_row,
    GError **error);
