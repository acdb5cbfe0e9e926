/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "stabilize/band.h"

#include <math.h>
#include <string.h>

/* Indexed by column. */
static double *
get_row (const MotionBand *band, int row)
{
  return band->matrix + (size_t) (row + 1) * band->reach;
}

bool
motion_band_resize (MotionBand *band, int size, int reach, GError **error)
{
  if (!motion_array_resize (
          &band->memory, (size_t) size * (reach + 2), sizeof (double), error))
    return false;
  band->size = size;
  band->reach = reach;
  band->solution = band->memory.items;
  band->matrix = band->solution + size;
  return true;
}

void
motion_band_clear (MotionBand *band)
{
  motion_array_clear (&band->memory);
}

void
motion_band_zero (MotionBand *band)
{
  memset (band->memory.items, 0, band->memory.count * sizeof (double));
  band->cost = 0;
}

void
motion_band_add (MotionBand *band, double weight, double value,
    const double *slopes, int count, int first, int stride)
{
  band->cost += weight * value * value;
  for (; first < 0; first += stride, count--)
    slopes++;
  for (int i = 0; i < count; i++) {
    double *row = get_row (band, first + i * stride);

    band->solution[first + i * stride] -= weight * slopes[i] * value;
    for (int j = 0; j <= i; j++)
      row[first + j * stride] += weight * slopes[i] * slopes[j];
  }
}

/* Two sums, since each addition must wait for the last. */
static inline double
dot (const double *a, const double *b, int from, int to)
{
  double even = 0, odd = 0;

  for (; from + 1 < to; from += 2) {
    even += a[from] * b[from];
    odd += a[from + 1] * b[from + 1];
  }
  return (from < to ? even + a[from] * b[from] : even) + odd;
}

/* Cholesky's method, with the reciprocals kept on the diagonal. */
bool
motion_band_solve (MotionBand *band)
{
  double *x = band->solution;

  for (int i = 0; i < band->size; i++) {
    double *row = get_row (band, i);
    int first = MAX (i - band->reach, 0);

    for (int j = first; j < i; j++) {
      const double *above = get_row (band, j);

      row[j] = (row[j] - dot (row, above, first, j)) * above[j];
    }

    double pivot = row[i] - dot (row, row, first, i);
    if (!(pivot > 0))
      return false;
    row[i] = 1 / sqrt (pivot);
    x[i] = (x[i] - dot (row, x, first, i)) * row[i];
  }

  for (int i = band->size - 1; i >= 0; i--) {
    const double *row = get_row (band, i);

    x[i] *= row[i];
    for (int j = MAX (i - band->reach, 0); j < i; j++)
      x[j] -= row[j] * x[i];
  }
  return isfinite (x[0]);
}
