/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/assimilation/kernels.h"

#include "image/taps.h"

typedef struct {
  Vf value;
  Vf slope;
} Spline;

SIMD_INLINE Spline
spline (Vf before, Vf middle, Vf after, Vf t)
{
  Vf slope = 0.5f * (after - before), curve = before + after - 2 * middle;

  return (Spline){ middle + t * slope + (0.125f + 0.5f * t * t) * curve,
    slope + t * curve };
}

SIMD_INLINE Spline
spline_along (const MotionTaps *taps, const float *origin)
{
  Vf before, middle, after;

  taps_load_line (taps, origin, &before, &middle);
  taps_load_line (taps, origin + 1, &middle, &after);
  return spline (before, middle, after, taps->right - 0.5f);
}

static void
sample (float *const out[MOTION_SAMPLE_TERMS], const float *picture,
    const MotionWarpRow *warp_row, int count)
{
  const MotionWarpRow row = *warp_row;
  /* Taps count from here, so that none is negative. */
  const float *origin = picture - 2 * row.stride - 2;

  for (int i = 0; i < count; i += MOTION_LANES) {
    Vf x = row.x + (vf_lane_numbers () + (float) i) + vf_load (row.u + i),
       y = row.y + vf_load (row.v + i);
    Vf past = vf_abs (x - vf_clamp (x, 0, row.width - 1)) +
        vf_abs (y - vf_clamp (y, 0, row.height - 1));
    MotionTaps taps;

    taps_init (&taps, vf_clamp (x, -1, row.width) + 1.5f,
        vf_clamp (y, -1, row.height) + 1.5f, row.stride);

    Spline above = spline_along (&taps, origin),
           level = spline_along (&taps, origin + row.stride),
           below = spline_along (&taps, origin + 2 * row.stride);
    Vf t = taps.down - 0.5f;
    Spline down = spline (above.value, level.value, below.value, t);

    vf_store (out[MOTION_SAMPLE_VALUE] + i, down.value);
    vf_store (out[MOTION_SAMPLE_SLOPE_X] + i,
        spline (above.slope, level.slope, below.slope, t).value);
    vf_store (out[MOTION_SAMPLE_SLOPE_Y] + i, down.slope);
    vf_store (out[MOTION_SAMPLE_INSIDE] + i, vf_max (1 - past, vf_set (0)));
  }
}

static float
fit (float *const out[MOTION_FIT_TERMS],
    const float *const at[MOTION_SAMPLE_TERMS], const float *reference,
    const float *weights, int count)
{
  const float *values = at[MOTION_SAMPLE_VALUE],
              *xs = at[MOTION_SAMPLE_SLOPE_X], *ys = at[MOTION_SAMPLE_SLOPE_Y];
  float *rows[MOTION_FIT_TERMS];
  Vf sum = { 0 };

  memcpy (rows, out, sizeof rows);
  for (int i = 0; i < count; i += MOTION_LANES) {
    Vf residual = vf_load (values + i) - vf_load (reference + i),
       weight = vf_load (weights + i), x = vf_load (xs + i),
       y = vf_load (ys + i);

    sum += vf_keep (vi_first_lanes (count - i), weight * residual * residual);
    vf_store (rows[MOTION_FIT_GRADIENT] + i, weight * x * residual);
    vf_store (rows[MOTION_FIT_GRADIENT + 1] + i, weight * y * residual);
    vf_store (rows[MOTION_FIT_HESSIAN + MOTION_TENSOR_UU] + i, weight * x * x);
    vf_store (rows[MOTION_FIT_HESSIAN + MOTION_TENSOR_UV] + i, weight * x * y);
    vf_store (rows[MOTION_FIT_HESSIAN + MOTION_TENSOR_VV] + i, weight * y * y);
  }
  return vf_sum (sum);
}

/* One component of out = base + product. */
typedef struct {
  float *out;
  const float *base;
  Vf sum; /* Of x times the product. */
} Output;

SIMD_INLINE void
add_product (Output *output, int i, Vi valid, Vf x, Vf product)
{
  product = vf_keep (valid, product);
  output->sum += x * product;
  vf_store (output->out + i,
      output->base ? vf_load (output->base + i) + product : product);
}

static float
apply_tensor (float *const out[2], const float *const base[2],
    const float *const tensor[MOTION_TENSOR_TERMS], const float *const x[2],
    int count)
{
  const float *uu = tensor[MOTION_TENSOR_UU], *uv = tensor[MOTION_TENSOR_UV],
              *vv = tensor[MOTION_TENSOR_VV], *us = x[0], *vs = x[1];
  Output first = { out[0], base ? base[0] : NULL },
         second = { out[1], base ? base[1] : NULL };

  for (int i = 0; i < count; i += MOTION_LANES) {
    Vi valid = vi_first_lanes (count - i);
    Vf u = vf_load (us + i), v = vf_load (vs + i), cross = vf_load (uv + i);

    add_product (&first, i, valid, u, vf_load (uu + i) * u + cross * v);
    add_product (&second, i, valid, v, cross * u + vf_load (vv + i) * v);
  }
  return vf_sum (first.sum + second.sum);
}

static float
apply_ties (float *const out[2], const float *const base[2],
    const float *const ties[MOTION_TIES], const float *const x[2],
    ptrdiff_t stride, int count)
{
  const float *rights = ties[MOTION_TIE_RIGHT], *downs = ties[MOTION_TIE_DOWN],
              *owns = ties[MOTION_TIE_OWN], *rows[] = { x[0], x[1] };
  Output outputs[] = { { out[0], base ? base[0] : NULL },
    { out[1], base ? base[1] : NULL } };

  for (int i = 0; i < count; i += MOTION_LANES) {
    Vi valid = vi_first_lanes (count - i);
    Vf right = vf_load (rights + i), left = vf_load (rights + i - 1),
       down = vf_load (downs + i), up = vf_load (downs + i - stride),
       own = owns ? vf_load (owns + i) : vf_set (0);

    SIMD_UNROLL
    for (int k = 0; k < 2; k++) {
      const float *p = rows[k] + i;
      Vf here = vf_load (p);

      add_product (&outputs[k], i, valid, here,
          own * here + right * (here - vf_load (p + 1)) +
              left * (here - vf_load (p - 1)) +
              down * (here - vf_load (p + stride)) +
              up * (here - vf_load (p - stride)));
    }
  }
  return vf_sum (outputs[0].sum + outputs[1].sum);
}

static void
invert (float *const tensor[MOTION_TENSOR_TERMS], const float *diagonal,
    float least, int count)
{
  for (int i = 0; i < count; i += MOTION_LANES) {
    Vf uu = vf_load (tensor[MOTION_TENSOR_UU] + i),
       uv = vf_load (tensor[MOTION_TENSOR_UV] + i),
       vv = vf_load (tensor[MOTION_TENSOR_VV] + i),
       d = vf_load (diagonal + i) + least;
    Vf scale = 1 / (vf_max (uu * vv - uv * uv, vf_set (0)) + d * (uu + vv + d));

    /* What lies past `count` may be singular. */
    scale = vf_keep (vi_first_lanes (count - i), scale);
    vf_store (tensor[MOTION_TENSOR_UU] + i, scale * (vv + d));
    vf_store (tensor[MOTION_TENSOR_UV] + i, scale * -uv);
    vf_store (tensor[MOTION_TENSOR_VV] + i, scale * (uu + d));
  }
}

static void
attenuate (float *out, const float *in, float gain, const float *const a[2],
    const float *const b[2], float scale, int count)
{
  for (int i = 0; i < count; i += MOTION_LANES) {
    Vf u = vf_load (a[0] + i), v = vf_load (a[1] + i);

    if (b) {
      u -= vf_load (b[0] + i);
      v -= vf_load (b[1] + i);
    }
    vf_store (out + i,
        gain * (in ? vf_load (in + i) : vf_set (1)) /
            (1 + scale * (u * u + v * v)));
  }
}

SIMD_INLINE void
scatter_add (const MotionTaps *taps, float *origin, Vf values)
{
  if (taps->in_a_row) {
    vf_store (
        origin + taps->index[0], vf_load (origin + taps->index[0]) + values);
    return;
  }
  SIMD_UNROLL
  for (int lane = 0; lane < MOTION_LANES; lane++)
    origin[taps->index[lane]] += values[lane];
}

/* The left cells, and then the right: a load that straddles a store just made
 * would have to wait for it. */
static void
scatter (float *const planes[2], const float *const values[2], float gain,
    const MotionWarpRow *warp_row, int count)
{
  const MotionWarpRow row = *warp_row;

  for (int side = 0; side < 2; side++) {
    for (int i = 0; i < count; i += MOTION_LANES) {
      MotionTaps taps;

      taps_init_clamped (&taps,
          row.x + (vf_lane_numbers () + (float) i) + vf_load (row.u + i),
          row.y + vf_load (row.v + i), row.width, row.height, row.stride);

      Vf share = gain * (side ? taps.right : 1 - taps.right);
      for (int k = 0; k < 2; k++) {
        Vf value = vf_keep (
               vi_first_lanes (count - i), share * vf_load (values[k] + i)),
           lower = value * taps.down;

        scatter_add (&taps, planes[k] + side, value - lower);
        scatter_add (&taps, planes[k] + side + row.stride, lower);
      }
    }
  }
}

static void
multiply (float *out, const float *a, const float *b, int count)
{
  for (int i = 0; i < count; i += MOTION_LANES)
    vf_store (out + i, vf_load (a + i) * vf_load (b + i));
}

static float
dot (const float *a, const float *b, int count)
{
  Vf sum = { 0 };

  for (int i = 0; i < count; i += MOTION_LANES)
    sum +=
        vf_keep (vi_first_lanes (count - i), vf_load (a + i) * vf_load (b + i));
  return vf_sum (sum);
}

const MotionAssimKernels motion_assim_kernels_simd = {
  .sample = sample,
  .fit = fit,
  .apply_tensor = apply_tensor,
  .apply_ties = apply_ties,
  .invert = invert,
  .attenuate = attenuate,
  .scatter = scatter,
  .multiply = multiply,
  .dot = dot,
};
