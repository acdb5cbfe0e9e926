/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "harness.h"

#include "core/memory.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define GUARD_BYTES 64
#define GUARD_VALUE 0x5a
#define BENCH_WIDTH 1280
#define SKIPPED 77

static const int widths[] = { 1, 2, 3, 7, 8, 9, 15, 16, 17, 31, 32, 33, 63, 65,
  127, 322, 641 };

/* The seeds after the clean ones put NaN and infinity among the floats. */
#define CLEAN_SEEDS (6 * (int) G_N_ELEMENTS (widths))
#define ALL_SEEDS (8 * (int) G_N_ELEMENTS (widths))

typedef struct {
  const char *name;
  double tolerance;
  void (*check) (KernelRun *run);
} Check;

typedef struct {
  uint8_t *block;
  size_t compared;
  size_t writable;
  bool is_float;
} Buffer;

static Check checks[128];
static size_t n_checks;

void
kernel_register (
    const char *name, double tolerance, void (*check) (KernelRun *run))
{
  g_assert (n_checks < G_N_ELEMENTS (checks));
  checks[n_checks++] = (Check){ name, tolerance, check };
}

float
kernel_uniform (KernelRun *run, float low, float high)
{
  return low + (high - low) * motion_random_uniform (&run->random);
}

static void *
add_buffer (KernelRun *run, size_t compared, size_t writable, bool is_float)
{
  size_t size = GUARD_BYTES + writable + (is_float ? GUARD_BYTES : 0);
  Buffer buffer = { memset (g_malloc (size), GUARD_VALUE, size), compared,
    writable, is_float };

  g_array_append_val (run->buffers, buffer);
  return buffer.block + GUARD_BYTES;
}

static float
draw (KernelRun *run, float low, float high)
{
  float margin = (high - low) / 16;
  float value = kernel_uniform (run, low - margin, high + margin);

  return CLAMP (value, low, high);
}

static float
poison (KernelRun *run, float value)
{
  static const float poisons[] = { NAN, INFINITY, -INFINITY, FLT_MAX,
    -FLT_MAX };

  if (!run->poisoned)
    return value;

  uint64_t choice =
      motion_random_bits (&run->random) % (4 * G_N_ELEMENTS (poisons));
  return choice < G_N_ELEMENTS (poisons) ? poisons[choice] : value;
}

float *
kernel_padded (KernelRun *run, int count, int slack, float low, float high)
{
  float *values = add_buffer (
      run, count * sizeof (float), (count + slack) * sizeof (float), true);

  for (int i = 0; i < count + slack; i++)
    values[i] = poison (run, draw (run, low, high));
  return values;
}

float *
kernel_floats (KernelRun *run, int count, float low, float high)
{
  return kernel_padded (run, count, 0, low, high);
}

float *
kernel_row (KernelRun *run, int count, float low, float high)
{
  return kernel_padded (run, count,
      (int) motion_round_up (count, MOTION_LANES) - count, low, high);
}

float *
kernel_results (KernelRun *run, int count)
{
  return kernel_floats (run, count, 0, 0);
}

void
kernel_compare_rows (
    KernelRun *run, const float *rows, int n_rows, ptrdiff_t pitch, int count)
{
  for (int i = 0; i < n_rows; i++)
    memcpy (
        kernel_results (run, count), rows + i * pitch, count * sizeof (float));
}

void *
kernel_memory (KernelRun *run, size_t bytes)
{
  const size_t alignment = 64;
  uint8_t *memory = memset (
      add_buffer (run, 0, bytes + alignment, true), 0, bytes + alignment);

  return memory + -(uintptr_t) memory % alignment;
}

uint8_t *
kernel_bytes (KernelRun *run, int count)
{
  uint8_t *bytes = add_buffer (run, count, count, false);

  for (int i = 0; i < count; i++)
    bytes[i] = (uint8_t) draw (run, 0, 255);
  return bytes;
}

static KernelRun
run_check (const Check *check, MotionCpu cpu, int width, int seed, int repeats)
{
  KernelRun run = { .cpu = cpu,
    .width = width,
    .stride = width + 32 + seed % 7,
    .poisoned = seed >= CLEAN_SEEDS,
    .repeats = repeats,
    .buffers = g_array_new (FALSE, FALSE, sizeof (Buffer)) };

  motion_random_init (&run.random, seed);
  check->check (&run);
  return run;
}

static void
free_buffers (KernelRun *run)
{
  for (guint i = 0; i < run->buffers->len; i++)
    g_free (g_array_index (run->buffers, Buffer, i).block);
  g_array_unref (run->buffers);
}

static bool
guards_hold (const Buffer *buffer)
{
  for (size_t i = 0; i < GUARD_BYTES; i++) {
    if (buffer->block[i] != GUARD_VALUE ||
        (buffer->is_float &&
            buffer->block[GUARD_BYTES + buffer->writable + i] != GUARD_VALUE))
      return false;
  }
  return true;
}

/* Describes the first fault, or returns NULL. */
static char *
compare (const Buffer *plain, const Buffer *simd, double tolerance)
{
  const void *wanted = plain->block + GUARD_BYTES,
             *found = simd->block + GUARD_BYTES;

  if (!plain->is_float)
    return memcmp (wanted, found, plain->compared) != 0
        ? g_strdup ("bytes differ")
        : NULL;

  for (size_t i = 0; i < plain->compared / sizeof (float); i++) {
    double a = ((const float *) wanted)[i], b = ((const float *) found)[i];
    if (!(fabs (a - b) <= tolerance * fmax (1, fabs (a))))
      return g_strdup_printf ("value %zu is %.9g, but %.9g in C", i, b, a);
  }
  return NULL;
}

static bool
verify (const Check *check)
{
  bool good = true;

  for (int seed = 0; good && seed < ALL_SEEDS; seed++) {
    int width = widths[seed % G_N_ELEMENTS (widths)];
    KernelRun plain = run_check (check, MOTION_CPU_SCALAR, width, seed, 1);
    KernelRun simd = run_check (check, MOTION_CPU_SIMD, width, seed, 1);

    for (guint i = 0; good && i < plain.buffers->len; i++) {
      const Buffer *wanted = &g_array_index (plain.buffers, Buffer, i),
                   *found = &g_array_index (simd.buffers, Buffer, i);
      g_autofree char *fault = NULL;

      if (!guards_hold (wanted) || !guards_hold (found))
        fault = g_strdup ("guard bytes overwritten");
      else if (!plain.poisoned)
        fault = compare (wanted, found, check->tolerance);
      if (fault)
        printf ("FAIL %s: width %d, seed %d, buffer %u: %s\n", check->name,
            width, seed, i, fault);
      good = !fault;
    }
    free_buffers (&plain);
    free_buffers (&simd);
  }
  return good;
}

static double
nanoseconds_a_call (const Check *check, MotionCpu cpu, size_t *bytes)
{
  const int repeats = 2000;
  gint64 best = G_MAXINT64;

  for (int round = 0; round < 5; round++) {
    KernelRun run = run_check (check, cpu, BENCH_WIDTH, 0, repeats);

    best = MIN (best, run.elapsed);
    *bytes = run.bytes_in_call;
    free_buffers (&run);
  }
  return 1e3 * best / repeats;
}

size_t
kernel_count_bytes (const KernelRun *run)
{
  size_t bytes = 0;

  for (guint i = 0; i < run->buffers->len; i++)
    bytes += g_array_index (run->buffers, Buffer, i).writable;
  return bytes;
}

/* The time that memcpy takes to read half of so many bytes and write the other
 * half: as fast as a kernel that used them all could be. */
static double
nanoseconds_a_copy (size_t bytes)
{
  void *(*volatile copy) (void *, const void *, size_t) = memcpy;
  g_autofree uint8_t *memory = g_malloc0 (bytes);
  const int repeats = 2000;
  gint64 best = G_MAXINT64;

  for (int round = 0; round < 5; round++) {
    gint64 started = g_get_monotonic_time ();

    for (int repeat = 0; repeat < repeats; repeat++)
      copy (memory, memory + bytes / 2, bytes / 2);

    gint64 elapsed = g_get_monotonic_time () - started;
    best = MIN (best, elapsed);
  }
  return 1e3 * best / repeats;
}

static void
time_check (const Check *check)
{
  size_t bytes;
  double plain = nanoseconds_a_call (check, MOTION_CPU_SCALAR, &bytes);
  double simd = nanoseconds_a_call (check, MOTION_CPU_SIMD, &bytes);

  printf ("%-28s C %8.0f ns  %s %7.0f ns  %5.1fx  %6.1f GB/s, copy %6.1f\n",
      check->name, plain, motion_cpu_name (), simd, plain / simd, bytes / simd,
      bytes / nanoseconds_a_copy (bytes));
}

int
main (int argc, char **argv)
{
  bool bench = argc > 1 && g_str_equal (argv[1], "--bench");
  size_t failed = 0;

  if (motion_cpu () == MOTION_CPU_SCALAR) {
    puts ("No SIMD kernels run here.");
    return SKIPPED;
  }

  for (const Check *check = checks; check < checks + n_checks; check++) {
    if (!verify (check))
      failed++;
    else if (bench)
      time_check (check);
  }
  printf ("%zu passed, %zu failed\n", n_checks - failed, failed);
  return failed > 0;
}
