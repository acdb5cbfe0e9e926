/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "harness.h"

#include "egomotion/kernels.h"

#define ROWS (MOTION_TILE_MAX_SIDE + 2)

/* Values are small, so that the tolerance bounds the error of a sum near 0. */
static const float *
make_source (KernelRun *run)
{
  return kernel_floats (run, ROWS * run->stride, 0, 1) + run->stride + 1;
}

static MotionTile *
make_tile (KernelRun *run)
{
  MotionTile *tile = kernel_memory (run, sizeof *tile);
  float moments[MOTION_TILE_MOMENTS], sums[MOTION_TILE_SUMS];

  tile->side = run->width % 2 ? MOTION_LANES : MOTION_TILE_MAX_SIDE;
  tile->offset = kernel_uniform (run, 0, 1);
  motion_tile_kernels (MOTION_CPU_SCALAR)
      ->load (tile, make_source (run), run->stride, moments, sums);
  return tile;
}

KERNEL_CHECK (tile_load, 1e-4)
{
  MotionTile *tile = make_tile (run);
  const float *source = make_source (run);
  float *moments = kernel_results (run, MOTION_TILE_MOMENTS),
        *sums = kernel_results (run, MOTION_TILE_SUMS);

  kernel_compare_rows (
      run, tile->value, 3, MOTION_TILE_MAX_AREA, tile->side * tile->side);
  KERNEL_CALL (motion_tile_kernels (run->cpu)->load (
      tile, source, run->stride, moments, sums));
}

KERNEL_CHECK (tile_match, 1e-4)
{
  const MotionTile *tile = make_tile (run);
  const float *source = make_source (run),
              *offset = kernel_floats (run, 2, 0, 1);
  float *sums = kernel_results (run, MOTION_TILE_SUMS);

  KERNEL_CALL (motion_tile_kernels (run->cpu)->match (
      tile, source, run->stride, offset[0], offset[1], sums));
}

KERNEL_CHECK (tile_match_warped, 2e-4)
{
  const MotionTile *tile = make_tile (run);
  const MotionPlane plane = { kernel_floats (
                                  run, (ROWS + 1) * run->stride, 0, 1),
    run->stride, run->width, ROWS };
  const float *warp = kernel_floats (run, 6, -1, 2);
  float *sums = kernel_results (run, MOTION_TILE_SUMS);

  KERNEL_CALL (
      motion_tile_kernels (run->cpu)->match_warped (tile, &plane, warp, sums));
}
