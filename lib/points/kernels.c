/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "points/kernels.h"

#include "image/plane.h"

#include <string.h>

static void
window_match (const MotionWindow *window, const float *source, ptrdiff_t stride,
    float right, float down, MotionWindowMatch *match)
{
  *match = (MotionWindowMatch){ 0 };
  for (int y = 0; y < window->size; y++) {
    for (int x = 0; x < window->size; x++) {
      const MotionWindowRun *run =
          &window->runs[x / MOTION_LANES * window->size + y];
      int i = x % MOTION_LANES;
      float value =
          motion_bilinear (source + y * stride + x, stride, right, down) -
          window->offset;
      float weighted = run->weight[i] * value;

      match->times_gx += weighted * run->gx[i];
      match->times_gy += weighted * run->gy[i];
      match->times_value += weighted * run->value[i];
      match->squares += weighted * value;
      match->sum += weighted;
    }
  }
}

static void
window_load (MotionWindow *window, const float *source, ptrdiff_t stride,
    float right, float down, const float *across, const float *along,
    MotionWindowMoments *moments)
{
  *moments = (MotionWindowMoments){ 0 };
  for (int y = 0; y < window->size; y++) {
    for (int x = 0; x < window->size; x++) {
      const float *pixel = source + y * stride + x;
      MotionWindowRun *run = &window->runs[x / MOTION_LANES * window->size + y];
      int i = x % MOTION_LANES;
      float weight = run->weight[i] = across[x] * along[y];
      float gx = run->gx[i] = 0.5f *
          (motion_bilinear (pixel + 1, stride, right, down) -
              motion_bilinear (pixel - 1, stride, right, down));
      float gy = run->gy[i] = 0.5f *
          (motion_bilinear (pixel + stride, stride, right, down) -
              motion_bilinear (pixel - stride, stride, right, down));

      run->value[i] =
          motion_bilinear (pixel, stride, right, down) - window->offset;
      moments->xx += weight * gx * gx;
      moments->xy += weight * gx * gy;
      moments->yy += weight * gy * gy;
      moments->x += weight * gx;
      moments->y += weight * gy;
    }
  }
  window_match (window, source, stride, right, down, &moments->self);
}

static void
anchor_sample (float *values, const float *origin, ptrdiff_t stride,
    const MotionAffine *warp, float offset)
{
  for (int v = -MOTION_ANCHOR_RADIUS; v <= MOTION_ANCHOR_RADIUS; v++) {
    for (int u = -MOTION_ANCHOR_RADIUS;
         u < MOTION_ANCHOR_PITCH - MOTION_ANCHOR_RADIUS; u++) {
      float x = warp->x + warp->xu * u + warp->xv * v,
            y = warp->y + warp->yu * u + warp->yv * v;
      int left = (int) x, top = (int) y;

      *values++ = motion_bilinear (
                      origin + top * stride + left, stride, x - left, y - top) -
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
gradient_products (float *products, ptrdiff_t pitch, const float *row,
    ptrdiff_t stride, int count)
{
  const float *above = row - stride, *below = row + stride;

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
    float score = (total[0] + total[2] -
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
