/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/assimilation/kernels.h"

#include "core/scalar.h"

/* The spline at `t`, from -1/2 to 1/2, past the middle one of three values. */
static float
spline (const float p[3], float t)
{
  return p[1] + 0.5f * t * (p[2] - p[0]) +
      (0.125f + 0.5f * t * t) * (p[0] + p[2] - 2 * p[1]);
}

static float
spline_slope (const float p[3], float t)
{
  return 0.5f * (p[2] - p[0]) + t * (p[0] + p[2] - 2 * p[1]);
}

static void
sample (float *const out[MOTION_SAMPLE_TERMS], const float *picture,
    const MotionWarpRow *row, int count)
{
  for (int i = 0; i < count; i++) {
    float x = row->x + i + row->u[i], y = row->y + row->v[i];
    float past = fabsf (x - motion_clamp (x, 0, row->width - 1)) +
        fabsf (y - motion_clamp (y, 0, row->height - 1));
    float values[3], slopes[3];

    /* A pixel outside, the spline of a repeated border is already flat. */
    x = motion_clamp (x, -1, row->width);
    y = motion_clamp (y, -1, row->height);

    int column = motion_floor (x + 0.5f), line = motion_floor (y + 0.5f);
    for (int k = 0; k < 3; k++) {
      const float *p = picture + (line + k - 1) * row->stride + column - 1;

      values[k] = spline (p, x - column);
      slopes[k] = spline_slope (p, x - column);
    }
    out[MOTION_SAMPLE_VALUE][i] = spline (values, y - line);
    out[MOTION_SAMPLE_SLOPE_X][i] = spline (slopes, y - line);
    out[MOTION_SAMPLE_SLOPE_Y][i] = spline_slope (values, y - line);
    out[MOTION_SAMPLE_INSIDE][i] = motion_max (1 - past, 0);
  }
}

static float
fit (float *const out[MOTION_FIT_TERMS],
    const float *const at[MOTION_SAMPLE_TERMS], const float *reference,
    const float *weight, int count)
{
  float sum = 0;

  for (int i = 0; i < count; i++) {
    float residual = at[MOTION_SAMPLE_VALUE][i] - reference[i],
          x = at[MOTION_SAMPLE_SLOPE_X][i], y = at[MOTION_SAMPLE_SLOPE_Y][i];

    sum += weight[i] * residual * residual;
    out[MOTION_FIT_GRADIENT][i] = weight[i] * x * residual;
    out[MOTION_FIT_GRADIENT + 1][i] = weight[i] * y * residual;
    out[MOTION_FIT_HESSIAN + MOTION_TENSOR_UU][i] = weight[i] * x * x;
    out[MOTION_FIT_HESSIAN + MOTION_TENSOR_UV][i] = weight[i] * x * y;
    out[MOTION_FIT_HESSIAN + MOTION_TENSOR_VV][i] = weight[i] * y * y;
  }
  return sum;
}

static float
apply_tensor (float *const out[2], const float *const base[2],
    const float *const tensor[MOTION_TENSOR_TERMS], const float *const x[2],
    int count)
{
  float sum = 0;

  for (int i = 0; i < count; i++) {
    const float vector[] = { x[0][i], x[1][i] };

    for (int k = 0; k < 2; k++) {
      float product = tensor[MOTION_TENSOR_UU + k][i] * vector[0] +
          tensor[MOTION_TENSOR_UV + k][i] * vector[1];

      sum += product * vector[k];
      out[k][i] = (base ? base[k][i] : 0) + product;
    }
  }
  return sum;
}

static float
apply_ties (float *const out[2], const float *const base[2],
    const float *const ties[MOTION_TIES], const float *const x[2],
    ptrdiff_t stride, int count)
{
  const float *right = ties[MOTION_TIE_RIGHT], *down = ties[MOTION_TIE_DOWN],
              *own = ties[MOTION_TIE_OWN];
  float sum = 0;

  for (int i = 0; i < count; i++) {
    for (int k = 0; k < 2; k++) {
      const float *p = x[k] + i;
      float product = (own ? own[i] * *p : 0) + right[i] * (*p - p[1]) +
          right[i - 1] * (*p - p[-1]) + down[i] * (*p - p[stride]) +
          down[i - stride] * (*p - p[-stride]);

      sum += product * *p;
      out[k][i] = (base ? base[k][i] : 0) + product;
    }
  }
  return sum;
}

static void
invert (float *const tensor[MOTION_TENSOR_TERMS], const float *diagonal,
    float least, int count)
{
  for (int i = 0; i < count; i++) {
    float uu = tensor[MOTION_TENSOR_UU][i], uv = tensor[MOTION_TENSOR_UV][i],
          vv = tensor[MOTION_TENSOR_VV][i], d = diagonal[i] + least;
    /* Along a straight edge, rounding can make det T negative. */
    float scale = 1 / (motion_max (uu * vv - uv * uv, 0) + d * (uu + vv + d));

    tensor[MOTION_TENSOR_UU][i] = scale * (vv + d);
    tensor[MOTION_TENSOR_UV][i] = scale * -uv;
    tensor[MOTION_TENSOR_VV][i] = scale * (uu + d);
  }
}

static void
attenuate (float *out, const float *in, float gain, const float *const a[2],
    const float *const b[2], float scale, int count)
{
  for (int i = 0; i < count; i++) {
    float u = a[0][i] - (b ? b[0][i] : 0), v = a[1][i] - (b ? b[1][i] : 0);

    out[i] = gain * (in ? in[i] : 1) / (1 + scale * (u * u + v * v));
  }
}

static void
scatter (float *const planes[2], const float *const values[2], float gain,
    const MotionWarpRow *row, int count)
{
  for (int i = 0; i < count; i++) {
    float x = motion_clamp (row->x + i + row->u[i], 0, row->width - 1),
          y = motion_clamp (row->y + row->v[i], 0, row->height - 1);
    int left = (int) x, top = (int) y;

    for (int k = 0; k < 2; k++) {
      float *corner = planes[k] + top * row->stride + left;
      float lower = gain * values[k][i] * (y - top),
            upper = gain * values[k][i] - lower, right = x - left;

      corner[0] += upper - upper * right;
      corner[1] += upper * right;
      corner[row->stride] += lower - lower * right;
      corner[row->stride + 1] += lower * right;
    }
  }
}

static void
multiply (float *out, const float *a, const float *b, int count)
{
  for (int i = 0; i < count; i++)
    out[i] = a[i] * b[i];
}

static float
dot (const float *a, const float *b, int count)
{
  float sum = 0;

  for (int i = 0; i < count; i++)
    sum += a[i] * b[i];
  return sum;
}

static const MotionAssimKernels kernels_c = {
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

const MotionAssimKernels *
motion_assim_kernels (MotionCpu cpu)
{
  return MOTION_CPU_SELECT (cpu, &kernels_c, &motion_assim_kernels_simd);
}
