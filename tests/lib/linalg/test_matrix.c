/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/suite.h"

#include "linalg/assignment.h"
#include "linalg/matrix.h"
#include "linalg/rotation.h"

#include <motion/random.h>

START_TEST (cholesky_matches_a_worked_example)
{
  double a[9] = { 4, 12, -16, 12, 37, -43, -16, -43, 98 };
  const double factor[9] = { 2, 0, 0, 6, 1, 0, -8, 5, 3 };
  double b[3] = { -20, -43, 192 };

  ck_assert (motion_cholesky (a, 3));
  ck_assert_mem_eq (a, factor, sizeof factor);
  ck_assert_double_eq_tol (
      motion_cholesky_log_determinant (a, 3), log (36), 1e-12);
  motion_cholesky_solve (a, 3, b);
  for (int i = 0; i < 3; i++)
    ck_assert_double_eq_tol (b[i], i + 1, 1e-12);

  ck_assert (!motion_cholesky ((double[]){ 1, 2, 2, 1 }, 2));
  ck_assert (!motion_cholesky ((double[]){ 1, 1, 1, 1 }, 2));
  ck_assert (!motion_cholesky ((double[]){ 1, NAN, NAN, 1 }, 2));
}
END_TEST

static void
assert_close (const double *found, const double *wanted, int count)
{
  for (int i = 0; i < count; i++)
    ck_assert_double_eq_tol (found[i], wanted[i], 1e-12);
}

START_TEST (a_quarter_turn_about_z_takes_x_to_y)
{
  double q[4], v[3] = { 1, 0, 0 }, none[4] = { 0 };

  motion_quaternion_from_vector (q, (double[]){ 0, 0, G_PI / 2 });
  assert_close (q, (double[]){ 0, 0, sqrt (0.5), sqrt (0.5) }, 4);
  motion_quaternion_rotate (v, q, v);
  assert_close (v, (double[]){ 0, 1, 0 }, 3);
  motion_quaternion_normalize (none);
  assert_close (none, (double[]){ 0, 0, 0, 1 }, 4);
}
END_TEST

START_TEST (every_form_of_a_rotation_agrees)
{
  const double angles[] = { 0, 1e-9, 0.3, 2, 3, G_PI - 1e-7 };
  MotionRandom random;

  motion_random_init (&random, 1);
  for (int round = 0; round < 600; round++) {
    double angle = angles[round % G_N_ELEMENTS (angles)];
    double vector[3], a[4], b[4], ab[4], ma[9], mb[9], mab[9], found[9], v[3];

    for (int i = 0; i < 4; i++)
      b[i] = motion_random_normal (&random);
    motion_quaternion_normalize (b);
    for (int i = 0; i < 3; i++)
      vector[i] = angle * b[i] / sqrt (motion_dot (b, b, 3));
    motion_quaternion_from_vector (a, vector);
    motion_quaternion_to_vector (v, (double[]){ -a[0], -a[1], -a[2], -a[3] });
    assert_close (v, vector, 3);

    b[0] += 1;
    motion_quaternion_normalize (b);
    motion_quaternion_multiply (ab, a, b);
    motion_quaternion_to_matrix (ma, a);
    motion_quaternion_to_matrix (mb, b);
    motion_quaternion_to_matrix (mab, ab);
    motion_matrix_multiply (found, ma, mb, 3, 3, 3);
    assert_close (found, mab, 9);
    ck_assert_double_eq_tol (motion_quaternion_angle (b, ab), angle, 1e-12);

    motion_quaternion_from_matrix (found, mab);
    ck_assert_double_lt (motion_quaternion_angle (found, ab), 1e-12);
    motion_quaternion_rotate (v, ab, vector);
    motion_matrix_multiply (found, mab, vector, 3, 3, 1);
    assert_close (found, v, 3);

    motion_cross (v, vector, b);
    motion_cross_matrix (ma, vector);
    motion_matrix_multiply (found, ma, b, 3, 3, 1);
    assert_close (found, v, 3);
  }
}
END_TEST

#define SIDE 6
#define UNMATCHED 4.0

static double
least_cost (double costs[SIDE][SIDE], int rows, int columns, unsigned taken)
{
  if (rows == 0)
    return 0;

  double best = UNMATCHED + least_cost (costs, rows - 1, columns, taken);

  for (int j = 0; j < columns; j++)
    if (!(taken >> j & 1) && isfinite (costs[rows - 1][j]))
      best = fmin (best,
          costs[rows - 1][j] +
              least_cost (costs, rows - 1, columns, taken | 1u << j));
  return best;
}

START_TEST (assignment_is_as_good_as_trying_everything)
{
  MotionRandom random;

  motion_random_init (&random, 2);
  for (int round = 0; round < 2000; round++) {
    int rows = round % (SIDE + 1), columns = round / 7 % (SIDE + 1);
    double density = motion_random_uniform (&random), costs[SIDE][SIDE];
    MotionPairing pairings[SIDE * SIDE];
    int chosen[SIDE], count = 0;
    unsigned taken = 0;
    double total = 0;

    for (int i = 0; i < rows; i++) {
      for (int j = 0; j < columns; j++) {
        double cost = 3 * motion_random_normal (&random) + 2;

        costs[i][j] = round % 2 ? floor (cost) : cost;
        if (motion_random_uniform (&random) < density)
          pairings[count++] = (MotionPairing){ i, j, costs[i][j] };
        else
          costs[i][j] = INFINITY;
      }
    }

    ck_assert (motion_assign (
        pairings, count, rows, columns, UNMATCHED, chosen, NULL));
    for (int i = 0; i < rows; i++) {
      unsigned bit = chosen[i] < 0 ? 0 : 1u << chosen[i];

      ck_assert (!(taken & bit));
      taken |= bit;
      total += bit ? costs[i][chosen[i]] : UNMATCHED;
    }
    ck_assert_double_eq_tol (total, least_cost (costs, rows, columns, 0), 1e-9);
  }
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, cholesky_matches_a_worked_example);
  tcase_add_test (tests, a_quarter_turn_about_z_takes_x_to_y);
  tcase_add_test (tests, every_form_of_a_rotation_agrees);
  tcase_add_test (tests, assignment_is_as_good_as_trying_everything);
}
