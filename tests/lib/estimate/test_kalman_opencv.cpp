/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <motion/smoother.h>
#include <opencv2/video/tracking.hpp>

/* Last, because Check defines a macro named fail. */
#include "support/suite.h"

using Matrix = cv::Mat_<double>;

static Matrix
random_matrix (int rows, int columns)
{
  Matrix matrix (rows, columns);

  cv::randn (matrix, 0, 1);
  return matrix;
}

static Matrix
random_covariance (int n)
{
  Matrix root = random_matrix (n, n);

  return root * root.t () + 0.1 * Matrix::eye (n, n);
}

struct Model {
  int n, m;
  Matrix A, B, H, Q, R;
  MotionLinearProcess process;
  MotionLinearSensor sensor;

  Model (int states, int measurements)
      : n (states), m (measurements), A (random_matrix (n, n) * 0.8 / sqrt (n)),
        B (random_matrix (n, 2)), H (random_matrix (m, n)),
        Q (random_covariance (n)),
        R (random_covariance (m)), process{ A[0], Q[0], B[0], 2, {} }, sensor{
          m, H[0], R[0], 0, {}
        }
  {
  }
};

static void
assert_same (const double *ours, const cv::Mat &theirs)
{
  Matrix matrix (theirs.rows, theirs.cols, const_cast<double *> (ours));

  ck_assert_double_lt (cv::norm (matrix, theirs, cv::NORM_INF), 1e-9);
}

START_TEST (the_linear_filter_agrees_with_opencv)
{
  for (cv::Size size : { cv::Size (1, 1), { 4, 2 }, { 3, 7 }, { 13, 8 } }) {
    Model model (size.width, size.height);
    cv::KalmanFilter peer (model.n, model.m, 2, CV_64F);
    g_autoptr (MotionKalman) kalman =
        motion_kalman_new (model.n, model.m, nullptr);

    peer.transitionMatrix = model.A;
    peer.controlMatrix = model.B;
    peer.measurementMatrix = model.H;
    peer.processNoiseCov = model.Q;
    peer.measurementNoiseCov = model.R;
    cv::setIdentity (peer.errorCovPost);

    for (int step = 0; step < 200; step++) {
      Matrix u = random_matrix (2, 1), z = random_matrix (model.m, 1);
      MotionInnovation fit;

      motion_kalman_predict (kalman, &model.process, u[0]);
      assert_same (motion_kalman_get_state (kalman), peer.predict (u));
      assert_same (motion_kalman_get_covariance (kalman), peer.errorCovPre);

      Matrix S = model.H * peer.errorCovPre * model.H.t () + model.R;
      Matrix residual = z - model.H * peer.statePre;
      double nis = residual.dot (S.inv () * residual);

      motion_kalman_update (kalman, &model.sensor, z[0], &fit);
      assert_same (motion_kalman_get_state (kalman), peer.correct (z));
      assert_same (motion_kalman_get_covariance (kalman), peer.errorCovPost);
      ck_assert_double_eq_tol (fit.nis, nis, 1e-9);
      ck_assert_double_eq_tol (fit.log_likelihood,
          -(nis + log (cv::determinant (2 * CV_PI * S))) / 2, 1e-9);
    }
  }
}
END_TEST

/* The normal equations of all states at once, with no recursion in them. */
struct Batch {
  Matrix information, weighted;

  /* `rows` times all the states equal `value`, give or take `noise`. */
  void add (const Matrix &rows, const Matrix &value, const Matrix &noise)
  {
    information += rows.t () * noise.inv () * rows;
    weighted += rows.t () * noise.inv () * value;
  }
};

START_TEST (the_smoother_agrees_with_least_squares)
{
  const int n = 3, steps = 14, lag = 5, all = n * (steps + 1);
  Model model (n, 2);
  g_autoptr (MotionKalman) kalman = motion_kalman_new (n, 2, nullptr);
  g_autoptr (MotionSmoother) smoother = motion_smoother_new (n, lag, nullptr);
  Batch batch = { Matrix::zeros (all, all), Matrix::zeros (all, 1) };
  auto state = [&] (int step) -> Matrix {
    return Matrix (Matrix::eye (all, all)).rowRange (n * step, n * step + n);
  };
  double x[n], P[n * n];

  batch.add (state (0), Matrix::zeros (n, 1), Matrix::eye (n, n));
  for (int step = 1; step <= steps; step++) {
    Matrix u = random_matrix (2, 1), z = random_matrix (2, 1);

    motion_kalman_predict (kalman, &model.process, u[0]);
    batch.add (state (step) - model.A * state (step - 1), model.B * u, model.Q);
    if (step % 4 != 0) {
      motion_kalman_update (kalman, &model.sensor, z[0], nullptr);
      batch.add (model.H * state (step), z, model.R);
    }
    motion_smoother_add (smoother, kalman);
  }

  Matrix covariance = batch.information.inv ();

  for (int back = 0; back <= lag; back++) {
    Matrix pick = state (steps - back);

    ck_assert (motion_smoother_get (smoother, back, x, P));
    assert_same (P, pick * covariance * pick.t ());
    ck_assert (motion_smoother_get (smoother, back, x, nullptr));
    assert_same (x, pick * covariance * batch.weighted);
  }
  ck_assert (!motion_smoother_get (smoother, lag + 1, x, P));
  motion_smoother_reset (smoother);
  ck_assert (!motion_smoother_get (smoother, 0, x, P));
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, the_linear_filter_agrees_with_opencv);
  tcase_add_test (tests, the_smoother_agrees_with_least_squares);
}
