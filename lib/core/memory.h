/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <motion/core.h>

/* Floats in a SIMD vector, on every architecture. */
#define MOTION_LANES 8

static inline size_t
motion_round_up (size_t value, size_t multiple)
{
  return (value + multiple - 1) / multiple * multiple;
}

/* Zeroed and aligned to a cache line. For anything whose size the input
 * decides: it reports failure where g_malloc would abort. */
void *motion_alloc (size_t count, size_t size, GError **error);
void motion_free (void *memory);

/* Working memory with a separate part for each worker of a parallel job. It
 * starts zeroed and only grows. */
typedef struct {
  uint8_t *data;
  size_t part_size;
  int parts;
} MotionScratch;

bool motion_scratch_reserve (
    MotionScratch *scratch, int threads, size_t bytes, GError **error);
void motion_scratch_clear (MotionScratch *scratch);

static inline void *
motion_scratch_part (const MotionScratch *scratch, int worker)
{
  return scratch->data + scratch->part_size * worker;
}
