/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "harness.h"

#include "flow/farneback/level.h"

#include <string.h>

#define HEIGHT 6

static const MotionFarnebackWeights weights = { 0.1f, 0.3f, 0.5f, 0.1f, 2,
  0.4f };

static MotionPolyFilters
choose_filters (const KernelRun *run)
{
  return motion_poly_filters (
      1 + (run->width + 2) % MOTION_MAX_POLY_RADIUS, 1.2f);
}

KERNEL_CHECK (expand_columns, 1e-4)
{
  MotionPolyFilters filters = choose_filters (run);
  const float *row =
      kernel_floats (run, (2 * filters.radius + 1) * run->stride, 0, 255) +
      filters.radius * run->stride;
  float *out = kernel_memory (run, 3 * run->stride * sizeof (float));

  KERNEL_CALL (motion_farneback_kernels (run->cpu)->expand_columns (
      out, run->stride, row, run->stride, &filters, run->width));
  kernel_compare_rows (run, out, 3, run->stride, run->width);
}

/* Rounding to half a float can go either way. */
KERNEL_CHECK (expand_row, 1e-2)
{
  MotionPolyFilters filters = choose_filters (run);
  const float *columns =
      kernel_floats (run, 3 * run->stride, 0, 255) + MOTION_LANES;
  float *words = kernel_memory (run, 3 * run->stride * sizeof (float)),
        *low_halves = kernel_results (run, 2 * run->width);
  float *out[] = { words, words + run->stride, words + 2 * run->stride };

  KERNEL_CALL (motion_farneback_kernels (run->cpu)->expand_row (
      out, columns, run->stride, &filters, run->width));
  kernel_compare_rows (run, words, 3, run->stride, run->width);
  for (int i = 0; i < 2 * run->width; i++) {
    uint32_t bits;

    memcpy (&bits, &out[i % 2][i / 2], sizeof bits);
    memcpy (&low_halves[i], &(uint32_t){ bits << 16 }, sizeof bits);
  }
}

/* Both halves of each word are moderate numbers. */
static const float *
packed_plane (KernelRun *run, int count)
{
  float *words = kernel_floats (run, count, -9, 9);

  for (int i = 0; i < count; i++) {
    uint32_t bits[2];

    memcpy (
        bits, (float[]){ words[i], kernel_uniform (run, -9, 9) }, sizeof bits);
    memcpy (&words[i], &(uint32_t){ (bits[0] & 0xffff0000) | bits[1] >> 16 },
        sizeof (float));
  }
  return words;
}

KERNEL_CHECK (farneback_build, 2e-3)
{
  float low = kernel_uniform (run, -2, 1), spread = run->width % 2 ? 8 : 0.55f;
  MotionWarpRow row = { .gain = 1,
    .y = 2,
    .step = 1,
    .width = run->width,
    .height = HEIGHT,
    .stride = run->stride };
  const float *first[MOTION_EXPANSION_PLANES], *second[MOTION_EXPANSION_PLANES];
  float *terms = kernel_memory (
      run, 2 * MOTION_SYSTEM_TERMS * run->stride * sizeof (float));

  row.u = kernel_row (run, run->width, low, low + spread);
  row.v = kernel_row (run, run->width, low, low + spread);
  for (int i = 0; i < MOTION_EXPANSION_PLANES; i++) {
    first[i] = packed_plane (run, run->stride);
    second[i] = packed_plane (run, (HEIGHT + 1) * run->stride);
  }
  for (int i = 0; i < 2 * MOTION_SYSTEM_TERMS * run->stride; i++)
    terms[i] = kernel_uniform (run, -1, 1);
  KERNEL_CALL (motion_farneback_kernels (run->cpu)->build (terms,
      terms + MOTION_SYSTEM_TERMS * run->stride, run->stride, first, second,
      &row, &weights, run->width));
  kernel_compare_rows (
      run, terms, 2 * MOTION_SYSTEM_TERMS, run->stride, run->width);
}

KERNEL_CHECK (farneback_solve, 1e-3)
{
  int radius = (run->width + 5) % 8;
  float *columns = (float *) kernel_memory (run,
                       MOTION_SYSTEM_TERMS * run->stride * sizeof (float)) +
      MOTION_LANES;
  const float *u = kernel_row (run, run->width, -5, 5),
              *v = kernel_row (run, run->width, -5, 5);
  float *out[3];

  for (int k = 0; k < MOTION_SYSTEM_TERMS; k++) {
    bool is_diagonal = k == MOTION_SYSTEM_G11 || k == MOTION_SYSTEM_G22;

    for (int x = 0; x < run->width; x++)
      columns[k * run->stride + x] =
          kernel_uniform (run, -0.3f, 0.5f) + is_diagonal;
  }
  for (int i = 0; i < 3; i++)
    out[i] = kernel_row (run, run->width, 0, 0);
  KERNEL_CALL (motion_farneback_kernels (run->cpu)->solve (
      out, columns, run->stride, radius, u, v, &weights, run->width));
}
