/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "draw/kernels.h"

#include "core/simd.h"

/* Two parts of each of eight pixels, with room to multiply them. */
typedef uint16_t Parts __attribute__ ((vector_size (32)));

SIMD_INLINE Parts
red_and_blue (Vi pixels)
{
  return (Parts) pixels & 255;
}

SIMD_INLINE Parts
green_and_alpha (Vi pixels)
{
  return (Parts) pixels >> 8;
}

SIMD_INLINE Vf
first_part (Parts parts)
{
  return vf_from_int ((Vi) parts & 0xffff);
}

SIMD_INLINE Vf
second_part (Parts parts)
{
  return vf_from_int ((Vi) parts >> 16);
}

/* `share` is of 256. */
SIMD_INLINE void
paint_over (uint32_t *pixels, uint32_t color, Vf share)
{
  Vi old = vi_load (pixels), whole = vf_truncate (share + 0.5f);
  Vi opaque = (Vi){ 0 } + (int32_t) (color | 0xff000000);
  Parts take = (Parts) (whole | whole << 16), keep = 256 - take;
  Parts even = red_and_blue (old) * keep + red_and_blue (opaque) * take + 128;
  Parts odd =
      green_and_alpha (old) * keep + green_and_alpha (opaque) * take + 128;

  vi_store (pixels, (Vi) (even >> 8 | (odd & 0xff00)));
}

/* One pass from position to pixel would be a chain of a hundred cycles, too
 * long for the processor to overlap with the next. So there are three short
 * ones. */
static void
draw_line (uint32_t *layer, ptrdiff_t stride, const MotionBounds *limits,
    const MotionLine *shape, uint32_t color)
{
  const MotionBounds bounds = *limits;
  const MotionLine line = *shape;
  const MotionLineSpan span = motion_line_span (&line, &bounds);
  float inverse_square = motion_line_inverse_square (&line);
  float opacity = motion_color_opacity (color);
  int n_rows = bounds.bottom - bounds.top;
  int32_t lefts[MOTION_BAND_ROWS];
  float rights[MOTION_BAND_ROWS], downs[MOTION_BAND_ROWS];
  Vf distances[MOTION_BAND_ROWS];

  for (int y = 0; y < n_rows; y += MOTION_LANES) {
    Vf down = vf_lane_numbers () + (float) (bounds.top + y) - line.y;
    Vi left = vf_truncate (vf_clamp (
        span.left + span.slope * down, bounds.left, bounds.right - span.count));

    vi_store (lefts + y, left);
    vf_store (rights + y, vf_from_int (left) - line.x);
    vf_store (downs + y, down);
  }

  for (int x = 0; x < span.count; x += MOTION_LANES) {
    Vf lanes = vf_lane_numbers () + (float) x;

    for (int y = 0; y < n_rows; y++) {
      Vf right = lanes + rights[y], down = vf_set (downs[y]);
      Vf along = vf_clamp (right * (line.dx * inverse_square) +
              down * (line.dy * inverse_square),
          0, 1);
      Vf off_x = right - along * line.dx, off_y = down - along * line.dy;

      distances[y] = vf_sqrt (off_x * off_x + off_y * off_y);
    }
    for (int y = 0; y < n_rows; y++)
      paint_over (layer + y * stride + lefts[y] + x, color,
          vf_clamp (line.reach - distances[y], 0, 1) * opacity);
  }
}

static void
stamp (uint32_t *pixels, const uint8_t *coverage, int count, uint32_t color)
{
  float gain = motion_color_opacity (color) / 255;

  for (int x = 0; x < count; x += MOTION_LANES)
    paint_over (pixels + x, color, vf_load_u8 (coverage + x) * gain);
}

static int
find_blocks (int *starts, const uint32_t *upper, const uint32_t *lower,
    int left, int right)
{
  int count = 0;

  for (int x = left; x < right; x += MOTION_BLOCK_WIDTH) {
    starts[count] = x;
    count += vi_any (vi_load (upper + x) | vi_load (upper + x + MOTION_LANES) |
        vi_load (lower + x) | vi_load (lower + x + MOTION_LANES));
  }
  return count;
}

/* How many of a row's samples whole vectors can take. A lane holds `step` bytes
 * from its sample on, which must not reach past the last sample. */
static int
count_in_vectors (const MotionSamples *samples)
{
  int step = samples->step, size = samples->depth > 8 ? 2 : 1;
  int over_read = step == 3 ? 4 : 0;

  if (step > 4)
    return 0;
  return ((samples->count - 1) * step + size - over_read) / step;
}

/* `step` is a constant wherever this is inlined. `paint` includes the half that
 * rounds. */
SIMD_INLINE void
blend_samples (const MotionSamples *samples, int step, int x, Vf paint, Vf keep)
{
  uint8_t *bytes = samples->data + x * step;

  if (step == 1) {
    vi_store_u8 (bytes,
        vf_truncate (vf_clamp (paint + keep * vf_load_u8 (bytes), 0, 255)));
    return;
  }

  int largest = (1 << samples->depth) - 1, shift = samples->shift;
  Vi lanes = step == 2 ? vi_load_u16 (bytes)
      : step == 3      ? vi_load_u24 (bytes)
                       : vi_load (bytes);
  Vi shifts = (Vi){ 0 } + shift;
  Vf old = vf_from_int (lanes >> shifts & largest);
  Vi value = vf_truncate (vf_clamp (paint + keep * old, 0, largest));

  lanes = (lanes & ~(largest << shift)) | value << shifts;
  if (step == 2)
    vi_store_u16 (bytes, lanes);
  else if (step == 3)
    vi_store_u24 (bytes, lanes);
  else
    vi_store (bytes, lanes);
}

/* `even` and `odd` are sums of `n` pixels. */
SIMD_INLINE void
blend_parts (const MotionSamples *samples, int step, int x, Parts even,
    Parts odd, int n, const float weights[4])
{
  const float unit = 1.0f / (n * 255);
  Vf alpha = second_part (odd);
  Vf paint = 0.5f + first_part (even) * (weights[0] * unit) +
      first_part (odd) * (weights[1] * unit) +
      second_part (even) * (weights[2] * unit) + alpha * (weights[3] * unit);

  blend_samples (samples, step, x, paint, 1 - alpha * unit);
}

SIMD_INLINE Parts
add_neighbours (Parts a, Parts b)
{
  Vf left, right;

  vf_unzip ((Vf) a, (Vf) b, &left, &right);
  return (Parts) left + (Parts) right;
}

SIMD_INLINE void
blend_block (const MotionSamples *samples, int step,
    const MotionLayerRow *layer, int start)
{
  const float *weights = layer->conversion.weights;
  Parts even[2], odd[2];

  if (layer->x_shift == 0 && layer->upper == layer->lower) {
    for (int x = start; x < start + MOTION_BLOCK_WIDTH; x += MOTION_LANES) {
      Vi pixels = vi_load (layer->upper + x);

      blend_parts (samples, step, x, red_and_blue (pixels),
          green_and_alpha (pixels), 1, weights);
    }
    return;
  }

  for (int i = 0; i < 2; i++) {
    Vi upper = vi_load (layer->upper + start + i * MOTION_LANES),
       lower = vi_load (layer->lower + start + i * MOTION_LANES);

    even[i] = red_and_blue (upper) + red_and_blue (lower);
    odd[i] = green_and_alpha (upper) + green_and_alpha (lower);
  }
  if (layer->x_shift == 1) {
    blend_parts (samples, step, start / 2, add_neighbours (even[0], even[1]),
        add_neighbours (odd[0], odd[1]), 4, weights);
  } else {
    for (int i = 0; i < 2; i++)
      blend_parts (
          samples, step, start + i * MOTION_LANES, even[i], odd[i], 2, weights);
  }
}

/* Calls `function` with the step as a constant. */
#define FOR_STEP(function, samples, ...)                             \
  ((samples).step == 1          ? function (samples, 1, __VA_ARGS__) \
          : (samples).step == 2 ? function (samples, 2, __VA_ARGS__) \
          : (samples).step == 3 ? function (samples, 3, __VA_ARGS__) \
                                : function (samples, 4, __VA_ARGS__))

/* This and blend_vectors take copies, which a store of bytes cannot alias. */
SIMD_INLINE void
blend_whole_blocks (MotionSamples samples, int step, MotionLayerRow layer,
    const int *starts, int n_blocks)
{
  for (int i = 0; i < n_blocks; i++)
    blend_block (&samples, step, &layer, starts[i]);
}

static void
blend_blocks (const MotionSamples *samples, const MotionLayerRow *layer,
    const int *starts, int n_blocks)
{
  int last =
      count_in_vectors (samples) * (1 << layer->x_shift) - MOTION_BLOCK_WIDTH;

  while (n_blocks > 0 && starts[n_blocks - 1] > last)
    motion_blend_block_at (
        samples, layer, starts[--n_blocks] >> layer->x_shift);
  FOR_STEP (blend_whole_blocks, *samples, *layer, starts, n_blocks);
}

SIMD_INLINE void
blend_vectors (MotionSamples samples, int step, MotionWash wash, int count)
{
  for (int x = 0; x < count; x += MOTION_LANES) {
    Vf paint = vf_set (0.5f), keep = { 0 };

    for (int k = 0; k < MOTION_SPLINE_TAPS; k++) {
      paint += wash.weights[k] * vf_load (wash.paint[k] + x);
      keep += wash.weights[k] * vf_load (wash.keep[k] + x);
    }
    blend_samples (&samples, step, x, paint, keep);
  }
}

static void
blend_wash (const MotionSamples *samples, const MotionWash *wash)
{
  int count = count_in_vectors (samples) / MOTION_LANES * MOTION_LANES;

  FOR_STEP (blend_vectors, *samples, *wash, count);
  motion_blend_wash_from (samples, wash, count);
}

/* From 0 to 1, clockwise from the right. Within a quadrant the angle is
 * pi / 4 + atan (t), for t = (|v| - |u|) / (|v| + |u|). */
SIMD_INLINE Vf
turns_of (Vf u, Vf v)
{
  Vf t = (vf_abs (v) - vf_abs (u)) / (vf_abs (v) + vf_abs (u) + 1e-30f);
  Vf square = t * t;
  /* A minimax fit to atan on [-1, 1], within 1e-4. */
  Vf arctangent = t *
      (0.9992138f +
          square * (-0.3211750f + square * (0.1462645f - square * 0.0389865f)));
  Vf turns = 0.125f + arctangent * (float) (0.5 / G_PI);

  turns = vf_select (vf_less (u, vf_set (0)), 0.5f - turns, turns);
  return vf_select (vf_less (v, vf_set (0)), 1 - turns, turns);
}

SIMD_INLINE Vf
ramp (Vf turns, float low, float high)
{
  return turns * (MOTION_WHEEL_END / (high - low)) - low / (high - low);
}

static void
wheel (float *const *out, const MotionShade *shades, int n_shades,
    const float *u, const float *v, float gain, int count)
{
  const float limit = MOTION_WHEEL_MAX_SPEED;

  for (int x = 0; x < count; x += MOTION_LANES) {
    Vf right = vf_clamp (vf_load (u + x), -limit, limit),
       down = vf_clamp (vf_load (v + x), -limit, limit);
    Vf strength = vf_clamp (gain * vf_sqrt (right * right + down * down), 0, 1);
    Vf turns = turns_of (right, down);
    Vf red =
        vf_clamp (vf_max (ramp (turns, MOTION_WHEEL_GREEN, MOTION_WHEEL_YELLOW),
                      ramp (turns, MOTION_WHEEL_BLUE, MOTION_WHEEL_MAGENTA)),
            0, 1);
    Vf green =
        vf_clamp (vf_min (ramp (turns, 0, MOTION_WHEEL_YELLOW),
                      ramp (turns, MOTION_WHEEL_BLUE, MOTION_WHEEL_CYAN)),
            0, 1);
    Vf blue =
        vf_clamp (vf_min (ramp (turns, MOTION_WHEEL_GREEN, MOTION_WHEEL_CYAN),
                      ramp (turns, MOTION_WHEEL_END, MOTION_WHEEL_MAGENTA)),
            0, 1);

    for (int i = 0; i < n_shades; i++) {
      const MotionShade *shade = &shades[i];

      vf_store (out[i] + x,
          shade->still +
              strength *
                  (shade->offset + shade->hue[0] * red + shade->hue[1] * green +
                      shade->hue[2] * blue));
    }
  }
}

static void
spline (float *const *out, const float *const *cells, int n_rows,
    const MotionSplineRow *row, int count)
{
  const MotionSplineRow taps = *row;

  for (int x = 0; x < count; x += MOTION_LANES) {
    const int32_t *first = taps.first + x;
    int start = first[0];
    /* Unless the field is finer than the samples, a vector holds their cells.
     */
    bool is_close = first[MOTION_LANES - 1] - start < MOTION_LANES;
    Vi places = vi_load (first) - start;
    Vf weights[MOTION_SPLINE_TAPS], near[MOTION_SPLINE_TAPS];

    for (int k = 0; k < MOTION_SPLINE_TAPS; k++)
      weights[k] = vf_load (taps.weights[k] + x);
    for (int i = 0; i < n_rows; i++) {
      if (is_close) {
        for (int k = 0; k < MOTION_SPLINE_TAPS; k++)
          near[k] = vf_permute (vf_load (cells[i] + start + k), places);
      } else {
        near[2] = vf_set (0);
        if (vi_any ((Vi) weights[2]))
          vf_gather_pairs (cells[i] + 1, first, &near[1], &near[2]);
        vf_gather_pairs (cells[i], first, &near[0], &near[1]);
      }
      vf_store (out[i] + x,
          weights[0] * near[0] + weights[1] * near[1] + weights[2] * near[2]);
    }
  }
}

const MotionDrawKernels motion_draw_kernels_simd = {
  .line = draw_line,
  .stamp = stamp,
  .find_blocks = find_blocks,
  .blend_blocks = blend_blocks,
  .blend_wash = blend_wash,
  .wheel = wheel,
  .spline = spline,
};
