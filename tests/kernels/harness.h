/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Checks each SIMD kernel against its plain C version, and times both.
 *
 * A check asks for buffers and makes one call. The harness runs it for each
 * instruction set with the same random numbers, at many widths, then compares
 * every buffer and the guard bytes around it. Further runs put NaN and infinity
 * among the floats: any result will do then, but the kernel must stay in
 * bounds. */

#pragma once

#include "core/cpu.h"

#include <motion/random.h>

typedef struct {
  MotionCpu cpu;
  int width; /* The row length to try. */
  int stride; /* At least 32 more than the width, and often odd. */
  MotionRandom random;

  /* The harness's own. */
  GArray *buffers;
  bool poisoned;
  size_t bytes_in_call;
  int repeats;
  gint64 started;
  gint64 elapsed;
} KernelRun;

/* `tolerance` is relative to the C result, or absolute where that is below 1.
 */
#define KERNEL_CHECK(name, tolerance)                              \
  static void check_##name (KernelRun *run);                       \
  __attribute__ ((constructor)) static void register_##name (void) \
  {                                                                \
    kernel_register (#name, tolerance, check_##name);              \
  }                                                                \
  static void check_##name (KernelRun *run)

#define KERNEL_CALL(call)                                  \
  do {                                                     \
    run->bytes_in_call = kernel_count_bytes (run);         \
    run->started = g_get_monotonic_time ();                \
    for (int repeat = 0; repeat < run->repeats; repeat++)  \
      (call);                                              \
    run->elapsed = g_get_monotonic_time () - run->started; \
  } while (0)

void kernel_register (
    const char *name, double tolerance, void (*check) (KernelRun *run));

/* In the buffers asked for so far. */
size_t kernel_count_bytes (const KernelRun *run);

float kernel_uniform (KernelRun *run, float low, float high);

/* Random values, the extremes often among them. They are compared afterwards,
 * so they also serve a kernel that works in place. Bytes must match exactly,
 * and have no guard after them, so that AddressSanitizer sees an over-read. */
float *kernel_floats (KernelRun *run, int count, float low, float high);
uint8_t *kernel_bytes (KernelRun *run, int count);

/* Like kernel_floats, followed by `slack` floats that the kernel may spoil. */
float *kernel_padded (
    KernelRun *run, int count, int slack, float low, float high);

/* Floats that are compared afterwards, for the results of a call that are not.
 */
float *kernel_results (KernelRun *run, int count);

/* Has the first `count` floats of each of these rows compared. */
void kernel_compare_rows (
    KernelRun *run, const float *rows, int n_rows, ptrdiff_t pitch, int count);

/* Zeroed, aligned, and not compared. */
void *kernel_memory (KernelRun *run, size_t bytes);

/* A row that the kernel may round up to whole vectors. */
float *kernel_row (KernelRun *run, int count, float low, float high);
