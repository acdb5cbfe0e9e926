/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/memory.h"

#include "core/parallel.h"

#include <stdlib.h>

#define CACHE_LINE 64

/* calloc leaves untouched pages unmapped, which aligned_alloc and memset would
 * not. The byte before the result says how far it was moved to align it. */
void *
motion_alloc (size_t count, size_t size, GError **error)
{
  bool fits = size == 0 || count <= (SIZE_MAX / 2) / size;
  uint8_t *block = fits ? calloc (count * size + CACHE_LINE, 1) : NULL;

  if (!block) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_NO_MEMORY,
        "Out of memory: could not allocate %.0f MB",
        (double) count * size / 1e6);
    return NULL;
  }

  size_t offset = CACHE_LINE - (uintptr_t) block % CACHE_LINE;
  block[offset - 1] = offset;
  return block + offset;
}

void
motion_free (void *memory)
{
  uint8_t *aligned = memory;

  if (aligned)
    free (aligned - aligned[-1]);
}

bool
motion_scratch_reserve (
    MotionScratch *scratch, int threads, size_t bytes, GError **error)
{
  int parts = MAX (motion_parallel_width (threads), scratch->parts);
  size_t part_size =
      MAX (motion_round_up (bytes, CACHE_LINE), scratch->part_size);

  if (parts == scratch->parts && part_size == scratch->part_size)
    return true;

  uint8_t *data = motion_alloc (parts, part_size, error);
  if (!data)
    return false;

  motion_free (scratch->data);
  *scratch = (MotionScratch){ data, part_size, parts };
  return true;
}

void
motion_scratch_clear (MotionScratch *scratch)
{
  motion_free (scratch->data);
  *scratch = (MotionScratch){ 0 };
}
