/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "harness.h"

#include "points/kernels.h"

#include <string.h>

static MotionWindow *
load_window (KernelRun *run, const float *picture, ptrdiff_t stride,
    MotionWindowMoments *moments)
{
  MotionWindow *window = kernel_memory (run, sizeof *window);
  float *across = kernel_floats (run, MOTION_WINDOW_PITCH, 0, 1),
        *along = kernel_floats (run, MOTION_WINDOW_PITCH, 0, 1);
  float right = kernel_uniform (run, 0, 1), down = kernel_uniform (run, 0, 1);

  window->size = 5 + run->width % 27;
  window->offset = 0.4f;
  memset (across + window->size, 0,
      (MOTION_WINDOW_PITCH - window->size) * sizeof (float));
  KERNEL_CALL (motion_point_kernels (run->cpu)->window_load (window,
      picture + stride + 1, stride, right, down, across, along, moments));
  return window;
}

KERNEL_CHECK (window_load, 1e-4)
{
  ptrdiff_t stride = run->stride + 4;
  MotionWindowMoments moments;

  load_window (run, kernel_floats (run, 35 * stride, 0, 1), stride, &moments);
  memcpy (kernel_results (run, sizeof moments / sizeof (float)), &moments,
      sizeof moments);
}

KERNEL_CHECK (window_match, 1e-4)
{
  ptrdiff_t stride = run->stride + 4;
  const float *picture = kernel_floats (run, 35 * stride, 0, 1);
  MotionWindowMoments moments;
  const MotionWindow *window = load_window (run, picture, stride, &moments);
  MotionWindowMatch match;

  KERNEL_CALL (motion_point_kernels (run->cpu)->window_match (
      window, picture, stride, 0.3f, 0.8f, &match));
  memcpy (kernel_results (run, sizeof match / sizeof (float)), &match,
      sizeof match);
}

KERNEL_CHECK (anchor_sample, 1e-4)
{
  const float *picture = kernel_floats (run, 32 * run->stride, 0, 1);
  float turn = run->width % 2 ? kernel_uniform (run, -0.6f, 0.6f) : 0;
  MotionAffine warp = { kernel_uniform (run, 14, 16), 1, -turn,
    kernel_uniform (run, 14, 16), turn, 1 };
  float *values = kernel_results (run, MOTION_ANCHOR_AREA);

  KERNEL_CALL (motion_point_kernels (run->cpu)->anchor_sample (
      values, picture, run->stride, &warp, 0.5f));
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
  const float *picture = kernel_floats (run, 3 * run->stride, 0, 255);
  float *products = kernel_memory (run, 3 * run->stride * sizeof (float));

  KERNEL_CALL (motion_point_kernels (run->cpu)->gradient_products (products,
      run->stride, picture + run->stride + 1, run->stride, run->width));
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
