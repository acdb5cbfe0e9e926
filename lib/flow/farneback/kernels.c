/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/farneback/kernels.h"

#include "image/plane.h"

#define EVEN 1.0f
#define ODD (-1.0f)

/* Whether the vector of cells from `start` is read around one displacement. */
static bool
is_read_together (const MotionCellRow *row, int start, MotionVec2 *whole)
{
  *whole = (MotionVec2){ floorf (row->u[start + MOTION_LEADING_LANE]),
    floorf (row->v[start + MOTION_LEADING_LANE]) };

  float left = start * row->cell + whole->x, top = row->y + whole->y;
  bool together = left >= 0 &&
      left < row->second->width - row->cell * MOTION_LANES && top >= 0 &&
      top < row->second->height - row->cell;

  for (int i = start; together && i < start + MOTION_LANES; i++)
    together = fabsf (row->u[i] - whole->x - 0.5f) <=
            0.5f + MOTION_MAX_EXTRAPOLATION &&
        fabsf (row->v[i] - whole->y - 0.5f) <= 0.5f + MOTION_MAX_EXTRAPOLATION;
  return together;
}

static void
warp (float *out, ptrdiff_t pitch, const MotionCellRow *row)
{
  const MotionPlane *picture = row->second;
  MotionVec2 whole = { 0 };
  bool together = false;

  for (int x = 0; x < picture->width; x++) {
    float to_x = x + row->u[x / row->cell],
          to_y = row->y + row->v[x / row->cell];

    if (x % (row->cell * MOTION_LANES) == 0)
      together = is_read_together (row, x / row->cell, &whole);
    if (!together) {
      to_x = motion_clamp (to_x, 0, picture->width - 1);
      to_y = motion_clamp (to_y, 0, picture->height - 1);
    }

    int left = (int) (together ? x + whole.x : to_x),
        top = (int) (together ? row->y + whole.y : to_y);
    for (int i = 0; i < row->cell; i++)
      out[i * pitch + x] =
          motion_bilinear (motion_plane_row (picture, top + i) + left,
              picture->stride, to_x - left, to_y - top);
  }
}

/* `taps` run from -radius to radius. */
static float
filter (const float *taps, const float *half, float parity, int radius)
{
  float sum = half[0] * taps[radius];

  for (int i = 1; i <= radius; i++)
    sum += half[i] * (taps[radius + i] + parity * taps[radius - i]);
  return sum;
}

static void
filter_columns (float *out, ptrdiff_t pitch, const float *const *first,
    const float *const *second, const MotionPolyFilters *f, int cell, int count)
{
  float sum[MOTION_MAX_POLY_TAPS] = { 0 },
        difference[MOTION_MAX_POLY_TAPS] = { 0 };

  for (int x = 0; x < cell * count; x++) {
    float *at = out + motion_filtered_index (x, cell, pitch);

    for (int i = 0; i <= 2 * f->radius; i++) {
      sum[i] = first[i][x] + second[i][x];
      difference[i] = first[i][x] - second[i][x];
    }
    at[MOTION_SUM_SMOOTH * pitch] = filter (sum, f->smooth, EVEN, f->radius);
    at[MOTION_SUM_SLOPE * pitch] = filter (sum, f->slope, ODD, f->radius);
    at[MOTION_SUM_CURVE * pitch] = filter (sum, f->curve, EVEN, f->radius);
    at[MOTION_DIFFERENCE_SMOOTH * pitch] =
        filter (difference, f->smooth, EVEN, f->radius);
    at[MOTION_DIFFERENCE_SLOPE * pitch] =
        filter (difference, f->slope, ODD, f->radius);
  }
}

static void
cell_terms (float terms[MOTION_SYSTEM_TERMS],
    float taps[][MOTION_MAX_POLY_TAPS], float u, float v,
    const MotionPolyFilters *f, const MotionFarnebackWeights *weights)
{
  /* A = A1 + A2, the residual r = b1 - b2, and s = b1 + b2. */
  float axx = filter (taps[MOTION_SUM_SMOOTH], f->curve, EVEN, f->radius),
        axy = filter (taps[MOTION_SUM_SLOPE], f->slope, ODD, f->radius) / 2,
        ayy = filter (taps[MOTION_SUM_CURVE], f->smooth, EVEN, f->radius);
  float rx = filter (taps[MOTION_DIFFERENCE_SMOOTH], f->slope, ODD, f->radius),
        ry = filter (taps[MOTION_DIFFERENCE_SLOPE], f->smooth, EVEN, f->radius);
  float sx = filter (taps[MOTION_SUM_SMOOTH], f->slope, ODD, f->radius),
        sy = filter (taps[MOTION_SUM_SLOPE], f->smooth, EVEN, f->radius);

  /* A' A, and the right-hand side q = r + A d0. */
  float g11 = axx * axx + axy * axy, g12 = axy * (axx + ayy),
        g22 = ayy * ayy + axy * axy;
  float qx = rx + axx * u + axy * v, qy = ry + axy * u + ayy * v;

  float residual = rx * rx + ry * ry;
  float w = 1 / (weights->floor + weights->texture * (g11 + g22) + residual);

  terms[MOTION_SYSTEM_G11] = w * g11;
  terms[MOTION_SYSTEM_G12] = w * g12;
  terms[MOTION_SYSTEM_G22] = w * g22;
  terms[MOTION_SYSTEM_H1] = w * (axx * qx + axy * qy);
  terms[MOTION_SYSTEM_H2] = w * (axy * qx + ayy * qy);
  /* b1' b2 = (|s|^2 - |r|^2) / 4. */
  terms[MOTION_SYSTEM_AGREEMENT] =
      motion_min (
          w * (sx * sx + sy * sy - residual) / 4, MOTION_MAX_AGREEMENT) -
      MOTION_CHANCE_AGREEMENT;
}

static bool
is_inside (float position, int side)
{
  return position > -0.5f && position < side - 0.5f;
}

static void
build (float *terms, float *columns, ptrdiff_t pitch, const float *filtered,
    ptrdiff_t filtered_pitch, const MotionCellRow *row,
    const MotionPolyFilters *filters, const MotionFarnebackWeights *weights)
{
  float taps[MOTION_FILTERED_ROWS][MOTION_MAX_POLY_TAPS] = { 0 };

  for (int x = 0; x < row->count; x++) {
    float values[MOTION_SYSTEM_TERMS] = { 0 }, u = row->u[x], v = row->v[x];

    for (int i = 0; i <= 2 * filters->radius; i++) {
      const float *tap = filtered + x +
          motion_filtered_index (
              i - filters->radius, row->cell, filtered_pitch);

      for (int k = 0; k < MOTION_FILTERED_ROWS; k++)
        taps[k][i] = tap[k * filtered_pitch];
    }
    if (is_inside (row->cell * x + u, row->second->width) &&
        is_inside (row->y + v, row->second->height))
      cell_terms (values, taps, u, v, filters, weights);
    for (int k = 0; k < MOTION_SYSTEM_TERMS; k++) {
      columns[k * pitch + x] += values[k] - terms[k * pitch + x];
      terms[k * pitch + x] = values[k];
    }
  }
}

static void
solve (float *const out[3], const float *columns, ptrdiff_t pitch, int radius,
    const float *u, const float *v, const MotionFarnebackWeights *weights,
    int count)
{
  double sums[MOTION_SYSTEM_TERMS] = { 0 };

  for (int x = -radius; x < count; x++) {
    for (int k = 0; k < MOTION_SYSTEM_TERMS; k++)
      sums[k] += columns[k * pitch + x + radius] -
          (x > radius ? columns[k * pitch + x - radius - 1] : 0);
    if (x < 0)
      continue;

    float g11 = sums[MOTION_SYSTEM_G11], g12 = sums[MOTION_SYSTEM_G12],
          g22 = sums[MOTION_SYSTEM_G22];
    float h1 = sums[MOTION_SYSTEM_H1] - g11 * u[x] - g12 * v[x],
          h2 = sums[MOTION_SYSTEM_H2] - g12 * u[x] - g22 * v[x];
    float belief = motion_clamp (
        weights->per_area * MOTION_BELIEF_GAIN * sums[MOTION_SYSTEM_AGREEMENT],
        0, 1);
    float misfit =
        motion_max (1 - weights->per_area * weights->texture * (g11 + g22),
            MOTION_MIN_MISFIT);

    g11 += weights->damping;
    g22 += weights->damping;

    float determinant = g11 * g22 - g12 * g12, scale = belief / determinant;

    out[0][x] = u[x] + scale * (g22 * h1 - g12 * h2);
    out[1][x] = v[x] + scale * (g11 * h2 - g12 * h1);
    if (out[2])
      out[2][x] = motion_max (belief * determinant /
              (determinant + weights->variance * misfit * (g11 + g22)),
          MOTION_MIN_CONFIDENCE);
  }
}

static float
variance_of (const float values[MOTION_BLOCK_AREA])
{
  float sum = 0, squares = 0;

  for (int i = 0; i < MOTION_BLOCK_AREA; i++) {
    sum += values[i];
    squares += values[i] * values[i];
  }
  return squares / MOTION_BLOCK_AREA - motion_square (sum / MOTION_BLOCK_AREA);
}

/* Taken from the corner's value, so that rounding does not swamp faint texture.
 */
static float
variance (const float *corner, ptrdiff_t stride)
{
  float values[MOTION_BLOCK_AREA];

  for (int i = 0; i < MOTION_BLOCK_AREA; i++)
    values[i] =
        corner[i / MOTION_BLOCK * stride + i % MOTION_BLOCK] - corner[0];
  return variance_of (values);
}

static float
mismatch (const float *first, const float *second, ptrdiff_t stride,
    float right, float down)
{
  float differences[MOTION_BLOCK_AREA];

  for (int i = 0; i < MOTION_BLOCK_AREA; i++) {
    ptrdiff_t at = i / MOTION_BLOCK * stride + i % MOTION_BLOCK;

    differences[i] = motion_bilinear (first + at, stride, 1 - right, 1 - down) -
        motion_bilinear (second + at, stride, right, down);
  }
  return variance_of (differences);
}

static void
mismatch_along (
    float *out, const float *first, const float *second, ptrdiff_t stride)
{
  float differences[MOTION_BLOCK_AREA];

  for (int x = 0; x < MOTION_LANES; x++) {
    for (int i = 0; i < MOTION_BLOCK_AREA; i++) {
      ptrdiff_t at = i / MOTION_BLOCK * stride + i % MOTION_BLOCK;

      differences[i] = first[at] - second[at + x];
    }
    out[x] = variance_of (differences);
  }
}

static const MotionFarnebackKernels kernels_c = {
  .warp = warp,
  .filter_columns = filter_columns,
  .build = build,
  .solve = solve,
  .variance = variance,
  .mismatch = mismatch,
  .mismatch_along = mismatch_along,
};

const MotionFarnebackKernels *
motion_farneback_kernels (MotionCpu cpu)
{
  return MOTION_CPU_SELECT (cpu, &kernels_c, &motion_farneback_kernels_simd);
}
