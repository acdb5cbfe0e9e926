/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/farneback/kernels.h"

#include "image/taps.h"

/* The equations, and the names in them, are in kernels.h. */

/* Calls a copy of `function` that knows the cell's size, and for the usual
 * radii keeps its filters in registers. */
#define FOR_CELL(cell, function, ...) \
  ((cell) == 1 ? function (__VA_ARGS__, 1) : function (__VA_ARGS__, 2))
#define FOR_RADIUS(radius, function, ...)             \
  ((radius) == 2          ? function (__VA_ARGS__, 2) \
          : (radius) == 3 ? function (__VA_ARGS__, 3) \
                          : function (__VA_ARGS__, radius))

/* From a vector of cells to the first or second vector of their pixels. */
SIMD_INLINE Vf
to_pixels (Vf cells, int half, int cell)
{
  return cell == 1
      ? cells
      : vf_permute (
            cells, (Vi){ 0, 0, 1, 1, 2, 2, 3, 3 } + half * MOTION_LANES / 2);
}

/* Bilinear reads for eight pixels of `cell` rows: from neighbouring addresses
 * here, and gathered in read_apart. */
SIMD_INLINE void
read_together (float *out, ptrdiff_t pitch, const float *source,
    ptrdiff_t stride, Vf right, Vf down, int cell)
{
  Vf above = vf_load_between (source, right);

  SIMD_UNROLL
  for (int i = 0; i < cell; i++) {
    Vf below = vf_load_between (source + (i + 1) * stride, right);

    /* For the next row of cells, which would otherwise wait on memory. */
    __builtin_prefetch (source + (i + 1 + cell) * stride);
    vf_store (out + i * pitch, vf_lerp (above, below, down));
    above = below;
  }
}

SIMD_INLINE void
read_apart (float *out, ptrdiff_t pitch, const MotionPlane *picture, Vf x, Vf y,
    int cell)
{
  MotionTaps taps;

  taps_init_clamped (
      &taps, x, y, picture->width, picture->height, picture->stride);
  Vf above = taps_sample_line (&taps, picture->data);

  SIMD_UNROLL
  for (int i = 0; i < cell; i++) {
    Vf below = taps_sample_line (&taps, motion_plane_row (picture, i + 1));

    vf_store (out + i * pitch, vf_lerp (above, below, taps.down));
    above = below;
  }
}

SIMD_INLINE void
warp_cells (float *out, ptrdiff_t pitch, MotionCellRow row, int cell)
{
  const MotionPlane picture = *row.second;
  uint32_t left_limit = MAX (picture.width - cell * MOTION_LANES, 0),
           top_limit = MAX (picture.height - cell, 0);

  for (int x = 0; x < row.count;
       x += MOTION_LANES, out += cell * MOTION_LANES) {
    Vf u = vf_load (row.u + x), v = vf_load (row.v + x);
    Vf whole_u = vf_floor (vf_set (row.u[x + MOTION_LEADING_LANE])),
       whole_v = vf_floor (vf_set (row.v[x + MOTION_LEADING_LANE]));
    Vf right = u - whole_u, down = v - whole_v;
    /* Unsigned, so that one test serves both ends. */
    uint32_t left = (uint32_t) vf_truncate (whole_u)[0] + cell * x,
             top = (uint32_t) vf_truncate (whole_v)[0] + row.y;

    if (left < left_limit && top < top_limit &&
        !vi_any (vf_less (vf_set (0.5f + MOTION_MAX_EXTRAPOLATION),
            vf_max (vf_abs (right - 0.5f), vf_abs (down - 0.5f))))) {
      SIMD_UNROLL
      for (int i = 0; i < cell; i++)
        read_together (out + i * MOTION_LANES, pitch,
            motion_plane_row (&picture, (int) top) + left + i * MOTION_LANES,
            picture.stride, to_pixels (right, i, cell),
            to_pixels (down, i, cell), cell);
    } else {
      SIMD_UNROLL
      for (int i = 0; i < cell; i++)
        read_apart (out + i * MOTION_LANES, pitch, &picture,
            vf_lane_numbers () + (float) (cell * x + i * MOTION_LANES) +
                to_pixels (u, i, cell),
            (float) row.y + to_pixels (v, i, cell), cell);
    }
  }
}

static void
warp (float *out, ptrdiff_t pitch, const MotionCellRow *row)
{
  FOR_CELL (row->cell, warp_cells, out, pitch, *row);
}

/* Down the columns of eight pixels. */
SIMD_INLINE void
filter_pixels (Vf out[MOTION_FILTERED_ROWS], const float *const *first,
    const float *const *second, int x, const MotionPolyFilters *f, int radius)
{
  Vf smooth[2], slope[2], curve = { 0 };

  SIMD_UNROLL
  for (int k = 0; k < 2; k++) {
    const float *const *rows = (k == 0 ? first : second) + radius;
    Vf centre = vf_load (rows[0] + x);

    smooth[k] = f->smooth[0] * centre;
    slope[k] = vf_set (0);
    curve += f->curve[0] * centre;
    SIMD_UNROLL
    for (int i = 1; i <= radius; i++) {
      Vf above = vf_load (rows[-i] + x), below = vf_load (rows[i] + x);

      smooth[k] += f->smooth[i] * (below + above);
      slope[k] += f->slope[i] * (below - above);
      curve += f->curve[i] * (below + above);
    }
  }
  out[MOTION_SUM_SMOOTH] = smooth[0] + smooth[1];
  out[MOTION_SUM_SLOPE] = slope[0] + slope[1];
  out[MOTION_SUM_CURVE] = curve;
  out[MOTION_DIFFERENCE_SMOOTH] = smooth[0] - smooth[1];
  out[MOTION_DIFFERENCE_SLOPE] = slope[0] - slope[1];
}

SIMD_INLINE void
filter_cells (float *out, ptrdiff_t pitch, const float *const *first_rows,
    const float *const *second_rows, MotionPolyFilters filters, int count,
    int radius, int cell)
{
  const float *first[MOTION_MAX_POLY_TAPS], *second[MOTION_MAX_POLY_TAPS];

  for (int i = 0; i <= 2 * radius; i++) {
    first[i] = first_rows[i];
    second[i] = second_rows[i];
  }
  const ptrdiff_t down = first[2 * radius] - first[2 * radius - 1];

  for (int x = 0; x < count; x += MOTION_LANES) {
    Vf values[2][MOTION_FILTERED_ROWS];

    /* The rows that the next row of cells adds. */
    for (int i = 1; i <= cell; i++)
      __builtin_prefetch (first[2 * radius] + i * down + cell * x);

    SIMD_UNROLL
    for (int i = 0; i < cell; i++)
      filter_pixels (values[i], first, second, cell * x + i * MOTION_LANES,
          &filters, radius);

    SIMD_UNROLL
    for (int k = 0; k < MOTION_FILTERED_ROWS; k++) {
      Vf even = values[0][k], odd;

      if (cell == 2) {
        vf_unzip (values[0][k], values[1][k], &even, &odd);
        vf_store (out + k * pitch + pitch / 2 + x, odd);
      }
      vf_store (out + k * pitch + x, even);
    }
  }
}

SIMD_INLINE void
filter_sized (float *out, ptrdiff_t pitch, const float *const *first,
    const float *const *second, const MotionPolyFilters *filters, int cell,
    int count, int radius)
{
  FOR_CELL (
      cell, filter_cells, out, pitch, first, second, *filters, count, radius);
}

static void
filter_columns (float *out, ptrdiff_t pitch, const float *const *first,
    const float *const *second, const MotionPolyFilters *filters, int cell,
    int count)
{
  FOR_RADIUS (filters->radius, filter_sized, out, pitch, first, second, filters,
      cell, count);
}

/* Eight cells of the filtered rows. */
typedef struct {
  const float *data;
  ptrdiff_t pitch;
  int cell;
  int radius;
} Filtered;

SIMD_INLINE Vf
tap (Filtered in, MotionFilteredRow row, int offset)
{
  return vf_load (in.data + row * in.pitch +
      motion_filtered_index (offset, in.cell, in.pitch));
}

SIMD_INLINE Vf
even_filter (Filtered in, MotionFilteredRow row, const float *half)
{
  Vf sum = half[0] * tap (in, row, 0);

  SIMD_UNROLL
  for (int i = 1; i <= in.radius; i++)
    sum += half[i] * (tap (in, row, i) + tap (in, row, -i));
  return sum;
}

SIMD_INLINE Vf
odd_filter (Filtered in, MotionFilteredRow row, const float *half)
{
  Vf sum = half[1] * (tap (in, row, 1) - tap (in, row, -1));

  SIMD_UNROLL
  for (int i = 2; i <= in.radius; i++)
    sum += half[i] * (tap (in, row, i) - tap (in, row, -i));
  return sum;
}

/* Each cell's share of G d = h. */
SIMD_INLINE void
cell_terms (Vf terms[MOTION_SYSTEM_TERMS], Filtered in, Vf u, Vf v, Vi inside,
    const MotionPolyFilters *f, const MotionFarnebackWeights *weights)
{
  /* A = A1 + A2, the residual r = b1 - b2, and s = b1 + b2. */
  Vf axx = even_filter (in, MOTION_SUM_SMOOTH, f->curve),
     axy = 0.5f * odd_filter (in, MOTION_SUM_SLOPE, f->slope),
     ayy = even_filter (in, MOTION_SUM_CURVE, f->smooth);
  Vf rx = odd_filter (in, MOTION_DIFFERENCE_SMOOTH, f->slope),
     ry = even_filter (in, MOTION_DIFFERENCE_SLOPE, f->smooth);
  Vf sx = odd_filter (in, MOTION_SUM_SMOOTH, f->slope),
     sy = even_filter (in, MOTION_SUM_SLOPE, f->smooth);

  /* A' A, and the right-hand side q = r + A d0. */
  Vf g11 = axx * axx + axy * axy, g12 = axy * (axx + ayy),
     g22 = ayy * ayy + axy * axy;
  Vf qx = rx + axx * u + axy * v, qy = ry + axy * u + ayy * v;

  Vf residual = rx * rx + ry * ry;
  Vf w = vf_keep (
      inside, 1 / (weights->floor + weights->texture * (g11 + g22) + residual));

  terms[MOTION_SYSTEM_G11] = w * g11;
  terms[MOTION_SYSTEM_G12] = w * g12;
  terms[MOTION_SYSTEM_G22] = w * g22;
  terms[MOTION_SYSTEM_H1] = w * (axx * qx + axy * qy);
  terms[MOTION_SYSTEM_H2] = w * (axy * qx + ayy * qy);
  /* b1' b2 = (|s|^2 - |r|^2) / 4. */
  terms[MOTION_SYSTEM_AGREEMENT] = vf_keep (inside,
      vf_min (w * (0.25f * (sx * sx + sy * sy - residual)),
          vf_set (MOTION_MAX_AGREEMENT)) -
          MOTION_CHANCE_AGREEMENT);
}

SIMD_INLINE void
build_cells (float *terms, float *columns, ptrdiff_t pitch,
    const float *filtered, ptrdiff_t filtered_pitch, MotionCellRow row,
    MotionPolyFilters filters, MotionFarnebackWeights weights, int radius,
    int cell)
{
  /* Positions are from the middle of the picture. */
  Vf half_width = vf_set (row.second->width / 2.0f),
     half_height = vf_set (row.second->height / 2.0f);
  Vf from_x = (float) cell * vf_lane_numbers () + 0.5f - half_width,
     from_y = (float) row.y + 0.5f - half_height;

  for (int x = 0; x < row.count;
       x += MOTION_LANES, from_x += (float) cell * MOTION_LANES) {
    Vf u = vf_load (row.u + x), v = vf_load (row.v + x),
       values[MOTION_SYSTEM_TERMS];
    Vi inside = vf_less (from_x, half_width) &
        vf_less (vf_abs (from_x + u), half_width) &
        vf_less (vf_abs (from_y + v), half_height);

    cell_terms (values,
        (Filtered){ filtered + x, filtered_pitch, cell, radius }, u, v, inside,
        &filters, &weights);

    SIMD_UNROLL
    for (int k = 0; k < MOTION_SYSTEM_TERMS; k++) {
      ptrdiff_t at = k * pitch + x;

      vf_store (columns + at,
          vf_load (columns + at) + (values[k] - vf_load (terms + at)));
      vf_store (terms + at, values[k]);
    }
  }
}

SIMD_INLINE void
build_sized (float *terms, float *columns, ptrdiff_t pitch,
    const float *filtered, ptrdiff_t filtered_pitch, const MotionCellRow *row,
    const MotionPolyFilters *filters, const MotionFarnebackWeights *weights,
    int radius)
{
  FOR_CELL (row->cell, build_cells, terms, columns, pitch, filtered,
      filtered_pitch, *row, *filters, *weights, radius);
}

static void
build (float *terms, float *columns, ptrdiff_t pitch, const float *filtered,
    ptrdiff_t filtered_pitch, const MotionCellRow *row,
    const MotionPolyFilters *filters, const MotionFarnebackWeights *weights)
{
  FOR_RADIUS (filters->radius, build_sized, terms, columns, pitch, filtered,
      filtered_pitch, row, filters, weights);
}

/* Up to this radius, adding a window up is quicker than a running sum. */
#define MAX_ADDED_RADIUS 3

/* `running` holds the sum for the cell before `centre`. */
SIMD_INLINE Vf
window_sum (const float *centre, Vf *running, int radius)
{
  if (radius <= MAX_ADDED_RADIUS) {
    Vf sum = vf_load (centre);

    SIMD_UNROLL
    for (int i = 1; i <= radius; i++)
      sum += vf_load (centre - i) + vf_load (centre + i);
    return sum;
  }

  Vf change = vf_prefix_sum (
         vf_load (centre + radius) - vf_load (centre - radius - 1)),
     sum = *running + change;

  *running += vf_set (change[MOTION_LANES - 1]);
  return sum;
}

SIMD_INLINE void
solve_sized (float *const out[3], const float *columns, ptrdiff_t pitch,
    const float *u, const float *v, MotionFarnebackWeights weights, int count,
    int radius)
{
  float *out_u = out[0], *out_v = out[1], *confidence = out[2];
  Vf running[MOTION_SYSTEM_TERMS] = { 0 };

  for (int k = 0; k < MOTION_SYSTEM_TERMS; k++) {
    for (int x = 0; x < radius; x++)
      running[k] += columns[k * pitch + x];
  }

  for (int x = 0; x < count; x += MOTION_LANES) {
    Vf sums[MOTION_SYSTEM_TERMS];

    SIMD_UNROLL
    for (int k = 0; k < MOTION_SYSTEM_TERMS; k++)
      sums[k] = window_sum (columns + k * pitch + x, &running[k], radius);

    /* The step s from the present flow d0: (G + damping) s = h - G d0, by
     * Cramer's rule, and then shortened by the belief. */
    Vf now_u = vf_load (u + x), now_v = vf_load (v + x);
    Vf g11 = sums[MOTION_SYSTEM_G11], g12 = sums[MOTION_SYSTEM_G12],
       g22 = sums[MOTION_SYSTEM_G22];
    Vf h1 = sums[MOTION_SYSTEM_H1] - g11 * now_u - g12 * now_v,
       h2 = sums[MOTION_SYSTEM_H2] - g12 * now_u - g22 * now_v;
    Vf belief = vf_clamp (
        weights.per_area * MOTION_BELIEF_GAIN * sums[MOTION_SYSTEM_AGREEMENT],
        0, 1);
    /* From w's definition, this is the mean of w (floor + |r|^2). */
    Vf misfit = vf_max (1 - weights.per_area * weights.texture * (g11 + g22),
        vf_set (MOTION_MIN_MISFIT));

    g11 += weights.damping;
    g22 += weights.damping;

    Vf determinant = g11 * g22 - g12 * g12, scale = belief / determinant;

    vf_store (out_u + x, now_u + scale * (g22 * h1 - g12 * h2));
    vf_store (out_v + x, now_v + scale * (g11 * h2 - g12 * h1));
    /* belief / (1 + the vector's variance), which is misfit * trace (G^-1). */
    if (confidence)
      vf_store (confidence + x,
          vf_max (belief * determinant /
                  (determinant + weights.variance * misfit * (g11 + g22)),
              vf_set (MOTION_MIN_CONFIDENCE)));
  }
}

static void
solve (float *const out[3], const float *columns, ptrdiff_t pitch, int radius,
    const float *u, const float *v, const MotionFarnebackWeights *weights,
    int count)
{
  FOR_RADIUS (radius, solve_sized, out, columns, pitch, u, v, *weights, count);
}

/* Of a block's values, from their sums and squares down each column. */
SIMD_INLINE float
variance_of (Vf sums, Vf squares)
{
  float mean = vf_sum (sums) / MOTION_BLOCK_AREA;

  return vf_sum (squares) / MOTION_BLOCK_AREA - mean * mean;
}

static float
variance (const float *corner, ptrdiff_t stride)
{
  Vf sums = { 0 }, squares = { 0 };

  SIMD_UNROLL
  for (int y = 0; y < MOTION_BLOCK; y++) {
    Vf value = vf_load (corner + y * stride) - corner[0];

    sums += value;
    squares += value * value;
  }
  return variance_of (sums, squares);
}

static float
mismatch (const float *first, const float *second, ptrdiff_t stride,
    float right, float down)
{
  Vf first_above = vf_load_between (first, vf_set (1 - right)),
     second_above = vf_load_between (second, vf_set (right)), sum = { 0 },
     squares = { 0 };

  SIMD_UNROLL
  for (int y = 1; y <= MOTION_BLOCK; y++) {
    Vf first_below = vf_load_between (first + y * stride, vf_set (1 - right)),
       second_below = vf_load_between (second + y * stride, vf_set (right));
    Vf difference = down * (first_above - second_below) +
        (1 - down) * (first_below - second_above);

    sum += difference;
    squares += difference * difference;
    first_above = first_below;
    second_above = second_below;
  }
  return variance_of (sum, squares);
}

static void
mismatch_along (
    float *out, const float *first, const float *second, ptrdiff_t stride)
{
  /* Several sums, so that no addition waits for the last. */
  Vf sums[4] = { 0 }, squares[4] = { 0 };

  for (int y = 0; y < MOTION_BLOCK; y++, first += stride, second += stride) {
    SIMD_UNROLL
    for (int x = 0; x < MOTION_BLOCK; x++) {
      Vf difference = first[x] - vf_load (second + x);

      sums[x % 4] += difference;
      squares[x % 4] += difference * difference;
    }
  }

  Vf mean = (sums[0] + sums[1] + sums[2] + sums[3]) / MOTION_BLOCK_AREA;
  vf_store (out,
      (squares[0] + squares[1] + squares[2] + squares[3]) / MOTION_BLOCK_AREA -
          mean * mean);
}

const MotionFarnebackKernels motion_farneback_kernels_simd = {
  .warp = warp,
  .filter_columns = filter_columns,
  .build = build,
  .solve = solve,
  .variance = variance,
  .mismatch = mismatch,
  .mismatch_along = mismatch_along,
};
