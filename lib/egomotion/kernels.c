/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "egomotion/kernels.h"

#include <string.h>

static void
add_sample (const MotionTile *tile, int i, float sample, float *sums)
{
  float value = sample - tile->offset;

  sums[MOTION_TILE_GX] += value * tile->gx[i];
  sums[MOTION_TILE_GY] += value * tile->gy[i];
  sums[MOTION_TILE_VALUE] += value * tile->value[i];
  sums[MOTION_TILE_ONE] += value;
  sums[MOTION_TILE_ITSELF] += value * value;
}

static void
load_c (MotionTile *tile, const float *source, ptrdiff_t stride,
    float moments[MOTION_TILE_MOMENTS], float sums[MOTION_TILE_SUMS])
{
  memset (moments, 0, MOTION_TILE_MOMENTS * sizeof *moments);
  memset (sums, 0, MOTION_TILE_SUMS * sizeof *sums);
  for (int v = 0, i = 0; v < tile->side; v++) {
    for (int u = 0; u < tile->side; u++, i++) {
      const float *pixel = source + v * stride + u;
      float gx = tile->gx[i] = (pixel[1] - pixel[-1]) / 2;
      float gy = tile->gy[i] = (pixel[stride] - pixel[-stride]) / 2;

      tile->value[i] = *pixel - tile->offset;
      moments[MOTION_TILE_XX] += gx * gx;
      moments[MOTION_TILE_XY] += gx * gy;
      moments[MOTION_TILE_YY] += gy * gy;
      moments[MOTION_TILE_X] += gx;
      moments[MOTION_TILE_Y] += gy;
      add_sample (tile, i, *pixel, sums);
    }
  }
}

static void
match_c (const MotionTile *tile, const float *source, ptrdiff_t stride,
    float right, float down, float sums[MOTION_TILE_SUMS])
{
  memset (sums, 0, MOTION_TILE_SUMS * sizeof *sums);
  for (int v = 0, i = 0; v < tile->side; v++) {
    for (int u = 0; u < tile->side; u++, i++)
      add_sample (tile, i,
          motion_bilinear (source + v * stride + u, stride, right, down), sums);
  }
}

static void
match_warped_c (const MotionTile *tile, const MotionPlane *plane,
    const float warp[6], float sums[MOTION_TILE_SUMS])
{
  memset (sums, 0, MOTION_TILE_SUMS * sizeof *sums);
  for (int v = 0, i = 0; v < tile->side; v++) {
    for (int u = 0; u < tile->side; u++, i++)
      add_sample (tile, i,
          motion_plane_sample (plane, warp[0] * u + warp[1] * v + warp[2],
              warp[3] * u + warp[4] * v + warp[5]),
          sums);
  }
}

const MotionTileKernels *
motion_tile_kernels (MotionCpu cpu)
{
  static const MotionTileKernels plain = { load_c, match_c, match_warped_c };

  return MOTION_CPU_SELECT (cpu, &plain, &motion_tile_kernels_simd);
}
