/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "points/kernels.h"

#include "core/scalar.h"

#include <string.h>

static void
widen (int16_t *out, const uint8_t *in, int count)
{
  for (int x = 0; x < count; x++)
    out[x] = (int16_t) (in[x] << MOTION_GREY_SHIFT);
}

static void
quantize (int16_t *out, const float *in, int count)
{
  for (int x = 0; x < count; x++)
    out[x] =
        (int16_t) (motion_clamp (in[x], 0, 255) * MOTION_GREY_LEVEL + 0.5f);
}

static int
average (int a, int b)
{
  return (a + b + 1) >> 1;
}

static void
halve (int16_t *out, const int16_t *in, ptrdiff_t stride, int16_t *mixed,
    int count)
{
  for (int x = -1; x <= 2 * count; x++) {
    int inner = average (in[stride + x], in[2 * stride + x]),
        outer = average (in[x], in[3 * stride + x]);

    mixed[x] = (int16_t) average (inner, average (inner, outer));
  }
  for (int x = 0; x < count; x++, mixed += 2)
    out[x] =
        (int16_t) ((mixed[-1] + 3 * (mixed[0] + mixed[1]) + mixed[2]) >> 3);
}

static int
scale (int value, int fraction)
{
  return (value * fraction + (1 << 14)) >> 15;
}

static int
between (int a, int b, int share_of_b)
{
  return a + scale (b - a, share_of_b);
}

static int
interpolate (const int16_t *pixel, ptrdiff_t stride, int right, int down)
{
  return between (between (pixel[0], pixel[1], right),
      between (pixel[stride], pixel[stride + 1], right), down);
}

static void
window_match (const MotionWindow *window, const int16_t *source,
    ptrdiff_t stride, int16_t right, int16_t down, MotionWindowMatch *match)
{
  int64_t times_gx = 0, times_gy = 0, times_value = 0, squares = 0, sum = 0;

  for (int y = 0; y < window->size; y++) {
    for (int x = 0; x < window->size; x++) {
      const MotionWindowRun *run =
          &window->runs[x / MOTION_SHORT_LANES * window->size + y];
      int i = x % MOTION_SHORT_LANES;
      int64_t value =
          interpolate (source + y * stride + x, stride, right, down) -
          window->offset;
      int weighted = scale ((int) value, run->weight[i]);

      times_gx += value * run->gx[i];
      times_gy += value * run->gy[i];
      times_value += value * run->value[i];
      squares += value * weighted;
      sum += weighted;
    }
  }
  *match = (MotionWindowMatch){ times_gx, times_gy, times_value, squares, sum };
}

static void
window_load (MotionWindow *window, const int16_t *source, ptrdiff_t stride,
    int16_t right, int16_t down, const int16_t *across, const int16_t *along,
    MotionWindowMoments *moments)
{
  int64_t xx = 0, xy = 0, yy = 0, sum_x = 0, sum_y = 0;

  for (int y = 0; y < window->size; y++) {
    for (int x = 0; x < window->size; x++) {
      const int16_t *pixel = source + y * stride + x;
      MotionWindowRun *run =
          &window->runs[x / MOTION_SHORT_LANES * window->size + y];
      int i = x % MOTION_SHORT_LANES, weight = scale (across[x], along[y]);
      int64_t gx = interpolate (pixel + 1, stride, right, down) -
          interpolate (pixel - 1, stride, right, down);
      int64_t gy = interpolate (pixel + stride, stride, right, down) -
          interpolate (pixel - stride, stride, right, down);

      run->weight[i] = (int16_t) weight;
      run->value[i] = (int16_t) scale (
          interpolate (pixel, stride, right, down) - window->offset, weight);
      run->gx[i] = (int16_t) scale ((int) gx, weight);
      run->gy[i] = (int16_t) scale ((int) gy, weight);
      xx += run->gx[i] * gx;
      xy += run->gx[i] * gy;
      yy += run->gy[i] * gy;
      sum_x += run->gx[i];
      sum_y += run->gy[i];
    }
  }
  *moments = (MotionWindowMoments){ xx, xy, yy, sum_x, sum_y };
  window_match (window, source, stride, right, down, &moments->self);
}

static void
anchor_sample (float *values, const int16_t *origin, ptrdiff_t stride,
    const MotionAffine *warp, float offset)
{
  for (int v = -MOTION_ANCHOR_RADIUS; v <= MOTION_ANCHOR_RADIUS; v++) {
    for (int u = -MOTION_ANCHOR_RADIUS;
         u < MOTION_ANCHOR_PITCH - MOTION_ANCHOR_RADIUS; u++) {
      float x = warp->x + warp->xu * u + warp->xv * v,
            y = warp->y + warp->yu * u + warp->yv * v;
      int left = (int) x, top = (int) y;
      const int16_t *above = origin + top * stride + left,
                    *below = above + stride;

      *values++ = motion_lerp (motion_lerp (above[0], above[1], x - left),
                      motion_lerp (below[0], below[1], x - left), y - top) -
          offset;
    }
  }
}

static void
anchor_project (float sums[MOTION_ANCHOR_TERMS + 1],
    const MotionAnchorPatch *patch, const float *values)
{
  memset (sums, 0, (MOTION_ANCHOR_TERMS + 1) * sizeof (float));
  for (int i = 0; i < MOTION_ANCHOR_AREA; i++) {
    int u = i % MOTION_ANCHOR_PITCH - MOTION_ANCHOR_RADIUS,
        v = i / MOTION_ANCHOR_PITCH - MOTION_ANCHOR_RADIUS;
    float gx = patch->gx[i], gy = patch->gy[i];
    const float terms[] = { gx, gx * u, gx * v, gy, gy * u, gy * v,
      patch->value[i], 1, values[i] };

    for (int k = 0; k <= MOTION_ANCHOR_TERMS; k++)
      sums[k] += MOTION_ANCHOR_WEIGHT (u) * MOTION_ANCHOR_WEIGHT (v) *
          values[i] * terms[k];
  }
}

static void
gradient_products (
    float *products, ptrdiff_t pitch, const float *const rows[3], int count)
{
  const float *above = rows[0], *row = rows[1], *below = rows[2];

  for (int x = 0; x < count; x++) {
    float falling = below[x + 1] - above[x - 1],
          rising = above[x + 1] - below[x - 1];
    float gx = 0.125f * (falling + rising) + 0.25f * (row[x + 1] - row[x - 1]);
    float gy = 0.125f * (falling - rising) + 0.25f * (below[x] - above[x]);

    products[x] = gx * gx;
    products[pitch + x] = gx * gy;
    products[2 * pitch + x] = gy * gy;
  }
}

static void
corner_score (float *best, float *best_y, float y,
    const float *const products[3], float *sums, ptrdiff_t pitch, int count)
{
  for (int x = 0; x < count; x++) {
    float total[3] = { 0 };

    for (int k = 0; k < 3; k++) {
      for (ptrdiff_t i = k * pitch + x - 1; i <= k * pitch + x + 1; i++)
        total[k] += products[0][i] + products[1][i] + products[2][i];
    }
    float score = (MOTION_CORNER_TRACE * (total[0] + total[2]) -
                      sqrtf (motion_square (total[0] - total[2]) +
                          4 * motion_square (total[1]))) *
        (0.5f / 9);
    if (score > best[x]) {
      best[x] = score;
      best_y[x] = y;
    }
  }
}

static const MotionPointKernels kernels_c = {
  .widen = widen,
  .quantize = quantize,
  .halve = halve,
  .window_load = window_load,
  .window_match = window_match,
  .anchor_sample = anchor_sample,
  .anchor_project = anchor_project,
  .gradient_products = gradient_products,
  .corner_score = corner_score,
};

const MotionPointKernels *
motion_point_kernels (MotionCpu cpu)
{
  return MOTION_CPU_SELECT (cpu, &kernels_c, &motion_point_kernels_simd);
}
