/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "core/cpu.h"

/* ITU-R BT.601. */
#define MOTION_LUMA_RED 0.299f
#define MOTION_LUMA_GREEN 0.587f
#define MOTION_LUMA_BLUE 0.114f

/* Where a row's pixels go: pixel i to (x + i * step + gain * u[i], y + gain *
 * v[i]), in planes of the given shape. `u` and `v` may both be NULL. */
typedef struct {
  const float *u;
  const float *v;
  float gain;
  float x;
  float y;
  float step;
  int width;
  int height;
  ptrdiff_t stride;
} MotionWarpRow;

typedef struct {
  /* sample * gain + offset. These read the caller's pixels, so they touch
   * nothing past the last sample, and write exactly `count` floats. */
  void (*read_u8) (float *out, const uint8_t *in, int step, int count,
      float gain, float offset);
  void (*read_u16) (float *out, const uint8_t *in, int mask, int count,
      float gain, float offset);
  void (*read_rgb) (float *out, const uint8_t *const rgb[3], int step,
      int count, float gain, float offset);

  /* `halve`, below, both ways on four rows of bytes, times gain, plus offset.
   * Reads bytes -1 to 2 * `count` of each. */
  void (*halve_u8) (float *out, const uint8_t *const rows[4], int count,
      float gain, float offset);

  /* The rest may round `count` up to whole vectors. */

  /* out[x] = the sum of weights[i] * rows[i][x]. Pointers into one row make it
   * a horizontal filter. `out` may be a row only if no other overlaps it. */
  void (*mix) (float *out, const float *const *rows, const float *weights,
      int n_rows, int count);

  /* out[x] = (in[2x - 1] + 3 in[2x] + 3 in[2x + 1] + in[2x + 2]) / 8. */
  void (*halve) (float *out, const float *in, int count);

  /* Linear interpolation to twice the length: reads in[-1] to in[count], and
   * writes 2 * `count` floats. */
  void (*enlarge) (float *out, const float *in, int count);

  /* Samples `n_planes` planes, bilinearly, at the nearest position inside them.
   * `inside`, which may be NULL, falls from 1 to 0 over the pixel past the
   * edge. */
  void (*warp) (float *const *out, float *inside, const float *const *planes,
      int n_planes, const MotionWarpRow *row, int count);
} MotionImageKernels;

extern const MotionImageKernels motion_image_kernels_c;
extern const MotionImageKernels motion_image_kernels_simd;

const MotionImageKernels *motion_image_kernels (MotionCpu cpu);
