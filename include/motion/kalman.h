/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The Kalman filter, linear and extended, for any model. Matrices are doubles
 * stored by rows, and n is the number of states. No step allocates, and a step
 * that does not return MOTION_KALMAN_OK changes nothing. Linear and extended
 * steps can be mixed. Zero a model struct before filling it in. */

#pragma once

#include <motion/core.h>

G_BEGIN_DECLS

/* The most states, measurements or noise terms of one filter. */
#define MOTION_KALMAN_MAX_SIZE 256

typedef struct MotionKalman MotionKalman;

typedef enum {
  MOTION_KALMAN_OK,
  MOTION_KALMAN_GATED, /* The measurement is outside the gate. */
  /* A function of the model gave up, a number is not finite, or the
   * innovation's covariance is not positive definite. */
  MOTION_KALMAN_FAILED,
} MotionKalmanResult;

/* How well a measurement fits the prediction. */
typedef struct {
  /* The normalised innovation squared: chi-square, with as many degrees of
   * freedom as measurements, if the model is right. */
  double nis;
  double log_likelihood; /* The natural logarithm of its density. */
  double reserved[4];
} MotionInnovation;

/* next = A x + B u + w, where w has the covariance Q. */
typedef struct {
  const double *A; /* n x n */
  const double *Q; /* n x n */
  const double *B; /* n x n_controls; may be NULL with none. */
  int n_controls;
  void *reserved[4];
} MotionLinearProcess;

/* z = H x + v, where v has the covariance R. */
typedef struct {
  int n_measurements;
  const double *H; /* n_measurements x n */
  const double *R; /* n_measurements x n_measurements */
  /* The largest NIS accepted. 0 accepts all. A negative gate accepts none,
   * which scores a measurement without using it. */
  double gate;
  void *reserved[4];
} MotionLinearSensor;

/* next = f (x, u, w), where w has the covariance Q. */
typedef struct {
  /* Writes f (x, u, 0) and its Jacobians by x (A, n x n) and by w (W, n x
   * n_noises), which arrive zeroed. False if the model does not hold at x. */
  bool (*f) (const double *x, const double *u, double *next, double *A,
      double *W, void *user_data);
  /* 0 if w is simply added: then W is NULL and Q is n x n. */
  int n_noises;
  const double *Q; /* n_noises x n_noises */
  void *user_data;
  void *reserved[4];
} MotionExtendedProcess;

/* z = h (x, v), where v has the covariance R. */
typedef struct {
  int n_measurements;
  /* Writes h (x, 0) and its Jacobians by x (H, n_measurements x n) and by v (V,
   * n_measurements x n_noises), which arrive zeroed. False if the model does
   * not hold at x. */
  bool (*h) (
      const double *x, double *expected, double *H, double *V, void *user_data);
  /* Writes z minus `expected` where subtraction is wrong, as it is for angles.
   * May be NULL. */
  void (*residual) (const double *z, const double *expected, double *difference,
      void *user_data);
  /* 0 if v is simply added: then V is NULL and R has n_measurements rows. */
  int n_noises;
  const double *R; /* n_noises x n_noises */
  double gate; /* As in MotionLinearSensor. */
  void *user_data;
  void *reserved[4];
} MotionExtendedSensor;

/* A step may have as many measurements, and as many noise terms, as the larger
 * of the two sizes. The state starts at zero, its covariance at the identity.
 */
MOTION_API MotionKalman *motion_kalman_new (
    int n_states, int max_measurements, GError **error);
MOTION_API void motion_kalman_free (MotionKalman *kalman);

/* Puts the state back to zero and its covariance to the identity. A smoother
 * carries nothing back across it.
 * Since: 1.1 */
MOTION_API void motion_kalman_reset (MotionKalman *kalman);

/* The filter's own n and n x n numbers, to read or write between steps. The
 * pointers last as long as the filter. Keep the covariance symmetric. */
MOTION_API double *motion_kalman_get_state (MotionKalman *kalman);
MOTION_API double *motion_kalman_get_covariance (MotionKalman *kalman);

/* `u` is the control input, and may be NULL if the model has none. */
MOTION_API MotionKalmanResult motion_kalman_predict (
    MotionKalman *kalman, const MotionLinearProcess *process, const double *u);
MOTION_API MotionKalmanResult motion_kalman_predict_extended (
    MotionKalman *kalman, const MotionExtendedProcess *process,
    const double *u);

/* `innovation` may be NULL. It is filled in for a gated measurement too; after
 * a failure its NIS is infinite. */
MOTION_API MotionKalmanResult motion_kalman_update (MotionKalman *kalman,
    const MotionLinearSensor *sensor, const double *z,
    MotionInnovation *innovation);
MOTION_API MotionKalmanResult motion_kalman_update_extended (
    MotionKalman *kalman, const MotionExtendedSensor *sensor, const double *z,
    MotionInnovation *innovation);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionKalman, motion_kalman_free)

G_END_DECLS
