/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Shapes gather in a layer: rows of premultiplied pixels with red in the low
 * byte, then green, blue and alpha. */

#pragma once

#include "core/cpu.h"
#include "core/memory.h"
#include "core/scalar.h"

/* Rows that one worker draws at a time. Even, so that no two bands share a row
 * of chroma, and few enough that a band's layer stays in the L2 cache. */
#define MOTION_BAND_ROWS 32

/* A layer goes onto a picture in blocks of this many pixels by two rows: one
 * vector of 4:2:0 chroma. */
#define MOTION_BLOCK_WIDTH (2 * MOTION_LANES)

/* Where the pure hues lie on the wheel of Baker et al. (IJCV 2011), which
 * spaces them by how well the eye tells them apart. Red is at 0, and again at
 * the end. */
enum {
  MOTION_WHEEL_YELLOW = 15,
  MOTION_WHEEL_GREEN = 21,
  MOTION_WHEEL_CYAN = 25,
  MOTION_WHEEL_BLUE = 36,
  MOTION_WHEEL_MAGENTA = 49,
  MOTION_WHEEL_END = 55,
};

/* Vectors are cut to this, so that their squares stay finite. */
#define MOTION_WHEEL_MAX_SPEED 1e18f

/* The pixels from (left, top) up to, but without, (right, bottom). */
typedef struct {
  int left;
  int top;
  int right;
  int bottom;
} MotionBounds;

/* From (x, y) to (x + dx, y + dy). It covers clamp (reach - distance, 0, 1) of
 * a pixel, so `reach` is half of its width plus half a pixel. */
typedef struct {
  float x;
  float y;
  float dx;
  float dy;
  float reach;
} MotionLine;

/* One row of one channel of the caller's picture. */
typedef struct {
  uint8_t *data;
  int count;
  int step; /* Bytes. */
  int depth;
  int shift;
} MotionSamples;

/* A quantity that is linear in a premultiplied colour, whose parts go from 0 to
 * 1: weights . (R, G, B, A). */
typedef struct {
  float weights[4];
} MotionColorWeights;

/* A quantity that is `still` at rest, and still + hue . (R, G, B) + offset at
 * full speed, where R, G and B are the wheel's. */
typedef struct {
  float still;
  float hue[3];
  float offset;
} MotionShade;

/* Sample x is the sum of weights[k][x] * cells[first[x] + k]. `first` never
 * falls. */
#define MOTION_SPLINE_TAPS 3
typedef struct {
  int32_t *first;
  float *weights[MOTION_SPLINE_TAPS];
} MotionSplineRow;

/* Three rows to be mixed by `weights`. A sample becomes paint + keep * sample.
 */
typedef struct {
  const float *paint[MOTION_SPLINE_TAPS];
  const float *keep[MOTION_SPLINE_TAPS];
  float weights[MOTION_SPLINE_TAPS];
} MotionWash;

/* The layer's pixels over a row of samples. Each sample takes the mean of
 * 1 << x_shift pixels from each of two rows, which may be the same row. */
typedef struct {
  const uint32_t *upper;
  const uint32_t *lower;
  int x_shift; /* 0 or 1. */
  MotionColorWeights conversion; /* To a sample's value. */
} MotionLayerRow;

typedef struct {
  /* Both paint `color`, which is packed like a layer's pixel but not
   * premultiplied, and may go on for a vector past the right end. `layer` is
   * the first pixel of the row bounds->top, and the bounds are within a band.
   */
  void (*line) (uint32_t *layer, ptrdiff_t stride, const MotionBounds *bounds,
      const MotionLine *line, uint32_t color);
  /* `coverage` is 0 from `count` to the end of its last vector. */
  void (*stamp) (
      uint32_t *pixels, const uint8_t *coverage, int count, uint32_t color);

  /* Lists where those blocks start, from x = `left` to `right`, in which either
   * row has paint. Returns how many; `starts` has room for all. */
  int (*find_blocks) (int *starts, const uint32_t *upper, const uint32_t *lower,
      int left, int right);

  /* These two write the caller's pixels. They touch nothing outside the row's
   * first and last samples, and put back whatever lies between samples. Their
   * other rows are read in whole blocks and whole vectors. */
  void (*blend_blocks) (const MotionSamples *samples,
      const MotionLayerRow *layer, const int *starts, int n_blocks);
  void (*blend_wash) (const MotionSamples *samples, const MotionWash *wash);

  /* The rest may round `count` up to whole vectors. */

  /* out[i] gets shades[i] for each vector; full speed is 1 / `gain`. */
  void (*wheel) (float *const *out, const MotionShade *shades, int n_shades,
      const float *u, const float *v, float gain, int count);

  /* Reads up to a vector past each sample's last cell. */
  void (*spline) (float *const *out, const float *const *cells, int n_rows,
      const MotionSplineRow *taps, int count);
} MotionDrawKernels;

extern const MotionDrawKernels motion_draw_kernels_c;
extern const MotionDrawKernels motion_draw_kernels_simd;

const MotionDrawKernels *motion_draw_kernels (MotionCpu cpu);

/* For the end of a row: the plain kernels, on the block that starts at sample
 * `begin` and on all samples from `begin`. */
void motion_blend_block_at (
    const MotionSamples *samples, const MotionLayerRow *layer, int begin);
void motion_blend_wash_from (
    const MotionSamples *samples, const MotionWash *wash, int begin);

/* In the row `down` below its start, a line covers no more than the `count`
 * pixels from left + slope * down, moved into its bounds: the cut through the
 * endless strip around it. */
typedef struct {
  int count;
  float left;
  float slope;
} MotionLineSpan;

static inline MotionLineSpan
motion_line_span (const MotionLine *line, const MotionBounds *bounds)
{
  int width = bounds->right - bounds->left;
  float across =
      line->reach * sqrtf (line->dx * line->dx + line->dy * line->dy);

  if (2 * across >= (width - 1) * fabsf (line->dy))
    return (MotionLineSpan){ width, bounds->left, 0 };

  float half = across / fabsf (line->dy);
  return (MotionLineSpan){ (int) (2 * half) + 1, line->x - half + 1,
    line->dx / line->dy };
}

/* 1 / length^2, and finite for a dot. */
static inline float
motion_line_inverse_square (const MotionLine *line)
{
  return 1 / motion_max (line->dx * line->dx + line->dy * line->dy, 1e-6f);
}

/* Of 256, so that a shift divides by it. */
static inline float
motion_color_opacity (uint32_t color)
{
  return (color >> 24) * (256.0f / 255);
}
