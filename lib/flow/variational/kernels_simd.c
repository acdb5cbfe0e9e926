/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/variational/kernels.h"

#include "core/simd.h"

#define PITCH MOTION_TILE_PITCH

typedef struct {
  Vf value, x, y, xx, xy, yy;
} Derivatives;

/* Twice the first derivatives and four times xy: the caller scales them. */
SIMD_INLINE Derivatives
differentiate (const float *p, ptrdiff_t stride)
{
  Vf centre = vf_load (p), left = vf_load (p - 1), right = vf_load (p + 1),
     up = vf_load (p - stride), down = vf_load (p + stride);

  return (Derivatives){ centre, right - left, down - up,
    right + left - 2 * centre,
    vf_load (p + stride + 1) + vf_load (p - stride - 1) -
        vf_load (p + stride - 1) - vf_load (p - stride + 1),
    down + up - 2 * centre };
}

static void
data_terms (float terms[MOTION_TERMS][PITCH], const MotionRefineRow *refine_row,
    const MotionRefineWeights *refine_weights, int count)
{
  const MotionRefineRow row = *refine_row;
  const MotionRefineWeights weights = *refine_weights;

  for (int i = 0; i < count; i += MOTION_LANES) {
    Derivatives a = differentiate (row.first + i, row.stride),
                b = differentiate (row.warped + i, PITCH);
    Vf x = 0.25f * (a.x + b.x), y = 0.25f * (a.y + b.y),
       xx = 0.5f * (a.xx + b.xx), xy = 0.125f * (a.xy + b.xy),
       yy = 0.5f * (a.yy + b.yy);
    Vf t = b.value - a.value, xt = 0.5f * (b.x - a.x), yt = 0.5f * (b.y - a.y);
    Vf slope = x * x + y * y + weights.brightness_floor,
       curve = 0.5f * (xx * xx + yy * yy) + xy * xy + weights.gradient_floor;
    Vf trust = vf_load (row.trust + i), u = vf_load (row.u + i),
       v = vf_load (row.v + i);
    Vf brightness = trust * weights.brightness /
        vf_sqrt (slope * (t * t + weights.data_softness * slope));
    Vf gradient = trust * weights.gradient /
        vf_sqrt (curve * (xt * xt + yt * yt + weights.data_softness * curve));
    Vf a11 =
        brightness * x * x + gradient * (xx * xx + xy * xy) + weights.damping;
    Vf a12 = brightness * x * y + gradient * xy * (xx + yy);
    Vf a22 =
        brightness * y * y + gradient * (xy * xy + yy * yy) + weights.damping;

    vf_store (terms[MOTION_TERM_A11] + i, a11);
    vf_store (terms[MOTION_TERM_A12] + i, a12);
    vf_store (terms[MOTION_TERM_A22] + i, a22);
    vf_store (terms[MOTION_TERM_B1] + i,
        a11 * u + a12 * v - brightness * x * t -
            gradient * (xx * xt + xy * yt));
    vf_store (terms[MOTION_TERM_B2] + i,
        a12 * u + a22 * v - brightness * y * t -
            gradient * (xy * xt + yy * yt));
  }
}

SIMD_INLINE Vf
edge_weight (const MotionRefineRow *row, const MotionRefineWeights *weights,
    ptrdiff_t from, ptrdiff_t to)
{
  Vf du = vf_load (row->u + to) - vf_load (row->u + from),
     dv = vf_load (row->v + to) - vf_load (row->v + from);
  Vf step = vf_load (row->first + to) - vf_load (row->first + from),
     edge = weights->edge_scale * step * step;

  return weights->smoothness * (1 + weights->edge_floor * edge) /
      ((1 + edge) * vf_sqrt (du * du + dv * dv + weights->smoothness_softness));
}

static void
edge_terms (float terms[MOTION_TERMS][PITCH], const MotionRefineRow *refine_row,
    const MotionRefineWeights *refine_weights, int count)
{
  const MotionRefineRow row = *refine_row;
  const MotionRefineWeights weights = *refine_weights;

  for (int i = 0; i < count; i += MOTION_LANES) {
    vf_store (terms[MOTION_TERM_U] + i, vf_load (row.u + i));
    vf_store (terms[MOTION_TERM_V] + i, vf_load (row.v + i));
    vf_store (
        terms[MOTION_TERM_RIGHT] + i, edge_weight (&row, &weights, i, i + 1));
    vf_store (terms[MOTION_TERM_DOWN] + i,
        edge_weight (&row, &weights, i, i + row.stride));
  }
}

static void
split (float *even, float *odd, const float *row, int pairs)
{
  for (int i = 0; i < pairs; i += MOTION_LANES) {
    Vf evens, odds;

    vf_unzip (vf_load (row + 2 * i), vf_load (row + 2 * i + MOTION_LANES),
        &evens, &odds);
    vf_store (even + i, evens);
    vf_store (odd + i, odds);
  }
}

static void
join (float *row, const float *even, const float *odd, int pairs)
{
  for (int i = 0; i < pairs; i += MOTION_LANES) {
    Vf first, second;

    vf_zip (vf_load (even + i), vf_load (odd + i), &first, &second);
    vf_store (row + 2 * i, first);
    vf_store (row + 2 * i + MOTION_LANES, second);
  }
}

static void
relax (MotionEquationRow *row, int parity, float omega, int pairs)
{
  float (*own)[PITCH / 2] = row->terms[parity],
                       (*beside)[PITCH / 2] = row->terms[!parity];
  float (*above)[PITCH / 2] = row[-1].terms[parity],
                         (*below)[PITCH / 2] = row[1].terms[parity];

  for (int i = MOTION_EQUATION_START; i < MOTION_EQUATION_START + pairs;
       i += MOTION_LANES) {
    int after = i + parity, before = after - 1;
    Vf left = vf_load (beside[MOTION_TERM_RIGHT] + before),
       right = vf_load (own[MOTION_TERM_RIGHT] + i);
    Vf up = vf_load (above[MOTION_TERM_DOWN] + i),
       down = vf_load (own[MOTION_TERM_DOWN] + i),
       ties = (left + right) + (up + down);
    Vf a11 = vf_load (own[MOTION_TERM_A11] + i) + ties,
       a12 = vf_load (own[MOTION_TERM_A12] + i),
       a22 = vf_load (own[MOTION_TERM_A22] + i) + ties;
    Vf b[2];

    for (int k = MOTION_TERM_U; k <= MOTION_TERM_V; k++)
      b[k] = vf_load (own[MOTION_TERM_B1 + k] + i) +
          left * vf_load (beside[k] + before) +
          right * vf_load (beside[k] + after) + up * vf_load (above[k] + i) +
          down * vf_load (below[k] + i);

    Vf gain = omega / (a11 * a22 - a12 * a12);
    vf_store (own[MOTION_TERM_U] + i,
        (1 - omega) * vf_load (own[MOTION_TERM_U] + i) +
            gain * (a22 * b[0] - a12 * b[1]));
    vf_store (own[MOTION_TERM_V] + i,
        (1 - omega) * vf_load (own[MOTION_TERM_V] + i) +
            gain * (a11 * b[1] - a12 * b[0]));
  }
}

const MotionRefineKernels motion_refine_kernels_simd = {
  .data_terms = data_terms,
  .edge_terms = edge_terms,
  .split = split,
  .join = join,
  .relax = relax,
};
