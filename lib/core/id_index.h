/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "core/array.h"

/* A map from ids to indices that is refilled on every frame without allocating.
 * It starts zeroed; clear `slots` to free it. */
typedef struct {
  MotionArray slots;
} MotionIdIndex;

/* Empties it, with room for `count` ids. */
bool motion_id_index_reset (MotionIdIndex *index, size_t count, GError **error);

/* The place of an id's index, which holds -1 until the caller sets it. */
int *motion_id_index_at (MotionIdIndex *index, int64_t id);
