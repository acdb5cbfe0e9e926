/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "draw/kernels.h"

/* Porter and Duff's "over", as a mix with the opaque colour. */
static uint32_t
paint_over (uint32_t pixel, uint32_t color, float coverage)
{
  uint32_t share = (uint32_t) (coverage * motion_color_opacity (color) + 0.5f);
  uint32_t opaque = color | 0xff000000, mixed = 0;

  for (int bit = 0; bit < 32; bit += 8) {
    uint32_t sum =
        (pixel >> bit & 255) * (256 - share) + (opaque >> bit & 255) * share;

    mixed |= (sum + 128) >> 8 << bit;
  }
  return mixed;
}

static void
draw_line (uint32_t *layer, ptrdiff_t stride, const MotionBounds *bounds,
    const MotionLine *line, uint32_t color)
{
  MotionLineSpan span = motion_line_span (line, bounds);
  float inverse_square = motion_line_inverse_square (line);

  for (int y = bounds->top; y < bounds->bottom; y++, layer += stride) {
    float down = y - line->y;
    int left = (int) motion_clamp (span.left + span.slope * down, bounds->left,
        bounds->right - span.count);

    for (int x = left; x < left + span.count; x++) {
      float right = x - line->x;
      float along = motion_clamp (
          (right * line->dx + down * line->dy) * inverse_square, 0, 1);
      float distance = sqrtf (motion_square (right - along * line->dx) +
          motion_square (down - along * line->dy));

      layer[x] = paint_over (
          layer[x], color, motion_clamp (line->reach - distance, 0, 1));
    }
  }
}

static void
stamp (uint32_t *pixels, const uint8_t *coverage, int count, uint32_t color)
{
  for (int x = 0; x < count; x++)
    pixels[x] = paint_over (pixels[x], color, coverage[x] / 255.0f);
}

static int
find_blocks (int *starts, const uint32_t *upper, const uint32_t *lower,
    int left, int right)
{
  int count = 0;

  for (int start = left; start < right; start += MOTION_BLOCK_WIDTH) {
    uint32_t paint = 0;

    for (int x = start; x < start + MOTION_BLOCK_WIDTH; x++)
      paint |= upper[x] | lower[x];
    if (paint)
      starts[count++] = start;
  }
  return count;
}

static inline void
blend_sample (const MotionSamples *samples, int x, float paint, float keep)
{
  uint8_t *bytes = samples->data + x * samples->step;
  int largest = (1 << samples->depth) - 1, mask = largest << samples->shift;
  int word = samples->depth > 8 ? bytes[0] | bytes[1] << 8 : bytes[0];
  int old = (word & mask) >> samples->shift;
  int value = (int) motion_clamp (paint + keep * old + 0.5f, 0, largest);

  word = (word & ~mask) | value << samples->shift;
  bytes[0] = word & 255;
  if (samples->depth > 8)
    bytes[1] = word >> 8;
}

static void
blend_layer (const MotionSamples *samples, const MotionLayerRow *layer,
    int begin, int end)
{
  for (int x = begin; x < end; x++) {
    int left = x << layer->x_shift, right = left + layer->x_shift;
    const uint32_t pixels[4] = { layer->upper[left], layer->upper[right],
      layer->lower[left], layer->lower[right] };
    float paint = 0, mean[4];

    if (!(pixels[0] | pixels[1] | pixels[2] | pixels[3]))
      continue;
    for (int part = 0; part < 4; part++) {
      uint32_t sum = 0;

      for (int i = 0; i < 4; i++)
        sum += pixels[i] >> 8 * part & 255;
      mean[part] = sum * (1.0f / (4 * 255));
      paint += layer->conversion.weights[part] * mean[part];
    }
    blend_sample (samples, x, paint, 1 - mean[3]);
  }
}

void
motion_blend_block_at (
    const MotionSamples *samples, const MotionLayerRow *layer, int begin)
{
  int end = begin + (MOTION_BLOCK_WIDTH >> layer->x_shift);

  blend_layer (samples, layer, begin, MIN (end, samples->count));
}

static void
blend_blocks (const MotionSamples *samples, const MotionLayerRow *layer,
    const int *starts, int n_blocks)
{
  for (int i = 0; i < n_blocks; i++)
    motion_blend_block_at (samples, layer, starts[i] >> layer->x_shift);
}

void
motion_blend_wash_from (
    const MotionSamples *samples, const MotionWash *wash, int begin)
{
  for (int x = begin; x < samples->count; x++) {
    float paint = 0, keep = 0;

    for (int k = 0; k < MOTION_SPLINE_TAPS; k++) {
      paint += wash->weights[k] * wash->paint[k][x];
      keep += wash->weights[k] * wash->keep[k][x];
    }
    blend_sample (samples, x, paint, keep);
  }
}

static void
blend_wash (const MotionSamples *samples, const MotionWash *wash)
{
  motion_blend_wash_from (samples, wash, 0);
}

/* 0 at `low` and 1 at `high`. */
static inline float
ramp (float place, float low, float high)
{
  return motion_clamp ((place - low) * (1 / (high - low)), 0, 1);
}

static void
wheel (float *const *out, const MotionShade *shades, int n_shades,
    const float *u, const float *v, float gain, int count)
{
  const float limit = MOTION_WHEEL_MAX_SPEED;

  for (int x = 0; x < count; x++) {
    float right = motion_clamp (u[x], -limit, limit),
          down = motion_clamp (v[x], -limit, limit);
    float strength =
        motion_clamp (gain * sqrtf (right * right + down * down), 0, 1);
    float place = MOTION_WHEEL_END *
        (0.5f + atan2f (-down, -right) * (float) (0.5 / G_PI));
    float red = ramp (place, MOTION_WHEEL_GREEN, MOTION_WHEEL_YELLOW) +
        ramp (place, MOTION_WHEEL_BLUE, MOTION_WHEEL_MAGENTA);
    float green = ramp (place, 0, MOTION_WHEEL_YELLOW) -
        ramp (place, MOTION_WHEEL_CYAN, MOTION_WHEEL_BLUE);
    float blue = ramp (place, MOTION_WHEEL_GREEN, MOTION_WHEEL_CYAN) -
        ramp (place, MOTION_WHEEL_MAGENTA, MOTION_WHEEL_END);

    for (int i = 0; i < n_shades; i++) {
      const MotionShade *shade = &shades[i];

      out[i][x] = shade->still +
          strength *
              (shade->offset + shade->hue[0] * red + shade->hue[1] * green +
                  shade->hue[2] * blue);
    }
  }
}

static void
spline (float *const *out, const float *const *cells, int n_rows,
    const MotionSplineRow *taps, int count)
{
  for (int i = 0; i < n_rows; i++) {
    for (int x = 0; x < count; x++) {
      float sum = 0;

      for (int k = 0; k < MOTION_SPLINE_TAPS; k++)
        sum += taps->weights[k][x] * cells[i][taps->first[x] + k];
      out[i][x] = sum;
    }
  }
}

const MotionDrawKernels motion_draw_kernels_c = {
  .line = draw_line,
  .stamp = stamp,
  .find_blocks = find_blocks,
  .blend_blocks = blend_blocks,
  .blend_wash = blend_wash,
  .wheel = wheel,
  .spline = spline,
};

const MotionDrawKernels *
motion_draw_kernels (MotionCpu cpu)
{
  return MOTION_CPU_SELECT (
      cpu, &motion_draw_kernels_c, &motion_draw_kernels_simd);
}
