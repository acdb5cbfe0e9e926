/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <motion/core.h>

/* A growing array that, unlike GArray, reports a failed allocation. It starts
 * zeroed, and holds items of one size. */
typedef struct {
  void *items;
  size_t count;
  size_t capacity;
} MotionArray;

/* These keep the items but may move them. New items hold anything. */
bool motion_array_reserve (
    MotionArray *array, size_t capacity, size_t item_size, GError **error);
bool motion_array_resize (
    MotionArray *array, size_t count, size_t item_size, GError **error);
bool motion_array_append (
    MotionArray *array, const void *item, size_t item_size, GError **error);

void motion_array_clear (MotionArray *array);
