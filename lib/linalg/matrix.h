/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Small dense matrices of doubles, stored by rows in the caller's memory. A
 * result must not overlap an input unless the function works in place. */

#pragma once

#include <motion/core.h>

void motion_matrix_identity (double *out, int n);
void motion_matrix_transpose (
    double *out, const double *a, int rows, int columns);
bool motion_matrix_is_finite (const double *a, int count);
double motion_dot (const double *a, const double *b, int n);

/* out (rows x columns) = a (rows x inner) b (inner x columns) */
void motion_matrix_multiply (double *out, const double *a, const double *b,
    int rows, int inner, int columns);

/* sum (rows x rows) += a s a', for a (rows x inner) and a symmetric s. `sum`
 * comes out exactly symmetric. `product` receives a s. */
void motion_matrix_add_sandwich (double *sum, const double *a, const double *s,
    int rows, int inner, double *product);

/* Replaces a symmetric matrix with the lower triangular L of a = L L'. False,
 * with `a` spoilt, unless it is finite and positive definite. */
bool motion_cholesky (double *a, int n);

/* In place: b = inverse (L) b. The result's squared length is b's squared
 * Mahalanobis distance. */
void motion_cholesky_whiten (const double *l, int n, double *b);

/* In place: b = inverse (L L') b. */
void motion_cholesky_solve (const double *l, int n, double *b);

/* Of L L'. */
double motion_cholesky_log_determinant (const double *l, int n);
