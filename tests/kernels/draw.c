/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "harness.h"

#include "draw/kernels.h"

#include <string.h>

/* The two versions may round a byte or a sample to neighbouring integers. */
#define LEVEL (1.0f / 65536)
#define ONE_LEVEL (1.5 * LEVEL)

/* Random bytes, which are not compared. */
static void *
random_memory (KernelRun *run, int count)
{
  return memcpy (kernel_memory (run, count), kernel_bytes (run, count), count);
}

static uint32_t
random_color (KernelRun *run)
{
  return *(uint32_t *) random_memory (run, sizeof (uint32_t));
}

static void
compare_pixels (KernelRun *run, const uint32_t *pixels, int count)
{
  float *results = kernel_results (run, 4 * count);

  for (int i = 0; i < 4 * count; i++)
    results[i] = ((const uint8_t *) pixels)[i] * LEVEL;
}

KERNEL_CHECK (draw_line, ONE_LEVEL)
{
  const MotionBounds bounds = { 0, 3, run->width, 15 };
  MotionLine line = { .x = kernel_uniform (run, 0, run->width), .y = 4 };
  ptrdiff_t stride = run->width + MOTION_LANES - 1;
  uint32_t *layer = random_memory (run, 12 * stride * sizeof *layer);
  uint32_t color = random_color (run);

  line.reach = kernel_uniform (run, 0.6f, 5);
  line.dx = run->stride % 3 ? kernel_uniform (run, -30, 30) : 0;
  line.dy = run->stride % 4 ? kernel_uniform (run, -2, 12) : 0;
  KERNEL_CALL (motion_draw_kernels (run->cpu)->line (
      layer, stride, &bounds, &line, color));
  for (int y = 0; y < 12; y++)
    compare_pixels (run, layer + y * stride, run->width);
}

KERNEL_CHECK (draw_stamp, ONE_LEVEL)
{
  int padded = (int) motion_round_up (run->width, MOTION_LANES);
  uint32_t *pixels = random_memory (run, padded * sizeof *pixels);
  uint8_t *coverage = random_memory (run, padded);
  uint32_t color = random_color (run);

  memset (coverage + run->width, 0, padded - run->width);
  KERNEL_CALL (motion_draw_kernels (run->cpu)->stamp (
      pixels, coverage, run->width, color));
  compare_pixels (run, pixels, padded);
}

KERNEL_CHECK (draw_find_blocks, 0)
{
  int padded = (int) motion_round_up (run->width, MOTION_BLOCK_WIDTH),
      count = 0;
  int room = padded / MOTION_BLOCK_WIDTH;
  uint32_t *rows = kernel_memory (run, 2 * padded * sizeof *rows);
  int *starts = kernel_memory (run, room * sizeof *starts);
  float *results = kernel_results (run, room);

  for (int i = 0; i < room; i++)
    rows[(int) kernel_uniform (run, 0, 2 * padded - 0.5f)] = 1u << i % 32;
  KERNEL_CALL (count = motion_draw_kernels (run->cpu)->find_blocks (
                   starts, rows, rows + padded, 0, run->width));
  for (int i = 0; i < count; i++)
    results[i] = starts[i] + 1;
}

static int
count_bytes (const MotionSamples *samples)
{
  return (samples->count - 1) * samples->step + (samples->depth > 8 ? 2 : 1);
}

/* A row in one of the layouts, which ends with its last sample. */
static MotionSamples
random_samples (KernelRun *run, int count)
{
  static const MotionSamples layouts[] = { { .step = 1, .depth = 8 },
    { .step = 2, .depth = 8 }, { .step = 3, .depth = 8 },
    { .step = 4, .depth = 8 }, { .step = 2, .depth = 16 },
    { .step = 4, .depth = 10, .shift = 6 }, { .step = 6, .depth = 10 } };
  MotionSamples samples =
      layouts[(run->stride - run->width - 32) % G_N_ELEMENTS (layouts)];

  samples.count = count;
  samples.data = random_memory (run, count_bytes (&samples));
  return samples;
}

/* Whatever is not a sample must be exactly as it was. */
static void
compare_samples (KernelRun *run, const MotionSamples *samples)
{
  int mask = ((1 << samples->depth) - 1) << samples->shift;
  float *values = kernel_results (run, samples->count);
  uint8_t *rest = memcpy (kernel_bytes (run, count_bytes (samples)),
      samples->data, count_bytes (samples));

  for (int x = 0; x < samples->count; x++) {
    uint8_t *bytes = rest + x * samples->step;
    int word = samples->depth > 8 ? bytes[0] | bytes[1] << 8 : bytes[0];

    values[x] = ((word & mask) >> samples->shift) * LEVEL;
    for (int i = 0; 8 * i < samples->depth; i++)
      bytes[i] &= ~mask >> 8 * i;
  }
}

KERNEL_CHECK (draw_blend_blocks, ONE_LEVEL)
{
  int padded = (int) motion_round_up (run->width, MOTION_BLOCK_WIDTH);
  int kind = (int) kernel_uniform (run, 0, 3.99f), n_blocks = 0;
  const uint32_t *rows = random_memory (run, 2 * padded * sizeof *rows);
  MotionLayerRow layer = { rows, rows + kind / 2 * padded, kind % 2 };
  MotionSamples samples =
      random_samples (run, (run->width + layer.x_shift) >> layer.x_shift);
  int *starts = kernel_memory (run, padded * sizeof *starts);

  for (int i = 0; i < 4; i++)
    layer.conversion.weights[i] =
        kernel_uniform (run, -0.3f, 0.6f) * (1 << samples.depth);
  for (int x = 0; x < padded; x += MOTION_BLOCK_WIDTH) {
    if (kernel_uniform (run, 0, 1) < 0.8f)
      starts[n_blocks++] = x;
  }
  KERNEL_CALL (motion_draw_kernels (run->cpu)->blend_blocks (
      &samples, &layer, starts, n_blocks));
  compare_samples (run, &samples);
}

KERNEL_CHECK (draw_blend_wash, ONE_LEVEL)
{
  MotionSamples samples = random_samples (run, run->width);
  MotionWash wash = { .weights = { 0.2f, 0.7f, 0.1f } };

  for (int k = 0; k < MOTION_SPLINE_TAPS; k++) {
    wash.paint[k] = kernel_row (run, run->width, -50, 1 << samples.depth);
    wash.keep[k] = kernel_row (run, run->width, 0, 1);
  }
  KERNEL_CALL (motion_draw_kernels (run->cpu)->blend_wash (&samples, &wash));
  compare_samples (run, &samples);
}

KERNEL_CHECK (draw_wheel, 5e-4)
{
  const MotionShade shades[] = { { 0, { 1, 0, 0 }, 0 }, { 0, { 0, 1, 0 }, 0 },
    { 0, { 0, 0, 1 }, 0 }, { 1, { 0.2f, -0.3f, 0.1f }, -0.7f } };
  float *u = kernel_row (run, run->width, -5, 5),
        *v = kernel_row (run, run->width, run->width % 2 ? -5 : 0, 5);
  float *out[G_N_ELEMENTS (shades)];

  u[0] = v[0] = run->stride % 2 ? 0 : 3e38f;
  for (size_t i = 0; i < G_N_ELEMENTS (shades); i++)
    out[i] = kernel_row (run, run->width, 0, 0);
  KERNEL_CALL (motion_draw_kernels (run->cpu)->wheel (
      out, shades, G_N_ELEMENTS (shades), u, v, 0.25f, run->width));
}

KERNEL_CHECK (draw_spline, 1e-5)
{
  int padded = (int) motion_round_up (run->width, MOTION_LANES);
  float spacing = kernel_uniform (run, 0.1f, 2);
  int n_cells = (int) (padded * spacing) + MOTION_SPLINE_TAPS + MOTION_LANES;
  MotionSplineRow taps = { kernel_memory (run, padded * sizeof (int32_t)) };
  const float *cells[2];
  float *out[2];

  for (int x = 0; x < padded; x++)
    taps.first[x] = (int32_t) (x * spacing);
  for (int k = 0; k < MOTION_SPLINE_TAPS; k++)
    taps.weights[k] = kernel_row (run, run->width, 0, k < 2 || run->stride % 2);
  for (int i = 0; i < 2; i++) {
    cells[i] = kernel_floats (run, n_cells, -1, 1);
    out[i] = kernel_row (run, run->width, 0, 0);
  }
  KERNEL_CALL (motion_draw_kernels (run->cpu)->spline (
      out, cells, 2, &taps, run->width));
}
