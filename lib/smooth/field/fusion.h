/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One step of the dense filter: a measured field, and estimates of the fields
 * before and after it, into a better one. */

#pragma once

#include <motion/field_filter.h>

#include "field/field.h"

/* Working memory. It starts zeroed. */
typedef struct {
  MotionPlane drift[2][2];
  MotionScratch scratch;
} MotionFusion;

typedef struct {
  MotionField *field;
  double dt;
} MotionTimedField;

/* All the fields have one layout. Either neighbour's may be NULL, but not both.
 */
bool motion_fuse_fields (MotionFusion *fusion, MotionTimedField before,
    MotionTimedField measured, MotionTimedField after,
    const MotionFieldFilterParams *params, MotionField *result, GError **error);

void motion_fusion_clear (MotionFusion *fusion);
