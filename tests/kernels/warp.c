/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "harness.h"

#include "stabilize/kernels.h"

#include <string.h>

#define N_RUNS 5

/* Step, depth, shift and slots. The first is the one that is timed. */
static const int layouts[][4] = {
  { 1, 8, 0, 0x1 }, /* A plane. */
  { 2, 8, 0, 0x3 }, /* NV12's chroma. */
  { 2, 8, 0, 0x1 }, /* YUY2's luma, */
  { 4, 8, 0, 0x5 }, /* and its chroma. */
  { 3, 8, 0, 0x7 },
  { 4, 8, 0, 0x7 },
  { 4, 8, 0, 0xf },
  { 2, 10, 0, 0x1 },
  { 2, 16, 0, 0x1 },
  { 4, 10, 6, 0x3 }, /* P010's chroma. */
  { 6, 16, 0, 0x7 },
};

static int
count_layouts (const KernelRun *run)
{
  return run->repeats > 1 ? 1 : (int) G_N_ELEMENTS (layouts);
}

static MotionWarpLayout
get_layout (const KernelRun *run, int index)
{
  const int *row = layouts[index];

  return (MotionWarpLayout){ run->width, row[0], row[1], row[2], row[3] };
}

/* A row ends with its last warped sample. */
static int
count_bytes (const MotionWarpLayout *layout)
{
  return (layout->width - 1) * layout->step +
      (int) g_bit_storage (layout->slots) * (layout->depth > 8 ? 2 : 1);
}

KERNEL_CHECK (warp_cross, 2e-2)
{
  for (int index = 0; index < count_layouts (run); index++) {
    MotionWarpLayout layout = get_layout (run, index);
    MotionWarpCrossing runs[N_RUNS];
    float *lines[MOTION_WARP_MAX_SLOTS];

    for (int slot = 0; slot < MOTION_WARP_MAX_SLOTS; slot++)
      lines[slot] = kernel_padded (run, run->width, MOTION_WARP_BORDER, 0, 0);
    for (int r = 0; r < N_RUNS; r++) {
      runs[r] = (MotionWarpCrossing){
        .first = r * run->width / N_RUNS,
        .end = (r + 1) * run->width / N_RUNS,
        .down = r % 2 ? 1 : 0,
        .slope = (r % 2 ? -1.0f : 1.0f) / (float) run->width,
      };
      for (int i = 0; i < 4; i++)
        runs[r].rows[i] = kernel_bytes (run, count_bytes (&layout));
    }
    KERNEL_CALL (
        motion_warp_kernels (run->cpu)->cross (lines, &layout, runs, N_RUNS));
  }
}

/* Rounding may differ by one, so samples are compared as fractions. */
KERNEL_CHECK (warp_resample, 1.5 / 65536)
{
  for (int index = 0; index < count_layouts (run); index++) {
    MotionWarpLayout layout = get_layout (run, index);
    int size = count_bytes (&layout), bytes = layout.depth > 8 ? 2 : 1;
    float *lines[MOTION_WARP_MAX_SLOTS], *samples = kernel_results (run, size);
    g_autofree uint8_t *row = memset (g_malloc (size), 0xc0, size);
    MotionWarpSpan runs[N_RUNS];

    for (int slot = 0; slot < MOTION_WARP_MAX_SLOTS; slot++)
      lines[slot] = MOTION_WARP_BORDER +
          kernel_floats (run, run->width + 2 * MOTION_WARP_BORDER, -20,
              (float) (1 << layout.depth) + 20);
    for (int r = 0; r < N_RUNS; r++) {
      const float steps[N_RUNS] = { 0.87f, 1, 0.5f, 1.02f,
        MOTION_WARP_MAX_STEP };
      float step = steps[run->repeats > 1 ? 0 : (r + index) % N_RUNS];

      runs[r] = (MotionWarpSpan){ r * run->width / N_RUNS,
        (r + 1) * run->width / N_RUNS,
        (int32_t) (kernel_uniform (run, -1, 0) * MOTION_WARP_ONE),
        (int32_t) (step * MOTION_WARP_ONE) };
    }
    KERNEL_CALL (motion_warp_kernels (run->cpu)->resample (
        row, &layout, lines, runs, N_RUNS));

    for (int i = 0; i < size; i += bytes)
      samples[i] = (float) ((row[i] | (bytes > 1 ? row[i + 1] << 8 : 0)) >>
                       layout.shift) /
          65536;
  }
}
