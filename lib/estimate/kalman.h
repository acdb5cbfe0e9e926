/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <motion/kalman.h>

struct MotionKalman {
  int n;
  int max_size; /* Of any vector below; the matrices are that many squared. */
  double *x;
  double *P;

  /* The last prediction, which the smoother reads. */
  uint64_t n_predictions;
  double *predicted_x;
  double *predicted_P;
  double *AP; /* Its covariance with the state that it was made from. */

  /* Working memory. */
  double *next_x;
  double *next_P;
  double *expected;
  double *residual;
  double *jacobian; /* A or H */
  double *noise_jacobian; /* W or V */
  double *noise; /* W Q W' or V R V' */
  double *S;
  double *K;
  double *kept; /* I - K H */
  double *product;
};
