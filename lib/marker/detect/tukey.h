/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "core/scalar.h"

/* A Gaussian's standard deviation over its median absolute value. */
#define MOTION_SIGMAS_PER_MEDIAN 1.4826

/* Tukey's biweight, of a residual that is this share of the limit. */
static inline float
motion_tukey_weight (float share)
{
  return motion_square (motion_max (0, 1 - motion_square (share)));
}
