/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "stabilize/kernels.h"

#include "core/scalar.h"

/* The cubic of Keys (1981) with a = -1/2, the only one that reproduces a ramp:
 * with any other, edges would shimmer as the phase changes between frames. */
static float
cubic (const float taps[4], float t)
{
  float bend_before = taps[0] - 2 * taps[1] + taps[2];
  float bend_after = taps[1] - 2 * taps[2] + taps[3];

  return motion_lerp (taps[1], taps[2], t) -
      t * (1 - t) / 2 * motion_lerp (bend_before, bend_after, t);
}

static int
read_sample (const uint8_t *pixel, int slot, const MotionWarpLayout *layout)
{
  if (layout->depth == 8)
    return pixel[slot];
  return (pixel[2 * slot] | pixel[2 * slot + 1] << 8) >> layout->shift &
      ((1 << layout->depth) - 1);
}

static void
write_sample (
    uint8_t *pixel, int slot, const MotionWarpLayout *layout, float value)
{
  int sample =
      (int) motion_clamp (value + 0.5f, 0, (float) ((1 << layout->depth) - 1));

  if (layout->depth == 8) {
    pixel[slot] = (uint8_t) sample;
  } else {
    pixel[2 * slot] = (uint8_t) (sample << layout->shift);
    pixel[2 * slot + 1] = (uint8_t) (sample << layout->shift >> 8);
  }
}

static void
cross (float *const *lines, const MotionWarpLayout *layout,
    const MotionWarpCrossing *runs, int n_runs)
{
  for (const MotionWarpCrossing *run = runs; run < runs + n_runs; run++)
    for (int slot = 0; slot < MOTION_WARP_MAX_SLOTS; slot++) {
      if (!(layout->slots >> slot & 1))
        continue;
      for (int x = run->first; x < run->end; x++) {
        float taps[4];

        for (int i = 0; i < 4; i++)
          taps[i] = (float) read_sample (
              run->rows[i] + (ptrdiff_t) x * layout->step, slot, layout);
        lines[slot][x] =
            cubic (taps, run->down + run->slope * (float) (x - run->first));
      }
    }
}

static void
resample (uint8_t *row, const MotionWarpLayout *layout, float *const *lines,
    const MotionWarpSpan *runs, int n_runs)
{
  for (const MotionWarpSpan *run = runs; run < runs + n_runs; run++)
    for (int slot = 0; slot < MOTION_WARP_MAX_SLOTS; slot++) {
      if (!(layout->slots >> slot & 1))
        continue;
      for (int i = run->first; i < run->end; i++) {
        int32_t x = run->x + run->step * (i - run->first);

        write_sample (row + (ptrdiff_t) i * layout->step, slot, layout,
            cubic (lines[slot] + (x >> MOTION_WARP_FRACTION_BITS) - 1,
                (float) (x & (MOTION_WARP_ONE - 1)) / MOTION_WARP_ONE));
      }
    }
}

const MotionWarpKernels motion_warp_kernels_c = {
  .cross = cross,
  .resample = resample,
};

const MotionWarpKernels *
motion_warp_kernels (MotionCpu cpu)
{
  return MOTION_CPU_SELECT (
      cpu, &motion_warp_kernels_c, &motion_warp_kernels_simd);
}
