/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A fixed-lag Rauch-Tung-Striebel smoother: it revises a Kalman filter's recent
 * estimates with the measurements that came after them. */

#pragma once

#include <motion/kalman.h>

G_BEGIN_DECLS

#define MOTION_SMOOTHER_MAX_LAG 1000000

typedef struct MotionSmoother MotionSmoother;

/* It keeps the last `lag` + 1 steps, and allocates nothing later. */
MOTION_API MotionSmoother *motion_smoother_new (
    int n_states, int lag, GError **error);
MOTION_API void motion_smoother_free (MotionSmoother *smoother);
MOTION_API void motion_smoother_reset (MotionSmoother *smoother);

/* Records the filter's estimate as the newest step. Call it once for each
 * prediction, after that step's updates if it has any. Nothing is carried back
 * across a step that had no prediction or several, or whose predicted
 * covariance is singular. */
MOTION_API void motion_smoother_add (
    MotionSmoother *smoother, const MotionKalman *kalman);

/* Writes the estimate of the step `steps_back` before the newest, given all of
 * them: n numbers, and n x n unless `covariance` is NULL. False if that step is
 * not kept. */
MOTION_API bool motion_smoother_get (MotionSmoother *smoother, int steps_back,
    double *state, double *covariance);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionSmoother, motion_smoother_free)

G_END_DECLS
