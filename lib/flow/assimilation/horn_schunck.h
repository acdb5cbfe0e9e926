/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "flow/inverse_search/dense_flow.h"

/* Horn and Schunck's quadratic energy, coarse to fine with warping. Leaves the
 * flow where motion_dense_solve does. */
bool motion_horn_schunck (MotionDenseSolver *solver, const MotionFrame *first,
    const MotionFrame *second, int finest, int threads, GError **error);
