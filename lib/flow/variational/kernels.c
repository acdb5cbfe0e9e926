/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/variational/kernels.h"

#include "core/scalar.h"

#define PITCH MOTION_TILE_PITCH

/* Of a picture at a pixel. */
typedef struct {
  float value, x, y, xx, xy, yy;
} Derivatives;

static Derivatives
differentiate (const float *p, ptrdiff_t stride)
{
  return (Derivatives){ p[0], 0.5f * (p[1] - p[-1]),
    0.5f * (p[stride] - p[-stride]), p[1] + p[-1] - 2 * p[0],
    0.25f * (p[stride + 1] + p[-stride - 1] - p[stride - 1] - p[-stride + 1]),
    p[stride] + p[-stride] - 2 * p[0] };
}

static void
data_terms (float terms[MOTION_TERMS][PITCH], const MotionRefineRow *row,
    const MotionRefineWeights *weights, int count)
{
  for (int i = 0; i < count; i++) {
    Derivatives a = differentiate (row->first + i, row->stride),
                b = differentiate (row->warped + i, PITCH);
    float x = 0.5f * (a.x + b.x), y = 0.5f * (a.y + b.y),
          xx = 0.5f * (a.xx + b.xx), xy = 0.5f * (a.xy + b.xy),
          yy = 0.5f * (a.yy + b.yy);
    float t = b.value - a.value, xt = b.x - a.x, yt = b.y - a.y;

    /* Dividing by the slopes puts the residuals in pixels, whatever the
     * contrast. */
    float slope = x * x + y * y + weights->brightness_floor;
    float curve =
        0.5f * (xx * xx + yy * yy) + xy * xy + weights->gradient_floor;
    float brightness = row->trust[i] * weights->brightness /
        sqrtf (slope * (t * t + weights->data_softness * slope));
    float gradient = row->trust[i] * weights->gradient /
        sqrtf (curve * (xt * xt + yt * yt + weights->data_softness * curve));

    float a11 = terms[MOTION_TERM_A11][i] =
        brightness * x * x + gradient * (xx * xx + xy * xy) + weights->damping;
    float a12 = terms[MOTION_TERM_A12][i] =
        brightness * x * y + gradient * xy * (xx + yy);
    float a22 = terms[MOTION_TERM_A22][i] =
        brightness * y * y + gradient * (xy * xy + yy * yy) + weights->damping;
    terms[MOTION_TERM_B1][i] = a11 * row->u[i] + a12 * row->v[i] -
        brightness * x * t - gradient * (xx * xt + xy * yt);
    terms[MOTION_TERM_B2][i] = a12 * row->u[i] + a22 * row->v[i] -
        brightness * y * t - gradient * (xy * xt + yy * yt);
  }
}

static float
edge_weight (const MotionRefineRow *row, const MotionRefineWeights *weights,
    ptrdiff_t from, ptrdiff_t to)
{
  float change = motion_square (row->u[to] - row->u[from]) +
      motion_square (row->v[to] - row->v[from]);
  float edge =
      weights->edge_scale * motion_square (row->first[to] - row->first[from]);

  return weights->smoothness * (1 + weights->edge_floor * edge) /
      ((1 + edge) * sqrtf (change + weights->smoothness_softness));
}

static void
edge_terms (float terms[MOTION_TERMS][PITCH], const MotionRefineRow *row,
    const MotionRefineWeights *weights, int count)
{
  for (int i = 0; i < count; i++) {
    terms[MOTION_TERM_U][i] = row->u[i];
    terms[MOTION_TERM_V][i] = row->v[i];
    terms[MOTION_TERM_RIGHT][i] = edge_weight (row, weights, i, i + 1);
    terms[MOTION_TERM_DOWN][i] = edge_weight (row, weights, i, i + row->stride);
  }
}

static void
split (float *even, float *odd, const float *row, int pairs)
{
  for (int i = 0; i < pairs; i++) {
    even[i] = row[2 * i];
    odd[i] = row[2 * i + 1];
  }
}

static void
join (float *row, const float *even, const float *odd, int pairs)
{
  for (int i = 0; i < pairs; i++) {
    row[2 * i] = even[i];
    row[2 * i + 1] = odd[i];
  }
}

static void
relax (MotionEquationRow *row, int parity, float omega, int pairs)
{
  float (*own)[PITCH / 2] = row->terms[parity],
                       (*beside)[PITCH / 2] = row->terms[!parity];
  float (*above)[PITCH / 2] = row[-1].terms[parity],
                         (*below)[PITCH / 2] = row[1].terms[parity];

  for (int i = MOTION_EQUATION_START; i < MOTION_EQUATION_START + pairs; i++) {
    int after = i + parity, before = after - 1;
    float left = beside[MOTION_TERM_RIGHT][before],
          right = own[MOTION_TERM_RIGHT][i], up = above[MOTION_TERM_DOWN][i],
          down = own[MOTION_TERM_DOWN][i];
    float ties = left + right + up + down, a11 = own[MOTION_TERM_A11][i] + ties,
          a12 = own[MOTION_TERM_A12][i], a22 = own[MOTION_TERM_A22][i] + ties;
    float b[2];

    for (int k = MOTION_TERM_U; k <= MOTION_TERM_V; k++)
      b[k] = own[MOTION_TERM_B1 + k][i] + left * beside[k][before] +
          right * beside[k][after] + up * above[k][i] + down * below[k][i];

    float gain = omega / (a11 * a22 - a12 * a12);
    own[MOTION_TERM_U][i] =
        (1 - omega) * own[MOTION_TERM_U][i] + gain * (a22 * b[0] - a12 * b[1]);
    own[MOTION_TERM_V][i] =
        (1 - omega) * own[MOTION_TERM_V][i] + gain * (a11 * b[1] - a12 * b[0]);
  }
}

static const MotionRefineKernels kernels_c = {
  .data_terms = data_terms,
  .edge_terms = edge_terms,
  .split = split,
  .join = join,
  .relax = relax,
};

const MotionRefineKernels *
motion_refine_kernels (MotionCpu cpu)
{
  return MOTION_CPU_SELECT (cpu, &kernels_c, &motion_refine_kernels_simd);
}
