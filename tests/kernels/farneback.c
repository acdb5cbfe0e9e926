/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "harness.h"

#include "flow/farneback/level.h"

#define HEIGHT 6

static const MotionFarnebackWeights weights = { 0.1f, 0.3f, 0.5f, 0.1f, 0.4f };

static MotionPolyFilters
choose_filters (const KernelRun *run)
{
  return motion_poly_filters (
      1 + (run->width + 2) % MOTION_MAX_POLY_RADIUS, 1.2f);
}

/* Cells whose flow is smooth enough to be read together, or is not. */
static MotionCellRow
choose_cells (KernelRun *run, MotionPlane *second, int cell)
{
  float low = kernel_uniform (run, -2, 1), spread = run->width % 3 ? 0.9f : 8;
  MotionCellRow row = { cell, (run->width + cell - 1) / cell, 2,
    .second = second };

  *second =
      (MotionPlane){ kernel_floats (run, (HEIGHT + 2) * run->stride, 0, 9),
        run->stride, run->width, HEIGHT };
  row.u = kernel_row (run, row.count, low, low + spread);
  row.v = kernel_row (run, row.count, low, low + spread);
  return row;
}

KERNEL_CHECK (farneback_warp, 2e-3)
{
  for (int cell = 1; cell <= 2; cell++) {
    MotionPlane second;
    MotionCellRow row = choose_cells (run, &second, cell);
    float *out = kernel_memory (run, cell * run->stride * sizeof (float));

    KERNEL_CALL (
        motion_farneback_kernels (run->cpu)->warp (out, run->stride, &row));
    kernel_compare_rows (run, out, cell, run->stride, run->width);
  }
}

KERNEL_CHECK (farneback_filter_columns, 1e-4)
{
  MotionPolyFilters filters = choose_filters (run);
  const float *first[MOTION_MAX_POLY_TAPS], *second[MOTION_MAX_POLY_TAPS];

  for (int i = 0; i <= 2 * filters.radius; i++) {
    first[i] = kernel_floats (run, run->stride, 0, 255);
    second[i] = kernel_floats (run, run->stride, 0, 255);
  }
  for (int cell = 1; cell <= 2; cell++) {
    int count = (run->width + cell - 1) / cell, pitch = cell * run->stride;
    float *out =
        kernel_memory (run, MOTION_FILTERED_ROWS * pitch * sizeof (float));

    KERNEL_CALL (motion_farneback_kernels (run->cpu)->filter_columns (
        out, pitch, first, second, &filters, cell, count));
    kernel_compare_rows (
        run, out, cell * MOTION_FILTERED_ROWS, run->stride, count);
  }
}

KERNEL_CHECK (farneback_build, 2e-3)
{
  MotionPolyFilters filters = choose_filters (run);
  const float *filtered =
      kernel_floats (run, 2 * MOTION_FILTERED_ROWS * run->stride, -9, 9) +
      MOTION_LANES;

  for (int cell = 1; cell <= 2; cell++) {
    MotionPlane second;
    MotionCellRow row = choose_cells (run, &second, cell);
    float *terms = kernel_memory (
        run, 2 * MOTION_SYSTEM_TERMS * run->stride * sizeof (float));

    for (int i = 0; i < 2 * MOTION_SYSTEM_TERMS * run->stride; i++)
      terms[i] = kernel_uniform (run, -1, 1);
    KERNEL_CALL (motion_farneback_kernels (run->cpu)->build (terms,
        terms + MOTION_SYSTEM_TERMS * run->stride, run->stride, filtered,
        2 * run->stride, &row, &filters, &weights));
    kernel_compare_rows (
        run, terms, 2 * MOTION_SYSTEM_TERMS, run->stride, row.count);
  }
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

static const float *
random_block (KernelRun *run)
{
  return kernel_floats (run, (MOTION_BLOCK + 1) * run->stride, 0, 255);
}

KERNEL_CHECK (farneback_variance, 1e-4)
{
  const float *block = random_block (run);
  float *result = kernel_results (run, 1);

  KERNEL_CALL (*result = motion_farneback_kernels (run->cpu)->variance (
                   block, run->stride));
}

KERNEL_CHECK (farneback_mismatch, 1e-4)
{
  const float *first = random_block (run), *second = random_block (run);
  float right = kernel_uniform (run, 0, 1), down = kernel_uniform (run, 0, 1),
        *result = kernel_results (run, 1);

  KERNEL_CALL (*result = motion_farneback_kernels (run->cpu)->mismatch (
                   first, second, run->stride, right, down));
}

KERNEL_CHECK (farneback_mismatch_along, 1e-4)
{
  const float *first = random_block (run), *second = random_block (run);
  float *results = kernel_results (run, MOTION_LANES);

  KERNEL_CALL (motion_farneback_kernels (run->cpu)->mismatch_along (
      results, first, second, run->stride));
}
