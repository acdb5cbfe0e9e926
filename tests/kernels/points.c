/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "harness.h"

#include "points/kernels.h"

#include <string.h>

/* Anything that a level may hold, the extremes often among it. */
static int16_t *
random_pixels (KernelRun *run, ptrdiff_t count)
{
  int16_t *pixels = kernel_memory (run, count * sizeof *pixels);

  for (ptrdiff_t i = 0; i < count; i++) {
    float value = kernel_uniform (run, -0.1f, 1.1f);

    pixels[i] = (int16_t) (CLAMP (value, 0, 1) * INT16_MAX);
  }
  return pixels;
}

static void
compare_pixels (KernelRun *run, const int16_t *pixels)
{
  memcpy (
      kernel_bytes (run, 2 * run->width), pixels, run->width * sizeof *pixels);
}

/* In units of the largest product, so that the tolerance suits sums that
 * cancel. */
static void
compare_sums (KernelRun *run, const float *products, int n_products,
    const float *plain, int n_plain)
{
  float *results = kernel_results (run, n_products + n_plain);

  for (int i = 0; i < n_products; i++)
    results[i] = products[i] / INT16_MAX / INT16_MAX;
  for (int i = 0; i < n_plain; i++)
    results[n_products + i] = plain[i] / INT16_MAX;
}

static void
compare_match (KernelRun *run, MotionWindowMatch match)
{
  compare_sums (run,
      (float[]){
          match.times_gx, match.times_gy, match.times_value, match.squares },
      4, &match.sum, 1);
}

KERNEL_CHECK (widen, 0)
{
  const uint8_t *in = kernel_bytes (run, run->width);
  int16_t *out = random_pixels (run, run->width);

  KERNEL_CALL (motion_point_kernels (run->cpu)->widen (out, in, run->width));
  compare_pixels (run, out);
}

KERNEL_CHECK (quantize, 0)
{
  const float *in =
      kernel_floats (run, run->width + MOTION_SHORT_LANES, -20, 300);
  int16_t *out = random_pixels (run, run->width + MOTION_SHORT_LANES);

  KERNEL_CALL (motion_point_kernels (run->cpu)->quantize (out, in, run->width));
  compare_pixels (run, out);
}

KERNEL_CHECK (halve_pixels, 0)
{
  ptrdiff_t stride = 2 * run->stride;
  const int16_t *in = random_pixels (run, 4 * stride) + MOTION_SHORT_LANES;
  int16_t *mixed = random_pixels (run, stride) + MOTION_SHORT_LANES,
          *out = random_pixels (run, run->stride);

  KERNEL_CALL (motion_point_kernels (run->cpu)->halve (
      out, in, stride, mixed, run->width));
  compare_pixels (run, out);
}

static MotionWindow *
load_window (KernelRun *run, const int16_t *picture, ptrdiff_t stride,
    MotionWindowMoments *moments)
{
  MotionWindow *window = kernel_memory (run, sizeof *window);
  int16_t *across = random_pixels (run, MOTION_WINDOW_PITCH),
          *along = random_pixels (run, MOTION_WINDOW_PITCH);
  const int16_t *shares = random_pixels (run, 2);

  window->size = 5 + run->width % 27;
  window->offset = picture[0];
  memset (across + window->size, 0,
      (MOTION_WINDOW_PITCH - window->size) * sizeof *across);
  KERNEL_CALL (motion_point_kernels (run->cpu)->window_load (window,
      picture + stride + 1, stride, shares[0], shares[1], across, along,
      moments));
  return window;
}

KERNEL_CHECK (window_load, 1e-4)
{
  ptrdiff_t stride = run->stride + 4;
  MotionWindowMoments m;

  load_window (run, random_pixels (run, 35 * stride), stride, &m);
  compare_sums (
      run, (float[]){ m.xx, m.xy, m.yy }, 3, (float[]){ m.x, m.y }, 2);
  compare_match (run, m.self);
}

KERNEL_CHECK (window_match, 1e-4)
{
  ptrdiff_t stride = run->stride + 4;
  const int16_t *picture = random_pixels (run, 35 * stride);
  MotionWindowMoments moments;
  const MotionWindow *window = load_window (run, picture, stride, &moments);
  MotionWindowMatch match;

  KERNEL_CALL (motion_point_kernels (run->cpu)->window_match (
      window, picture, stride, 9830, 26214, &match));
  compare_match (run, match);
}

KERNEL_CHECK (anchor_sample, 1e-4)
{
  const int16_t *picture = random_pixels (run, 32 * (ptrdiff_t) run->stride);
  float turn = run->width % 2 ? kernel_uniform (run, -0.6f, 0.6f) : 0;
  MotionAffine warp = { kernel_uniform (run, 14, 16), 1, -turn,
    kernel_uniform (run, 14, 16), turn, 1 };
  float *values = kernel_results (run, MOTION_ANCHOR_AREA);

  KERNEL_CALL (motion_point_kernels (run->cpu)->anchor_sample (
      values, picture, run->stride, &warp, 16000));
  for (int i = 0; i < MOTION_ANCHOR_AREA; i++)
    values[i] /= INT16_MAX;
}

KERNEL_CHECK (anchor_project, 1e-4)
{
  const MotionAnchorPatch *patch =
      (void *) kernel_floats (run, 3 * MOTION_ANCHOR_AREA, -1, 1);
  const float *values = kernel_floats (run, MOTION_ANCHOR_AREA, -1, 1);
  float *sums = kernel_results (run, MOTION_ANCHOR_TERMS + 1);

  KERNEL_CALL (
      motion_point_kernels (run->cpu)->anchor_project (sums, patch, values));
}

KERNEL_CHECK (gradient_products, 1e-3)
{
  const float *above = kernel_floats (run, 3 * run->stride, 0, 255) + 1;
  const float *const rows[] = { above, above + run->stride,
    above + 2 * run->stride };
  float *products = kernel_memory (run, 3 * run->stride * sizeof (float));

  KERNEL_CALL (motion_point_kernels (run->cpu)->gradient_products (
      products, run->stride, rows, run->width));
  kernel_compare_rows (run, products, 3, run->stride, run->width);
}

KERNEL_CHECK (corner_score, 1e-4)
{
  const float *products[3];
  float *sums =
      (float *) kernel_memory (run, 3 * run->stride * sizeof (float)) +
      MOTION_LANES;
  /* Far below or far above any score, so that rounding cannot decide. */
  float old = run->width % 2 ? -100 : 100;
  float *best = kernel_row (run, run->width, old, old),
        *best_y = kernel_row (run, run->width, 0, 5);

  for (int i = 0; i < 3; i++)
    products[i] = kernel_floats (run, 3 * run->stride, 0, 10) + MOTION_LANES;
  KERNEL_CALL (motion_point_kernels (run->cpu)->corner_score (
      best, best_y, 7, products, sums, run->stride, run->width));
}
