/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "harness.h"

#include "foreground/kernels.h"

static const MotionModelStep step = { 9, 0.3f, 2, 0.04f, 3, 0.01f };

/* Whole numbers, so that rounding cannot tip a comparison. */
static float *
whole_row (KernelRun *run, float *row, int count)
{
  for (int x = 0; x < count && !run->poisoned; x++)
    row[x] = (float) (int) row[x];
  return row;
}

/* With a row above and below. */
static float *
luma_rows (KernelRun *run)
{
  int count = 3 * run->stride;

  return whole_row (run, kernel_floats (run, count, 60, 120), count) +
      run->stride;
}

static MotionModelRow
random_row (KernelRun *run, bool has_neighbours)
{
  static const float model[MOTION_MODEL_PLANES][2] = { { 60, 120 }, { -9, 9 },
    { -9, 9 }, { 0, 90 }, { 0, 20 }, { 0, 12 }, { 60, 120 }, { 0, 4 },
    { 0, 1.9f } };
  static const float seen[MOTION_SEEN_PLANES][2] = { { 60, 120 }, { -9, 9 },
    { -9, 9 }, { 0, 5 } };
  MotionModelRow row = { .model_stride = run->stride,
    .seen_stride = run->stride };

  for (int i = 0; i < MOTION_MODEL_PLANES; i++)
    row.model[i] = whole_row (run,
        kernel_row (run, run->width, model[i][0], model[i][1]), run->width);
  for (int i = 0; i < MOTION_SEEN_PLANES; i++)
    row.seen[i] = whole_row (
        run, kernel_row (run, run->width, seen[i][0], seen[i][1]), run->width);
  if (has_neighbours) {
    row.model[MOTION_MODEL_Y] = luma_rows (run);
    row.seen[MOTION_SEEN_Y] = luma_rows (run);
  }
  return row;
}

KERNEL_CHECK (model_project, 1e-3)
{
  const float warp[9] = { 1.02f, 0.03f, -7, -0.02f, 0.99f, 4, 1e-5f, -2e-5f,
    1 };
  float *u = kernel_row (run, run->width, 0, 0);
  float *v = kernel_row (run, run->width, 0, 0);

  KERNEL_CALL (
      motion_model_kernels (run->cpu)->project (u, v, warp, 40, run->width));
}

KERNEL_CHECK (model_relight, 1e-5)
{
  MotionModelRow row = random_row (run, false);
  const float *light[MOTION_LIGHT_PLANES];

  for (int i = 0; i < MOTION_LIGHT_PLANES; i++)
    light[i] = kernel_row (run, run->width, -0.5f, 0.5f);
  KERNEL_CALL (
      motion_model_kernels (run->cpu)->relight (&row, light, 150, run->width));
}

KERNEL_CHECK (model_compare, 1e-4)
{
  MotionModelRow row = random_row (run, true);
  float *clues[MOTION_CLUES];

  for (int i = 0; i < MOTION_CLUES; i++)
    clues[i] = kernel_row (run, run->width, 0, 0);
  KERNEL_CALL (motion_model_kernels (run->cpu)->compare (
      clues, &row, &step, run->width));
}

KERNEL_CHECK (model_learn, 1e-4)
{
  MotionModelRow row = random_row (run, false);

  KERNEL_CALL (
      motion_model_kernels (run->cpu)->learn (&row, &step, run->width));
}

KERNEL_CHECK (model_skip, 0)
{
  const float *row = kernel_padded (run, run->width, MOTION_LANES, 0, 1);
  float *found = kernel_results (run, 1);
  bool above = run->width % 2;
  float threshold = run->width % 3 ? 0.95f - 0.9f * above : 2 - 3 * above;

  KERNEL_CALL (*found = motion_model_kernels (run->cpu)->skip (
                   row, threshold, above, run->width / 4, run->width));
}

KERNEL_CHECK (model_to_bytes, 0)
{
  const float *in = kernel_floats (run, run->width, -20, 150);
  uint8_t *out = kernel_bytes (run, run->width);

  KERNEL_CALL (
      motion_model_kernels (run->cpu)->to_bytes (out, in, 2, run->width));
}
