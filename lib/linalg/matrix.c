/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "linalg/matrix.h"

#include <math.h>
#include <string.h>

void
motion_matrix_identity (double *out, int n)
{
  memset (out, 0, sizeof (double) * n * n);
  for (int i = 0; i < n; i++)
    out[i * n + i] = 1;
}

void
motion_matrix_transpose (double *out, const double *a, int rows, int columns)
{
  for (int i = 0; i < rows; i++)
    for (int j = 0; j < columns; j++)
      out[j * rows + i] = a[i * columns + j];
}

bool
motion_matrix_is_finite (const double *a, int count)
{
  for (int i = 0; i < count; i++)
    if (!isfinite (a[i]))
      return false;
  return true;
}

double
motion_dot (const double *a, const double *b, int n)
{
  double sum = 0;

  for (int i = 0; i < n; i++)
    sum += a[i] * b[i];
  return sum;
}

void
motion_matrix_multiply (double *out, const double *a, const double *b, int rows,
    int inner, int columns)
{
  for (int i = 0; i < rows; i++) {
    for (int j = 0; j < columns; j++) {
      double sum = 0;

      for (int k = 0; k < inner; k++)
        sum += a[i * inner + k] * b[k * columns + j];
      out[i * columns + j] = sum;
    }
  }
}

void
motion_matrix_add_sandwich (double *sum, const double *a, const double *s,
    int rows, int inner, double *product)
{
  motion_matrix_multiply (product, a, s, rows, inner, inner);
  for (int i = 0; i < rows; i++) {
    for (int j = 0; j <= i; j++) {
      sum[i * rows + j] +=
          motion_dot (product + i * inner, a + j * inner, inner);
      sum[j * rows + i] = sum[i * rows + j];
    }
  }
}

bool
motion_cholesky (double *a, int n)
{
  for (int i = 0; i < n; i++) {
    double *row = a + i * n;

    for (int j = 0; j < i; j++)
      row[j] = (row[j] - motion_dot (row, a + j * n, j)) / a[j * n + j];

    double pivot = row[i] - motion_dot (row, row, i);
    if (!isfinite (pivot) || pivot <= 0)
      return false;
    row[i] = sqrt (pivot);
    for (int j = i + 1; j < n; j++)
      row[j] = 0;
  }
  return true;
}

void
motion_cholesky_whiten (const double *l, int n, double *b)
{
  for (int i = 0; i < n; i++)
    b[i] = (b[i] - motion_dot (l + i * n, b, i)) / l[i * n + i];
}

void
motion_cholesky_solve (const double *l, int n, double *b)
{
  motion_cholesky_whiten (l, n, b);
  for (int i = n - 1; i >= 0; i--) {
    for (int k = i + 1; k < n; k++)
      b[i] -= l[k * n + i] * b[k];
    b[i] /= l[i * n + i];
  }
}

double
motion_cholesky_log_determinant (const double *l, int n)
{
  double sum = 0;

  for (int i = 0; i < n; i++)
    sum += log (l[i * n + i]);
  return 2 * sum;
}
