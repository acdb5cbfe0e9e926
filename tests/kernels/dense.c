/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "harness.h"

#include "flow/inverse_search/kernels.h"
#include "flow/variational/kernels.h"

#include <string.h>

#define PITCH MOTION_TILE_PITCH
#define ROW_FLOATS (int) (sizeof (MotionEquationRow) / sizeof (float))

static MotionPatch *
load_patch (KernelRun *run, const float *picture, MotionPatchMoments *moments)
{
  MotionPatch *patch = kernel_memory (run, sizeof *patch);

  patch->size = MOTION_LANES * (1 + (run->width + 1) % 3);
  patch->slope_scale = 5;
  KERNEL_CALL (motion_patch_kernels (run->cpu)->load (
      patch, picture + run->stride + 1, run->stride, moments));
  return patch;
}

KERNEL_CHECK (patch_load, 1e-4)
{
  MotionPatchMoments moments;

  load_patch (run, kernel_floats (run, 26 * run->stride, 0, 1), &moments);
  memcpy (kernel_results (run, sizeof moments / sizeof (float)), &moments,
      sizeof moments);
}

KERNEL_CHECK (patch_match, 1e-4)
{
  MotionPatchTarget target = { kernel_floats (run, 26 * run->stride, 0, 1),
    run->stride, 0.2f, 0.7f };
  MotionPatchMoments moments;
  const MotionPatch *patch = load_patch (run, target.source, &moments);
  MotionPatchMatch match;

  KERNEL_CALL (motion_patch_kernels (run->cpu)->match (patch, &target, &match));
  memcpy (kernel_results (run, sizeof match / sizeof (float)), &match,
      sizeof match);
}

KERNEL_CHECK (patch_scan, 1e-4)
{
  int size = MOTION_LANES * (1 + (run->width + 1) % 3),
      side = size + MOTION_SCAN_SIDE - 1;
  const float *first = kernel_floats (run, (size - 1) * side + size, 0, 1),
              *second = kernel_floats (run, side * side, 0, 1);
  float *costs = kernel_results (run, MOTION_SCAN_SIDE * MOTION_SCAN_SIDE);

  KERNEL_CALL (
      motion_patch_kernels (run->cpu)->scan (costs, first, second, side, size));
}

KERNEL_CHECK (patch_vote, 1e-4)
{
  MotionPatchTarget target = { kernel_floats (run, 9 * run->stride, 0, 10),
    run->stride, 0.2f, 0.7f };
  MotionVote vote = { { -3, 2, 0.5f }, 1, 0.5f, 4, 0.1f,
    MOTION_LANES * (1 + (run->width + 1) % 3), 8 - run->width % 8 };
  const float *first = kernel_floats (run, 8 * run->stride, 0, 10);
  float *sums = kernel_floats (run, 8 * MOTION_VOTES * 24, -1, 1);

  KERNEL_CALL (
      motion_patch_kernels (run->cpu)->vote (sums, 24, first, &target, &vote));
}

KERNEL_CHECK (patch_count_votes, 1e-5)
{
  const float *sums = kernel_floats (run, MOTION_VOTES * run->stride, 0, 5);
  float *out[MOTION_VOTE_WEIGHT];

  for (int i = 0; i < MOTION_VOTE_WEIGHT; i++)
    out[i] = kernel_row (run, run->width, 0, 0);
  KERNEL_CALL (motion_patch_kernels (run->cpu)->count_votes (
      out, sums, run->stride, run->width));
}

static void
check_terms (KernelRun *run, bool edges)
{
  const MotionRefineWeights weights = { 0.2f, 1, 2, 3, 0.01f, 1.4f, 0.001f,
    0.05f, 0.2f, 0.01f };
  const MotionRefineKernels *kernels = motion_refine_kernels (run->cpu);
  int count = MIN (run->width, MOTION_TILE_COLUMNS);
  MotionEquationRow *rows =
      (void *) kernel_floats (run, 2 * ROW_FLOATS, 0.5f, 1);
  MotionRefineRow row = { .stride = run->stride,
    .is_tied_down = run->width % 3 };

  row.first = kernel_floats (run, 3 * run->stride, 0, 50) + run->stride + 1;
  row.u = kernel_floats (run, 2 * run->stride, -5, 5);
  row.v = kernel_floats (run, 2 * run->stride, -5, 5);
  for (int i = 0; i < 3; i++)
    row.warped[i] = kernel_floats (run, PITCH, 0, 50) + 1;
  row.trust = kernel_floats (run, PITCH, 0, 1);
  row.known = run->width % 2 ? kernel_floats (run, PITCH, 0, 1) : NULL;
  if (edges)
    KERNEL_CALL (kernels->edge_terms (rows + 1, &row, &weights, count));
  else
    KERNEL_CALL (kernels->data_terms (rows + 1, rows, &row, &weights, count));
}

KERNEL_CHECK (refine_data_terms, 1e-3)
{
  check_terms (run, false);
}

KERNEL_CHECK (refine_edge_terms, 1e-4)
{
  check_terms (run, true);
}

KERNEL_CHECK (refine_join, 0)
{
  const float *even = kernel_row (run, run->width, -9, 9),
              *odd = kernel_row (run, run->width, -9, 9);
  float *row = kernel_padded (run, 2 * run->width, 14, 0, 0);

  KERNEL_CALL (
      motion_refine_kernels (run->cpu)->join (row, even, odd, run->width));
}

KERNEL_CHECK (refine_relax, 1e-4)
{
  MotionEquationRow *rows =
      (void *) kernel_floats (run, 3 * ROW_FLOATS, 0.5f, 1);
  int pairs = (int) motion_round_up (
      MIN (run->width, MOTION_TILE_COLUMNS / 2), MOTION_LANES);

  KERNEL_CALL (motion_refine_kernels (run->cpu)->relax (
      rows + 1, rows, rows + 2, run->width % 2, pairs));
}
