/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/farneback/kernels.h"

#include "core/scalar.h"
#include "core/simd.h"

typedef uint32_t Vu __attribute__ ((vector_size (32)));

SIMD_INLINE Vf
pack (Vf high, Vf low)
{
  return (Vf) ((((Vu) high + 0x8000) & 0xffff0000) | ((Vu) low + 0x8000) >> 16);
}

SIMD_INLINE Vf
high_half (Vf words)
{
  return (Vf) ((Vu) words & 0xffff0000);
}

SIMD_INLINE Vf
low_half (Vf words)
{
  return (Vf) ((Vu) words << 16);
}

/* Copies for the usual radii keep their filters in registers. */
#define FOR_RADIUS(radius, function, ...)             \
  ((radius) == 2          ? function (__VA_ARGS__, 2) \
          : (radius) == 3 ? function (__VA_ARGS__, 3) \
                          : function (__VA_ARGS__, radius))

SIMD_INLINE void
expand_columns_sized (float *out, ptrdiff_t pitch, const float *row,
    ptrdiff_t stride, MotionPolyFilters filters, int count, int radius)
{
  for (int x = 0; x < count; x += MOTION_LANES) {
    Vf centre = vf_load (row + x), smooth = filters.smooth[0] * centre,
       slope = { 0 }, curve = filters.curve[0] * centre;

    SIMD_UNROLL
    for (int i = 1; i <= radius; i++) {
      Vf above = vf_load (row + x - i * stride),
         below = vf_load (row + x + i * stride);

      smooth += filters.smooth[i] * (below + above);
      slope += filters.slope[i] * (below - above);
      curve += filters.curve[i] * (below + above);
    }
    vf_store (out + x, smooth);
    vf_store (out + pitch + x, slope);
    vf_store (out + 2 * pitch + x, curve);
  }
}

static void
expand_columns (float *out, ptrdiff_t pitch, const float *row, ptrdiff_t stride,
    const MotionPolyFilters *filters, int count)
{
  FOR_RADIUS (filters->radius, expand_columns_sized, out, pitch, row, stride,
      *filters, count);
}

SIMD_INLINE void
expand_row_sized (float *const out[MOTION_EXPANSION_PLANES],
    const float *columns, ptrdiff_t pitch, MotionPolyFilters filters, int count,
    int radius)
{
  float *linear = out[0], *square = out[1], *cross = out[2];

  for (int x = 0; x < count; x += MOTION_LANES) {
    const float *smooth = columns + x, *slope = smooth + pitch,
                *curve = slope + pitch;
    Vf bx = { 0 }, by = filters.smooth[0] * vf_load (slope), axy = { 0 };
    Vf axx = filters.curve[0] * vf_load (smooth),
       ayy = filters.smooth[0] * vf_load (curve);

    SIMD_UNROLL
    for (int i = 1; i <= radius; i++) {
      bx += filters.slope[i] * (vf_load (smooth + i) - vf_load (smooth - i));
      axx += filters.curve[i] * (vf_load (smooth + i) + vf_load (smooth - i));
      by += filters.smooth[i] * (vf_load (slope + i) + vf_load (slope - i));
      axy += filters.slope[i] * (vf_load (slope + i) - vf_load (slope - i));
      ayy += filters.smooth[i] * (vf_load (curve + i) + vf_load (curve - i));
    }
    vf_store (linear + x, pack (bx, by));
    vf_store (square + x, pack (axx, ayy));
    vf_store (cross + x, 0.5f * axy);
  }
}

static void
expand_row (float *const out[MOTION_EXPANSION_PLANES], const float *columns,
    ptrdiff_t pitch, const MotionPolyFilters *filters, int count)
{
  FOR_RADIUS (
      filters->radius, expand_row_sized, out, columns, pitch, *filters, count);
}

typedef struct {
  Vf bx, by, axx, ayy, axy;
} Polynomial;

SIMD_INLINE Polynomial
unpack (Vf linear, Vf square, Vf cross)
{
  return (Polynomial){ high_half (linear), low_half (linear),
    high_half (square), low_half (square), cross };
}

SIMD_INLINE Polynomial
load_polynomial (
    const float *const planes[MOTION_EXPANSION_PLANES], ptrdiff_t offset)
{
  return unpack (vf_load (planes[0] + offset), vf_load (planes[1] + offset),
      vf_load (planes[2] + offset));
}

SIMD_INLINE Polynomial
read_between (const float *const planes[MOTION_EXPANSION_PLANES],
    ptrdiff_t stride, float x, float y)
{
  int left = (int) x, top = (int) y;
  Vf right = vf_set (x - left), down = vf_set (y - top), both = right * down;
  const Vf shares[] = { 1 - right - down + both, right - both, down - both,
    both };
  Polynomial sum = { 0 };

  SIMD_UNROLL
  for (int i = 0; i < 4; i++) {
    Polynomial corner =
        load_polynomial (planes, (top + i / 2) * stride + left + i % 2);

    sum.bx += shares[i] * corner.bx;
    sum.by += shares[i] * corner.by;
    sum.axx += shares[i] * corner.axx;
    sum.ayy += shares[i] * corner.ayy;
    sum.axy += shares[i] * corner.axy;
  }
  return sum;
}

SIMD_INLINE Vf
gather (const float *plane, Vi index)
{
  return (Vf){ plane[index[0]], plane[index[1]], plane[index[2]],
    plane[index[3]], plane[index[4]], plane[index[5]], plane[index[6]],
    plane[index[7]] };
}

SIMD_INLINE void
replace_term (float *terms, float *columns, ptrdiff_t offset, Vf value)
{
  vf_store (columns + offset,
      vf_load (columns + offset) + (value - vf_load (terms + offset)));
  vf_store (terms + offset, value);
}

static void
build (float *terms, float *columns, ptrdiff_t pitch,
    const float *const first_rows[MOTION_EXPANSION_PLANES],
    const float *const second_planes[MOTION_EXPANSION_PLANES],
    const MotionWarpRow *warp_row,
    const MotionFarnebackWeights *farneback_weights, int count)
{
  const float *const first[] = { first_rows[0], first_rows[1], first_rows[2] },
                     *const second[] = { second_planes[0], second_planes[1],
                       second_planes[2] };
  const MotionWarpRow row = *warp_row;
  const MotionFarnebackWeights weights = *farneback_weights;

  for (int x = 0; x < count; x += MOTION_LANES) {
    Vf u = vf_load (row.u + x), v = vf_load (row.v + x), off_u, off_v,
       inside = vf_set (1);
    float shared_u = row.u[x + MOTION_SHARED_READ_LANE],
          shared_v = row.v[x + MOTION_SHARED_READ_LANE];
    float left = x + shared_u, top = row.y + shared_v;
    Polynomial a = load_polynomial (first, x), b;

    off_u = u - shared_u;
    off_v = v - shared_v;
    if (x + MOTION_LANES <= count && left >= 0 &&
        left <= row.width - MOTION_LANES && top >= 0 && top <= row.height - 1 &&
        !vi_any (vf_less (vf_set (MOTION_SHARED_READ_SPREAD),
            vf_max (vf_abs (off_u), vf_abs (off_v))))) {
      b = read_between (second, row.stride, left, top);
    } else {
      Vf to_x = vf_lane_numbers () + (float) x + u, to_y = row.y + v;
      Vi near_x = vf_truncate (vf_clamp (to_x, 0, row.width - 1) + 0.5f),
         near_y = vf_truncate (vf_clamp (to_y, 0, row.height - 1) + 0.5f);
      Vi index = near_y * (int32_t) row.stride + near_x;

      b = unpack (gather (second[0], index), gather (second[1], index),
          gather (second[2], index));
      off_u = to_x - vf_from_int (near_x);
      off_v = to_y - vf_from_int (near_y);
      inside =
          vf_keep (vf_less (vf_max (vf_abs (off_u), vf_abs (off_v)), inside) &
                  vi_first_lanes (count - x),
              inside);
    }

    Vf axx = a.axx + b.axx, ayy = a.ayy + b.ayy, axy = a.axy + b.axy;
    Vf rx = a.bx - b.bx - axx * off_u - axy * off_v,
       ry = a.by - b.by - axy * off_u - ayy * off_v;
    Vf g11 = axx * axx + axy * axy, g22 = ayy * ayy + axy * axy;
    Vf weight = inside /
        (weights.floor + weights.texture * (g11 + g22) + rx * rx + ry * ry);

    Vf agreement = vf_min (weight * (a.bx * b.bx + a.by * b.by),
                       vf_set (MOTION_MAX_AGREEMENT)) -
        MOTION_CHANCE_AGREEMENT * inside;

    replace_term (
        terms, columns, MOTION_SYSTEM_AGREEMENT * pitch + x, agreement);
    rx += axx * u + axy * v;
    ry += axy * u + ayy * v;
    replace_term (terms, columns, MOTION_SYSTEM_G11 * pitch + x, weight * g11);
    replace_term (terms, columns, MOTION_SYSTEM_G12 * pitch + x,
        weight * (axy * (axx + ayy)));
    replace_term (terms, columns, MOTION_SYSTEM_G22 * pitch + x, weight * g22);
    replace_term (terms, columns, MOTION_SYSTEM_H1 * pitch + x,
        weight * (axx * rx + axy * ry));
    replace_term (terms, columns, MOTION_SYSTEM_H2 * pitch + x,
        weight * (axy * rx + ayy * ry));
  }
}

static void
solve (float *const out[3], const float *columns, ptrdiff_t pitch, int radius,
    const float *u, const float *v,
    const MotionFarnebackWeights *farneback_weights, int count)
{
  const MotionFarnebackWeights weights = *farneback_weights;
  float *out_u = out[0], *out_v = out[1], *confidence = out[2];
  Vf running[MOTION_SYSTEM_TERMS] = { 0 };

  for (int k = 0; k < MOTION_SYSTEM_TERMS; k++) {
    for (int x = 0; x < radius; x++)
      running[k] += columns[k * pitch + x];
  }

  for (int x = 0; x < count; x += MOTION_LANES) {
    Vf sums[MOTION_SYSTEM_TERMS];

    SIMD_UNROLL
    for (int k = 0; k < MOTION_SYSTEM_TERMS; k++) {
      Vf change = vf_prefix_sum (vf_load (columns + k * pitch + x + radius) -
          vf_load (columns + k * pitch + x - radius - 1));

      sums[k] = running[k] + change;
      running[k] += vf_set (change[MOTION_LANES - 1]);
    }

    Vf now_u = vf_load (u + x), now_v = vf_load (v + x);
    Vf g11 = sums[MOTION_SYSTEM_G11], g12 = sums[MOTION_SYSTEM_G12],
       g22 = sums[MOTION_SYSTEM_G22];
    Vf h1 = sums[MOTION_SYSTEM_H1] - g11 * now_u - g12 * now_v,
       h2 = sums[MOTION_SYSTEM_H2] - g12 * now_u - g22 * now_v;
    Vf belief = vf_clamp (
        weights.per_area * MOTION_BELIEF_GAIN * sums[MOTION_SYSTEM_AGREEMENT],
        0, 1);
    Vf misfit = vf_max (1 - weights.per_area * weights.texture * (g11 + g22),
        vf_set (MOTION_MIN_MISFIT));

    g11 += weights.damping;
    g22 += weights.damping;

    Vf determinant = g11 * g22 - g12 * g12, scale = belief / determinant;

    vf_store (
        out_u + x, weights.gain * (now_u + scale * (g22 * h1 - g12 * h2)));
    vf_store (
        out_v + x, weights.gain * (now_v + scale * (g11 * h2 - g12 * h1)));
    if (confidence)
      vf_store (confidence + x,
          vf_max (belief * determinant /
                  (determinant + weights.variance * misfit * (g11 + g22)),
              vf_set (MOTION_MIN_CONFIDENCE)));
  }
}

const MotionFarnebackKernels motion_farneback_kernels_simd = {
  .expand_columns = expand_columns,
  .expand_row = expand_row,
  .build = build,
  .solve = solve,
};
