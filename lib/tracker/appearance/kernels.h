/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "core/cpu.h"

/* Pixels along the side of a cell of gradient features. */
#define MOTION_CELL 4

/* Directions in half a turn. A cell has two sums for each: of the gradients'
 * strength, and then of the same with the gradients' sign. */
#define MOTION_DIRECTIONS 8
#define MOTION_GRADIENT_CHANNELS 16

/* A gradient counts for the directions within the angle with this cosine. */
#define MOTION_DIRECTION_REACH 0.88f

/* A normalised sum is cut off here, so that one strong edge cannot rule. */
#define MOTION_GRADIENT_CLIP 0.2f

/* Adding this and taking it off again stops a fading sum well short of the
 * denormal numbers, which are slow. */
#define MOTION_FADE_GUARD 1e-8f

/* The most cells in a row. */
#define MOTION_MAX_CELLS 64

extern const float motion_direction_cos[MOTION_DIRECTIONS];
extern const float motion_direction_sin[MOTION_DIRECTIONS];

/* A spectrum holds, for each frequency, the real parts of all its channels and
 * then the imaginary parts. `channels` and `columns` are multiples of 8. */
typedef struct {
  /* out = a b, for matrices stored by rows; `a` is `rows` by `inner`. */
  void (*multiply) (float *out, const float *a, const float *b, int rows,
      int inner, int columns);

  /* For each frequency, the sum over channels of conj (filter) * sample, as a
   * real and an imaginary part. */
  void (*correlate) (float *out, const float *filter, const float *sample,
      int frequencies, int channels);

  /* sum = keep * sum + factor * sample, with a complex factor a frequency. */
  void (*accumulate) (float *sum, float keep, const float *sample,
      const float *factors, int frequencies, int channels);

  /* out[x] = the mean of `in` interpolated at places[x] - spread and at
   * places[x] + spread, each kept within 0 to `last`. Reads in[last + 1], and
   * may round `count` up to whole vectors. */
  void (*resample) (float *out, const float *in, const float *places,
      float spread, int last, int count);

  /* Sums one row's gradients into cells. Cell i takes the pixels 4i to 4i + 7,
   * weighted by a tent. Reads the rows above and below, from pixel -1 to
   * 4 * cells + 8. */
  void (*bin_gradients) (
      float *out, const float *row, ptrdiff_t stride, int cells);

  /* Scales cell i by above[i], above[i + 1], below[i] and below[i + 1] in turn,
   * clips, and adds the four. Cells are `step` floats apart in `out`. */
  void (*normalize) (float *out, int step, const float *sums,
      const float *above, const float *below, int cells);
} MotionAppearanceKernels;

extern const MotionAppearanceKernels motion_appearance_kernels_c;
extern const MotionAppearanceKernels motion_appearance_kernels_simd;

const MotionAppearanceKernels *motion_appearance_kernels (MotionCpu cpu);

/* The weight of a cell's pixel, 0 to 7, along one axis. */
static inline float
motion_cell_tent (int pixel)
{
  return ((pixel < MOTION_CELL ? pixel : 2 * MOTION_CELL - 1 - pixel) + 0.5f) /
      MOTION_CELL;
}
