/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "estimate/kinematic.h"

/* Each step is compiled once for each order, so its loops have fixed ends. */
#define FOR_EACH_ORDER static inline __attribute__ ((always_inline))

/* Three states of one coordinate, `dt` later. */
FOR_EACH_ORDER void
advance (
    int n, double dt, double *position, double *velocity, double acceleration)
{
  *position += dt * *velocity;
  if (n == 3) {
    *position += dt * dt / 2 * acceleration;
    *velocity += dt * acceleration;
  }
}

FOR_EACH_ORDER void
predict (int n, MotionKinematic *k, double dt, double q)
{
  /* Q's entries, by the number of integrations between the noise and each of
   * the two states. */
  static const double share[3][3] = { { 1, 1. / 2, 1. / 6 },
    { 1. / 2, 1. / 3, 1. / 8 }, { 1. / 6, 1. / 8, 1. / 20 } };
  const double power[3] = { 1, dt, dt * dt };

  for (int axis = 0; axis < 2; axis++)
    advance (n, dt, &k->mean[0][axis], &k->mean[1][axis], k->mean[2][axis]);
  for (int i = 0; i < n; i++)
    advance (n, dt, &k->P[0][i], &k->P[1][i], k->P[2][i]);
  for (int i = 0; i < n; i++)
    advance (n, dt, &k->P[i][0], &k->P[i][1], k->P[i][2]);
  for (int i = 0; i < n; i++) {
    for (int j = 0; j <= i; j++) {
      int a = n - 1 - i, b = n - 1 - j;

      k->P[i][j] += q * dt * power[a] * power[b] * share[a][b];
      k->P[j][i] = k->P[i][j];
    }
  }
}

void
motion_kinematic_predict (MotionKinematic *next, const MotionKinematic *now,
    int order, double dt, double q)
{
  *next = *now;
  if (order == 2)
    predict (2, next, dt, q);
  else
    predict (3, next, dt, q);
}

/* In Joseph's form. */
FOR_EACH_ORDER void
update (int n, MotionKinematic *k, int m, const double z[2], double variance)
{
  const double residual[2] = { z[0] - k->mean[m][0], z[1] - k->mean[m][1] };
  double inverse = 1 / (k->P[m][m] + variance);
  double gain[3], kept[3][3];

  for (int i = 0; i < n; i++) {
    gain[i] = k->P[i][m] * inverse;
    for (int axis = 0; axis < 2; axis++)
      k->mean[i][axis] += gain[i] * residual[axis];
    for (int j = 0; j < n; j++)
      kept[i][j] = k->P[i][j] - gain[i] * k->P[m][j];
  }
  for (int i = 0; i < n; i++) {
    for (int j = 0; j <= i; j++)
      k->P[i][j] = k->P[j][i] =
          kept[i][j] + (gain[i] * variance - kept[i][m]) * gain[j];
  }
}

void
motion_kinematic_update (MotionKinematic *estimate, int order, int measured,
    const double z[2], double variance)
{
  if (order == 2)
    update (2, estimate, measured, z, variance);
  else
    update (3, estimate, measured, z, variance);
}

void
motion_kinematic_add_jump (
    MotionKinematic *estimate, double variance, double ago)
{
  estimate->P[0][0] += variance * ago * ago;
  estimate->P[0][1] += variance * ago;
  estimate->P[1][0] += variance * ago;
  estimate->P[1][1] += variance;
}

/* rows = rows inverse (P), by Cholesky's L D L' without its square roots. */
FOR_EACH_ORDER bool
divide (int n, double rows[3][3], const double P[3][3])
{
  double L[3][3] = { { 0 } }, LD[3][3] = { { 0 } }, inverse_D[3] = { 0 };

  for (int i = 0; i < n; i++) {
    for (int j = 0; j <= i; j++) {
      LD[i][j] = P[i][j];
      for (int k = 0; k < j; k++)
        LD[i][j] -= LD[i][k] * L[j][k];
      if (j < i)
        L[i][j] = LD[i][j] * inverse_D[j];
    }
    /* A pivot lost in rounding would make the gain noise. */
    if (!(LD[i][i] > 1e-13 * P[i][i]))
      return false;
    inverse_D[i] = 1 / LD[i][i];
  }

  for (int r = 0; r < n; r++) {
    double *row = rows[r];

    for (int i = 0; i < n; i++)
      for (int k = 0; k < i; k++)
        row[i] -= L[i][k] * row[k];
    for (int i = 0; i < n; i++)
      row[i] *= inverse_D[i];
    for (int from_end = 0; from_end < n; from_end++)
      for (int k = 0; k < n - 1 - from_end; k++)
        row[k] -= L[n - 1 - from_end][k] * row[n - 1 - from_end];
  }
  return true;
}

FOR_EACH_ORDER void
smooth (int n, MotionKinematic *k, double dt, const MotionKinematic *predicted,
    const MotionKinematic *smoothed)
{
  double gain[3][3] = { { 0 } }, product[3][3] = { { 0 } };

  for (int i = 0; i < n; i++) {
    for (int j = 0; j < n; j++)
      gain[i][j] = k->P[i][j];
    advance (n, dt, &gain[i][0], &gain[i][1], gain[i][2]);
  }
  if (!divide (n, gain, predicted->P))
    return;

  for (int i = 0; i < n; i++) {
    for (int j = 0; j < n; j++) {
      for (int axis = 0; axis < 2; axis++)
        k->mean[i][axis] +=
            gain[i][j] * (smoothed->mean[j][axis] - predicted->mean[j][axis]);
      for (int l = 0; l < n; l++)
        product[i][l] += gain[i][j] * (smoothed->P[j][l] - predicted->P[j][l]);
    }
    for (int j = 0; j <= i; j++) {
      for (int l = 0; l < n; l++)
        k->P[i][j] += product[i][l] * gain[j][l];
      k->P[j][i] = k->P[i][j];
    }
  }
}

void
motion_kinematic_smooth (MotionKinematic *estimate, int order, double dt,
    const MotionKinematic *next_predicted, const MotionKinematic *next_smoothed)
{
  if (order == 2)
    smooth (2, estimate, dt, next_predicted, next_smoothed);
  else
    smooth (3, estimate, dt, next_predicted, next_smoothed);
}
