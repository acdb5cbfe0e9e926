/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Least squares whose normal equations are banded. */

#pragma once

#include "core/array.h"

/* It starts zeroed. */
typedef struct {
  MotionArray memory;
  int size;
  int reach; /* No residual joins unknowns that are further apart. */
  double *matrix; /* Each row from `reach` before the diagonal up to it. */
  double *solution;
  double cost; /* The sum of squares where every unknown is 0. */
} MotionBand;

bool motion_band_resize (MotionBand *band, int size, int reach, GError **error);
void motion_band_clear (MotionBand *band);

/* Starts a new sum of squares. */
void motion_band_zero (MotionBand *band);

/* Adds weight (value + the sum of slopes[i] x[first + i stride])^2. Unknowns
 * before the first are 0. */
void motion_band_add (MotionBand *band, double weight, double value,
    const double *slopes, int count, int first, int stride);

/* Sets `solution` to the x with the least sum. False unless that is unique. */
bool motion_band_solve (MotionBand *band);
