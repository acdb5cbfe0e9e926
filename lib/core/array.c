/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/array.h"

#include "core/memory.h"

#include <string.h>

bool
motion_array_reserve (
    MotionArray *array, size_t capacity, size_t item_size, GError **error)
{
  if (array->items && capacity <= array->capacity)
    return true;

  capacity = MAX (capacity, 2 * array->capacity);
  void *items = motion_alloc (capacity, item_size, error);
  if (!items)
    return false;

  if (array->items)
    memcpy (items, array->items, array->count * item_size);
  motion_free (array->items);
  array->items = items;
  array->capacity = capacity;
  return true;
}

bool
motion_array_resize (
    MotionArray *array, size_t count, size_t item_size, GError **error)
{
  if (!motion_array_reserve (array, count, item_size, error))
    return false;
  array->count = count;
  return true;
}

bool
motion_array_append (
    MotionArray *array, const void *item, size_t item_size, GError **error)
{
  if (!motion_array_reserve (array, array->count + 1, item_size, error))
    return false;
  memcpy ((char *) array->items + array->count++ * item_size, item, item_size);
  return true;
}

void
motion_array_clear (MotionArray *array)
{
  motion_free (array->items);
  *array = (MotionArray){ 0 };
}
