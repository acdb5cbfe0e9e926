/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/id_index.h"

#include <string.h>

typedef struct {
  int64_t id;
  int index;
} Slot;

bool
motion_id_index_reset (MotionIdIndex *index, size_t count, GError **error)
{
  size_t size = (size_t) 2 << g_bit_storage (count);

  if (!motion_array_resize (&index->slots, size, sizeof (Slot), error))
    return false;
  memset (index->slots.items, -1, size * sizeof (Slot));
  return true;
}

int *
motion_id_index_at (MotionIdIndex *index, int64_t id)
{
  const uint64_t golden = 0x9e3779b97f4a7c15;
  Slot *slots = index->slots.items;
  size_t mask = index->slots.count - 1;
  /* With the address mixed in, no file can pick ids that all collide. */
  uint64_t bits = ((uint64_t) id ^ (uintptr_t) slots) * golden;
  size_t at = ((bits ^ bits >> 32) * golden >> 32) & mask;

  while (slots[at].index >= 0 && slots[at].id != id)
    at = (at + 1) & mask;
  slots[at].id = id;
  return &slots[at].index;
}
